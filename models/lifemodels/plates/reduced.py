"""A small basis that holds a layout's lowest modes under all the conditions that a study can draw.

The mesh is solved at a few corners of those conditions. The modes found there span the basis, and each draw then
solves an eigenproblem of a few dozen unknowns in place of ten thousand.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from lifemodels.plates.bending import Bending, Conditions, assemble
from lifemodels.plates.draws import Remembered, distinct
from lifemodels.plates.layout import Floats, Layout

_USUAL_BOARD = 3.2e-3  # g/mm^2, of 1.6 mm of laminate and copper
_TOLERANCE = 0.1  # the part of a solved mode, by its strain, that the basis may lose
_GRID, _SPARE_MODES = 0.125, 6


class Modes(NamedTuple):
    """The modes of several draws, without units."""

    eigenvalues: Floats  # (draw, mode), rising
    shapes: Floats  # (draw, basis, mode): each mode's deflection when a unit acceleration gives it a unit load


@dataclass(frozen=True)
class SmallProblem:
    """A layout's matrices in a basis in which the bare board's mass is the identity and the parts' is diagonal."""

    stiffnesses: Floats
    parts_mass: Floats
    inertia: Floats
    count: int  # of the modes that it is made for

    def eigenvalues(self, conditions: Conditions) -> Floats:
        """Return the lowest eigenvalues as (draw, mode), for conditions that are flat arrays of one length."""
        return np.asarray(np.linalg.eigvalsh(self._problems(conditions)[0])[:, : self.count], float)

    def shapes(self, conditions: Conditions) -> Floats:
        """Return the first draw's modes as (basis, mode), also those that no acceleration of the supports excites."""
        matrices, scales = self._problems(conditions)
        shapes: Floats = np.linalg.eigh(matrices[0])[1] * scales[0, :, None]
        return shapes

    def modes(self, conditions: Conditions) -> Modes:
        """Return the lowest modes, and one more that stands for all the higher ones and keeps their static share."""
        matrices, scales = self._problems(conditions)
        loads = (self.inertia[0] + np.multiply.outer(conditions.loading, self.inertia[1])) * scales
        # One step of inverse iteration from the modes of similar conditions takes a third of the time of a full solve.
        forces = np.dstack([self._nearby_modes(conditions) / scales[:, :, None], loads])
        moved = np.linalg.solve(matrices, forces)
        sag, span = moved[:, :, -1], moved[:, :, :-1].swapaxes(1, 2)
        normal = np.linalg.inv(np.linalg.cholesky(span @ forces[:, :, :-1])) @ span  # each has a unit of energy
        inverses, turns = np.linalg.eigh(normal @ normal.swapaxes(1, 2))
        values = 1 / inverses[:, : -self.count - 1 : -1]
        vectors = normal.swapaxes(1, 2) @ turns[:, :, : -self.count - 1 : -1]
        sags = vectors * (loads[:, None] @ vectors)  # each mode's part of the sag
        rest = sag - sags.sum(axis=2)
        rest_value = (rest[:, None] @ matrices @ rest[:, :, None])[:, 0, 0] / np.sum(rest**2, axis=1)
        values = np.column_stack([values, rest_value])
        return Modes(values, np.dstack([sags, rest]) * values[:, None] * scales[:, :, None])

    def _nearby_modes(self, conditions: Conditions) -> Floats:
        """Return the lowest modes at the nearest point of a coarse grid of conditions, as (draw, basis, mode)."""
        poisson, twisting, fixity, loading = conditions
        steps = (np.round(it / _GRID) * _GRID for it in (poisson, np.log(twisting) / 4, fixity, np.log1p(loading) / 2))
        points, point_of = distinct(*steps)
        return self._modes_on_the_grid(points)[point_of]

    @cached_property
    def _modes_on_the_grid(self) -> Remembered:
        def compute(points: Floats) -> Floats:
            poisson, twisting, fixity, loading = points
            matrices, scales = self._problems(Conditions(poisson, np.exp(4 * twisting), fixity, np.expm1(2 * loading)))
            shapes: Floats = np.linalg.eigh(matrices)[1][:, :, : self.count + _SPARE_MODES] * scales[:, :, None]
            return shapes

        return Remembered(compute)

    def _problems(self, conditions: Conditions) -> tuple[Floats, Floats]:
        weights = np.column_stack(np.broadcast_arrays(*conditions.stiffness_weights()))
        scales = (1 + np.multiply.outer(conditions.loading, self.parts_mass)) ** -0.5
        return np.tensordot(weights, self.stiffnesses, 1) * scales[:, :, None] * scales[:, None], scales


@dataclass(frozen=True, eq=False)
class Reduced:
    """A layout's small problem, and the way back from its basis to the mesh."""

    bending: Bending
    basis: Floats  # (degree of freedom, basis)
    problem: SmallProblem

    def curvatures(self, points: Floats) -> Floats:
        """Return the curvatures xx, yy and xy of each basis vector at points in mm, as (3, point, basis)."""
        sampler = self.bending.board.sampler(points)
        return np.array([sampler @ it @ self.basis for it in self.bending.curvatures])


@lru_cache(maxsize=16)
def reduced(layout: Layout, count: int, fixities: tuple[float, ...] = (1.0, 0.5, 0.0)) -> Reduced:
    """Mesh and solve a layout once, for its lowest `count` modes at these fixities and between them."""
    layout.check_supports()
    bending = assemble(layout)
    loading = layout.total_mass / (_USUAL_BOARD * bending.board.size**2)
    # An isotropic board with heavy parts, and a woven one with light parts.
    materials = [(0.3, 0.35, 1.5 * loading), (0.12, 0.15, 0.6 * loading)]
    found = []
    for fixity in fixities:
        for poisson, twisting, parts in materials:
            _, modes, sag = bending.solve(Conditions(poisson, twisting, fixity, parts), count + 2)
            found.append(np.column_stack([sag, modes]))
    basis = _span(bending, found, max(fixities))
    bare, parts = (basis.T @ (it @ basis) for it in bending.masses)
    sizes, directions = np.linalg.eigh(bare)
    normal = directions / np.sqrt(sizes)
    parts_mass, turn = np.linalg.eigh(normal.T @ parts @ normal)
    basis = basis @ normal @ turn
    stiffnesses = np.array([basis.T @ (it @ basis) for it in bending.stiffnesses])
    return Reduced(bending, basis, SmallProblem(stiffnesses, parts_mass, bending.inertia @ basis, count))


def _span(bending: Bending, found: list[Floats], fixity: float) -> Floats:
    """Return the first solution's vectors whole, and the principal directions of what the others add to them.

    The first are those of the stiffest supports. Any error in them would be multiplied by that stiffness.
    """
    energy = bending.stiffness(Conditions(0.2, 0.3, min(fixity, 0.9), 0.0)) + bending.masses[0]
    basis = np.zeros((len(found[0]), 0))
    for group in ([found[0]], found[1:2], found[2:]):
        if not group:
            continue
        vectors = np.hstack(group)
        importance = np.tile(np.r_[10, 10, 4, 3, 2, np.ones(100)][: group[0].shape[1]], len(group))
        vectors *= importance / np.sqrt(np.sum(vectors * (energy @ vectors), axis=0))
        vectors -= basis @ (basis.T @ (energy @ vectors))
        squares, directions = np.linalg.eigh(vectors.T @ (energy @ vectors))
        kept = squares > (_TOLERANCE**2 if basis.size else 1e-10)
        basis = np.hstack([basis, vectors @ directions[:, kept] / np.sqrt(squares[kept])])
    return basis
