"""Records which declared models a call reached, and how often they left their range of validity.

A chain of models thereby reports the ranges and sources of its links, even from an undecorated function.
"""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from uq.notices import CAUTION, OUTSIDE_RANGE, Notice, notices_of, texts_of
from uq.wording import listed, number, quantity, share

if TYPE_CHECKING:
    from uq.modeling.declaration import Model

RUN_FOLDER = "UQ_RUN_FOLDER"
_MOST_CAUTIONS = 20  # a text that quotes its draw would otherwise flood the report
_MOST_NAMED = 4  # parts with the same warning, beyond which they share one


@dataclass(frozen=True)
class Credit:
    """What a report says about a model."""

    name: str
    summary: str = ""
    mechanism: str = ""
    sources: tuple[str, ...] = ()


class ChosenSource(str):
    """A source that a run cites only if `is_used` holds for the inputs of one of the model's calls."""

    is_used: Callable[[Mapping[str, Any]], bool]

    @classmethod
    def where(cls, text: str, is_used: Callable[[Mapping[str, Any]], bool]) -> "ChosenSource":
        source = cls(text)
        source.is_used = is_used
        return source

    @classmethod
    def of(cls, text: str, input_name: str, *choices: str) -> "ChosenSource":
        """Cite it if this text input has one of the `choices`, or is left to the model's own judgement as None."""
        return cls.where(text, lambda inputs: inputs.get(input_name) in (*choices, None))


def merged_credits(declared: Iterable[Credit], reached: Iterable[Credit]) -> list[Credit]:
    """Return one credit for each model, with the sources that its calls used, or with all if none was traced."""
    reached = list(reached)
    models = {replace(credit, sources=()): credit for credit in (*declared, *reached)}
    used: dict[Credit, dict[str, None]] = {}
    for credit in reached:
        used.setdefault(replace(credit, sources=()), {}).update(dict.fromkeys(credit.sources))
    return [replace(model, sources=tuple(used.get(model, credit.sources))) for model, credit in models.items()]


@dataclass(frozen=True)
class Validity:
    name: str
    unit: str
    low: float | None
    high: float | None
    remark: str = ""  # what follows for a value outside the range

    def __str__(self) -> str:
        if self.low is None:
            return f"up to {quantity(self.high, self.unit)}"
        if self.high is None:
            return f"from {quantity(self.low, self.unit)}"
        return f"{number(self.low)} to {quantity(self.high, self.unit)}"

    def is_outside(self, values: Any) -> Any:
        outside = np.zeros(np.shape(values), dtype=bool)
        if self.low is not None:
            outside |= np.less(values, self.low)
        if self.high is not None:
            outside |= np.greater(values, self.high)
        return outside


Key: TypeAlias = tuple[str, str, Validity]  # the scope, and what is valid in that range


@dataclass(frozen=True)
class Call:
    model: "Model"
    inputs: Mapping[str, Any]
    outputs: Mapping[str, Any]


