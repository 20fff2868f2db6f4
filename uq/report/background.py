"""Draws a report's figures in a second process, while the first one is still busy with the study.

Importing matplotlib and drawing take a third of a small run, and a run starts and ends with a core idle. If the second
process fails for any reason, the figures are drawn in the first.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from uq.result.record import Record

_PROGRAM = "from uq.report.background import serve; serve()"


class _Helper:
    def __init__(self) -> None:
        # -P keeps a user's own `uq.py` or `matplotlib.py` in the working folder from being imported.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
        )
        self._result: Record | None = None

    def begin(self, result: "Record") -> None:
        assert self._process.stdin
        if self._result is None:
            self._result = result
            with suppress(OSError), self._process.stdin as pipe:
                pickle.dump(result, pipe, pickle.HIGHEST_PROTOCOL)

    def images_of(self, result: "Record") -> dict[str, bytes] | None:
        assert self._process.stdout
        self.begin(result)
        if self._result is result:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                return dict(pickle.load(self._process.stdout))
        return None

    def close(self) -> None:
        with suppress(OSError), self._process:
            self._process.kill()


_HELPER: ContextVar[_Helper | None] = ContextVar("uq_drawing_helper", default=None)


@contextmanager
def drawing_in_background() -> Iterator[None]:
    """Start the second process now, so that its imports are done by the time that there is a result."""
    helper = None
    if _would_help():
        with suppress(OSError):
            helper = _Helper()
    token = _HELPER.set(helper)
    try:
        yield
    finally:
        _HELPER.reset(token)
        if helper:
            helper.close()


def _would_help() -> bool:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return cores > 1 and "matplotlib.figure" not in sys.modules


def begin_drawing(result: "Record") -> None:
    """Hand a result to the second process, if there is one. Nothing that the figures show may change afterwards."""
    if helper := _HELPER.get():
        helper.begin(result)


def images_of(result: "Record") -> dict[str, bytes]:
    """Return the report's figures as SVG files, by name."""
    helper = _HELPER.get()
    if helper and (images := helper.images_of(result)) is not None:
        return images
    from uq.report.figures import drawn, figures

    return {name: drawn(figure, "svg") for name, figure in figures(result).items()}


def serve() -> None:
    """Be the second process: read one result, and write its figures. It ends if the first process does."""
    from uq.startup import begin_our_process, imports_are_done, new_dataset, put_off_numpys_tools

    begin_our_process()
    put_off_numpys_tools()
    answer, sys.stdout = sys.stdout.buffer, sys.stderr
    new_dataset()
    from uq.report.figures import warm_up

    warm_up()
    imports_are_done()
    pickle.dump(images_of(pickle.load(sys.stdin.buffer)), answer)
    answer.flush()
