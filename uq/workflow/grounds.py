"""What a prediction's error rests on, and what would settle a verdict that is not shown."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from uq.analysis.prediction import Prediction
from uq.plan import Plan
from uq.system.call import Call
from uq.system.exposure import MODEL_ERROR, PER_YEAR, Link
from uq.system.life_law import SHAPE_INPUT
from uq.system.model_error import BETWEEN_FAMILIES, WITHIN_A_FAMILY, called, declares_an_error, nominal_columns
from uq.system.part import Part
from uq.units.conversion import conversion
from uq.wording import LOOK_UP, listed, number, quantity, share

_WORTH_LOOKING_UP = 0.03  # of the variance of the logarithm of the life
_PARTS_ON_TEST = 32
_MOST_NAMED = 5
_SIZING = "The command `uq plan` says how long a test must run."
_OF_A_RATIO = (
    "The life is tied to a test, so only the model's error of ratios applies. It vanishes as the design and the load "
    "approach the test's."
)


def basis(plan: Plan) -> str:
    """Return whole sentences on where the error of each part's life comes from."""
    terms = plan.declared_errors.terms
    sentences: dict[str, None] = {}
    without: dict[str, None] = {}
    for part in plan.parts:
        for at, exposure in enumerate(part.exposures):
            if term := terms.get((part.name, at)):
                sentences |= dict.fromkeys([_OF_A_RATIO] * term.is_of_a_ratio + _split(term.basis))
            elif link := exposure.links.get(MODEL_ERROR):
                stated = plan.inputs[link.source or ""].written
                sentences[f"The study states the model's error as {stated} at 95 %, and names no measurements."] = None
            else:
                without[part.name or exposure.mechanism.model.name] = None
    if without:
        names = [*without][:_MOST_NAMED] + ["others"] * (len(without) > _MOST_NAMED)
        sentences[f"No error is declared or stated for {listed(names)}, so the model is taken as exact there."] = None
    if len({it.design for it in terms.values()}) > 1:
        correlated = f"{WITHIN_A_FAMILY} within a family, and by {BETWEEN_FAMILIES} between families"
        sentences[f"The errors of different parts are taken to be correlated by {correlated}."] = None
    return " ".join(sentences)


def _split(text: str) -> list[str]:
    """Families that share a sentence then say it once."""
    return [f"{it.rstrip('.')}." for it in text.split(". ") if it]


def to_settle(plan: Plan, prediction: Prediction) -> list[str]:
    """Return the steps that would turn "not shown" into a verdict."""
    assert plan.requirement and plan.life
    steps = [step] if (step := _look_up(plan, prediction)) else []
    if len(plan.parts) > 1:
        chances = {name: it.chance for name, it in prediction.parts.items() if it.chance < 0.99}
        if weakest := _one_of_each_component(plan, sorted(chances, key=lambda it: chances[it]))[:3]:
            steps.append(f"Test {listed(weakest)}, and add each test to the study as its part's anchor. {_SIZING}")
    else:
        steps.append(
            _test(plan, plan.parts[0]) or f"Test the part, and add the test to the study as an [anchor]. {_SIZING}"
        )
    if 0 < prediction.assured_life < plan.requirement.life:
        gain = number(_rounded_up(plan.requirement.life / prediction.assured_life))
        steps.append(f"Or change the design, so that it lasts {gain} times as long.")
    return steps


def _one_of_each_component(plan: Plan, parts: list[str]) -> list[str]:
    """One test serves all of a board's parts that have the same package and value."""
    designs, first = plan.board.designs if plan.board else {}, dict[str, str]()
    for name in parts:
        first.setdefault(designs[name].kin if name in designs else name, name)
    return list(first.values())