@dataclass
class Trace:
    credits: dict[Credit, None] = field(default_factory=dict)  # a set that keeps its order
    tallies: dict[Key, tuple[Any, int]] = field(default_factory=dict)  # outside, for each part; checked
    cautions: dict[str, None] = field(default_factory=dict)
    calls: list[Call] | None = None  # kept only when a list is given
    scope: str = ""  # a line for each part that is being evaluated, with the words that begin its warnings
    anchored: bool = False
    rows: tuple[int, int] = (1, 0)  # the parts that lie end to end in the arrays of this call, and the arrays' size

    def record(
        self,
        model: "Model",
        inputs: Mapping[str, Any],
        outputs: Mapping[str, Any],
        input_ranges: Sequence[Validity],
        output_ranges: Sequence[Validity],
    ) -> None:
        if self.calls is not None:
            self.calls.append(Call(model, inputs, outputs))
        size = max(map(np.size, outputs.values()), default=0)
        for ranges, values in ((input_ranges, inputs), (output_ranges, outputs)):
            for validity in ranges:
                if (value := values.get(validity.name)) is not None and size:
                    self.check(model.name, validity, value, size)

    def check(self, model_name: str, validity: Validity, values: Any, size: int) -> None:
        """Count the values that are outside the range. A fixed value stands for all `size` draws of the call."""
        outside, (parts, whole) = validity.is_outside(values), self.rows
        if parts > 1 and outside.size == whole:
            self.count((self.scope, model_name, validity), outside.reshape(parts, -1).sum(axis=1), whole // parts)
            return
        count = int(np.count_nonzero(outside)) * size // outside.size
        if parts == 1 or outside.size == 1:
            self.count((self.scope, model_name, validity), count // parts, max(size // parts, 1))
        else:
            self.count((self.opening(), model_name, validity), count, size)

    def opening(self, where: Any = None) -> str:
        """Return the words that begin a warning about some of the parts in scope."""
        openings = self.scope.split("\n")
        if len(openings) == 1:
            return self.scope
        if where is None or (self.rows[0] > 1 and np.size(where) not in (1, self.rows[1])):
            return f"Among {_named(openings)}"
        if self.rows[0] > 1 and np.size(where) > 1:
            openings = list(np.array(openings)[np.reshape(where, (len(openings), -1)).any(axis=1)])
        return _named(openings)

    def merge(self, other: "Trace") -> None:
        self.credits.update(other.credits)
        self.cautions = dict.fromkeys([*(self.cautions | other.cautions)][:_MOST_CAUTIONS])
        for key, (outside, checked) in other.tallies.items():
            self.count(key, outside, checked)

    def notices(self) -> list[Notice]:
        """Return a notice for each range that a part left, however many links of a chain declare that range."""
        worst: dict[Validity, dict[str, tuple[float, str]]] = {}
        for (scope, model_name, validity), (outside, checked) in self.tallies.items():
            if np.any(outside):
                openings, found = scope.split("\n"), worst.setdefault(validity, {})
                for opening, count in zip(openings, np.broadcast_to(outside, len(openings)), strict=True):
                    if count and count / checked >= found.get(opening, (0.0, ""))[0]:
                        found[opening] = (float(count / checked), model_name)
        notices = []
        for validity, found in worst.items():
            is_many = len(found) > _MOST_NAMED
            for opening, (fraction, name) in ({_named(list(found)): max(found.values())} if is_many else found).items():
                text = f"{opening}{validity.name} is outside the range in which {name} is valid ({validity})"
                text += f" in {'up to ' * is_many}{share(fraction)} of the draws." if self.calls is None else "."
                notices.append(Notice(OUTSIDE_RANGE, f"{text} {validity.remark}".rstrip(), opening + validity.name))
        return notices + notices_of(CAUTION, self.cautions)

    def warnings(self) -> list[str]:
        return texts_of(self.notices())

    def count(self, key: Key, outside: Any, checked: int) -> None:
        outside_before, checked_before = self.tallies.get(key, (0, 0))
        self.tallies[key] = (outside_before + outside, checked_before + checked)


_ACTIVE: ContextVar[Trace | None] = ContextVar("uq_trace", default=None)


def share_outside(warning: str) -> float:
    """Return the share of the draws that a warning of `Trace.notices` gives, or 1 if it gives none."""
    found = re.search(r"([\d.e-]+) (%|ppm) of the draws\.", warning)
    return float(found[1]) / (100 if found[2] == "%" else 1e6) if found else 1.0


def caution(message: str, *, unless_anchored: bool = False, where: Any = None) -> None:
    """Add a caveat to the run's warnings, from inside a model.

    Parameters
    ----------
    message : str
        The caveat, as a whole sentence. The same text appears only once.
    unless_anchored : bool, default False
        Whether the caveat concerns only a constant factor on the life. An anchor removes such a factor, so a study with
        an anchor does not get the warning.
    where : bool or array of bool, optional
        The draws that the caveat concerns. If there are none, there is no warning. One call may serve several parts,
        and the warning then names only the parts of those draws.
    """
    trace = _ACTIVE.get()
    if where is not None and not np.any(where):
        return
    if trace is not None and len(trace.cautions) < _MOST_CAUTIONS and not (unless_anchored and trace.anchored):
        trace.cautions.setdefault(trace.opening(where) + message)


def check_range(
    name: str, values: Any, *, valid: tuple[float | None, float | None], unit: str = "", of: str, remark: str = ""
) -> None:
    """Check values against a range of validity that no declaration can state, from inside a model.

    Values outside the range earn one warning, which gives their share of the draws.

    Parameters
    ----------
    name : str
        What the values are, as the warning will call them.
    values : float or array
        The values, in `unit`.
    valid : (low, high)
        The range, with None for an open end.
    unit : str, optional
        The unit of the values and the range.
    of : str
        The law or the model that is valid only in this range.
    remark : str, optional
        A sentence that the warning ends with, such as what the model does outside the range.
    """
    if (trace := _ACTIVE.get()) is not None and np.size(values):
        trace.check(of, Validity(name, unit, *valid, remark), values, max(np.size(values), trace.rows[0]))


def run_folder() -> Path | None:
    """Return the folder of the current run, from inside a model that declares `programs`.

    Returns
    -------
    pathlib.Path or None
        A folder for the program's files, which the study keeps. Outside a study it is None.
    """
    return Path(folder) if (folder := os.environ.get(RUN_FOLDER)) else None


def active_trace() -> Trace | None:
    return _ACTIVE.get()


@contextmanager
def tracing(*, keep_calls: bool = False) -> Iterator[Trace]:
    """Trace the calls in this thread. `keep_calls` is for a single evaluation, whose values are kept too."""
    trace = Trace(calls=[] if keep_calls else None)
    token = _ACTIVE.set(trace)
    try:
        yield trace
    finally:
        _ACTIVE.reset(token)


@contextmanager
def scoped(openings: Sequence[str], *, anchored: bool) -> Iterator[None]:
    """Begin the warnings from the calls within with these words, of which there is one text for each part."""
    trace = _ACTIVE.get() or Trace()
    trace.scope, trace.anchored = "\n".join(openings), anchored
    try:
        yield
    finally:
        trace.scope, trace.anchored = "", False


@contextmanager
def in_rows(parts: int, size: int) -> Iterator[None]:
    """Say that the arrays of the call within have this size, and hold the draws of so many parts end to end."""
    trace = _ACTIVE.get() or Trace()
    trace.rows = (parts, size)
    try:
        yield
    finally:
        trace.rows = (1, 0)


def _named(openings: Sequence[str]) -> str:
    names = [it.removesuffix(": ") for it in openings]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more parts"]
    return f"{listed(names)}: "
