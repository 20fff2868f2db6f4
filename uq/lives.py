"""The life distributions of many draws: of one part, and of parts in series."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, TypeAlias

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from uq.arrays import Floats, Integers
from uq.roots import rising_roots

Kind: TypeAlias = Literal["weibull", "lognormal", "exact"]

FRACTIONS = (1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.632)  # those of the B-lives that every result has
FEWEST_FAILURES = 5  # exact lives below a B-life, for it to be stated
_LOG_RANGE = 700.0


@dataclass(frozen=True)
class Lives:
    """The scale is eta, the median, or the exact life. The draws are on the last axis.

    With a `steepening` c, a Weibull's cumulative hazard y becomes (exp(c y) - 1) / c. That leaves the early failures as
    they are, and brings the late ones forward.
    """

    kind: Kind
    log_scale: Floats
    shape: Floats | float = 1.0
    failure_free: Floats | None = None
    steepening: Floats | None = None

    def times(self, factor: Floats | float) -> "Lives":
        failure_free = None if self.failure_free is None else self.failure_free * factor
        return replace(self, log_scale=self.log_scale + np.log(factor), failure_free=failure_free)

    def failed_by(self, life: Floats | float) -> Floats:
        if self.kind == "lognormal":
            with np.errstate(all="ignore"):
                return np.nan_to_num(ndtr(self._excess(life) / self.shape), copy=False)
        return -np.expm1(-self.hazard(life))

    def hazard(self, life: Floats | float) -> Floats:
        """The cumulative hazard, which adds up over parts in series."""
        with np.errstate(all="ignore"):
            excess = self._excess(life)
            if self.kind == "exact":
                return np.where(excess >= 0, np.inf, 0.0)
            if self.kind == "lognormal":
                hazard = -log_ndtr(-excess / self.shape)
            elif np.ndim(excess) and np.shape(self.shape) in ((), excess.shape):  # new tables cost more than the sums
                hazard = np.exp(np.multiply(excess, self.shape, out=excess), out=excess)
            else:
                hazard = np.exp(excess * self.shape)
            if self.steepening is not None:
                hazard = np.expm1(self.steepening * hazard) / self.steepening
        # NaN is 0/0: a draw with no scatter, exactly at its life.
        return np.fmax(hazard, 0.0, out=hazard if np.ndim(hazard) else None)

    def log_life_at(self, fraction: float) -> Floats:
        """The logarithm of each draw's own B-life."""
        if self.kind == "exact":
            return self.log_scale
        if self.kind == "lognormal":
            return self.log_scale + self.shape * ndtri(fraction)
        hazard: Floats | float = -math.log1p(-fraction)
        if self.steepening is not None:
            hazard = np.log1p(self.steepening * hazard) / self.steepening
        log_age = self.log_scale + np.log(hazard) / self.shape
        with np.errstate(divide="ignore"):
            return log_age if self.failure_free is None else np.logaddexp(log_age, np.log(self.failure_free))

    def bracket(self, fraction: float) -> tuple[Floats, Floats]:
        log_life = self.log_life_at(fraction)
        return log_life, log_life

    def take(self, draws: Integers) -> "Lives":
        if len(draws) == self.log_scale.shape[-1] and np.array_equal(draws, np.arange(len(draws))):
            return self
        arrays = {name: it.take(draws, axis=-1) for name, it in vars(self).items() if np.ndim(it)}
        return replace(self, **arrays)

    def _excess(self, life: Floats | float) -> Floats:
        age = life if self.failure_free is None else np.maximum(life - self.failure_free, 0.0)
        return np.log(age) - self.log_scale


