"""The life that is reached with a stated confidence, and what the doubt about it is made of."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from uq.analysis.estimate import Estimate, jackknife_half_width
from uq.arrays import Flags, Floats
from uq.jobs import nested_job
from uq.jobs.nested_job import NestedJob
from uq.lives import FEWEST_FAILURES, FRACTIONS
from uq.notices import STATISTIC_UNDEFINED, Notice
from uq.sampling.design import SCRAMBLES, Design, all_points
from uq.wording import share

_SURROGATE_DRAWS = 2**15
ENDLESS = 700.0
_NOISY = 0.01


@dataclass(frozen=True)
class Confidence:
    life: Estimate
    with_full_knowledge: Estimate  # the median over the epistemic draws
    with_no_tolerances: Estimate
    knowledge_share: Estimate  # of the variance of log_life
    band: Floats  # (fraction, bound): the median, the life at the confidence, and its mirror above
    lives: Floats  # of each population, at the allowed fraction
    population: int
    notices: list[Notice]


def analyse_confidence(job: NestedJob, blocks: Sequence[tuple[Floats, Floats]], level: float) -> Confidence:
    points, figures = map(np.hstack, zip(*blocks, strict=True))
    fraction, quantiles = job.evaluator.allowed_fraction, Quantiles(points, job.design.seed)
    logs = np.clip(figures[: nested_job.MEAN], -ENDLESS, ENDLESS)
    resolved = resolved_fractions(job)

    def life(row: int, share_below: float, *, with_tolerances: bool = True) -> tuple[Estimate, float]:
        if np.isnan(logs[row]).any() or (with_tolerances and not resolved[-1]):
            return Estimate(), 0.0
        value, half = quantiles(logs[row], share_below)
        # A small population's B-life is biased. That bias is about what halving the population adds to it.
        bias = abs(quantiles(logs[nested_job.HALF_POPULATION], share_below)[0] - value) if with_tolerances else 0.0
        return Estimate(*lives_from_logs(np.array([value, value - half - bias, value + half + bias])).tolist()), bias

    at_confidence, bias = life(nested_job.ALLOWED, 1 - level)
    notices = []
    if not resolved[-1]:
        needed = math.ceil(10 * FEWEST_FAILURES / fraction)
        notices.append(
            Notice(
                "confidence_undefined",
                "The life at confidence is undefined. The model gives each unit one exact life, so it needs "
                f"inner_samples = {needed}, or a Weibull scatter under [life].",
            )
        )
    elif not math.isfinite(at_confidence.high):
        notices.append(
            Notice(
                "confidence_infinite",
                "The life at confidence, or its upper bound, is infinite, and is given as undefined.",
            )
        )
    elif bias > _NOISY:
        notices.append(
            Notice(
                "confidence_bias",
                f"The life at confidence moves by {share(bias, 2)} when each population of {job.population} units is "
                "halved. Its interval allows for that, and a larger inner_samples would narrow it.",
            )
        )
    band = lives_from_logs(np.quantile(logs[: len(FRACTIONS)], [0.5, 1 - level, level], axis=1).T)
    band[~resolved[:-1]] = np.nan
    known, tight = life(nested_job.ALLOWED, 0.5)[0], life(nested_job.NO_TOLERANCES, 1 - level, with_tolerances=False)[0]
    knowledge = _knowledge_share(figures[nested_job.MEAN], figures[nested_job.VARIANCE])
    if resolved[-1] and not np.isfinite([known, tight, knowledge]).all():
        notices.append(
            Notice(
                STATISTIC_UNDEFINED,
                "The shares of the unknowns and of the tolerances in the uncertainty are undefined, because some lives "
                "are infinite or alike.",
            )
        )
    return Confidence(
        at_confidence, known, tight, knowledge, band, lives_from_logs(logs[nested_job.ALLOWED]), job.population, notices
    )


def resolved_fractions(job: NestedJob) -> Flags:
    """Return whether a population has enough failures below each of `FRACTIONS`, and below the allowed fraction."""
    return np.array([job.resolves(it) for it in (*FRACTIONS, job.evaluator.allowed_fraction)])


def lives_from_logs(logs: Floats) -> Floats:
    return np.where(logs >= ENDLESS - 1, np.inf, np.exp(np.minimum(logs, ENDLESS)))


def _knowledge_share(means: Floats, variances: Floats) -> Estimate:
    def of(kept: np.ndarray) -> float:
        return float(means[kept].var() / (means[kept].var() + variances[kept].mean()))

    scramble = np.arange(len(means)) * SCRAMBLES // len(means)
    with np.errstate(all="ignore"):
        value, half = (
            of(scramble >= 0),
            float(jackknife_half_width(np.array([of(scramble != it) for it in range(SCRAMBLES)]))),
        )
    return Estimate(value, float(np.maximum(value - half, 0)), float(np.minimum(value + half, 1)))


class Quantiles:
    """A quantile over the epistemic draws, with a regression on them as a control variate.

    The regression's own quantile is known closely from many more points, and the draws only correct it.
    """

    def __init__(self, points: Floats, seed: int, dense_draws: int = _SURROGATE_DRAWS) -> None:
        count = points.shape[1]
        points = points[: count // 8]  # the regression has no room for more
        self._scramble = np.arange(count) * SCRAMBLES // count
        many = all_points(Design.create("sobol", seed + 1, dense_draws, len(points)))
        self._terms, self._many_terms = _terms(points, count // 8), _terms(many, count // 8)
        self._projection = np.linalg.pinv(self._terms.T)

    def __call__(self, values: Floats, share_below: float) -> tuple[float, float]:
        """The quantile, and half of its 95 % interval."""
        fitted, dense = self._regression(values)
        known = float(np.quantile(dense, share_below))
        # A difference is steadier over a window of ranks. The quantile itself would be biased by one.
        width = 0.25 * min(share_below, 1 - share_below) if known else 0.0

        def estimate(kept: np.ndarray) -> float:
            shares = share_below + width * np.linspace(-1, 1, 21)
            return known + float(np.mean(np.quantile(values[kept], shares) - np.quantile(fitted[kept], shares)))

        value = estimate(self._scramble >= 0)
        half = float(jackknife_half_width(np.array([estimate(self._scramble != it) for it in range(SCRAMBLES)])))
        return value, half + 1e-3 * float(np.std(fitted))  # the dense points' own error

    def of(self, values: Floats, shares: Sequence[float]) -> Floats:
        """Return several quantiles, without their intervals."""
        fitted, dense = self._regression(values)
        widths = 0.5 * np.minimum(shares, np.subtract(1, shares)) * (len(dense) > 1)
        windows = np.add(shares, np.outer(np.linspace(-1, 1, 21), widths))
        corrections = np.quantile(values, windows) - np.quantile(fitted, windows)
        found: Floats = np.quantile(dense, shares) + corrections.mean(axis=0)
        return found

    def share_above(self, values: Floats, limit: float) -> float:
        fitted, dense = self._regression(values)
        return float(np.clip(np.mean(dense >= limit) + np.mean(values >= limit) - np.mean(fitted >= limit), 0, 1))

    def doubt_of_share_above(self, values: Floats, limit: float) -> float:
        """Return half of the 95 % interval of `share_above`. It is at least the share of two draws."""
        misses = (values >= limit) * 1.0 - (self._regression(values)[0] >= limit)
        left_out = np.array([misses[self._scramble != it].mean() for it in range(SCRAMBLES)])
        return float(jackknife_half_width(left_out)) + 2 / len(values)

    def _regression(self, values: Floats) -> tuple[Floats, Floats]:
        """Return the regression at the draws and at the dense points, or zeros where it explains too little."""
        if np.abs(values).max() < ENDLESS and len(np.unique(values)) > len(values) / 2:
            weights = self._projection @ values
            if np.var(values - weights @ self._terms) < 0.2 * np.var(values):
                return weights @ self._terms, weights @ self._many_terms
        return np.zeros_like(values), np.zeros(1)


def _terms(points: Floats, most: int) -> Floats:
    scores = ndtri(points)
    pairs = itertools.islice(itertools.combinations(scores, 2), most)
    rows = itertools.chain([np.ones(points.shape[1])], scores, points, scores**2, (a * b for a, b in pairs))
    return np.array(list(itertools.islice(rows, most)))
