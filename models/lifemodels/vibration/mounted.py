"""A mounted board's modes in each draw, and the curvatures under its parts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from lifemodels.glossary import Values
from lifemodels.plates import inputs
from lifemodels.plates.bending import Conditions
from lifemodels.plates.draws import Indices, Remembered, distinct
from lifemodels.plates.layout import Floats, Layout
from lifemodels.plates.reduced import Reduced, reduced
from uq.analysis.blas import one_blas_thread

DIRECTIONS = 4
_OF_THE_LAYOUT = ("outline", "cutouts", "mounts", "washer_diameter", "guides", "masses", "support")
_FEWEST_MODES, _MOST_MODES = 6, 24


@dataclass(frozen=True)
class MountedBoard:
    """The distinct draws of a board, with their modes."""

    layout: Layout
    solved: Reduced
    conditions: Conditions
    frequencies: Floats  # (case, mode) in Hz. The last mode stands for all the higher ones.
    shapes: Floats  # (case, basis, mode)
    extras: Floats  # (column, case): other values that were told apart with the board's
    case_of: Indices

    @property
    def first_frequency(self) -> Floats:
        return self.frequencies[:, 0][self.case_of]

    @staticmethod
    def places(given: Mapping[str, Any]) -> tuple[Floats, Indices]:
        """Return the distinct positions, angles and sizes of the parts, and the place of each element."""
        width = given["part_length"] if given["part_width"] is None else given["part_width"]
        return distinct(given["part_x"], given["part_y"], given["part_angle"], given["part_length"], width)

    def curvatures(self, places: Floats) -> Floats:
        """Return each basis vector's curvature as (place, direction, basis).

        The directions are the part's length, its width and its diagonals. Steinberg's limit falls with the root of the
        part's size, so the curvature in each is multiplied by the root of that size.
        """
        return _curvatures(self.solved, self.layout, places.tobytes())


def mounted_board(given: Mapping[str, Any], *extras: Values) -> MountedBoard:
    """Solve the board that a model's inputs describe, once for each distinct draw of it and of `extras`."""
    layout = inputs.layout_of(**{name: given[name] for name in _OF_THE_LAYOUT})
    fixity, fixities = inputs.fixity_of(layout, given["support"], given["fixity"])
    solved = reduced(layout, mode_count(layout), fixities)
    has_shear = given["board_shear_modulus"] is not None
    names = ("board_thickness", "board_modulus", "bending_ratio", "board_poisson", "board_density", "mass_factor")
    cases, case_of = distinct(
        fixity, *(given[name] for name in names), given["board_shear_modulus"] if has_shear else 0.0, *extras
    )
    fixity, thickness, modulus, bending_ratio, poisson, density, mass_factor, shear_modulus = cases[:8]
    size = solved.bending.board.size
    twisting = inputs.twisting_of(modulus, poisson, shear_modulus if has_shear else None)
    loading = mass_factor * layout.total_mass / (1e-6 * density * thickness * size**2)
    conditions, condition_of = distinct(poisson, twisting, fixity, loading)
    modes = _modes(solved)(conditions)[condition_of]
    of_board = (it[:, None] for it in (thickness, modulus * bending_ratio, poisson, density))
    frequencies = inputs.hertz(modes[:, 0], size, *of_board)
    return MountedBoard(layout, solved, Conditions(*conditions), frequencies, modes[:, 1:], cases[8:], case_of)


def mode_count(layout: Layout) -> int:
    """Each bay between supports has a low mode of its own, so more supports need more modes."""
    return int(np.clip(2 + len(layout.mounts) + 2 * len(layout.guides), _FEWEST_MODES, _MOST_MODES))


@lru_cache(maxsize=2)
def _modes(solved: Reduced) -> Remembered:
    """Each case's first row has the eigenvalues, and the others the shapes."""

    def compute(conditions: Floats) -> Floats:
        with one_blas_thread():
            modes = solved.problem.modes(Conditions(*conditions))
        return np.concatenate([modes.eigenvalues[:, None], modes.shapes], axis=1)

    return Remembered(compute)


@lru_cache(maxsize=512)
def _curvatures(solved: Reduced, layout: Layout, packed_places: bytes) -> Floats:
    places = np.frombuffer(packed_places).reshape(5, -1)
    _, _, angle, length, width = places
    points = inputs.footprint_points(layout, places)
    tensors = solved.curvatures(points.reshape(-1, 2)).reshape(3, *points.shape[:2], -1).mean(axis=1)
    diagonal, longest = np.arctan2(width, length), np.maximum(length, width)
    turns = np.column_stack([0 * diagonal, 0 * diagonal + np.pi / 2, diagonal, -diagonal])
    sizes = np.column_stack([length, width, longest, longest])
    along = inputs.along_directions(tensors, np.radians(angle)[:, None] + turns)
    return along * np.sqrt(sizes)[..., None] / solved.bending.board.size**2
