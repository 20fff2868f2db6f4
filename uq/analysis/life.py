"""B-lives, the margin, and the curve for Weibull paper."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from uq.analysis.estimate import Estimate, Paired
from uq.analysis.population import Population
from uq.analysis.resolution import LIFE_SLACK, decided
from uq.analysis.weighted_population import AnyPopulation
from uq.arrays import Floats
from uq.lives import FEWEST_FAILURES, FRACTIONS
from uq.notices import MARGIN_UNRESOLVED, THIN_FAR_TAIL, Notice
from uq.plan import Plan
from uq.questions import DEFAULT_CONFIDENCE, Requirement
from uq.system.series import Law
from uq.wording import b_life_name, listed, share

_FEWEST_EFFECTIVE_DRAWS = 20
_CURVE_POINTS = 61
MET, NOT_MET, NOT_SHOWN = "met", "not met", "not shown"


@dataclass(frozen=True)
class Margin:
    life: Estimate
    fraction_failed: Estimate
    ratio: Estimate
    passed: bool | None
    life_at_confidence: Estimate | None = None
    governs: str | None = None  # the lower of `life` and `life_at_confidence`


@dataclass(frozen=True)
class LifeFindings:
    b_lives: dict[str, Estimate]
    allowed_life: Estimate
    paired: Paired
    nominal_b_lives: dict[str, float]
    margin: Margin | None
    curve_lives: Floats
    curve: Floats  # (life, bound): the failed fraction
    nominal_curve: Floats
    notices: list[Notice]


def analyse_life(
    plan: Plan, law: Law, population: AnyPopulation, at_confidence: Estimate | None, *, with_curve: bool
) -> LifeFindings:
    b_lives, thin, paired = {}, [], Paired.undefined()
    for fraction in sorted({*FRACTIONS, plan.allowed_fraction}):
        b_lives[fraction] = life = population.b_life(fraction)
        if 0 < life.value < math.inf and population.effective_draws(life.value) < _FEWEST_EFFECTIVE_DRAWS:
            thin.append(fraction)
        if fraction == plan.allowed_fraction:
            paired = population.paired(fraction)
    notices = _tail_notices(population, b_lives) + _thin_notices(plan, thin)
    margin = None
    if plan.requirement:
        margin = _margin(population, b_lives[plan.allowed_fraction], plan.requirement)
        if plan.requirement.confidence:
            if at_confidence is None and plan.has_model_error and (sigma := plan.declared_errors.lone_sigma):
                at_confidence = margin.life.scaled(math.exp(-sigma * ndtri(plan.requirement.confidence)))
            margin = _with_confidence(margin, at_confidence or margin.life, plan.requirement)
            if not at_confidence:
                text = "No input is epistemic, so the confidence adds nothing to the verdict."
                notices.append(Notice("idle_confidence", text))
        notices += _close_call(plan, margin, plan.requirement)
    nominal = _nominal_population(plan, law)
    lives = _curve_lives(population, b_lives, plan.requirement) if with_curve else np.empty(0)
    return LifeFindings(
        b_lives={b_life_name(it): b_lives[it] for it in FRACTIONS},
        allowed_life=b_lives[plan.allowed_fraction],
        paired=paired,
        nominal_b_lives={b_life_name(it): nominal.life_at(it) for it in b_lives} if nominal else {},
        margin=margin,
        curve_lives=lives,
        curve=np.array([population.failed_by(life) for life in lives]).reshape(-1, 3),
        nominal_curve=np.array([nominal.failed_by(life).value if nominal else np.nan for life in lives]),
        notices=notices,
    )


def verdict_of(passed: bool | None, chance: float | None = None, needed: float = DEFAULT_CONFIDENCE) -> str:
    """Return "met", "not met" or "not shown". Without a model's error there is no `chance`, and `passed` decides."""
    if chance is None:
        return {True: MET, False: NOT_MET, None: NOT_SHOWN}[passed]
    return MET if chance >= needed else NOT_MET if 1 - chance >= needed else NOT_SHOWN


