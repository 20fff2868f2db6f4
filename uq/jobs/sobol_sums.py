"""The sums behind the Sobol' estimators, which add up block by block.

With the matrices A and B, `AB_i` is A with input i taken from B, and `BA_i` the reverse. Products are kept
about the mean of their own rows and moved when sums are added, so an offset of 1e9 costs no digits.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from uq.arrays import Floats
from uq.execution.codec import stored_as


@stored_as(4)
@dataclass(frozen=True)
class SobolSums:
    """The first axis of every array is the output."""

    count: int
    mean: Floats  # of A and B together
    squares: Floats  # (A - mean)^2 + (B - mean)^2
    change: Floats  # AB_i - A
    change_by_b: Floats  # (B - mean) (AB_i - A)
    change_squared: Floats  # (AB_i - A)^2
    pair_level: Floats  # (BA_j - B) + (AB_k - A)
    pair_product: Floats  # (BA_j - mean) (AB_k - mean) - (A - mean) (B - mean)

    @classmethod
    def of(cls, runs: Floats, factors: int, pairs: int) -> Self:
        """`runs` is (output, matrix, row). Its matrices are A, B, `factors` of AB, then `pairs` of BA."""
        count = runs.shape[2]
        with np.errstate(all="ignore"):  # an infinite output is reported by the analysis
            mean = runs[:, :2].sum(axis=(1, 2)) / max(1, 2 * count)
            a, b = runs[:, 0] - mean[:, None], runs[:, 1] - mean[:, None]
            change = runs[:, 2 : 2 + factors] - runs[:, :1]
            pair_level = pair_product = np.empty((len(runs), 0, 0))
            # einsum, unlike BLAS, adds in the same order on any number of threads.
            if pairs:
                reverse_change = runs[:, 2 + factors :] - runs[:, 1:2]
                pair_level = reverse_change.sum(axis=2)[:, :, None] + change[:, :pairs].sum(axis=2)[:, None, :]
                pair_product = (
                    np.einsum("ojn,okn->ojk", reverse_change, change[:, :pairs])
                    + np.einsum("ojn,on->oj", reverse_change, a)[:, :, None]
                    + np.einsum("okn,on->ok", change[:, :pairs], b)[:, None, :]
                )
            return cls(
                count,
                mean,
                np.einsum("on,on->o", a, a) + np.einsum("on,on->o", b, b),
                change.sum(axis=2),
                np.einsum("oin,on->oi", change, b),
                np.einsum("oin,oin->oi", change, change),
                pair_level,
                pair_product,
            )

    def split(self, parts: int) -> list["SobolSums"]:
        """Return the sums of so many equal groups of the outputs."""
        arrays = [it.reshape(parts, len(it) // parts, *it.shape[1:]) for it in vars(self).values() if np.ndim(it)]
        return [SobolSums(self.count, *(it[at] for it in arrays)) for at in range(parts)]

    def __add__(self, other: "SobolSums") -> "SobolSums":
        if not self.count or not other.count:
            return self if self.count else other
        count = self.count + other.count
        with np.errstate(all="ignore"):
            mean = self.mean + (other.mean - self.mean) * (other.count / count)
            sums = [ours + theirs for ours, theirs in zip(self.about(mean), other.about(mean), strict=True)]
        return SobolSums(count, mean, *sums)

    def about(self, mean: Floats) -> tuple[Floats, ...]:
        shift = self.mean - mean
        has_pairs = bool(self.pair_level.size)
        return (
            self.squares + 2 * self.count * shift**2,
            self.change,
            self.change_by_b + shift[:, None] * self.change,
            self.change_squared,
            self.pair_level,
            self.pair_product + shift[:, None, None] * self.pair_level if has_pairs else self.pair_product,
        )
