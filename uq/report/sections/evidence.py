"""The tests, data files and solver runs that a result rests on."""

from uq.report.cells import number_cell
from uq.report.document import Block, Cell, Column, Listing, Paragraph, Picture, Section, Table
from uq.report.labels import Summary
from uq.result.record import Record
from uq.wording import listed, number

_METHODS = {"pce": "Polynomial", "kriging": "Kriging", "exact": "Exact"}


def tests_section(result: Record) -> Section:
    summary = result.summary
    if "tests" not in summary and "data" not in summary:
        return Section("Tests and data")
    caption = "The failures of each test at their plotting positions, and the fit by maximum likelihood."
    blocks: list[Block] = [Picture("tests", caption)]
    blocks += [Paragraph(_test_text(test)) for test in summary.get("tests", [])]
    blocks += [
        Listing("\n  ".join([*file["reading"], f"SHA-256: {file['sha256']}"])) for file in summary.get("data", [])
    ]
    return Section("Tests and data" if "tests" in summary else "Files that were read", blocks)


def surrogate_section(result: Record) -> Section | None:
    if not (surrogate := result.summary.get("surrogate")):
        return None
    kind = "kriging" if surrogate.get("method") == "kriging" else f"polynomials (by {surrogate['design']})"
    introduction = f"All figures come from a surrogate: {kind} fitted to {surrogate['runs']} runs of the solver."
    if aimed := surrogate.get("aimed_runs"):
        introduction += f" Of those, {aimed} went to the inputs' extremes and to where the verdict was in doubt."
    introduction += " The surrogate's error is part of each interval, and of the verdict."
    caption = "Each of the solver's runs, as predicted by a fit that has not seen it."
    blocks: list[Block] = [Paragraph(introduction), Picture("surrogate", caption)]
    return Section("Solver and surrogate", [*blocks, _fits_table(surrogate), _failed_runs_table(surrogate["failed"])])


def _test_text(test: Summary) -> str:
    part = test["key"].removeprefix("part.").removesuffix("anchor").rstrip(".")
    subject = (f"The test of {part}" if part else "The test") if test["key"].endswith("anchor") else test["key"]
    sentences = [f"{subject}: {test['source']}."]
    if "parameters" in test:
        values = [
            f"{name} {number(estimate['value'], 3)} ({number(estimate['low'], 3)} to {number(estimate['high'], 3)})"
            for name, estimate in test["parameters"].items()
        ]
        sentences.append(f"{test['failures']} of {test['units']} failed.")
        sentences.append(
            f"The {test['distribution'].replace('weibull', 'Weibull')} fit, with its 95 % limits, is {listed(values)}."
        )
    if "inputs" in test:
        sentences.append(f"The fit gives {listed(test['inputs'])}.")
    if anchor := test.get("anchor"):
        if factor := anchor["test_over_model"]:
            sentences.append(
                f"The test lasted {number(factor, 3)} times as long as the model says, so the model's lives are "
                "multiplied by that factor."
            )
        if anchor["tolerance_spread"]:
            (name, lot), (_, unit) = (list(anchor[key].items())[1] for key in ("lot", "single_unit"))
            sentences.append(
                f"The tested lot has a {name} of {number(lot, 3)}. Without the scatter of its tolerances, which the "
                f"study draws again, that is {number(unit, 3)}."
            )
    return " ".join(sentences)


def _fits_table(surrogate: Summary) -> Table:
    titles = {
        "terms": "Terms",
        "degree": "Degree",
        "loo_error": "Leave-one-out error",
        "validation_error": "On unseen runs",
    }
    rows = []
    for name, fit in surrogate["outputs"].items():
        typical = number_cell(fit["typical_error"], 2)
        if fit["logarithm"]:
            typical = Cell(f"{number(100 * fit['typical_error'], 2)} %", value=fit["typical_error"], is_share=True)
        figures = [Cell("") if fit.get(key) is None else number_cell(fit[key], 2) for key in titles]
        rows.append([Cell(name), Cell(_METHODS[fit.get("method", "pce")]), *figures, typical])
    return Table(
        "Surrogate", [Column("Output"), Column("Fit"), *map(Column, titles.values()), Column("Typical error")], rows
    )


def _failed_runs_table(failed: list[Summary]) -> Table:
    rows = [
        [
            Cell(str(run["run"])),
            *(number_cell(value) if isinstance(value, float) else Cell(str(value)) for value in run["inputs"].values()),
            Cell(run["cause"]),
        ]
        for run in failed
    ]
    names = failed[0]["inputs"] if failed else ()
    return Table("Failed runs", [Column("Failed run"), *map(Column, names), Column("Cause")], rows)
