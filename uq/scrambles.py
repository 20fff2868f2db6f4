"""SciPy's scrambled Sobol' points, at any place in the sequence.

SciPy reaches a block only by stepping through all the points before it, and `scipy.stats` takes a second to
import. But the sequence is linear under exclusive or: a point follows from the first point and from those
whose indices are powers of two. Those come from SciPy's table, we scramble them, and a worker makes any
block from them.
"""

import functools
from pathlib import Path

import numpy as np
import scipy
from numpy.typing import NDArray

BITS = 30


def scramble_generators(rng: np.random.Generator, dimensions: int, points: int) -> NDArray[np.uint32]:
    """The first point, then how points 1, 2, 4, ... differ from it, as `BITS`-bit integers.

    This is Matousek's linear scramble with a shift, drawn as SciPy draws it. SciPy scrambles all `BITS` steps, in a
    new engine each time, which took a sixth of a whole study of a cheap model.
    """
    (own,), places = rng.spawn(1), 1 << np.arange(BITS, dtype=np.uint32)
    # These are the bits that `own.integers(2)` gives, in a third of the time.
    bits = own.bit_generator.random_raw(dimensions * (BITS + 1) * BITS // 2).astype("<u8", copy=False).view("<u4") >> 31
    first = bits[: dimensions * BITS].reshape(dimensions, BITS) @ places
    digits = np.einsum("dij,j->di", bits[dimensions * BITS :].reshape(dimensions, BITS, BITS), places[::-1])
    rows = digits & ~(places[::-1] - 1) | places[::-1]  # lower triangular, with ones on the diagonal
    parities = np.bitwise_count(rows & _plain_steps(dimensions, (points - 1).bit_length())[:, :, None]) & 1
    return np.vstack([first, parities @ places[::-1]])


@functools.lru_cache(maxsize=4)
def _plain_steps(dimensions: int, count: int) -> NDArray[np.uint32]:
    """Points 1, 2, 4, ... of the sequence before it is scrambled, as (point, dimension)."""
    try:
        return steps_from_the_table(dimensions, count)
    except (OSError, KeyError, IndexError):  # a SciPy that keeps its table elsewhere, or too many dimensions for it
        return steps_from_the_engine(dimensions, count)


def steps_from_the_table(dimensions: int, count: int) -> NDArray[np.uint32]:
    """By Bratley and Fox's recurrence, from SciPy's file of Joe and Kuo's direction numbers."""
    polynomials, initial = (column[np.arange(dimensions)] for column in _direction_numbers())
    degrees, each = np.frexp(polynomials)[1] - 1, np.arange(dimensions)
    directions = np.zeros((count, dimensions), dtype=np.int64)
    for bit in range(count):
        value = directions[np.maximum(bit - degrees, 0), each]
        for back in range(1, min(bit, degrees.max()) + 1):
            is_tapped = (back <= degrees) & (polynomials >> np.maximum(degrees - back, 0) & 1 == 1)
            value ^= np.where(is_tapped, directions[bit - back] << back, 0)
        directions[bit] = np.where(bit < degrees, initial[:, min(bit, initial.shape[1] - 1)], value)
        directions[bit, 0] = 1
    directions <<= BITS - 1 - np.arange(count)[:, None]
    directions[1:] = directions[1:] ^ directions[:-1]  # SciPy goes through the points in Gray code
    return directions.astype(np.uint32)


@functools.cache
def _direction_numbers() -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    with np.load(Path(scipy.__file__).parent / "stats" / "_sobol_direction_numbers.npz") as table:
        return table["poly"], table["vinit"]


def steps_from_the_engine(dimensions: int, count: int) -> NDArray[np.uint32]:
    from scipy.stats.qmc import Sobol

    engine, rows = Sobol(dimensions, bits=BITS, scramble=False), [np.empty((0, dimensions))]
    for bit in range(count):
        if skipped := 2**bit - engine.num_generated:
            engine.fast_forward(skipped)
        rows.append(engine.random(1))
    return np.ldexp(np.vstack(rows), BITS).astype(np.uint32)


def first_points(dimensions: int, count: int, seed: int) -> NDArray[np.floating]:
    """Return the points of SciPy's `Sobol(dimensions, rng=seed)`, a column each. `count` is a power of two."""
    return net_block(scramble_generators(np.random.default_rng(seed), dimensions, count), 0, count) * 2.0**-BITS


def net_block(generators: NDArray[np.uint32], start: int, size: int) -> NDArray[np.uint32]:
    """Points `start` to `start + size`, a column each. `size` is a power of two that divides `start`."""
    return Net(generators, size).block(start)


class Net:
    """One scramble, in blocks of `size` points."""

    def __init__(self, generators: NDArray[np.uint32], size: int) -> None:
        self._first, self._steps, bits = generators[0], generators[1:], size.bit_length() - 1
        # Two small tables and one large call take half the time of doubling the block bit by bit.
        self._fine, self._coarse = _span(self._steps[: (bits + 1) // 2]), _span(self._steps[(bits + 1) // 2 : bits])

    def block(self, start: int) -> NDArray[np.uint32]:
        bits_of_start = [bit for bit in range(len(self._steps)) if start >> bit & 1]
        origin = self._first ^ np.bitwise_xor.reduce(self._steps[bits_of_start], axis=0)
        return ((self._coarse ^ origin[:, None])[:, :, None] ^ self._fine[:, None, :]).reshape(len(origin), -1)


def _span(steps: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Column i is the exclusive or of the steps that the bits of i pick."""
    picked: NDArray[np.uint32] = np.bitwise_xor.reduce(steps[:, :, None] * _binary(len(steps))[:, None, :], axis=0)
    return picked


@functools.cache
def _binary(bits: int) -> NDArray[np.uint32]:
    return (np.arange(2**bits) >> np.arange(bits)[:, None] & 1).astype(np.uint32)
