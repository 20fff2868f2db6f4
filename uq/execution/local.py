"""Runs jobs on this machine's cores, through dask's local scheduler.

Threads start at once but share the interpreter lock; processes take most of a second to start. So a run
begins on threads, measures how many cores they really use, and moves to processes where that pays.
"""

import functools
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import dask.local
import dask.system

from uq.errors import MachineError, RunError
from uq.execution.backlog import Backlog
from uq.execution.work import Done, Task, best_together, run_task
from uq.execution.worker import ignore_interrupts, pack, run_packed

_TRIAL_SECONDS = 0.05
_WORTH_PROCESSES = 1.5  # seconds of work left
_MOST_THREADS = 4  # beyond this, even the little that NumPy holds the lock caps the gain
_TASKS_IN_A_WAVE = 16  # for each worker
_MOST_DEATHS = 3  # in a row
_ONE_THREAD_EACH = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_IDLE: dict[tuple[int, int], Executor] = {}  # by the process and the number of threads

_RunWave = Callable[[list[Task], int], None]  # the tasks, and how many at once


class LocalCores:
    """Runs jobs on this machine. Once it has started processes, they serve all of a study's jobs."""

    def __init__(self, workers: int | None) -> None:
        self.workers = workers or dask.system.CPU_COUNT
        self.warnings: list[str] = []
        self._pool: Any = None

    def clear(self, backlog: Backlog) -> None:
        if cores := getattr(backlog.work, "cores", 0):  # its blocks are other programs, which a thread only waits for
            at_once = max(1, self.workers // cores)
            with _on_threads(backlog, at_once) as run:
                return run(backlog.take(len(backlog), at_once, each=1), at_once)
        # A function of scalars gains nothing from threads, and may not be safe on them.
        threads = min(self.workers, _MOST_THREADS) if backlog.work.caller.vectorised and not self._pool else 1
        with _on_threads(backlog, threads) as run:
            threads_scale = backlog.work.caller.vectorised and not self._pool and _trial(backlog, run, min(threads, 2))
            self._move_to_processes(backlog, threads_suffice=threads_scale and self.workers == threads)
            queued = 2 * threads - 1  # so that a thread need not wait while its last blocks are gathered
            while backlog:
                run(backlog.take(_TASKS_IN_A_WAVE * threads, threads), queued)
        return None

    def _move_to_processes(self, backlog: Backlog, *, threads_suffice: bool) -> None:
        """Run the remaining blocks in processes, if that saves time and the job can be pickled."""
        pays = _seconds_left(backlog) > _WORTH_PROCESSES and not threads_suffice
        if backlog and (self._pool or (self.workers > 1 and pays)):
            try:
                payload = pack(backlog.work)
            except RunError as error:
                self.warnings = [f"The run stayed in one process, which may be slower, because {error}"]
            else:
                self._on_processes(backlog, payload)

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=True, kill_workers=True)
        self._pool = None

    def _on_processes(self, backlog: Backlog, payload: bytes) -> None:
        import loky  # unlike multiprocessing, it needs no main guard in the user's script

        deaths, run = 0, functools.partial(run_packed, payload)
        while backlog:
            is_known = backlog.seconds_per_block is not None
            tasks = backlog.take((_TASKS_IN_A_WAVE if is_known else 1) * self.workers, self.workers)
            unsettled = dict(enumerate(tasks))
            try:
                if self._pool is None:  # the timeout ends idle workers whose parent was killed
                    options = {"timeout": 20, "initializer": ignore_interrupts, "env": _ONE_THREAD_EACH}
                    self._pool = loky.ProcessPoolExecutor(self.workers, **options)
                    with _interrupts_ignored():  # the workers inherit this, and so are deaf from their first moment
                        self._pool.submit(int)
                _schedule(backlog, run, unsettled, self._pool, 2 * self.workers)
            except BrokenExecutor as error:
                self.close()
                backlog.give_back(index for task in unsettled.values() for index in task.indices)
                if (deaths := deaths + 1 if len(unsettled) == len(tasks) else 1) >= _MOST_DEATHS:
                    raise MachineError(
                        f"a worker process died {deaths} times while it ran {backlog.work.caller.name}: the model "
                        "crashes it, or memory runs out. With --workers 1 the model runs in this process."
                    ) from error


def _trial(backlog: Backlog, run: _RunWave, threads: int) -> bool:
    """Run the first blocks, and say whether threads kept the cores busy. It ends early where that decides nothing."""
    each = best_together(backlog.work)
    while True:
        started, cpu_started = time.perf_counter(), _seconds_wanting_a_core()
        run(backlog.take(threads, threads, each), threads)
        seconds = time.perf_counter() - started
        if seconds > _TRIAL_SECONDS or _seconds_left(backlog) < _WORTH_PROCESSES:
            return _seconds_wanting_a_core() - cpu_started > 0.75 * threads * seconds
        each *= 4


def _seconds_wanting_a_core() -> float:
    """The CPU time and, where Linux tells it, the time that threads have waited for a core.

    Without the second, other work on the machine would look like a model that holds the interpreter lock.
    """
    waited = 0
    for thread in Path("/proc/self/task").glob("*/schedstat"):
        with suppress(OSError, IndexError, ValueError):  # the thread has just ended
            waited += int(thread.read_text().split()[1])
    return time.process_time() + waited / 1e9


def _seconds_left(backlog: Backlog) -> float:
    work = backlog.work
    return len(backlog) * (backlog.seconds_per_block or work.caller.seconds_per_run * work.runs_each)


@contextmanager
def _on_threads(backlog: Backlog, threads: int) -> Iterator[_RunWave]:
    """The same threads serve every wave and job: new ones start on their parent's core, and share it for a while."""
    stopped = threading.Event()
    run = functools.partial(run_task, backlog.work, stopped=stopped)
    # One worker is the calling thread, where Ctrl-C and a debugger reach the model at once.
    kind = os.getpid(), threads  # a forked child has none of its parent's threads
    pool = _IDLE.pop(kind, None) or (ThreadPoolExecutor(threads) if threads > 1 else dask.local.SynchronousExecutor())
    try:
        yield lambda tasks, at_once: _schedule(backlog, run, dict(enumerate(tasks)), pool, at_once)
    except BaseException:
        stopped.set()
        pool.shutdown(wait=False, cancel_futures=True)
        raise
    if threads > _MOST_THREADS or _IDLE.setdefault(kind, pool) is not pool:
        pool.shutdown(wait=False)


def _schedule(
    backlog: Backlog, run: Callable[[Task], Done], tasks: dict[int, Task], pool: Executor, at_once: int
) -> None:
    """Takes each task out of `tasks` as it is settled."""
    # dask starts with the highest key, and blocks are gathered from the lowest index.
    places = {("blocks", f"{len(tasks) - place:09}"): place for place in tasks}

    def settle(key: Any, done: Done, *_state: Any) -> None:
        del tasks[places[key]]
        backlog.settle(done)
        done.blocks.clear()  # dask would hold them until the end

    graph = {key: (functools.partial(run, tasks[place]),) for key, place in places.items()}
    dask.local.get_async(pool.submit, at_once, graph, list(graph), callbacks=[(None, None, None, settle, None)])


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
