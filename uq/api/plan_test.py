"""What a test has to show for a design to meet its requirement."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from uq.api.run import executor_for
from uq.api.study import Study, checked
from uq.errors import InputError, RunError
from uq.lifedata.fit import read_confidence
from uq.notices import FIXED_SHAPE, MARGIN_UNRESOLVED, NOTHING_TO_RANK, STATISTIC_UNDEFINED, texts_of
from uq.parsing.values import positive_number, whole_number
from uq.plan import Designs
from uq.result.summary import notices_in, summarise
from uq.workflow.answers import answer

_USUAL_PARTS = (8, 16, 22, 32, 45, 77)
_OF_NO_USE_TO_A_PLAN = (NOTHING_TO_RANK, MARGIN_UNRESOLVED, STATISTIC_UNDEFINED, FIXED_SHAPE)


def plan_test(
    study_or_path: Study | str | os.PathLike[str],
    *,
    parts: Sequence[int] = _USUAL_PARTS,
    confidence: float | str | None = None,
    safety_margin: float = 3.0,
) -> dict[str, Any]:
    """Work out what a life test must show for a design to meet its requirement.

    Parameters
    ----------
    study_or_path : Study or path
        A study with a requirement, whose `anchor` has the test's inputs and an assumed `beta` but no outcome.
    parts : sequence of int, default (8, 16, 22, 32, 45, 77)
        The numbers of parts on test for which to give a duration.
    confidence : float or str, optional
        The confidence to show, as 90, 0.9 or "90 %". The default is the requirement's, or else 90 %.
    safety_margin : float, default 3
        The factor by which the test's Weibull scale should exceed the required life, converted to the test's load.

    Returns
    -------
    dict
        What ``uq plan --json`` prints: the Weibull scale `eta` that the test must reach, and under `no_failures` how
        long each number of parts must survive. Both are in the test's `unit`.
    """
    study = checked(study_or_path)
    plan, requirement = study.plan, study.plan.requirement
    if not (plan.has_a_planned_test and requirement and plan.life):
        raise InputError(
            "planning needs a [requirement], and an [anchor] with the test's inputs and beta, but no outcome. "
            "For the life of any other study, use `uq run`."
        )
    if study.costly:
        raise InputError("plan a test with a quick model, and not with a solver.")
    if study.sweep:
        raise InputError("plan the test of one design at a time, in a study without [sweep].")
    if plan.system.series:
        raise InputError(
            "plan the test of one part at a time, in a study without [[part]], with its share of the allowed fraction."
        )
    level = (requirement.confidence or 0.9) if confidence is None else read_confidence(confidence)
    try:
        counts, margin_asked = [whole_number(it, 1, 10**6) for it in parts], positive_number(safety_margin)
    except InputError as error:
        raise InputError(f"parts and the safety margin: {error}") from error
    plain = plan.plain()
    if not (plan.is_nested or plan.has_model_error):
        plain = replace(plain, requirement=replace(requirement, confidence=None))
    with executor_for(None, None) as executor:
        summary = summarise(Designs(plain), "", answer(Designs(plain), executor))

    # The study ran with a test scale of 1, and the life in use is proportional to that scale.
    margin, test = summary["margin"], summary["tests"][-1]
    life = margin["life_at_confidence"] if margin.get("governs") == "life_at_confidence" else margin["life"]
    value, low, high = life["value"], life["low"], life["high"]
    nominal = summary["nominal"]["outputs"].get("eta") if "nominal" in summary else None
    if not (value and low and high and nominal and all(margin.get("life_at_confidence", life).values())):
        raise RunError("the life in use is infinite or undefined, so no test follows from it.")
    eta = {"value": requirement.life / value, "low": requirement.life / high, "high": requirement.life / low}
    equivalent = requirement.life * test["anchor"]["single_unit"]["eta"] / nominal
    beta = test["anchor"]["lot"]["beta"]
    return {
        "title": plan.title,
        "unit": test["unit"],
        "requirement": {**summary["requirement"], "unit": plan.life.unit},
        "beta": beta,
        "mission_in_test": equivalent,
        "eta": eta,
        "safety_margin": {"factor": margin_asked, "eta": margin_asked * equivalent},
        "confidence": level,
        "no_failures": [
            {"parts": it, "duration": eta["value"] * (-math.log1p(-level) / it) ** (1 / beta)} for it in counts
        ],
        "warnings": texts_of(notices_in(summary), without=_OF_NO_USE_TO_A_PLAN),
    }
