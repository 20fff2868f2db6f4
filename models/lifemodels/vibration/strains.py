"""The sum of a mounted board's modes under each part, in random vibration and in a shock."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from lifemodels.plates.draws import Indices, Pairs, Remembered
from lifemodels.plates.layout import Floats
from lifemodels.vibration import constants, pulse
from lifemodels.vibration.mounted import DIRECTIONS, MountedBoard
from lifemodels.vibration.response import log_rainflow_rate, modal_moments
from lifemodels.vibration.spectrum import Spectrum
from uq.analysis.blas import one_blas_thread


def random_strains(board: MountedBoard, places: Floats, place_of: Indices, spectrum: Spectrum) -> tuple[Floats, Floats]:
    """Return the logarithm of the rainflow rate, and the variance, of the curvature in each part's worst direction.

    The board's one extra value is its damping.
    """
    pairs, cases = Pairs(board.case_of, place_of), np.vstack([board.extras, board.frequencies.T])
    log_rates, variances = np.empty((2, pairs.draw_count, pairs.width))
    with one_blas_thread():
        of_modes = _moments(spectrum, len(cases))(cases)
        orders, modes = of_modes.shape[1:3]
        for rows, modal in _modal_curvatures(board, places, pairs, orders * modes):
            mixed = (of_modes[rows].reshape(len(modal), -1, modes) @ modal).reshape(len(modal), orders, modes, -1)
            moments = np.maximum(np.einsum("dkmp,dmp->kdp", mixed, modal), 1e-100)
            log_rates[rows] = _worst(log_rainflow_rate(moments[1:], constants.EXPONENT, constants.BANDWIDTH_POWER))
            variances[rows] = _worst(moments[0])
    return pairs.spread(log_rates), pairs.spread(variances)


def shock_strains(board: MountedBoard, places: Floats, place_of: Indices) -> Floats:
    """Return the greatest curvature under each part in a half sine of 1 g.

    The board's extra values are its damping and the pulse's duration.
    """
    pairs, cases = Pairs(board.case_of, place_of), np.vstack([board.extras, board.frequencies.T])
    peaks = np.empty((pairs.draw_count, pairs.width))
    with one_blas_thread():
        for rows, modal in _modal_curvatures(board, places, pairs, pulse.STEPS // 4):
            # Each part's directions and times lie end to end, because NumPy finds the maximum of a long row quickest.
            draws, modes = modal.shape[:2]
            by_place = modal.reshape(draws, modes, DIRECTIONS, -1).transpose(0, 3, 2, 1).reshape(draws, -1, modes)
            strains = (by_place @ _histories(len(cases))(cases[:, rows])).reshape(draws, pairs.width, -1)
            peaks[rows] = np.abs(strains, out=strains).max(axis=2)
    return pairs.spread(peaks)


def _modal_curvatures(
    board: MountedBoard, places: Floats, pairs: Pairs, values_each: int
) -> Iterator[tuple[slice, Floats]]:
    """Yield batches of draws, with the curvature for a unit deflection as (draw, mode, direction x place)."""
    curvatures, (basis, modes) = board.curvatures(places), board.shapes.shape[1:]
    everywhere = curvatures.T.reshape(basis, -1) if pairs.share_places else None
    for rows in pairs.batches(DIRECTIONS * values_each):
        shapes = board.shapes[rows].swapaxes(1, 2)
        if everywhere is None:
            local = pairs.of_places(curvatures, rows).transpose(0, 3, 2, 1)
            yield rows, shapes @ local.reshape(len(local), basis, -1)
        else:
            yield rows, (shapes.reshape(-1, basis) @ everywhere).reshape(len(shapes), modes, -1)


def _worst(values: Floats) -> Floats:
    """From (draw, direction x place) to (draw, place)."""
    worst: Floats = values.reshape(len(values), DIRECTIONS, -1).max(axis=1)
    return worst


@lru_cache(maxsize=4)
def _moments(spectrum: Spectrum, columns: int) -> Remembered:
    """A case is the damping, then the frequencies."""
    order = 2 / constants.EXPONENT
    return Remembered(lambda cases: modal_moments(spectrum, cases[1:].T, cases[0], order).swapaxes(0, 1))


@lru_cache(maxsize=1)
def _histories(columns: int) -> Remembered:
    """A case is the damping, the pulse's duration, and then the frequencies."""
    return Remembered(lambda cases: pulse.modal_histories(cases[2:].T, cases[0], cases[1]))
