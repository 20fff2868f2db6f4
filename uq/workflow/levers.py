"""What each input's tolerance and nominal value are worth, in B-life."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from uq.analysis.estimate import Estimate, Paired
from uq.analysis.output_margin import gain
from uq.errors import InputError
from uq.execution.executor import Executor
from uq.inputs.adjust import adjusted, at_nominal, is_adjustable
from uq.inputs.study_input import StudyInput
from uq.notices import Notice
from uq.plan import Plan
from uq.system.output_law import OutputLaw
from uq.units.conversion import conversion
from uq.wording import listed, roundest
from uq.workflow.tail import Tailed, focus_of
from uq.workflow.trials import Tried, try_changes
from uq.workflow.weak_parts import REACH

_FEWEST_SAMPLES, _MOST_SAMPLES = 1024, 4096
_ROUND_MOVES, _WORTH_ROUNDING = 3, 1.005
_NEAREST, _FURTHEST = 0.5, 2.1  # the standard deviations between which a round value is sought
_WEIGHTED_SAMPLES = 8192
_EXACT_FAILURES = 80  # below the B-life, where lives are exact


@dataclass(frozen=True)
class Lever:
    """Ratios to the baseline's B-life or, with a limit on an output, gains of room. An unknown cannot be moved."""

    halved: Estimate
    moved: Estimate | None = None
    direction: str | None = None
    moved_to: float | None = None
    unit: str | None = None  # of that value: the one that the study wrote
    rounded: Estimate | None = None  # for the best few tolerances: of a move to a value that a drawing can hold
    rounded_to: float | None = None


def lever_samples(plan: Plan, samples: int) -> int:
    """Return the samples for each lever. Few are needed, because the changes share their random points."""
    wanted = min(max(samples // 8, _FEWEST_SAMPLES), _MOST_SAMPLES)
    if plan.limit or (plan.life and plan.life.kind == "exact"):
        fraction = plan.limit.fraction_failed if plan.limit else plan.allowed_fraction
        wanted = max(wanted, 1 << math.ceil(math.log2(_EXACT_FAILURES / fraction)))
    return min(samples, wanted, 2**17)


def lever_changes(plan: Plan) -> dict[tuple[str, int], StudyInput]:
    """By input, and the direction of the move, which is 0 for half the tolerance."""
    changes = {}
    for name, read in plan.inputs.items():
        if plan.board and read.origin.part and read.epistemic:  # there are hundreds, and each part names its main one
            continue
        if is_adjustable(read) and (read.epistemic or read.role != "test"):
            for direction in (0,) if read.epistemic else (0, 1, -1):
                with suppress(InputError):  # an impossible value
                    changes[name, direction] = adjusted(read, sigmas=direction) if direction else adjusted(read, 0.5)
    return changes


def find_levers(
    plan: Plan, samples: int, tailed: Tailed | None, executor: Executor, weak_parts: Plan | None = None
) -> tuple[dict[str, Lever], list[Notice]]:
    """The `weak_parts` of a large board stand for all of it, as far as they reach. Round moves are tried on all."""
    if not (changes := lever_changes(plan)):
        return {}, []
    variants = [{}, *({name: it} for (name, _), it in changes.items())]
    criterion, focus = tailed.criterion if tailed else None, focus_of(tailed)
    samples = lever_samples(plan, samples)
    if focus and criterion:  # exact lives are counted, which takes more draws
        samples = _WEIGHTED_SAMPLES * (4 if criterion.is_exact and plan.system.vectorised else 1)
    try_on = partial(try_changes, samples=samples, executor=executor, criterion=criterion, focus=focus)
    if focus or not (weak_parts and all(name in weak_parts.inputs for name, _ in changes)):
        weak_parts = None
    baseline, *tried = try_on(weak_parts or plan, variants, label="Levers")
    if math.isnan(baseline.life.log_life):
        return {}, []
    compare = partial(gain, criterion.law) if criterion and isinstance(criterion.law, OutputLaw) else Paired.over
    ratios = {key: compare(it.life, baseline.life) for key, it in zip(changes, tried, strict=True)}
    on_all = partial(try_on, plan)
    if weak_parts and (beyond := [key for key, it in ratios.items() if it.value > REACH]):
        whole, *again = on_all([{}, *({key[0]: changes[key]} for key in beyond)], label="Levers")
        ratios |= {key: compare(it.life, whole.life) for key, it in zip(beyond, again, strict=True)}
    levers = {}
    for name in dict.fromkeys(name for name, _ in changes):
        moves = [key for it in (1, -1) if (key := (name, it)) in ratios and not math.isnan(ratios[key].value)]
        best = max(moves, key=lambda key: ratios[key].value, default=None)
        levers[name] = lever = Lever(ratios.get((name, 0), Estimate()))
        if best:
            read, direction = changes[best], "up" if best[1] > 0 else "down"
            value = conversion(read.unit, read.written_unit)(read.nominal_number)
            levers[name] = Lever(lever.halved, ratios[best], direction, value, read.written_unit)
    if not plan.limit:
        levers |= _round_moves(plan, levers, None if weak_parts else baseline.life, on_all)
    notices = []
    if failed := dict.fromkeys(name for (name, _), it in ratios.items() if math.isnan(it.value)):
        notices.append(
            Notice(
                "lever_undefined",
                f"A lever of {listed(failed)} is undefined, because the model gives no finite life there.",
            )
        )
    if shared := [name for name in levers if name in plan.shared_with_a_models_test]:
        notices.append(
            Notice(
                "changes_the_test",
                f"The levers of {listed(shared)} understate their worth: the model changes them in its test too.",
            )
        )
    return levers, notices


def most_round_moves(plan: Plan, changes: Iterable[tuple[str, int]]) -> int:
    """Return how many trials of round values may follow these changes."""
    movable = {name for name, direction in changes if direction and _is_on_a_drawing(plan.inputs[name])}
    return min(len(movable), _ROUND_MOVES) if plan.life and not plan.limit else 0


def _is_on_a_drawing(read: StudyInput) -> bool:
    return read.role == "tolerance" and not read.origin.segment


def _round_moves(
    plan: Plan, levers: dict[str, Lever], baseline: Paired | None, try_them: Callable[..., list[Tried]]
) -> dict[str, Lever]:
    """Try the best moves again at round values, so that the advice gives the model's own gain for them."""
    gains = {
        name: lever.moved.value for name, lever in levers.items() if lever.moved and _is_on_a_drawing(plan.inputs[name])
    }
    values, changes = {}, []
    for name in sorted(gains, key=lambda name: -gains[name])[:_ROUND_MOVES]:
        read, tried = plan.inputs[name], levers[name].moved_to
        if tried is None or gains[name] < _WORTH_ROUNDING:
            continue
        nominal = conversion(read.unit, read.written_unit)(read.nominal_number)
        value = roundest(nominal + _NEAREST * (tried - nominal), nominal + _FURTHEST * (tried - nominal), tried)
        with suppress(InputError):  # an impossible value
            changes.append({name: at_nominal(read, conversion(read.written_unit, read.unit)(value))})
            values[name] = value
    if not changes:
        return {}
    trials = try_them(changes if baseline else [*changes, {}], label="Round values")
    baseline = baseline or trials.pop().life
    return {
        name: replace(levers[name], rounded=ratio, rounded_to=value)
        for (name, value), trial in zip(values.items(), trials, strict=True)
        if (ratio := trial.life.over(baseline)).value > 1
    }
