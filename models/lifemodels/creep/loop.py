"""Solves the periodic creep loop. Time steps are halved until two extrapolations to a step of zero agree."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lifemodels.creep import kernel
from lifemodels.creep.constants import CreepLaw
from lifemodels.creep.cycle import Cycle
from lifemodels.creep.kernel import LANES, Array
from lifemodels.glossary import BOLTZMANN, Values

_GRIDS = 12
_MOST_STEPS = 2**15  # 150 MB of stages
_PATH_STEPS = 256
_RAMP_STEPS, _DWELL_STEPS = 4, 2  # on the coarsest grid
_AGREEMENT = 0.0025
_DWELL_GRADING = 5.0
_RAMP_GRADING = 0.04  # 1/MPa


class Load(NamedTuple):
    """A joint in shear, whose stress is (free strain - creep strain) / (spring + solder / G)."""

    free_range: Values
    spring: Values  # the assembly's compliance, in 1/MPa
    solder: Values = 1.0


class Loop(NamedTuple):
    energy: Array  # MPa
    strain_range: Array
    creep: Array  # added up over the cycle, whatever its sign
    first_creep: Array  # the first mechanism's part of that creep


def solve_loops(load: Load, cycle: Cycle, law: CreepLaw) -> Loop:
    """Return the stabilised loop of every draw. A draw with a NaN among its inputs gives NaN."""
    problem = _Problem(load, cycle, law)
    results = np.where(problem.known, 0.0, np.nan) * np.ones((len(Loop._fields), 1))
    loaded = np.flatnonzero(problem.known & (problem.reach > 0))
    twins = problem.twins(loaded)
    pending = loaded[twins == loaded]
    coarse = np.array([0.5 * problem.reach[pending], *np.full((len(results), len(pending)), np.nan)])
    # A slow ramp after a quick one has two time scales, and its coarse grids can agree by chance.
    agreements_left = 1 + problem.slows_down[pending]
    for grid in range(_GRIDS):
        if not len(pending) or problem.steps.sum() << grid > _MOST_STEPS:
            break
        fine, _ = problem.solve(pending, coarse, grid)
        extrapolated = fine[1:] + (fine[1:] - coarse[1:]) / 3  # the method is of second order
        agreed = (np.abs(extrapolated[:2] - results[:2, pending]) < _AGREEMENT * extrapolated[:2]).all(axis=0)
        results[:, pending] = extrapolated
        agreements_left = np.where(agreed, agreements_left - 1, 1 + problem.slows_down[pending])
        unsettled = agreements_left > 0
        pending, coarse, agreements_left = pending[unsettled], fine[:, unsettled], agreements_left[unsettled]
    if len(pending):
        raise ArithmeticError("the creep loop did not converge.")
    results[:, loaded] = results[:, twins]
    return Loop(*results.reshape(len(results), *problem.shape))


def loop_path(load: Load, cycle: Cycle, law: CreepLaw) -> dict[str, Array]:
    """Return the points of one joint's loop over a whole period, which starts at the end of the hot dwell."""
    problem = _Problem(load, cycle, law)
    grid = max(2, math.ceil(math.log2(_PATH_STEPS / problem.steps.sum())))
    loop, stages = problem.solve(np.arange(1), np.zeros((1 + len(Loop._fields), 1)), grid)
    if np.isnan(loop).any():
        raise ArithmeticError("the creep loop did not converge.")
    ends = stages[np.r_[-1, 1 : len(stages) : 2]]
    free, creep = ends[:, kernel.FREE], loop[0, 0] + ends[:, kernel.CREEP_SO_FAR]
    minutes = np.r_[0, np.cumsum(ends[1:, kernel.WEIGHT])] / (60 * kernel.DIAGONAL)
    corners = np.r_[0, np.array(cycle.minutes).cumsum()]
    progress = np.interp(minutes, corners, np.arange(len(corners)))
    if cycle.eased:
        progress = np.floor(progress) + (1 - np.cos(np.pi * (progress % 1))) / 2
    return {
        "time": minutes,
        "temperature": cycle.t_min + cycle.swing * np.interp(progress, np.arange(len(corners)), cycle.levels),
        "stress": (free - creep) / ends[:, kernel.COMPLIANCE],
        "creep_strain": creep,
    }


