"""Calls a model on the matrices of the Sobol' method without copying their columns, if it leaves them as they are."""

from collections.abc import Iterator, Sequence

import numpy as np

from uq.arrays import Floats, Integers
from uq.jobs.evaluator import Evaluator


class SharedColumns:
    """`is_possible` turns false once the model is seen to write to its inputs, which a user's function may do."""

    def __init__(self, evaluator: Evaluator, names: Sequence[str], from_b: Integers) -> None:
        """`from_b` is (column, matrix): 1 where the draws are those of B, and 0 for those of A."""
        self._evaluator, self._names = evaluator, names
        self._taken_from_b = [[names[at] for at in np.flatnonzero(matrix).tolist()] for matrix in from_b.T]
        self.is_possible, self._is_tried = True, False

    def evaluate(self, bases: Floats) -> Iterator[dict[str, Floats]]:
        """Yield each matrix's values, from draws as (column, A or B, row). A failure raises `RunError`."""
        bases.flags.writeable = False  # so a model that writes fails
        a, b = (dict(zip(self._names, it, strict=True)) for it in bases.swapaxes(0, 1))
        for names in self._taken_from_b:
            columns = a | {name: b[name] for name in names}
            if self._is_tried:
                yield self._evaluator(columns.copy, bases.shape[2], skip_errors=False)
                continue
            copies = {name: it.copy() for name, it in columns.items()}  # compiled code can ignore that flag
            values = self._evaluator(copies.copy, bases.shape[2], skip_errors=False)
            if not all(np.array_equal(it, copies[name]) for name, it in columns.items()):
                self.is_possible = False
                return
            self._is_tried = True
            yield values
