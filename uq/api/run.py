"""Takes a study through the stages."""

import json
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from uq.api.forecast import Forecast
from uq.api.result import Result
from uq.api.resume import holding, saved_work
from uq.api.study import Study, checked
from uq.api.sweep import run_sweep
from uq.errors import InputError, RunError
from uq.execution.executor import DaskExecutor
from uq.execution.journal import Journal
from uq.notices import notices_of
from uq.parsing.values import whole_number
from uq.plan import Plan
from uq.report.background import begin_drawing
from uq.report.export import export, format_of
from uq.report.sentences import has_a_band
from uq.result import store
from uq.result.dataset import dataset_contents
from uq.result.record import FreshRecord, Record
from uq.result.summary import summarise
from uq.study.check_study import CheckedStudy
from uq.surrogate.study import SurrogateStudy, solver_runs
from uq.workflow.answers import Answers, answer
from uq.workflow.sliders.build import build_sliders

if TYPE_CHECKING:
    from distributed import Client

_MOST_WORKERS = 1024


def run(
    study_or_path: Study | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
    *,
    report: bool = True,
    progress: bool = False,
    fresh: bool = False,
) -> Result:
    """Run a study, and return its life distribution, margin and sensitivities.

    The same study and seed give the same numbers on any number of workers. A script needs no main guard.

    Parameters
    ----------
    study_or_path : Study or path
        The study, or the path of its study file.
    out : path, optional
        The folder in which to store the result. A run that was stopped goes on from the work saved there. Without a
        folder, nothing is written or drawn.
    workers : int, optional
        The number of this machine's cores to use. By default all are used.
    client : distributed.Client, optional
        A dask client on whose cluster to run, in place of `workers`.
    report : bool, default True
        Whether to draw ``report.html`` in `out`.
    progress : bool, default False
        Whether to show a progress bar on standard error.
    fresh : bool, default False
        Whether to throw away the work that an earlier run saved in `out`.

    Returns
    -------
    Result
        The summary and the draws.

    Raises
    ------
    InputError
        If the study or an argument is wrong.
    RunError
        If the model or the machine fails during the run.

    Examples
    --------
    >>> import uq
    >>> study = uq.Study(
    ...     lambda swing: {"eta": 5e5 / swing**2, "beta": 6},
    ...     inputs={"swing": "60 ± 10"},
    ...     requirement={"life": "50 cycles", "fraction_failed": "1 %"},
    ... )
    >>> uq.run(study, workers=1).summary["margin"]["passed"]
    True
    """
    study = checked(study_or_path)
    refuse_a_planned_test(study.plan)
    folder, report = None if out is None else Path(out), report and out is not None

    def tell(message: str) -> None:
        if progress:
            print(message, file=sys.stderr, flush=True)

    with ExitStack() as stack:
        journal = None
        if folder and study.costly:  # its runs are kept one by one, and all else is quick
            stack.enter_context(holding(folder, for_a_sweep=study.sweep is not None))
        elif folder:
            journal = stack.enter_context(saved_work(study, folder, fresh=fresh, tell=tell))
        with executor_for(workers, client, journal, progress=progress) as executor:
            if study.costly:
                with solver_runs(study, folder, executor, fresh=fresh, talks=progress) as solver:
                    record = _on_a_surrogate(SurrogateStudy(study, solver), executor, report=report)
            else:
                record = _compute(study, executor, report=report, progress=progress, is_final=True)
        if folder and (kept := keep(record, folder, report=report)):
            tell(f"The result before this one is in {kept}.")
    return Result(record.dataset, record.summary)


def write_report(result: Record, path: str | os.PathLike[str]) -> None:
    """Write a result's report as one file: a web page that needs no network, a PDF or a workbook.

    Parameters
    ----------
    result : Result
        The result of `run` or `load`.
    path : path
        The file to write. Its ending chooses the format: ``.pdf``, ``.xlsx``, or HTML for any other.
        An earlier report is replaced, but any other file is left as it is.

    Raises
    ------
    InputError
        If the file exists and is not a report.
    """
    export(result, Path(path), format_of(Path(path)))


def refuse_a_planned_test(plan: Plan) -> None:
    if plan.has_a_planned_test:
        raise InputError(
            "the anchor has no outcome, so there is no life to give. `uq plan` says what its test must show."
        )


@contextmanager
def executor_for(
    workers: int | None, client: Any, journal: Journal | None = None, *, progress: bool = False
) -> Iterator[DaskExecutor]:
    if workers is not None:
        if client is not None:
            raise InputError("give workers or a client, not both: a cluster has its own workers.")
        try:
            workers = whole_number(workers, 1, _MOST_WORKERS)
        except InputError as error:
            raise InputError(f"workers: {error}") from None
    executor = DaskExecutor(workers, client, journal, progress=progress)
    try:
        yield executor
    finally:
        executor.scheduler.close()


def record_of(study: CheckedStudy, answers: Answers) -> Record:
    summary = summarise(study.designs, study.source.name, answers)
    return FreshRecord(dataset_contents(study.plan, study.source.text, answers, summary), dict(summary))


def keep(record: Record, folder: Path, *, report: bool) -> Path | None:
    """Store a result, and give the folder that now holds the one before."""
    if report:
        begin_drawing(record)
    page, netcdf = None, store.netcdf_of(record)
    if report:
        from uq.report.page import render_page

        try:
            page = render_page(record)
        except Exception as error:  # the numbers must not be lost for want of a picture
            store.save(record, folder, None, netcdf)
            raise RunError(
                f"the result is in {folder}, but its report cannot be drawn: {type(error).__name__}: {error}"
            ) from error
    return store.save(record, folder, page, netcdf)


def _on_a_surrogate(costly: SurrogateStudy, executor: DaskExecutor, *, report: bool) -> Record:
    def compute(study: CheckedStudy, is_shown: bool) -> Record:
        return _compute(study, executor, report=report and is_shown, progress=False, model_error=costly.life_error)

    return costly.record(compute)


def _compute(
    study: CheckedStudy,
    executor: DaskExecutor,
    *,
    report: bool,
    progress: bool,
    model_error: float = 0,
    is_final: bool = False,
) -> Record:
    plan = study.plan
    if progress:
        forecast = Forecast(study)
        executor.watch = lambda done: forecast.tell_once(done, executor.scheduler.workers)
    if study.sweep:
        return run_sweep(study, executor)
    answers = answer(study.designs, executor)
    answers.notices += notices_of("scheduler", executor.scheduler.warnings)
    record = record_of(study, answers)
    if report and is_final:
        begin_drawing(record)
    wants_sliders = report if plan.settings.sliders is None else plan.settings.sliders
    if answers.findings.life and wants_sliders and not plan.limit:
        sliders = build_sliders(
            plan, answers.runs, answers.findings.life, executor, model_error, has_a_band=has_a_band(record.summary)
        )
        record.dataset.attrs |= {"sliders": json.dumps(sliders, allow_nan=False)} if sliders else {}
    return record
