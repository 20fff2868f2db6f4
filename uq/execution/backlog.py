"""The blocks that are still to run, and their grouping into tasks. That follows the clock; no number does."""

import heapq
import math
from collections.abc import Callable, Iterable

from uq.execution.ledger import Piece
from uq.execution.work import TASK_SECONDS, Done, Task, Work, best_together

_MOST_BLOCKS = 256  # bounds the memory of the results in flight
_TASKS_A_SECOND = 50  # from all workers together: a little over half of what one client and its scheduler can take


class Backlog:
    def __init__(
        self, work: Work, indices: Iterable[int], pieces: dict[int, list[Piece]], deliver: Callable[[Done], None]
    ) -> None:
        self.work, self.pieces, self._deliver = work, pieces, deliver
        self.show_state: Callable[[str], None] = lambda text: None  # of the workers, beside the progress
        self._waiting = sorted(indices)
        self.seconds_per_block: float | None = None

    def __len__(self) -> int:
        return len(self._waiting)

    def take(self, tasks: int, workers: int, each: int | None = None) -> list[Task]:
        """Tasks long enough to hide dask's overhead, and enough of them for all workers to finish together."""
        taken: list[Task] = []
        aim = max(0.5 * TASK_SECONDS, workers / _TASKS_A_SECOND)
        by_time = 1
        if seconds := self.seconds_per_block:
            by_time = max(int(aim / seconds), math.ceil(workers / _TASKS_A_SECOND / seconds))
        while self._waiting and len(taken) < tasks:
            size = each or min(by_time, _MOST_BLOCKS, len(self) // (2 * workers))
            if not each and (together := best_together(self.work)) > 1 and by_time >= together:
                groups = min(
                    max(size // together, 1), 2 * workers
                )  # such blocks are large, and threads keep their room
                size = groups * together - self._waiting[0] % together
            indices = [heapq.heappop(self._waiting)]
            while self._waiting and len(indices) < size and self._waiting[0] not in self.pieces:
                indices.append(heapq.heappop(self._waiting))
            taken.append(Task(indices, self.pieces.get(indices[0], []), 2 * aim))
        return taken

    def give_back(self, indices: Iterable[int]) -> None:
        for index in indices:
            heapq.heappush(self._waiting, index)

    def settle(self, done: Done) -> None:
        began_before = bool(done.blocks) and bool(self.pieces.pop(done.blocks[0][0], []))
        if done.pieces:
            self.pieces[done.left[0]] = self.pieces.get(done.left[0], []) + done.pieces
        if done.blocks and not began_before:
            self.seconds_per_block = done.seconds / len(done.blocks)
        elif done.pieces:
            rows = sum(piece.rows for piece in done.pieces)
            self.seconds_per_block = done.seconds * max(1, self.work.runs_each / rows)
        self.give_back(done.left)
        self._deliver(done)
