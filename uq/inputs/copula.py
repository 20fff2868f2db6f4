"""A Gaussian copula ties inputs together, and leaves each one's distribution as written."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr, ndtri

from uq.arrays import Floats

_RIDGE = 1e-10  # lets a rank of exactly 1 have a Cholesky factor
_FURTHEST = 2.0**-31  # as far as the design's own points reach


@dataclass(frozen=True)
class Copula:
    ranks: Mapping[tuple[str, str], float] = field(default_factory=dict)  # Spearman's

    def among(self, names: Sequence[str]) -> Floats:
        """The correlation of the normal scores that gives those ranks."""
        matrix = np.eye(len(names))
        for (first, second), rank in self.ranks.items():
            if first in names and second in names:
                j, k = names.index(first), names.index(second)
                matrix[j, k] = matrix[k, j] = 2 * math.sin(math.pi * rank / 6) * (1 - _RIDGE)
        return matrix

    def can_exist(self, names: Sequence[str]) -> bool:
        return bool(np.linalg.eigvalsh(self.among(names))[0] >= _RIDGE / 100)

    def between(self, points: Mapping[str, str]) -> "Copula":
        """Return the copula of inputs that are drawn from these random points, which several may share."""
        on_point: dict[str, list[str]] = {}
        for name, point in points.items():
            on_point.setdefault(point, []).append(name)
        ranks = {pair: 1.0 for names in on_point.values() for pair in itertools.combinations(names, 2)}
        for (first, second), rank in self.ranks.items():
            ranks |= dict.fromkeys(itertools.product(on_point.get(first, ()), on_point.get(second, ())), rank)
        return Copula(ranks)

    def sets(self, names: Sequence[str]) -> list[tuple[str, ...]]:
        """The names, in sets that are independent of each other."""
        set_of = {name: {name} for name in names}
        for (first, second), rank in self.ranks.items():
            if rank and first in set_of and second in set_of and set_of[first] is not set_of[second]:
                set_of |= dict.fromkeys(joined := set_of[first] | set_of[second], joined)
        position = {name: at for at, name in enumerate(names)}
        distinct = {id(members): members for members in set_of.values()}
        return [tuple(sorted(members, key=position.__getitem__)) for members in distinct.values()]

    def correlated(self, names: Sequence[str], points: Floats) -> Floats:
        """`points` are independent probabilities, a row for each name."""
        if not self.ranks:
            return points
        points = points.copy()
        for members in self.sets(names):
            if len(members) > 1:
                rows = [names.index(name) for name in members]
                factor = np.linalg.cholesky(self.among(members))
                points[rows[1:]] = to_probabilities(np.einsum("jk,kn->jn", factor[1:], ndtri(points[rows])))
        return points


def to_probabilities(scores: Floats) -> Floats:
    return np.clip(ndtr(scores), _FURTHEST, 1 - _FURTHEST)