@dataclass(frozen=True)
class Series:
    """The first failure of any member ends the life. Each has a first axis of copies, and each copy a weight."""

    members: tuple[tuple[Lives, Floats], ...]

    def failed_by(self, life: Floats | float) -> Floats:
        # einsum, unlike BLAS, adds in the same order on any number of threads.
        hazards = [np.einsum("c,c...->...", weights, lives.hazard(life)) for lives, weights in self.members]
        return -np.expm1(-sum(hazards))

    def bracket(self, fraction: float) -> tuple[Floats, Floats]:
        """No copy alone may pass its even share of the hazard below the first, or all of it below the second."""
        hazard, total = -math.log1p(-fraction), sum(float(weights.sum()) for _, weights in self.members)

        def earliest(lives: Lives, weight: float) -> Floats:
            own: Floats = lives.log_life_at(-math.expm1(-hazard / weight)).min(axis=0)
            return own

        low = np.min([earliest(lives, total) for lives, _ in self.members], axis=0)
        return low, np.min([earliest(lives, float(weights.min())) for lives, weights in self.members], axis=0)

    def log_life_at(self, fraction: float) -> Floats:
        low, high = self.bracket(fraction)
        return _solve(lambda life, draws: self.take(draws).failed_by(life), fraction, low, high)

    def take(self, draws: Integers) -> "Series":
        return Series(tuple((lives.take(draws), weight) for lives, weight in self.members))


def merged_weibulls(log_scales: Floats, shape: Floats, weights: Floats) -> Floats:
    """Return the log scale of Weibull distributions of one shape in series. They lie along the first axis."""
    with np.errstate(all="ignore"):
        least = log_scales.min(axis=0)
        total = np.einsum("c,c...->...", weights, np.exp((least - log_scales) * shape))
        return np.where(np.isinf(least), least, least - np.log(total) / shape)


class ManyLives(Protocol):
    def failed_by(self, life: Floats | float) -> Floats: ...

    def bracket(self, fraction: float) -> tuple[Floats, Floats]: ...

    def take(self, draws: Integers) -> "ManyLives": ...


def population_log_lives(lives: ManyLives, fraction: float) -> Floats:
    """The B-life of each of many populations. The draws' axes are (unit, population)."""
    low, high = lives.bracket(fraction)
    if isinstance(lives, Lives) and lives.kind == "exact":
        return np.quantile(np.clip(low, -_LOG_RANGE, _LOG_RANGE), fraction, axis=0, method="hazen")
    return _solve(
        lambda life, populations: lives.take(populations).failed_by(life).mean(axis=0),
        fraction,
        low.min(axis=0),
        high.max(axis=0),
    )


def weighted_log_lives(lives: ManyLives, shares: Floats, fraction: float) -> Floats:
    """As `population_log_lives`, where each unit stands for its own share of the population."""
    if isinstance(lives, Lives) and lives.kind == "exact":
        order = np.argsort(lives.log_scale, axis=0)
        last = np.minimum((np.cumsum(shares[order], axis=0) <= fraction).sum(axis=0), len(shares) - 1)
        return np.take_along_axis(lives.log_scale, np.take_along_axis(order, last[None], axis=0), axis=0)[0]
    low, high = lives.bracket(fraction / 4)[0], lives.bracket(min(4 * fraction, 0.999))[1]
    return _solve(
        lambda life, populations: np.einsum("u,up->p", shares, lives.take(populations).failed_by(life)),
        fraction,
        low.min(axis=0),
        high.max(axis=0),
    )


def weibit(fraction: Any) -> Any:
    """The height on Weibull paper, where a life distribution is nearly straight."""
    return np.log(-np.log1p(-np.clip(fraction, 1e-300, 1 - 1e-16)))


def _solve(failed_by: Callable[[Floats, Integers], Floats], fraction: float, low: Floats, high: Floats) -> Floats:
    """The logarithms of the lives at this fraction. A bracket that holds a NaN gives NaN."""
    solved, goal = np.array(high), weibit(fraction)
    wide = np.flatnonzero(low < high)
    if len(wide):
        ends = np.clip([low[wide] - 1e-9, high[wide] + 1e-9], -_LOG_RANGE, _LOG_RANGE)
        # An infinite logarithm means that too few ever fail, or too many at once.
        solved[wide] = rising_roots(
            lambda log_life, rows: weibit(failed_by(np.exp(log_life), wide[rows])) - goal,
            *ends,
            x_tolerance=1e-10,
            tolerance=1e-9,
        )
    return solved
