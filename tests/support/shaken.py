"""Simulated strains of a shaken board, and their damage by rainflow counting."""

import numpy as np
import rainflow

from lifemodels.vibration.spectrum import GRAVITY, spectrum_of

NAVMAT = [(20, 0.01), (80, 0.04), (350, 0.04), (2000, 0.007)]
SPECTRA = [NAVMAT, [(20, 0.04), (2000, 0.04)], [(10, 0.2), (55, 0.07), (180, 0.003), (360, 0.0015), (1000, 0.0015)]]
_RATE = 2**15


def receptances(hertz, modes, damping):
    return GRAVITY / (2 * np.pi) ** 2 / (modes[:, None] ** 2 - hertz**2 + 2j * damping * modes[:, None] * hertz)


def counted_rate(spectrum, modes, weights, damping, seed=0, count=2**22):
    """Return the sum in a second of each counted cycle's amplitude to the power 6.4."""
    hertz = np.fft.rfftfreq(count, 1 / _RATE)[1:]
    amplitudes = np.sqrt(2 * spectrum.level(hertz) * hertz[0]) * (weights @ receptances(hertz, modes, damping))
    phases = np.exp(2j * np.pi * np.random.default_rng(seed).random(len(hertz)))
    history = np.fft.irfft(np.r_[0, amplitudes * phases]) * count / 2
    turns = history[1:-1][np.diff(np.sign(np.diff(history))) != 0]
    counted = sum(number * (swing / 2) ** 6.4 for swing, _, number, *_ in rainflow.extract_cycles(turns.tolist()))
    return counted * _RATE / count


def random_case(seed):
    """Return a spectrum, four modes, their weights and a damping. The higher modes often strain as much."""
    rng = np.random.default_rng([1, seed])
    modes = np.exp(rng.uniform(np.log(60), np.log(500))) * np.cumprod([1, *rng.uniform(1.2, 2.6, 3)])
    weights = rng.standard_normal(4) * (modes / modes[0]) ** rng.uniform(0, 2)
    return spectrum_of(SPECTRA[seed % len(SPECTRA)]), modes, weights, np.exp(rng.uniform(np.log(0.015), np.log(0.06)))