def _look_up(plan: Plan, prediction: Prediction) -> str:
    """Name the leading unknowns. Only a test gives a Weibull shape, and like parts share one random point."""
    shapes = {SHAPE_INPUT, *(part.law.shape for part in plan.parts)}
    names: dict[str, str] = {}
    for name, it in plan.inputs.items():
        if it.epistemic and it.purpose not in ("test", "model_error") and it.origin.own not in shapes:
            names.setdefault(it.point, name)
    doubts = {name: prediction.doubts.get(point, 0.0) for point, name in names.items()}
    leading = [name for name in sorted(doubts, key=lambda it: -doubts[it]) if doubts[name] >= _WORTH_LOOKING_UP][:3]
    if not leading:
        return ""
    together = share(min(sum(doubts[name] for name in leading), 1), 2)
    subject = "It causes" if len(leading) == 1 else "Together they cause"
    words = f"{LOOK_UP}{listed(leading)}. {subject} {together} of the uncertainty in the predicted life"
    errors = {it.point for it in plan.with_errors_drawn().inputs.values() if it.purpose == "model_error"}
    if (of_the_model := sum(prediction.doubts.get(point, 0.0) for point in errors)) > 0.5:
        return f"{words}. The model's error causes {share(min(of_the_model, 1), 2)}, and only a test reduces that."
    return f"{words}."


def _conditions(test: Mapping[str, float], units: Mapping[str, str | None]) -> str:
    written = {name: quantity(it, units.get(name)) for name, it in test.items()}
    if written.keys() == {"t_min", "t_max", "ramp", "dwell"}:
        return "in cycles from {t_min} to {t_max}, with ramps of {ramp} and dwells of {dwell}".format(**written)
    return f"with {listed(f'{name} = {it}' for name, it in written.items())}"


def _test(plan: Plan, part: Part) -> str | None:
    """Size a test without failures, under the model's usual test conditions or else under the load in use."""
    requirement, first = plan.requirement, part.exposures[0]
    assert requirement and plan.life
    if len(part.mechanisms) > 1 or part.law.kind != "weibull" or plan.nominal is None:
        return None
    columns, model = nominal_columns(plan.inputs), first.mechanism.model
    calls = [Call.of(it, plan.inputs) for it in part.exposures]
    required = conversion(plan.life.unit, part.unit)(requirement.life)
    options = {} if PER_YEAR in first.links else {"under the load in use": required}
    uses = [called(model, it, columns) for it in calls] if declares_an_error(first) else []
    if uses and (usual := uses[0].error.usual_test):
        links = {**first.links, **{name: Link(constant=float(it)) for name, it in usual.items()}}
        test, damage = called(model, Call.of(replace(first, links=links), plan.inputs), columns), 0.0
        for call, use in zip(calls, uses, strict=True):
            doubt = ndtri(requirement.needed_chance) * use.ratio_sigma(test)
            damage += (call.term(PER_YEAR, columns, 1.0) * np.exp(test.log_life - use.log_life + doubt)).item()
        options[_conditions(usual, first.mechanism.caller.units)] = required * damage
    options = {words: it for words, it in options.items() if 0 < it < math.inf}
    if not options:
        return None
    where, shape = min(options, key=lambda it: options[it]), _shape(plan, part, calls[0])
    hazards = math.log1p(-requirement.needed_chance) / _PARTS_ON_TEST / math.log1p(-requirement.fraction_failed)
    duration = _rounded_up(options[where] * (hazards * part.count) ** (1 / shape))
    return (
        f"Test {_PARTS_ON_TEST} parts {where}. If none fails in about {quantity(duration, part.law.unit)}, that shows "
        f"the requirement, if the Weibull shape is {number(shape, 2)}. Add the test to the study as an [anchor]."
    )


def _shape(plan: Plan, part: Part, call: Call) -> float:
    columns = nominal_columns(plan.inputs)
    if part.anchor:
        outcome = part.anchor.outcome
        return 1 / float(outcome.lot({name: it.nominal for name, it in outcome.inputs.items()})[1])
    return float(np.min(call.lives(call.outputs(columns, skip_errors=True)).shape))


def _rounded_up(value: float) -> float:
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return step * math.ceil(value / step)
