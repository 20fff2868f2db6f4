"""All that a worker needs to run any block of a study."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from uq.arrays import Flags, Floats, Integers
from uq.errors import RunError
from uq.execution.codec import stored_as
from uq.jobs.evaluator import Evaluator
from uq.jobs.shared_columns import SharedColumns
from uq.jobs.sobol_sums import SobolSums
from uq.jobs.values import Layout
from uq.modeling.caller import UNIFORM
from uq.modeling.trace import Trace, tracing
from uq.plan import Plan
from uq.sampling.design import SCRAMBLES, Design
from uq.sampling.joint import Joint
from uq.system.system import System

_KEPT_VALUES = 2**22  # of inputs and outputs together: a stored result stays within 32 MiB of draws
_FEWEST_ROWS, _MOST_ROWS, _MOST_VALUES = 2**13, 2**14, 2**21  # of blocks that run together
_MOST_SECONDS = 0.5


@stored_as(2)
@dataclass(frozen=True)
class Block:
    draws: Floats  # (input, row), for as many of the rows as the result keeps
    values: Floats  # (value, row): the outputs, then what else the analyses need. NaN where the run failed
    sums: SobolSums | None
    trace: Trace
    failed_runs: int
    failure: str | None  # what went wrong in one of the failed runs, with its inputs

    @property
    def bulk_bytes(self) -> int:
        """The size of the large arrays, from which the journal judges whether the block is worth saving."""
        return self.values.nbytes + self.draws.nbytes


@dataclass(frozen=True)
class Job:
    design: Design
    evaluator: Evaluator
    joint: Joint
    outputs: tuple[str, ...]
    factors: tuple[tuple[int, ...], ...]  # for each AB matrix, the inputs that it takes from B
    pairs: int  # the first so many factors get a BA matrix too
    skip_failed_runs: bool
    most_kept: int  # draws of each scramble

    @classmethod
    def from_plan(cls, plan: Plan, design: Design | None = None) -> Self:
        settings, joint = plan.settings, Joint.from_plan(plan)
        factors = plan.factors if "sobol" in settings.methods else ()
        room = 1 << ((_KEPT_VALUES // (len(joint.distributions) + len(plan.outputs) + 1)).bit_length() - 1)
        return cls(
            design or Design.create(settings.sampler, plan.seed, settings.samples, len(joint.coordinates)),
            Evaluator.from_plan(plan),
            joint,
            plan.output_names,
            factors,
            len(plan.ranked) if settings.second_order and factors else 0,
            settings.skip_failed_runs,
            max(room, 1 << (settings.pce_samples - 1).bit_length()) // SCRAMBLES,
        )

    @property
    def caller(self) -> System:
        return self.evaluator.system

    @property
    def count(self) -> int:
        return self.design.blocks

    @property
    def runs_each(self) -> int:
        return self.matrices * self.design.block_size

    @cached_property
    def layout(self) -> Layout:
        return Layout(dict.fromkeys(self.outputs, 0) | self.caller.value_rows)

    @property
    def matrices(self) -> int:
        """Model runs for each base sample."""
        return 2 + len(self.factors) + self.pairs if self.factors else 1

    def run(self, index: int) -> Block:
        size, bases = self.design.block_size, self._bases(index, self.design)
        with tracing() as trace:
            values = self._evaluate(bases)
        runs = values.reshape(len(values), self.matrices, size)
        failed_runs, failure, usable = 0, None, runs[: len(self.outputs)]
        if np.isnan(values.min()):
            failed = np.asarray(np.isnan(values).any(axis=0))
            failed_runs, failure = int(failed.sum()), self._describe_failure(bases, values, failed)
            runs = np.where(failed, np.nan, values).reshape(runs.shape)
            usable = usable[:, :, ~failed.reshape(self.matrices, size).any(axis=0)]
        sums = SobolSums.of(usable, len(self.factors), self.pairs) if self.factors else None
        return Block(self._kept(index, bases[:, 0]), runs[:, 0].copy(), sums, trace, failed_runs, failure)

    @cached_property
    def together(self) -> int:
        """How many blocks `run_together` takes at best. They are a power of two, and start at a multiple of it."""
        design = self.design
        if not (self.factors and self.caller.vectorised) or design.generators is None:
            return 1
        for_each_row = 2 * len(self.joint.column_names) + self.layout.height * self.matrices
        fitting = 1 << max(1, _MOST_VALUES // for_each_row).bit_length() - 1
        rows = min(fitting, _MOST_ROWS, design.samples // SCRAMBLES)
        if self.caller.seconds_per_run * rows * self.matrices > _MOST_SECONDS:  # they cannot pause, as a block can
            return 1
        return rows // design.block_size if rows >= _FEWEST_ROWS and not design.start % rows else 1

    def run_together(self, first: int, count: int) -> list[Block] | None:
        """Return the same blocks as `run`, or None where they have to run one by one, as when a run fails.

        Laying the matrices end to end copies every input once for each matrix. With enough rows it pays to call the
        model on each matrix instead, with the columns of A and B as they are.
        """
        size = self.design.block_size
        if count * size < _FEWEST_ROWS or not self._shared.is_possible:
            return None
        bases = self._bases(first // count, replace(self.design, block_size=count * size))
        runs = np.empty((count, self.layout.height, self.matrices, size))
        try:
            with tracing() as trace:
                for matrix, values in enumerate(self._shared.evaluate(bases)):
                    runs[:, :, matrix] = self._stacked(values).reshape(-1, count, size).swapaxes(0, 1)
        except RunError:
            self._shared.is_possible = False
        if not self._shared.is_possible or np.isnan(runs.min()):
            self._shared.is_possible = False
            return None
        outputs = runs[:, : len(self.outputs)].reshape(-1, self.matrices, size)
        sums = SobolSums.of(outputs, len(self.factors), self.pairs).split(count)
        draws = [self._kept(first + at, bases[:, 0, at * size : (at + 1) * size]) for at in range(count)]
        return [
            Block(draws[at], runs[at, :, 0].copy(), sums[at], Trace() if at else trace, 0, None) for at in range(count)
        ]

    @cached_property
    def _shared(self) -> SharedColumns:
        return SharedColumns(self.evaluator, self.joint.column_names, self._from_b)

    def _kept(self, index: int, draws: Floats) -> Floats:
        """Return as many of a block's draws as the result keeps."""
        before = self.design.start + index % self.design.blocks_per_scramble * self.design.block_size
        kept = draws[: len(self.joint.distributions), : max(0, self.most_kept - before)]
        return kept if kept.shape == draws.shape else kept.copy()  # a view would hold the rest in memory

    def _bases(self, index: int, design: Design) -> Floats:
        """Return the draws as (column, matrix, row): those in A, and in B where that is needed.

        Threads trade the interpreter lock at every call of NumPy, so here and below the calls are few and large.
        """
        count = min(self.matrices, 2)
        table = self.joint.table(design.matrices(index, count))
        return table.reshape(len(table), count, design.block_size)

    def _evaluate(self, bases: Floats) -> Floats:
        """Shape (value, run), from one call of the model on all the matrices end to end."""
        if len(bases):
            values = self.evaluator(lambda: self._columns(bases), self.runs_each, skip_errors=self.skip_failed_runs)
            return self._stacked(values)
        values = self.evaluator(dict, 1, skip_errors=False)  # every run is the same
        return np.repeat(self.layout.stacked(values), self.runs_each, axis=1)

    def _stacked(self, values: dict[str, Floats]) -> Floats:
        return values[self.outputs[0]][None] if self.layout.height == 1 else self.layout.stacked(values)

    def _columns(self, bases: Floats) -> dict[str, Floats]:
        columns = zip(self.joint.column_names, bases, self._from_b, strict=True)
        return {name: own.take(from_b, axis=0).ravel() for name, own, from_b in columns}

    @cached_property
    def _from_b(self) -> Integers:
        """For each column and matrix, 1 where its draws are those of B, and 0 for those of A."""
        positions = {name: position for position, name in enumerate(self.joint.distributions)}
        rows = []
        for name in self.joint.column_names:
            from_b = [positions[name.removesuffix(UNIFORM)] in factor for factor in self.factors]
            from_b = [False, True, *from_b, *(not it for it in from_b[: self.pairs])][: self.matrices]
            rows.append(from_b)
        return np.array(rows, dtype=np.intp)

    def _describe_failure(self, bases: Floats, values: Floats, failed: Flags) -> str:
        run = int(np.argmax(failed))
        outputs = self.layout.named(values[:, run])
        own = [name for name in self.outputs if name in self.caller.outputs]
        if nans := [name for name in own if np.isnan(outputs[name])]:
            cause = f"gave NaN for {', '.join(nans)}"
        else:
            cause = "gave no possible life: " + ", ".join(f"{it} = {outputs[it]:.6g}" for it in own)
        return f"{cause}. Its inputs were:\n{self.caller.describe(self._columns(bases), run)}"
