"""The life that is predicted once the model's error is allowed for, and the chance that the requirement is met."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, ndtri

from uq.analysis.breakdown import PartFindings
from uq.analysis.confidence import ENDLESS, Quantiles, lives_from_logs, resolved_fractions
from uq.analysis.estimate import Estimate
from uq.analysis.life import LifeFindings
from uq.arrays import Floats
from uq.jobs import nested_job
from uq.jobs.nested_job import NestedJob
from uq.lives import FRACTIONS
from uq.plan import Plan
from uq.wording import b_life_name

_POINTS = (0.5, 0.05, 0.95)  # of a band, in the order of an `Estimate`
_MOST_TAKEN_OUT = 24
_DENSE_DRAWS = 2**12


@dataclass(frozen=True)
class PartPrediction:
    life: Estimate  # at the allowed fraction
    chance: float  # that the part alone meets the requirement


@dataclass(frozen=True)
class Prediction:
    """Each `Estimate` holds the median and the 5 % and 95 % points over the model's error and the unknowns."""

    lives: Mapping[str, Estimate]
    chance: float  # NaN without a requirement
    assured_life: float = math.nan  # reached with the chance that a pass needs
    parts: Mapping[str, PartPrediction] = field(default_factory=dict)
    doubts: Mapping[str, float] = field(default_factory=dict)  # each random point's share of the variance
    is_close_call: bool = False  # the chance is within its sampling error of that which a pass needs


def from_one_error(plan: Plan, life: LifeFindings, parts: Mapping[str, PartFindings], sigma: float) -> Prediction:
    """Return the closed form for a study without unknowns, in which the error is one factor on the whole life."""

    def band(value: float) -> Estimate:
        return Estimate(*(value * np.exp(sigma * ndtri(_POINTS))).tolist())

    def chance(value: float) -> float:
        if plan.requirement is None or math.isnan(value):
            return math.nan
        if not (sigma and value):
            return float(value >= plan.requirement.life)
        return float(ndtr(math.log(value / plan.requirement.life) / sigma))

    lives = life.b_lives | {b_life_name(plan.allowed_fraction): life.allowed_life}
    of_parts = {name: PartPrediction(band(it.life.value), chance(it.life.value)) for name, it in parts.items()}
    allowed, needed = life.allowed_life.value, plan.requirement.needed_chance if plan.requirement else math.nan
    bands = {name: band(it.value) for name, it in lives.items()}
    return Prediction(bands, chance(allowed), allowed * math.exp(-sigma * ndtri(needed)), of_parts)


def from_populations(plan: Plan, job: NestedJob, blocks: Sequence[tuple[Floats, Floats]]) -> Prediction:
    """Return the prediction from one population of units for each draw of the errors and the unknowns."""
    points, figures = map(np.hstack, zip(*blocks, strict=True))
    logs, quantiles = np.clip(figures, -ENDLESS, ENDLESS), Quantiles(points, job.design.seed, _DENSE_DRAWS)
    limit = math.log(plan.requirement.life) if plan.requirement else math.nan
    lives, is_known = {}, resolved_fractions(job) & ~np.isnan(logs[: nested_job.ALLOWED + 1]).any(axis=1)
    for row, fraction in enumerate((*FRACTIONS, plan.allowed_fraction)):
        band = lives_from_logs(quantiles.of(logs[row], _POINTS)).tolist() if is_known[row] else ()
        lives[b_life_name(fraction)] = Estimate(*band)
    allowed, chance, assured, is_close = logs[nested_job.ALLOWED], math.nan, math.nan, False
    if plan.requirement and is_known[-1]:
        chance = quantiles.share_above(allowed, limit)
        needed, required = plan.requirement.needed_chance, plan.requirement.life
        assured = float(lives_from_logs(quantiles.of(allowed, [1 - needed]))[0])
        is_close = abs(chance - needed) < quantiles.doubt_of_share_above(allowed, limit)
        # Two estimates of one thing: within their sampling error, they must not disagree on the verdict.
        assured = max(assured, required) if chance >= needed else min(assured, math.nextafter(required, 0))
    parts = {
        part.name: PartPrediction(
            Estimate(*lives_from_logs(np.quantile(row, _POINTS)).tolist()),
            float(np.mean(row >= limit)) if plan.requirement else math.nan,
        )
        for part, row in zip(plan.parts, logs[nested_job.PARTS :], strict=False)
    }
    return Prediction(lives, chance, assured, parts, _doubts(job.epistemic.coordinates, points, allowed), is_close)


def _doubts(names: Sequence[str], points: Floats, log_lives: Floats) -> dict[str, float]:
    """Return each point's linear share of the variance.

    Among hundreds of coordinates, some follow a leading one by chance. So the leading ones are taken out in turn.
    """
    if not np.std(log_lives) > 0:
        return {}
    rest, scores = (log_lives - log_lives.mean()) / log_lives.std(), ndtri(points)
    slopes = np.zeros(len(names))
    for _ in range(_MOST_TAKEN_OUT):
        left = (scores * rest).mean(axis=1)
        leading = np.abs(left).argmax()
        slopes[leading] += left[leading]
        rest = rest - left[leading] * scores[leading]
    return dict(zip(names, np.square(slopes + (scores * rest).mean(axis=1)).tolist(), strict=True))
