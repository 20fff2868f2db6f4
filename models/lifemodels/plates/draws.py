"""Finds the distinct cases among many draws, so that each board is solved once for all of its parts."""

import itertools
import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lifemodels.glossary import Values
from lifemodels.plates.layout import Floats

Indices = NDArray[np.intp]

_CASES_AT_ONCE = 256
_MOST_BYTES = 2**25
_WORTH_SHORTENING = 1024


def distinct(*columns: Values) -> tuple[Floats, Indices]:
    """Return the distinct combinations of these values as (column, case), and the case of each element.

    The cases have the shape to which the columns broadcast.
    """
    arrays = np.broadcast_arrays(*(np.asarray(it, float) for it in columns))
    varying = [array.ravel() for column, array in zip(columns, arrays, strict=True) if np.size(column) != 1]
    firsts, cases = _cases(varying, arrays[0].size)
    return np.array([it.flat[firsts] for it in arrays]), cases.reshape(arrays[0].shape)


def _cases(columns: list[Floats], size: int) -> tuple[Indices, Indices]:
    """Return an element of each case, and the case of each element.

    Sorting is dear. A study repeats the board's draws for each part, and each part's place for each draw, so such
    repetitions are taken out first.
    """
    if not columns or size < _WORTH_SHORTENING:
        return _sorted_cases(columns, size)
    if period := _period(columns, size):
        firsts, cases = _sorted_cases([it[:period] for it in columns], period)
        return firsts, np.tile(cases, size // period)
    starts = np.flatnonzero(np.r_[True, np.logical_or.reduce([it[1:] != it[:-1] for it in columns])])
    firsts, cases = _sorted_cases([it[starts] for it in columns], len(starts))
    return starts[firsts], np.repeat(cases, np.diff(starts, append=size))


def _period(columns: list[Floats], size: int) -> int:
    """Return a length after which all the columns repeat, or 0 if none is found."""
    lead = columns[0]
    returns = np.flatnonzero(lead[1 : size // 2 + 1] == lead[0]) + 1
    for period in returns[size % returns == 0].tolist():
        if lead[period - 1] == lead[-1] and all(np.array_equal(it[period:], it[:-period]) for it in columns):
            return int(period)
    return 0


def _sorted_cases(columns: list[Floats], size: int) -> tuple[Indices, Indices]:
    cases, firsts = np.zeros(size, np.intp), np.zeros(min(size, 1), np.intp)
    for flat in columns:
        if not np.array_equal(flat[firsts][cases], flat):  # the first column usually tells all the cases apart
            codes = np.unique(flat, return_inverse=True)[1]
            if len(firsts) > 1:
                codes = np.unique(codes * len(firsts) + cases, return_inverse=True)[1]
            cases, firsts = codes, np.empty(codes.max() + 1, np.intp)
            firsts[cases] = np.arange(len(cases))
    return firsts, cases


class Pairs:
    """Pairs of a board's draw and a place on it, arranged as a table with one row for each draw.

    A board's parts share all of its draws, so every row holds all the places. If the places are drawn too, each row
    holds only its own.
    """

    def __init__(self, draws: Indices, places: Indices) -> None:
        self._rows, self._columns = np.broadcast_arrays(draws, places)
        self.draw_count, self.width = int(draws.max()) + 1, int(places.max()) + 1
        self._places: Indices | None = None
        if self.draw_count * self.width > 4 * self._rows.size:
            pairs, pair_of = np.unique(self._rows * self.width + self._columns, return_inverse=True)
            row, place = np.divmod(pairs, self.width)
            column = np.arange(len(pairs)) - np.searchsorted(row, row)
            self.width, self._columns = int(column.max()) + 1, column[pair_of].reshape(self._rows.shape)
            self._places = np.zeros((self.draw_count, self.width), np.intp)
            self._places[row, column] = place

    @property
    def share_places(self) -> bool:
        return self._places is None

    def batches(self, values_per_pair: int) -> list[slice]:
        """Return ranges of rows that are small enough to stay in the processor's cache."""
        size = max(1, 2**17 // (values_per_pair * self.width))
        return [slice(start, start + size) for start in range(0, self.draw_count, size)]

    def of_places(self, values: Floats, rows: slice) -> Floats:
        """Return values with a first axis for the place, as (row, place, ...). All rows may share one."""
        return values[None] if self._places is None else values[self._places[rows]]

    def spread(self, table: Floats) -> Floats:
        """Return a table's values in the shape of the model's inputs."""
        return table[self._rows, self._columns]


class Remembered:
    """Keeps what a function gave for the latest cases.

    A study calls a model once for each group of parts and each load, and every call has the same draws of the board.
    """

    def __init__(self, compute: Callable[[Floats], Floats]) -> None:
        """`compute` takes cases as (column, case), and returns an array whose first axis is the case."""
        self._compute, self._lock = compute, threading.Lock()
        self._slots: dict[bytes, int] = {}
        self._store: Floats | None = None
        self._used = 0

    def __call__(self, cases: Floats) -> Floats:
        """The cases must be distinct."""
        keys = np.ascontiguousarray(cases.T).view(f"V{cases.itemsize * len(cases)}").ravel().tolist()
        with self._lock:
            slots = np.fromiter(map(self._slots.get, keys, itertools.repeat(-1)), np.intp, len(keys))
            known = None if self._store is None else self._store[slots]
        if known is not None and slots.min() >= 0:
            return known
        missing = np.flatnonzero(slots < 0)
        batches = np.array_split(missing, len(missing) // _CASES_AT_ONCE + 1)
        found = np.concatenate([self._compute(cases[:, it]) for it in batches])
        self._keep([keys[it] for it in missing], found)
        if known is None:
            return found
        known[missing] = found
        return known

    def _keep(self, keys: list[bytes], found: Floats) -> None:
        with self._lock:
            if self._store is None:
                self._store = np.empty((_MOST_BYTES // found[0].nbytes, *found.shape[1:]))
            if self._used + len(keys) > len(self._store):
                self._slots, self._used = {}, 0
            slots = range(self._used, min(self._used + len(keys), len(self._store)))
            self._store[slots.start : slots.stop] = found[: len(slots)]
            self._slots.update(zip(keys, slots, strict=False))
            self._used = slots.stop
