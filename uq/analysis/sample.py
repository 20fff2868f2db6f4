"""The draws of one output, and their statistics."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from uq.analysis.estimate import Estimate, binomial_estimate, fraction_bounds, jackknife_half_width, mean_estimate
from uq.arrays import Floats

_ROUNDING = 64 * np.finfo(float).eps
_EXTREME_DRAWS = 16
_SMALL = 2**16  # draws, which fit in the cache
_PERCENTILES = {"p5": 0.05, "p50": 0.5, "p95": 0.95}
CONSTANT = "the draws are constant, or differ by rounding only"


class Sample:
    def __init__(self, values: Floats, *, may_be_event: bool = False) -> None:
        """`values` is (scramble, draw), with NaN for a failed run.

        With `may_be_event`, draws that are all 0 or all 1 are taken for an event too rare to have been seen.
        """
        self._may_be_event = may_be_event
        usable = ~np.isnan(values)
        self.counts = usable.sum(axis=1)
        self._usable = None if usable.all() else usable
        self.values = self.alike(values)
        self.size = len(self.values)
        self._starts = np.cumsum(self.counts) - self.counts

    def alike(self, values: Floats) -> Floats:
        """Another value of the same runs, in the same order. A table keeps its rows."""
        return values.reshape(*values.shape[:-2], -1) if self._usable is None else values[..., self._usable]

    @cached_property
    def ordered(self) -> Floats:
        return np.sort(self.values)

    def by_scramble(self, per_draw: Floats) -> Floats:
        return np.add.reduceat(per_draw, self._starts, dtype=np.float64)

    def _sums_by_scramble(self, function: Callable[[Floats], Floats]) -> Floats:
        """As `by_scramble(function(values))`, but without an array as large as the whole sample."""
        if self.size <= _SMALL:
            return self.by_scramble(function(self.values))
        return np.array([function(piece).sum(dtype=np.float64) for piece in np.split(self.values, self._starts[1:])])

    def quantile(self, fraction: float) -> Estimate:
        """The error of the share of draws below the quantile, read back through the draws (Woodruff 1952)."""
        value = self._at(fraction)
        below = mean_estimate(self._sums_by_scramble(lambda draws: np.less_equal(draws, value)), self.counts)
        low, high = fraction_bounds(fraction, max(below.high - below.value, 1 / self.size))
        return Estimate(value, self._at(low), self._at(high))

    def statistics(self, *, with_intervals: bool) -> dict[str, Estimate]:
        if with_intervals or self._event or self.variance_fault not in (None, CONSTANT):
            return {"mean": self.mean(), "std": self.std()} | {k: self.quantile(it) for k, it in _PERCENTILES.items()}
        offsets = self.values - self._centre
        plain = {"mean": self._centre + float(offsets.mean()), "std": float(offsets.std())}
        plain |= {key: self._at(fraction) for key, fraction in _PERCENTILES.items()}
        return {key: Estimate(it, it, it) for key, it in plain.items()}

    def mean(self) -> Estimate:
        if self._event:
            return self._event
        if not self._is_finite() or (self.variance_fault and self._extremes_carry(np.abs)):
            return Estimate()
        return self.plain_mean()

    def plain_mean(self) -> Estimate:
        """The mean, without the check that it exists."""
        if self._event:
            return self._event
        return self._mean_of(len(self.counts))

    def plain_means(self, stages: Sequence[int]) -> list[Estimate]:
        """Return `plain_mean` as it stood after each of these numbers of scrambles."""
        if self._event:
            ends = np.cumsum(self.counts)
            return [Sample(self.values[None, : ends[it - 1]])._event or self._mean_of(it) for it in stages]
        return [self._mean_of(it) for it in stages]

    def _mean_of(self, scrambles: int) -> Estimate:
        with np.errstate(all="ignore"):
            offset = mean_estimate(self._offsets[:scrambles], self.counts[:scrambles])
            return Estimate(*(float(self.values[0] + it) for it in offset))

    @cached_property
    def _offsets(self) -> Floats:
        return self._sums_by_scramble(lambda draws: draws - self.values[0])

    def std(self) -> Estimate:
        if self._event:
            value, *ends = (math.sqrt(it * (1 - it)) for it in self._event)
            return Estimate(value, min(ends), 0.5 if self._event.low < 0.5 < self._event.high else max(ends))
        if self.variance_fault and not self._is_constant():
            return Estimate()
        offsets = self._sums_by_scramble(lambda draws: draws - self._centre)
        sums = np.stack([self.counts, offsets, self._sums_by_scramble(lambda draws: np.square(draws - self._centre))])
        total = sums.sum(axis=1, keepdims=True)
        count, first, second = np.hstack([total, total - sums])
        stds = np.sqrt(np.maximum(second - first**2 / count, 0) / count)
        value, half = float(stds[0]), float(jackknife_half_width(stds[1:]))
        return Estimate(value, max(0.0, value - half), value + half)

    @cached_property
    def variance_fault(self) -> str | None:
        """Why the variance cannot be shared out among the inputs, if it cannot."""
        if not self._is_finite():
            return "some draws are infinite, or too large to square"
        if self._is_constant():
            return CONSTANT
        if self.ordered[-1] - self.ordered[0] < 1e-140:
            return "the draws are too small to square"
        if self._extremes_carry(np.square):
            return (
                "a few extreme draws carry most of the variance, which may be infinite. Analyse a logarithm, or "
                "use more samples"
            )
        return None

    @cached_property
    def _event(self) -> Estimate | None:
        """The probability of a 1, if the output is 0 or 1."""
        if not np.isin(self.values[:8], (0, 1)).all():
            return None
        ones, zeros = np.count_nonzero(self.values == 1), np.count_nonzero(self.values == 0)
        if ones + zeros < self.size or not (self._may_be_event or (ones and zeros)):
            return None
        return binomial_estimate(int(ones), self.size)

    @cached_property
    def _centre(self) -> float:
        return float(self.ordered[self.size // 2])

    def _at(self, fraction: float) -> float:
        place = min(max(fraction * self.size - 0.5, 0), self.size - 1)
        below, above = float(self.ordered[math.floor(place)]), float(self.ordered[math.ceil(place)])
        if math.isinf(below) or math.isinf(above):
            return below if place % 1 < 0.5 else above
        return below + (above - below) * (place % 1)

    def _is_finite(self) -> bool:
        return bool(max(-self.ordered[0], self.ordered[-1]) < 1e140)

    def _is_constant(self) -> bool:
        if not self._is_finite():
            return False
        largest = max(-self.ordered[0], self.ordered[-1])
        if self.ordered[-1] - self.ordered[0] <= _ROUNDING * largest:
            return True
        # What cancellation leaves of a zero is tiny and has few significant bits. A real picofarad has all 53.
        return bool(largest < 1e-6 and np.mean(np.frexp(self.values[:4096])[0] * 2**16 % 1 == 0) > 0.95)

    def _extremes_carry(self, measure: np.ufunc) -> bool:
        """Whether a handful of draws holds over half of the sum of this measure of deviation."""
        if self.size < 256:
            return False
        handful = min(_EXTREME_DRAWS, self.size // 256)
        extremes = np.sort(measure(np.r_[self.ordered[:handful], self.ordered[-handful:]] - self._centre))[-handful:]
        total = self._sums_by_scramble(lambda draws: measure(draws - self._centre)).sum()
        return bool(extremes.sum() > 0.5 * total) and not self._is_constant()
