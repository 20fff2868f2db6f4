"""A power spectral density, given by break points that are joined by straight lines on log-log axes."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import exprel

from lifemodels.glossary import Values
from lifemodels.plates.layout import Floats, Rows, Table, rows_of
from uq import Input, InputError

GRAVITY = 9806.65  # mm/s^2
_FINEST_BAND = np.log(2) / 48  # a measured spectrum is averaged over bands this wide, in the logarithm of frequency
_MOST_ROWS = 100

VIBRATION = Input(
    description="Break points of the spectrum, which acts across the board",
    columns={"frequency": "Hz", "level": "g^2/Hz"},
    example=[["20 Hz", "0.04 g^2/Hz"], ["2000 Hz", "0.04 g^2/Hz"]],
)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Levels in g^2/Hz at rising frequencies in Hz. There is no vibration outside them."""

    frequencies: Floats
    levels: Floats

    def level(self, frequency: Values) -> Floats:
        """Return the level at a frequency."""
        logs = np.interp(np.log(frequency), np.log(self.frequencies), np.log(self.levels), -np.inf, -np.inf)
        return np.exp(logs)

    @property
    def rms(self) -> float:
        """The root mean square acceleration, in g."""
        return float(np.sqrt(self._power_below(self.frequencies[-1:])[0]))

    @cached_property
    def polygon(self) -> tuple[Floats, Floats]:
        """Frequencies and levels between which straight lines on linear axes follow the spectrum within 0.3 %.

        The same holds for the spectrum times any power of its frequency from 0 to 1.
        """
        frequencies, levels = self._banded() if len(self.frequencies) > _MOST_ROWS else (self.frequencies, self.levels)
        widths = np.diff(np.log(frequencies))
        slopes = np.diff(np.log(levels)) / widths
        bends = np.maximum(np.abs(slopes) * (np.abs(slopes) + 1), 0.25)
        pieces = np.ceil(widths * np.sqrt(bends / (8 * 0.003))).clip(1, 600 // len(widths) + 1).astype(int)
        parts = [np.geomspace(frequencies[at], frequencies[at + 1], n + 1)[:-1] for at, n in enumerate(pieces)]
        nodes = np.concatenate([*parts, frequencies[-1:]])
        return nodes, np.exp(np.interp(np.log(nodes), np.log(frequencies), np.log(levels)))

    def _banded(self) -> tuple[Floats, Floats]:
        """Return the mean level of each narrow band, which keeps the power of a spectrum with thousands of lines."""
        low, high = self.frequencies[[0, -1]]
        edges = np.geomspace(low, high, int(np.log(high / low) / _FINEST_BAND) + 2)
        means = np.maximum(np.diff(self._power_below(edges)) / np.diff(edges), self.levels.min())
        return np.r_[low, np.sqrt(edges[1:] * edges[:-1]), high], np.r_[means[0], means, means[-1]]

    def _power_below(self, limits: Floats) -> Floats:
        nodes = np.union1d(self.frequencies, limits)
        heights = nodes * self.level(nodes)
        pieces = heights[:-1] * np.diff(np.log(nodes)) * exprel(np.diff(np.log(heights)))
        return np.r_[0, np.cumsum(pieces)][np.searchsorted(nodes, limits)]


def spectrum_of(rows: Table) -> Spectrum:
    """Return the spectrum of rows of a frequency in Hz and a level in g^2/Hz, or raise `InputError`."""
    return _checked(rows_of(rows))


@lru_cache(maxsize=32)
def _checked(rows: Rows) -> Spectrum:
    if len(rows) < 2 or any(len(row) != 2 for row in rows):
        raise InputError("a spectrum needs two rows or more, each with a frequency and a level.")
    for number, (frequency, level) in enumerate(rows, 1):
        if not 0 < frequency < np.inf:
            raise InputError(f"the spectrum's frequency in row {number} must be above 0 Hz, not {frequency:g} Hz.")
        if not 0 < level < np.inf:
            raise InputError(
                f"the spectrum's level at {frequency:g} Hz must be above 0, not {level:g} g^2/Hz, since the rows are "
                "joined on logarithmic axes."
            )
        if number > 1 and frequency <= (before := rows[number - 2][0]):
            raise InputError(
                f"the spectrum's frequencies must be in rising order, but row {number} has {frequency:g} Hz after "
                f"{before:g} Hz."
            )
    return Spectrum(*np.array(rows).T)
