"""The commands and their options."""

import argparse
from importlib import import_module
from pathlib import Path

# They run in the folder that `uq examples` makes, in this order.
_EXAMPLES = {
    "examples": "my-examples",
    "models": "component",
    "presets": "JEDEC-G",
    "init": "component part.toml",
    "eval": "component package=LQFP-100 cycle=JEDEC-G dwell=15min",
    "board": "motor-drive.kicad_pcb --study board.toml",
    "run": "qfn-datasheet.toml",
    "status": "results/qfn-datasheet",
    "report": "results/qfn-datasheet --pdf review.pdf",
    "allocate": "wlcsp-allocation.toml",
    "fit": "levin-instrument.csv --plot fit.png",
    "plan": "computer-test-plan.toml --parts 32",
    "sample": "qfn-margin.toml --out runs.csv",
    # These two need a file of the user's.
    "analyze": "qfn-margin.toml outputs.csv",
    "rainflow": "logger.csv",
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="uq",
        description="Find out whether a part or a board lasts its mission, how sure that is, and what to change.",
        epilog="To begin, copy the examples with 'uq examples', or read your own design with 'uq board FILE "
        "--study board.toml'. The exit status is 0 when done, 1 if the run failed, 2 for bad input, and 3 "
        "if --check finds that the requirement is not shown to be met.",
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        description, example = f"{purpose[0].upper()}{purpose[1:]}.", f"For example: uq {name} {_EXAMPLES[name]}"
        return commands.add_parser(name, help=purpose, description=description, epilog=example, allow_abbrev=False)

    model_help = "a model that 'uq models' lists, or your own as FILE.py:FUNCTION"
    _add_run(command("run", "run a study, and give its verdict, its life and what to change"))
    _add_allocate(command("allocate", "find the cheapest tolerances that meet the requirement"))

    evaluate = command("eval", "compute a model's outputs once, for the values that you give")
    evaluate.add_argument("model", metavar="MODEL", help=model_help)
    evaluate.add_argument(
        "values", metavar="name=value", nargs="*", help='an input and its value, such as dnp=5mm or "t_max=100 degC"'
    )
    evaluate.add_argument("--json", action="store_true", help="print the outputs as JSON")

    models = command("models", "list the models, or show one's inputs, units, ranges and sources")
    models.add_argument("name", metavar="NAME", nargs="?", help=model_help)

    presets = command("presets", "list the named materials and test conditions, or show one")
    presets.add_argument("name", metavar="NAME", nargs="?", help="the preset to show")

    init = command("init", "write a study file for a model, with comments and example values")
    init.add_argument("model", metavar="MODEL", help=model_help)
    init.add_argument(
        "file", metavar="FILE", type=Path, nargs="?", help="the file to write, which must be new (default: MODEL.toml)"
    )

    _add_board(command("board", "read a board's design files, and write a study of it"))

    examples = command("examples", "copy the example studies to a new folder")
    examples.add_argument(
        "folder",
        metavar="DIR",
        type=Path,
        nargs="?",
        default=Path("examples"),
        help="the folder to make (default: examples)",
    )

    _add_fit(command("fit", "fit a life distribution to test data"))

    _add_plan(command("plan", "say what a test must show for a study to meet its requirement"))
    _add_rainflow(command("rainflow", "count the cycles in a temperature log"))

    report = command("report", "write a stored result as a web page, a PDF or a workbook")
    report.add_argument("folder", metavar="DIR", type=Path, help="the folder that a run wrote")
    report.add_argument("--pdf", metavar="FILE", type=Path, help="write the report as a PDF that stands alone")
    report.add_argument("--xlsx", metavar="FILE", type=Path, help="write the report's tables as an Excel workbook")
    status = command("status", "say how far a run has got")
    status.add_argument("folder", metavar="DIR", type=Path, help="the run's folder")
    status.add_argument("--json", action="store_true", help="print the status as JSON")

    sample = command("sample", "write a study's runs as a table, for another tool to fill in")
    sample.add_argument("study", metavar="STUDY", type=Path, help="the study file")
    sample.add_argument("--out", metavar="FILE", type=Path, help="a new CSV file (default: standard output)")
    analyze = command("analyze", "give a study's result from a table of 'uq sample' that another tool has filled in")
    _add_result(analyze)
    analyze.add_argument("outputs", metavar="OUTPUTS", type=Path, help="a table with run_id and the outputs")
    _add_format(analyze)
    return parser


def _add_run(run: argparse.ArgumentParser) -> None:
    _add_result(run)
    _add_place(run)
    run.add_argument("--fresh", action="store_true", help="throw away the work that an earlier run saved")
    run.add_argument(
        "--estimate", action="store_true", help="only estimate the number of runs, the time and the disk space"
    )
    trial = run.add_mutually_exclusive_group()
    trial.add_argument("--job-script", action="store_true", help="only print the job that --cluster would submit")
    trial.add_argument("--test", action="store_true", help="only try --cluster with one short job")


def _add_allocate(allocate: argparse.ArgumentParser) -> None:
    allocate.add_argument("study", metavar="STUDY", type=Path, help="the study file")
    allocate.add_argument(
        "--solve",
        metavar="INPUT",
        help="find the lowest or highest value of this input that passes, in place of tolerances",
    )
    new_study = "the study to write, which must be new (default: results/<study's name>-allocated.toml)"
    allocate.add_argument("--out", metavar="FILE", type=Path, help=new_study)
    _add_place(allocate)
    allocate.add_argument("--check", action="store_true", help="exit with status 3 unless the answer's verdict is PASS")
    allocate.add_argument("--json", action="store_true", help="print the answer as JSON")


def _add_board(board: argparse.ArgumentParser) -> None:
    files = "a KiCad board, IPC-2581 or ODB++; or placement files and a bill of materials"
    board.add_argument("files", metavar="FILE", type=Path, nargs="+", help=files)
    board.add_argument(
        "--unit", choices=("mm", "mil", "inch"), help="the unit of length in placement files that do not state one"
    )
    study = "write this study file and a table of the parts; if the study exists, only bring its table up to date"
    board.add_argument("--study", metavar="FILE", type=Path, help=study)
    board.add_argument("--json", action="store_true", help="print the board as JSON")


def _add_result(run: argparse.ArgumentParser) -> None:
    run.add_argument("study", metavar="STUDY", type=Path, help="the study file")
    run.add_argument("--out", metavar="DIR", type=Path, help="the result's folder (default: results/<study's name>)")
    run.add_argument("--no-report", action="store_true", help="do not draw report.html")
    run.add_argument(
        "--check", action="store_true", help="exit with status 3 unless the verdict is PASS, for use in scripts"
    )
    run.add_argument("--json", action="store_true", help="print the summary as JSON")


def _add_place(command: argparse.ArgumentParser) -> None:
    where = command.add_mutually_exclusive_group()
    where.add_argument("--workers", metavar="N", type=int, help="the number of cores to use (default: all)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this dask scheduler, such as tcp://head:8786")
    where.add_argument("--cluster", metavar="FILE", type=Path, help="run on the batch system that this file describes")


def _add_fit(fit: argparse.ArgumentParser) -> None:
    fit.add_argument("file", metavar="FILE", type=Path, help="a CSV, TSV or xlsx table")
    fit.add_argument(
        "--distribution",
        choices=("weibull", "lognormal", "weibull3"),
        default="weibull",
        type=str.lower,
        help="the distribution to fit (default: weibull); weibull3 adds a failure-free time",
    )
    methods = "maximum likelihood (default), or rank regression on X or Y"
    fit.add_argument("--method", choices=("mle", "rrx", "rry"), default="mle", type=str.lower, help=methods)
    fit.add_argument(
        "--beta",
        metavar="X",
        help="state the Weibull shape, in place of fitting it; a test without failures needs this",
    )
    fit.add_argument("--sigma", metavar="X", help="state a lognormal's sigma, in place of fitting it")
    fit.add_argument(
        "--confidence", metavar="PERCENT", default="90", help="the confidence of the lower bounds (default: 90)"
    )
    for flag, form, purpose in (
        ("--stress", "COLUMN:LAW", "a column that holds a stress, and its law: arrhenius, power or linear"),
        ("--use", "COLUMN=VALUE", "the value of a stress in use, at which the lives are given"),
        ("--exclude", "COLUMN=VALUE", "leave these rows out"),
    ):
        fit.add_argument(flag, metavar=form, action="append", default=[], help=purpose)
    fit.add_argument("--plot", metavar="FILE", type=Path, help="write the probability plot: .png, .svg or .pdf")
    fit.add_argument("--json", action="store_true", help="print the fit as JSON")
    table = _table_options(fit)
    table.add_argument("--unit", metavar="COLUMN=UNIT", action="append", default=[], help="the unit of a column")
    table.add_argument(
        "--status", metavar="COLUMN[=FAILED]", help="the column that says which units failed, or 'none' if all did"
    )
    table.add_argument("--count", metavar="COLUMN", help="the column with the number of units in each row")
    table.add_argument("--mode", metavar="COLUMN", help="the column with the failure mode")
    purpose = "what a column holds, such as readout, cumulative, entry or ignore"
    table.add_argument("--role", metavar="COLUMN=ROLE", action="append", default=[], help=purpose)
    table.add_argument("--tested", metavar="N", type=int, help="the units on test; those not listed survived")
    table.add_argument("--until", metavar="TIME", help="the time or date to which units without a time survived")


def _add_plan(plan: argparse.ArgumentParser) -> None:
    plan.add_argument(
        "study", metavar="STUDY", type=Path, help="a study whose [anchor] describes the test, but gives no result"
    )
    plan.add_argument(
        "--parts",
        metavar="N",
        type=int,
        action="append",
        help="the number of parts on test; repeat it to compare several",
    )
    plan.add_argument(
        "--confidence",
        metavar="PERCENT",
        help="the confidence that the test must give (default: the requirement's, or 90)",
    )
    plan.add_argument(
        "--safety-margin",
        metavar="A",
        type=float,
        default=3.0,
        help="the factor by which the test's characteristic life must exceed the mission (default: 3)",
    )
    plan.add_argument("--json", action="store_true", help="print the plan as JSON")


def _add_rainflow(rainflow: argparse.ArgumentParser) -> None:
    rainflow.add_argument("file", metavar="FILE", type=Path, help="a CSV, TSV or xlsx table")
    rainflow.add_argument("--json", action="store_true", help="print the counts as JSON")
    table = _table_options(rainflow)
    table.add_argument("--column", metavar="COLUMN", help="the column with the temperatures")
    table.add_argument("--unit", metavar="UNIT", help="the unit of the temperatures")
    table.add_argument("--time-unit", metavar="UNIT", help="the unit of times that are plain numbers")
    table.add_argument("--step", metavar="TIME", help="the time between readings, in place of a column")
    table.add_argument("--missing", metavar="CODE", help="the number that stands for no reading, or 'none'")
    table.add_argument(
        "--gaps",
        choices=("steady", "breaks"),
        help="whether the temperature was steady during a long gap, or the log breaks off there",
    )


def _table_options(command: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    table = command.add_argument_group("options for a table whose headers leave something open")
    table.add_argument("--time", metavar="COLUMN", help="the column with the times")
    table.add_argument("--select", metavar="COLUMN=VALUE", action="append", default=[], help="read only these rows")
    table.add_argument("--date-order", choices=("dmy", "mdy", "ymd"), help="the order of day, month and year")
    _add_format(table)
    return table


def _add_format(table: "argparse._ActionsContainer") -> None:
    table.add_argument("--sheet", metavar="NAME", help="a workbook's sheet (default: the first visible table)")
    table.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"lifetime-uq {import_module('uq').__version__}")
        parser.exit()
