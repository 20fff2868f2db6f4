"""`uq run`."""

import argparse
import json
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from uq.api.study import Study, checked
from uq.cli import tell
from uq.cli.output import console, models_print_to_stderr
from uq.cli.place import client_for
from uq.errors import InputError
from uq.notices import FIXED_SHAPE
from uq.plan import Plan
from uq.report.background import drawing_in_background
from uq.startup import imports_are_done


def execute(options: argparse.Namespace) -> int:
    if options.job_script:
        return _print_job_script(options)
    if options.test:
        from uq.cli import cluster_check

        return cluster_check.execute(options)
    with models_print_to_stderr(), ExitStack() as stack:
        if not (options.no_report or options.estimate or options.workers == 1):
            stack.enter_context(drawing_in_background())
        study = Study.from_file(options.study)
        plan = checked(study).plan
        refuse_an_empty_check(options, plan)
        _echo_readings(plan)

        # Imported only now, so that a bad study is refused at once.
        from uq.api import forecast
        from uq.api import run as runner
        from uq.result import store

        imports_are_done()
        if options.estimate:
            figures = forecast.try_out(checked(study), _cores(options, stack))
        else:
            store.check_folder(folder_for(options), for_a_sweep=checked(study).sweep is not None)
            for warning in (told := tuple(it.text for it in plan.settings.notices)):
                tell(f"warning: {warning}")
            place = {"workers": options.workers, "client": client_for(options, stack), "fresh": options.fresh}
            result = runner.run(study, folder_for(options), report=not options.no_report, progress=True, **place)
    if options.estimate:
        print(json.dumps(figures, indent=2) if options.json else forecast.forecast_text(figures))
        return 0
    return show(options, result.summary, told)


def folder_for(options: argparse.Namespace) -> Path:
    return Path(options.out or Path("results") / options.study.stem)


def refuse_an_empty_check(options: argparse.Namespace, plan: Plan) -> None:
    if options.check and plan.requirement is None and plan.limit is None:
        raise InputError(f"{options.study}: --check needs a [requirement] to check.")


def show(options: argparse.Namespace, summary: Mapping[str, Any], told: tuple[str, ...] = ()) -> int:
    """Prints a stored result, and gives the exit status."""
    from uq.report.terminal import terminal_summary
    from uq.report.warning_groups import warning_groups
    from uq.result import store

    if options.json:
        print(store.summary_text(summary), end="", flush=True)
    else:
        terminal = console()
        terminal.print(terminal_summary(summary, ascii_only=terminal.options.ascii_only), "")
    for group in warning_groups(summary):
        if group.text not in told and group.code != FIXED_SHAPE:
            tell(f"warning: {group.text}")
    tell(f"Result: {folder_for(options)}" if options.no_report else f"Report: {folder_for(options) / store.REPORT}")
    if summary.get("sweep", {}).get("failed"):
        return 1
    designs = summary.get("cases", [summary])
    return 3 if options.check and any(it["margin"]["verdict"] != "met" for it in designs) else 0


def _print_job_script(options: argparse.Namespace) -> int:
    from uq.execution.batch.cluster_file import read_batch
    from uq.execution.batch.job_script import example_script

    if not options.cluster:
        raise InputError("--job-script needs --cluster FILE.")
    batch, is_for_a_solver = read_batch(options.cluster), False
    with models_print_to_stderr(), suppress(InputError):  # a cluster file may be written before its study
        is_for_a_solver = checked(Study.from_file(options.study)).costly is not None
    print(example_script(batch, retires=not is_for_a_solver))
    return 0


def _cores(options: argparse.Namespace, stack: ExitStack) -> int | None:
    if options.cluster:
        from uq.execution.batch.cluster_file import read_batch

        return (batch := read_batch(options.cluster)).cores * batch.max_jobs
    if options.workers is not None and options.workers < 1:
        raise InputError("workers: expected 1 or more.")
    return max(1, sum(client.nthreads().values())) if (client := client_for(options, stack)) else options.workers


def _echo_readings(plan: Plan) -> None:
    """A function without declarations gets plain numbers, so say which unit each is in; and how tables were read."""
    undeclared: dict[str, dict[str, str]] = {}
    for it in dict.fromkeys(it for part in plan.parts for it in part.mechanisms):
        units = {name: unit for name, unit in it.caller.units.items() if unit and not it.model.declares(name)}
        undeclared.setdefault(it.model.name, {}).update(units)
    for model, units in undeclared.items():
        if units:
            tell(f"{model} gets {', '.join(f'{name} in {unit}' for name, unit in units.items())}.")
    for note in dict.fromkeys(plan.evidence.notes):
        tell("\n  ".join(note.reading))
