"""Blocks that run together, on shared columns, are the blocks that run one by one."""

import ctypes

import numpy as np
import pytest

import uq
from uq.api.study import checked
from uq.execution.codec import encode
from uq.execution.work import Task, run_task
from uq.jobs.sample_job import Job

INPUTS = {
    "a": {"distribution": "uniform", "low": 0, "high": 1},
    "b": {"distribution": "normal", "mean": 1, "std": 0.2},
    "c": {"distribution": "uniform", "low": 1, "high": 3},
}


def two_outputs(a, b, c):
    return {"y": a * b + np.log(c), "same": a}


def writes(a, b, c):
    a *= b
    return a + c


def writes_like_compiled_code(a, b, c):
    y = a * b + c
    if np.ndim(a):
        ctypes.memset(a.ctypes.data, 0, a.nbytes)
    return y


def fails_rarely(a, b, c):
    return np.where(a < 0.001, np.nan, a * b + c)


def job_of(model, **analysis):
    study = uq.Study(model, INPUTS, analysis={"samples": 2**18, "methods": ["sobol"], **analysis})
    return Job.from_plan(checked(study).plan)


def contents(block):
    return encode((block.draws, block.values, block.sums, block.failed_runs))


@pytest.fixture(autouse=True)
def however_slow_the_machine(monkeypatch):
    monkeypatch.setattr("uq.jobs.sample_job._MOST_SECONDS", np.inf)


@pytest.mark.parametrize("second_order", [False, True])
def test_they_are_the_same_to_the_last_bit(second_order):
    job = job_of(two_outputs, second_order=second_order)
    assert job.together == 4
    for first, count in ((4, 4), (10, 2)):
        blocks = job.run_together(first, count)
        assert [contents(it) for it in blocks] == [contents(job.run(first + at)) for at in range(count)]


@pytest.mark.parametrize("model", [two_outputs, writes, writes_like_compiled_code, fails_rarely])
def test_a_task_has_the_same_blocks_whatever_the_model_does(model):
    job, indices = job_of(model, skip_failed_runs=True), [1, 2, 3, 4, 5, 6, 7, 8, 10, 11]
    done = run_task(job, Task(indices, [], seconds=np.inf))
    assert [(index, contents(it)) for index, it in done.blocks] == [(it, contents(job.run(it))) for it in indices]
    assert (job.run_together(0, 4) is None) == (model is not two_outputs)


def test_the_share_outside_a_range_is_that_of_all_the_runs():
    @uq.model(inputs={"a": uq.Input("", valid=(0, 0.75))})
    def bounded(a, b, c):
        return a * b + c

    result = uq.run(uq.Study(bounded, INPUTS, analysis={"samples": 2**18, "methods": ["sobol"]}))
    assert any("25 %" in it for it in result.summary["warnings"])
