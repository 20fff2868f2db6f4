"""The sections of a sweep."""

from collections.abc import Callable

from uq.report import cells, sweep_sentences
from uq.report.document import Block, Cell, Column, Listing, Note, Paragraph, Picture, Section, Table, Verdict
from uq.report.labels import Summary, label_of
from uq.report.limits import failed_cell, worst_name
from uq.report.sections.overview import scope_note
from uq.report.sentences import VERDICT_WORDS, allowed_fraction, life_name, limits_an_output, outcome, predicted_life
from uq.result.record import Record
from uq.result.sweep_table import dominant_factor, sweep_columns

_MOST_CASES, _MOST_ERRORS = 200, 10


def sweep_verdict(summary: Summary) -> Verdict:
    remarks = [it for it in (sweep_sentences.extremes(summary), sweep_sentences.meaning_of_the_margin(summary)) if it]
    return Verdict(sweep_sentences.outcome(summary), sweep_sentences.verdict(summary), remarks)


def verdict_section(result: Record) -> Section:
    return Section("", [sweep_verdict(result.summary), scope_note(result.summary)])


def map_section(result: Record) -> Section:
    summary = result.summary
    caption = f"Each case has {summary['study']['samples']} samples, on the same random points."
    if limits_an_output(summary):
        caption = f"The room is how far the {worst_name(summary)} stays within the limit. {caption}"
    elif "requirement" in summary:
        caption = f"A case passes with a margin of 1 or more. {caption}"
    if sum(size > 1 for size in summary["sweep"]["shape"].values()) > 2:
        caption += " Each cell is the lowest over the swept inputs that its map does not show."
    return Section("Map", [Picture("map", caption)])


def dominant_section(result: Record) -> Section:
    summary = result.summary
    subject = "the life" if "life_unit" in summary["sweep"] else summary["study"]["lead_output"]
    caption = (
        f"The input with the largest effect on {subject}. Where two inputs are close, the border between them is "
        "uncertain."
    )
    return Section("Dominant factor", [Picture("dominant", caption)])


def cases_section(result: Record) -> Section:
    summary = result.summary
    blocks: list[Block] = [Note(note_on_cases(summary, _MOST_CASES)), cases_table(summary, _MOST_CASES)]
    if errors := [case["error"] for case in summary["cases"] if case["status"] == "failed"]:
        which = f"The first {_MOST_ERRORS} failed cases" if len(errors) > _MOST_ERRORS else "The failed cases"
        blocks += [Paragraph(f"{which} ended with these errors."), *map(Listing, errors[:_MOST_ERRORS])]
    return Section("Cases", blocks)


def note_on_cases(summary: Summary, most: int) -> str:
    total = len(summary["cases"])
    if total <= most:
        return ""
    rest = "" if summary["sweep"]["waiting"] else f"; sweep.csv has all {total}"
    return f"The table has {most} cases, evenly spread{rest}."


def cases_table(summary: Summary, most: int, *, in_words: bool = True) -> Table:
    """Without `in_words`, the inputs go by their short names in the study, which fit a terminal."""
    total = len(summary["cases"])
    positions = range(total) if total <= most else [round(step * (total - 1) / (most - 1)) for step in range(most)]
    rows = [_case_row(summary, position, label_of if in_words else lambda _, name: name) for position in positions]
    keys = list(dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row))
    cells_by_row = [[row.get(key, Cell("")) for key in keys] for row in rows]
    return Table("Cases", [column for _, column in keys], cells_by_row, searchable=len(rows) > 24)


def _case_row(summary: Summary, position: int, label: Callable[[Summary, str], str]) -> dict[tuple[str, Column], Cell]:
    """A column's key has its kind too, so that a swept input may be called Margin."""
    case, sweep = summary["cases"][position], summary["sweep"]
    row = {("number", Column("Case")): cells.number_cell(position + 1)}
    for name, value in case["point"].items():
        text, is_number = sweep_sentences.value_text(summary, case, name), isinstance(value, float)
        column = Column(label(summary, name), sweep["inputs"][name]["unit"] if is_number else "")
        row[f"input {name}", column] = cells.number_cell(value, 6) if is_number else Cell(text)
    found: dict[Column, Cell] = {}
    figure = sweep_sentences.figure_of(summary, case)
    if case["status"] != "done":
        found[Column("Verdict")] = Cell("model failed" if case["status"] == "failed" else "not run")
    elif limits_an_output(summary):
        found[Column("Failed")] = failed_cell(case["margin"]["fraction_failed"])
        found[Column(*sweep_sentences.measure(summary))] = cells.number_cell(figure, 3)
        found[Column("Verdict")] = Cell(VERDICT_WORDS[outcome(case)])
    elif margin := case.get("margin"):
        name, unit = life_name(summary), case["life"]["unit"]
        if band := predicted_life(case, allowed_fraction(summary)):
            found[Column(name, unit, "90 % band")] = cells.band_cell(band)
        else:
            found[Column(name, unit)] = cells.number_cell(margin["life"]["value"], 3)
        found[Column("Margin")] = Cell(cells.ratio_text(figure), value=figure)
        if (chance := case.get("prediction", {}).get("chance")) is not None:
            found[Column("Chance")] = cells.chance_cell(chance)
        found[Column("Verdict")] = Cell(VERDICT_WORDS[outcome(case)])
    else:
        found[Column(*sweep_sentences.measure(summary))] = cells.number_cell(figure)
    if factor := dominant_factor(case, summary["study"]["lead_output"]):
        found[Column("Dominant factor")] = Cell(label(summary, factor))
    for name, whatif in case.get("whatifs", {}).items():
        if "gain" in whatif:
            found[Column(f"Gain: {name}")] = cells.number_cell(whatif["gain"]["value"], 3)
        elif "life_ratio" in whatif:
            found[Column(f"Ratio: {name}")] = cells.number_cell(whatif["life_ratio"]["value"])
    return row | {("result", column): cell for column, cell in found.items()}


def all_cases_table(summary: Summary) -> Table:
    """The columns of sweep.csv, which take too long to build for a page that does not show them."""

    def cell(value: object) -> Cell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return Cell("", value=value)
        return Cell("" if value is None else str(value))

    columns = sweep_columns(summary)
    rows = [list(map(cell, row)) for row in zip(*columns.values(), strict=True)]
    return Table("Cases", list(map(Column, columns)), rows, workbook_only=True)