def _margin(population: AnyPopulation, life: Estimate, requirement: Requirement) -> Margin:
    failed = population.failed_by(requirement.life)
    passed = decided(life, requirement.life, LIFE_SLACK)
    if math.isnan(life.value):  # too far out in the tail, but the count of failures may still decide
        passed = decided(failed, requirement.fraction_failed, 0.0, is_safe_above=False)
    return Margin(life, failed, life.scaled(1 / requirement.life), passed)


def _with_confidence(margin: Margin, life: Estimate, requirement: Requirement) -> Margin:
    verdicts = margin.passed, margin.passed if life is margin.life else decided(life, requirement.life, LIFE_SLACK)
    passed = False if False in verdicts else None if None in verdicts else True
    governs = "life_at_confidence" if life.value < margin.life.value else "life"
    return replace(margin, passed=passed, life_at_confidence=life, governs=governs)


def _close_call(plan: Plan, margin: Margin, requirement: Requirement) -> list[Notice]:
    """Warn if the sampling error of the life that decides the verdict reaches across the required life."""
    deciding, remedy = getattr(margin, margin.governs or "life"), "Use more samples."
    if plan.has_model_error:  # the chance decides, and so the life that is reached with the needed chance
        if not plan.needs_populations:
            sigma = plan.declared_errors.lone_sigma or 0.0
            deciding = margin.life.scaled(math.exp(-sigma * ndtri(requirement.needed_chance)))
        else:
            deciding = margin.life_at_confidence or Estimate()
    if deciding is margin.life_at_confidence and plan.needs_populations:
        remedy = "Raise epistemic_samples and inner_samples under [analysis]."
    if not deciding.low < requirement.life < deciding.high:
        return []
    text = "The verdict is a close call: the margin's interval includes 1, so another seed may turn it."
    return [Notice(MARGIN_UNRESOLVED, f"{text} {remedy}")]


def _thin_notices(plan: Plan, thin: list[float]) -> list[Notice]:
    if not thin:
        return []
    is_pooled = plan.has_model_error and any(it.epistemic for it in plan.inputs.values())
    life = "life that is averaged over the unknowns" if is_pooled else "true life"
    text = f"A few extreme draws decide {listed(map(b_life_name, thin))}, so the {life} may be shorter than given."
    if plan.requirement and max(thin) < plan.allowed_fraction:
        return [Notice(THIN_FAR_TAIL, f"{text} The verdict rests on {b_life_name(plan.allowed_fraction)} instead.")]
    return [Notice("thin_tail", f"{text} Use more samples.")]


def _tail_notices(population: AnyPopulation, b_lives: Mapping[float, Estimate]) -> list[Notice]:
    notices = []
    if unresolved := [it for it in b_lives if not population.resolves(it)]:
        needed = 1 << math.ceil(math.log2(FEWEST_FAILURES / min(min(it, 1 - it) for it in unresolved)))
        notices.append(
            Notice(
                "tail_unresolved",
                f"The life is undefined at {listed(map(b_life_name, unresolved))}. The model gives each unit one exact "
                f"life, and too few draws lie so far out. Use {needed} samples, or give the life a Weibull scatter "
                "under [life].",
            )
        )
    if endless := [it for it, life in b_lives.items() if math.isinf(life.high)]:
        notices.append(
            Notice(
                "infinite_life",
                f"The life, or its upper bound, is infinite at {listed(map(b_life_name, endless))}, and is given as "
                f"undefined. Fewer than {share(endless[0])} of the units may ever fail.",
            )
        )
    return notices


def _nominal_population(plan: Plan, law: Law) -> Population | None:
    if plan.nominal is None:
        return None
    values = {name: np.repeat(plan.nominal[name][..., None], 2, axis=-2) for name in law.names}
    is_sound = not np.isnan(law.log_life(plan.nominal, 0.5)).any()
    return Population(law, values, scatters=False) if is_sound else None


def _curve_lives(
    population: AnyPopulation, b_lives: Mapping[float, Estimate], requirement: Requirement | None
) -> Floats:
    lives = [life.value for life in b_lives.values() if 0 < life.value < math.inf]
    if not lives:
        return np.empty(0)
    # A tail of nearly endless lives would squeeze the part that matters into a corner.
    last = min(population.life_at(0.99), 10 * max(lives))
    if requirement:
        lives.append(requirement.life)
    return np.geomspace(min(lives) / 1.25, max(last, *lives) * 1.1, _CURVE_POINTS)