class _Problem:
    """The inputs of all draws, flattened into the rows that the kernel expects."""

    def __init__(self, load: Load, cycle: Cycle, law: CreepLaw) -> None:
        joint = (load.spring, load.solder, cycle.t_min, cycle.swing, np.abs(load.free_range) / 2)
        constants = _shear_law(law)
        self.shape = np.broadcast_shapes(*map(np.shape, (*joint, *constants, *cycle.minutes)))
        self._joints, seconds = self._rows(joint), 60 * self._rows(cycle.minutes)
        self._one_law = not any(map(np.ndim, constants))
        self._laws = np.repeat(np.array(constants, float), LANES)[None] if self._one_law else self._rows(constants)
        self.known = ~np.isnan(
            self._joints.sum(axis=0) + seconds.sum(axis=0) + (0 if self._one_law else self._laws.sum(axis=0))
        )
        self.reach = self._joints[-1]
        self._levels, self._eased = np.array(cycle.levels, float), cycle.eased
        rises = np.abs(np.diff(self._levels))
        ramp_steps = np.ceil(_RAMP_STEPS * (1 + cycle.eased) * rises)
        self.steps = np.maximum(ramp_steps, _DWELL_STEPS).astype(np.int64)
        stress = np.broadcast_to(joint[-1] / (load.spring + load.solder / law.shear_modulus), self.shape).ravel()
        slowing = _slowing(seconds, rises)
        self.slows_down = slowing[rises > 0].max(axis=0) > 0
        # Steps grow through each stretch, since a stiff joint's stress reverses early in a ramp, and stress
        # relaxes fastest as a dwell or a slower ramp begins.
        growth = np.log1p(_RAMP_GRADING * rises[:, None] * stress + _DWELL_GRADING * slowing)
        self._timing = np.stack([seconds, growth], axis=1)

    def twins(self, chosen: NDArray[np.intp]) -> NDArray[np.intp]:
        """Return for each chosen draw the one that is solved for it, and for all others with the same inputs.

        The Sobol' method repeats a loop for each input that does not enter it, such as a Weibull shape.
        """
        if len(chosen) <= LANES:
            return chosen
        tables = [self._joints, self._timing[:, 0], *([] if self._one_law else [self._laws])]
        rows = np.vstack(tables).take(chosen, axis=1)
        # Equal draws have equal sums, so sorting the sums brings them together.
        order = np.argsort((rows / (np.abs(rows[:, :1]) + 1e-9)).sum(axis=0))
        rows = rows.take(order, axis=1)
        is_first = np.r_[True, (rows[:, 1:] != rows[:, :-1]).any(axis=0)]
        twins = np.empty_like(chosen)
        twins[order] = chosen[order[is_first]][np.cumsum(is_first) - 1]
        return twins

    def solve(self, chosen: NDArray[np.integer], guesses: Array, grid: int) -> tuple[Array, Array]:
        """Run the kernel on the chosen draws. Return its rows of results, and the stages of the last batch."""
        loops = _in_batches(guesses, np.arange(len(chosen)))
        stages = kernel.periodic_loops(
            _in_batches(self._joints, chosen).reshape(len(loops), -1),
            self._laws if self._one_law else _in_batches(self._laws, chosen).reshape(len(loops), -1),
            self._levels,
            _in_batches(self._timing, chosen),
            self.steps << grid,
            self._eased,
            loops,
        )
        return np.moveaxis(loops, 0, 1).reshape(len(guesses), -1)[:, : len(chosen)], stages

    def _rows(self, columns: Sequence[Values]) -> Array:
        rows = np.empty((len(columns), *self.shape))
        for at, column in enumerate(columns):
            rows[at] = column
        return rows.reshape(len(columns), -1)


def _slowing(seconds: Array, rises: Array) -> Array:
    """Measure how much slower each stretch of the profile is than the ramps before it.

    The measure is the number of full swings that those ramps would make in the stretch's time, less the part of a
    swing that the stretch makes itself.
    """
    slowing, per_swing = np.empty_like(seconds), seconds.sum(axis=0)
    for at in [*range(len(rises))] * 2:  # twice round, since the profile is periodic
        slowing[at] = np.maximum(seconds[at] / per_swing - rises[at], 0)
        per_swing = np.minimum(per_swing + seconds[at], seconds[at] / rises[at] if rises[at] else np.inf)
    return slowing


def _in_batches(values: Array, chosen: NDArray[np.integer]) -> Array:
    """Rearrange the chosen draws of the last axis as (batch, ..., lane). The last draw fills any spare lanes."""
    lanes = np.append(chosen, np.full(-len(chosen) % LANES, chosen[-1])).reshape(-1, LANES)
    return np.ascontiguousarray(np.moveaxis(values.take(lanes, axis=-1), -2, 0))


def _shear_law(law: CreepLaw) -> list[Values]:
    """Return the law's constants in shear, by von Mises: stress = sqrt(3) tau, shear rate = sqrt(3) tensile rate."""
    root3 = math.sqrt(3)
    stress_factor = root3 / (2 * (1 + law.solder_poisson)) if law.stress_over_modulus else root3
    rows: list[Values] = []
    for prefactor, exponent, energy, obstacle_strength in law.mechanisms():
        log_prefactor, activation = np.log(root3 * prefactor) + exponent * np.log(stress_factor), energy / BOLTZMANN
        rows += [log_prefactor, exponent, activation, activation * root3 / obstacle_strength]
    modulus = [law.shear_modulus, law.shear_modulus_slope, law.shear_modulus_curvature]
    return [*rows, float(law.stress_over_modulus), *modulus]
