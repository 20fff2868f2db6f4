"""What a scheduler needs of any job, and one task of it."""

import functools
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from uq.execution.ledger import Ledger, Paused, Piece, Runnable

TASK_SECONDS = 1.0
# On a dask worker, it tells a long block that nobody waits for it any more, because the client or the worker has gone.
IS_ABANDONED: ContextVar[Callable[[], bool] | None] = ContextVar("uq_is_abandoned", default=None)


class Abandoned(Exception):
    """A block was given up through no fault of the model, and may run again elsewhere."""


class Work(Protocol):
    @property
    def count(self) -> int:
        """Return the number of blocks in this job."""

    @property
    def runs_each(self) -> int: ...

    @property
    def caller(self) -> Runnable: ...

    def run(self, index: int) -> Any:
        """One block, from its index alone."""


class Task(NamedTuple):
    indices: list[int]
    pieces: list[Piece]  # what is already known of the first block
    seconds: float = TASK_SECONDS


@dataclass
class Done:
    blocks: list[tuple[int, Any]]
    left: list[int]
    pieces: list[Piece]  # new ones, of the first block that is left
    seconds: float
    runs: int  # of the model, in this task


def run_task(work: Work, task: Task, stopped: threading.Event | None = None) -> Done:
    """Run a task's blocks. When its time is up, hand back what is done, even in the middle of a block."""
    _keep_freed_memory()
    started = time.perf_counter()
    blocks: list[tuple[int, Any]] = []
    pieces: list[Piece] = []
    while len(blocks) < len(task.indices):
        if (blocks and time.perf_counter() > started + task.seconds) or (stopped and stopped.is_set()):
            break
        index = task.indices[len(blocks)]
        if not task.pieces and (several := _run_together(work, task.indices[len(blocks) :])):
            blocks += enumerate(several, index)
            continue
        ledger = Ledger([] if blocks else task.pieces, started + task.seconds)
        try:
            with ledger.opened():
                blocks.append((index, work.run(index)))
        except Paused:
            pieces = ledger.new
            break
    known = sum(it.rows for it in task.pieces) if blocks else 0
    runs = max(0, len(blocks) * work.runs_each - known) + sum(it.rows for it in pieces)
    return Done(blocks, task.indices[len(blocks) :], pieces, time.perf_counter() - started, runs)


def best_together(work: Work) -> int:
    """Return how many blocks of this job run quickest as one. Their numbers start at a multiple of that."""
    return getattr(work, "together", 1)


def _run_together(work: Any, indices: list[int]) -> list[Any] | None:
    first, count = indices[0], best_together(work)
    while count > 1 and (first % count or indices[:count] != list(range(first, first + count))):
        count //= 2
    return work.run_together(first, count) if count > 1 else None


@functools.cache
def _keep_freed_memory() -> None:
    """glibc hands a block's arrays back to the system, and faulting them in again took a third of a cheap model's time.

    Once it has seen one large array freed, it keeps twice that much. This one is never touched, so it costs nothing.
    """
    np.empty(24 * 2**20, dtype=np.uint8)
