"""The random response of damped modes to a spectrum, and the fatigue damage of such a response."""

import math

import numpy as np
from scipy.special import gamma

from lifemodels.glossary import Values
from lifemodels.plates.layout import Floats
from lifemodels.vibration.spectrum import GRAVITY, Spectrum

_VALUES_AT_ONCE = 2**15
_QUASI_STATIC = 15  # times the highest frequency of the spectrum


def modal_moments(spectrum: Spectrum, frequencies: Floats, damping: Floats, fraction: float | None = None) -> Floats:
    """Return the spectral moments 0, 1, 2 and 4 of each pair of modes' deflections, in mm and Hz.

    With a `fraction`, the moment of that order takes the place of the fourth.

    The frequencies are (draw, mode), the damping ratios are (draw), and the result is (moment, draw, mode, mode).
    Each mode is one mass on a spring whose base follows the spectrum. The integrals over frequency are in closed
    form, so no resonance can fall between the points of a grid.
    """
    # Far above the spectrum a mode only follows the load, and the closed form would lose its digits.
    capped = np.minimum(frequencies, _QUASI_STATIC * spectrum.frequencies[-1])
    softer = (capped / frequencies) ** 2
    return _closed_form(spectrum, capped, damping, fraction) * softer[:, :, None] * softer[:, None]


def _closed_form(spectrum: Spectrum, frequencies: Floats, damping: Floats, fraction: float | None) -> Floats:
    nodes, levels = spectrum.polygon
    levels = levels * (GRAVITY / (2 * np.pi) ** 2) ** 2
    damping = damping[:, None]
    stiffness, friction = frequencies**2, 2 * damping * frequencies
    poles = frequencies * (np.array([1, -1])[:, None, None] * np.sqrt(1 - damping**2) + 1j * damping)
    orders = [0, 1] if fraction is None else [0, 1, fraction]
    at_poles = _cauchy_integrals(nodes, levels[:, None] * nodes[:, None] ** orders, poles)
    span = (poles[1] - poles[0]).real
    # The covariances of each mode's deflection and of its velocity with the load, for each weighting.
    with_load = (at_poles[:, 0] - at_poles[:, 1]).real / span
    power = -(poles[0] * at_poles[:, 0] - poles[1] * at_poles[:, 1]).imag / span

    # The equations of motion of modes i and j, each times the other's deflection and velocity, give the rest.
    k_i, k_j, c_i, c_j = stiffness[..., None], stiffness[:, None], friction[..., None], friction[:, None]
    a_i, a_j, b_i, b_j = with_load[..., None], with_load[:, :, None], power[..., None], power[:, :, None]
    both, apart = c_i + c_j, k_i - k_j
    lever = (c_i - apart / both) / both
    deflections = (a_j + (b_i + b_j) / both - lever * (a_j - a_i)) / (k_i - lever * apart)
    mixed = (a_j[0] - a_i[0] - apart * deflections[0]) / both
    velocities = (b_i[0] + b_j[0] + apart * mixed) / both
    if fraction is not None:
        return np.array([*deflections[:2], velocities, deflections[2]])
    own = c_i * b_i[0] + k_i * a_i[0]
    accelerations = (
        np.trapezoid(levels, nodes)
        - (own + own.swapaxes(1, 2))
        + c_i * c_j * velocities
        + (c_i * k_j - k_i * c_j) * mixed
        + k_i * k_j * deflections[0]
    )
    return np.array([*deflections, velocities, accelerations])


def _cauchy_integrals(nodes: Floats, heights: Floats, poles: np.ndarray) -> np.ndarray:
    """Return the integral of height / (frequency - pole) for each column of heights, straight between nodes."""
    slopes = np.diff(heights, axis=0) / np.diff(nodes)[:, None]
    # Each node contributes a logarithm, times the step between the lines on its two sides, continued to the pole.
    slope_steps, offset_steps = (
        -np.diff(it, axis=0, prepend=0, append=0) for it in (slopes, heights[:-1] - slopes * nodes[:-1, None])
    )
    steps, flat = np.hstack([offset_steps, slope_steps]), poles.ravel()
    sums = np.empty((len(flat), steps.shape[1]), complex)
    size = max(1, _VALUES_AT_ONCE // len(nodes))
    for start in range(0, len(flat), size):
        pole = flat[start : start + size, None]
        along = nodes - pole.real
        sums[start : start + size] = (
            0.5 * np.log(along**2 + pole.imag**2) @ steps - 1j * np.arctan2(pole.imag, along) @ steps
        )
    offset_sums, slope_sums = np.split(sums, 2, axis=1)
    return (offset_sums + flat[:, None] * slope_sums + heights[-1] - heights[0]).T.reshape(-1, *poles.shape)


def narrow_band_rate(moments: Floats, exponent: Values) -> Floats:
    """Return the sum in a second of each cycle's amplitude to the exponent, if every crossing of zero makes a cycle."""
    m0, _, m2, _ = moments
    return np.sqrt(m2 / m0) * (2 * m0) ** (exponent / 2) * gamma(1 + exponent / 2)


def log_rainflow_rate(moments: Floats, exponent: float, bandwidth_power: float) -> Floats:
    """Return the logarithm of the sum in a second of each rainflow cycle's amplitude to the exponent.

    This is Lutes and Larsen's single-moment method, times a power of the spectrum's bandwidth. The moments of the
    orders 1, 2 and 2 / exponent are along the first axis. For a narrow band the result is exact, whatever the power.
    """
    first, second, fractional = np.log(moments)
    weight = 1 / (2 - 2 / exponent)
    # By Hoelder's inequality this is 0 for a single frequency, and otherwise above it.
    log_bandwidth = weight * fractional + (1 - weight) * second - first
    log_rate: Floats = exponent / 2 * fractional + bandwidth_power * log_bandwidth
    return log_rate + (exponent / 2 * math.log(2) + math.lgamma(1 + exponent / 2))


def dirlik_rate(moments: Floats, exponent: Values) -> Floats:
    """Return the sum in a second of each rainflow cycle's amplitude to the exponent, by Dirlik's distribution.

    The moments 0, 1, 2 and 4 of the spectrum, in Hz, are along the first axis.
    """
    m0, m1, m2, m4 = moments
    peaks = np.sqrt(m4 / m2)
    regularity = np.minimum(np.sqrt(m2 / m0) / peaks, 1 - 1e-6)
    mean = np.clip(m1 / m0 / peaks, regularity**2, regularity)  # its bounds, which only rounding can break
    d1 = 2 * (mean - regularity**2) / (1 + regularity**2)
    rest = 1 - regularity - d1 + d1**2
    r = (regularity - mean - d1**2) / rest
    d2 = rest / (1 - r)
    exponential = d1 * (1.25 * d1) ** exponent * gamma(1 + exponent)  # Dirlik's Q reduces to 1.25 D1
    rayleighs = (d2 * np.abs(r) ** exponent + 1 - d1 - d2) * (2 ** (exponent / 2) * gamma(1 + exponent / 2))
    return peaks * m0 ** (exponent / 2) * (exponential + rayleighs)
