"""The report as an Excel workbook: its words on the first sheet, and each table on a sheet of its own."""

import io
import json
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import xlsxwriter

from uq.report.contents import report_of
from uq.report.document import Block, Bullets, Cell, Column, Listing, Note, Paragraph, Report, Table, Tiles, Verdict
from uq.report.sections.sweep import all_cases_table
from uq.report.verdict import LABELS
from uq.result.record import Record
from uq.result.summary import GENERATOR
from uq.wording import printable

_FORMATS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "text_wrap": True, "valign": "top"},
    "heading": {"bold": True, "bg_color": "#f4f6f8", "bottom": 1, "text_wrap": True, "valign": "top"},
    "strong": {"bold": True, "text_wrap": True, "valign": "top"},
    "prose": {"text_wrap": True, "valign": "top"},
    "text": {
        "num_format": "@",
        "text_wrap": True,
        "valign": "top",
        "align": "left",
        "indent": 1,
    },  # so that the text stays text when a user edits the cell, too
    "listing": {"num_format": "@", "font_name": "Courier New"},
}
_TALLEST_ROW = 400  # points
_PROSE_WIDTH, _WIDEST_COLUMN, _LONGEST_TEXT, _LONGEST_NAME = 100, 60, 32767, 31


def render_workbook(result: Record) -> bytes:
    report, file = report_of(result), io.BytesIO()
    tables = [block for section in report.sections for block in section.blocks if isinstance(block, Table)]
    if "cases" in result.summary:
        tables = [all_cases_table(result.summary) if table.name == "Cases" else table for table in tables]
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": printable(report.title), "author": GENERATOR})
        writer = _Writer(book)
        writer.add_prose("Report", _prose(report))
        for table in [*_key_figures(report), *tables, _record_table(result)]:
            writer.add_table(table)
        writer.add_prose("Study file", [(line, "listing") for line in result.dataset.attrs["study"].splitlines()])
    return file.getvalue()


class _Writer:
    """It writes only through `write_string` and `write_number`, so no text can become a formula or a link."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats = {name: book.add_format(settings) for name, settings in _FORMATS.items()}

    def add_prose(self, name: str, lines: Sequence[tuple[str, str]]) -> None:
        sheet = self._new_sheet(name)
        sheet.set_column(0, 0, _PROSE_WIDTH)
        sheet.hide_gridlines(2)
        for row, (text, style) in enumerate(lines):
            self._write_text(sheet, row, 0, text, style)
            if style != "listing":  # not every spreadsheet program fits a row to its wrapped text
                lines_needed = sum(1 + len(line) // _PROSE_WIDTH for line in text.split("\n"))
                sheet.set_row(row, min(lines_needed * (20 if style == "title" else 15), _TALLEST_ROW))

    def add_table(self, table: Table) -> None:
        sheet, columns = self._new_sheet(table.name), list(_flat_columns(table))
        for position, (heading, cells) in enumerate(columns):
            self._write_text(sheet, 0, position, heading, "heading")
            for row, cell in enumerate(cells, start=1):
                self._write_cell(sheet, row, position, cell)
            longest = max((len(cell.text) for cell in cells if cell.value is None), default=0)
            sheet.set_column(position, position, min(max(longest + 4, len(heading) // 2 + 4, 13), _WIDEST_COLUMN))
        sheet.set_row(0, 32)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(table.rows), len(columns) - 1)
        sheet.repeat_rows(0)

    def _new_sheet(self, wanted: str) -> Any:
        stem = re.sub(r"[][:*?/\\']", " ", wanted)[: _LONGEST_NAME - 3].strip() or "Table"
        taken = {sheet.name.lower() for sheet in self._book.worksheets()}
        names = (stem if number == 1 else f"{stem} {number}" for number in range(1, len(taken) + 2))
        sheet = self._book.add_worksheet(next(name for name in names if name.lower() not in taken))
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _write_cell(self, sheet: Any, row: int, column: int, cell: Cell) -> None:
        if cell.value is None:
            self._write_text(sheet, row, column, cell.text, "text")
        elif math.isfinite(cell.value):
            code = _number_format(cell.value, is_share=cell.is_share)
            if code not in self._formats:
                self._formats[code] = self._book.add_format({"num_format": code, "valign": "top"})
            sheet.write_number(row, column, cell.value, self._formats[code])
        else:
            self._write_text(sheet, row, column, "undefined" if math.isnan(cell.value) else "infinite", "text")

    def _write_text(self, sheet: Any, row: int, column: int, text: str, style: str) -> None:
        if text.startswith("<r>"):  # XlsxWriter would pass it into the file as markup
            text = f" {text}"
        if text:
            sheet.write_string(row, column, printable(text)[:_LONGEST_TEXT], self._formats[style])


def _number_format(value: float, *, is_share: bool) -> str:
    """The cell keeps every digit, and shows about four."""
    if value and not 1e-4 <= abs(value) < 1e12:
        return "0.0000000%" if is_share and abs(value) > 1e-9 else "0.000E+00" + "%" * is_share  # one scale a column
    if is_share:
        return "0.0##%"
    if value == float(f"{value:.6g}"):
        return "General"
    decimals = 3 - math.floor(math.log10(abs(value)))
    return "0." + "0" * decimals if decimals > 0 else "0"


def _flat_columns(table: Table) -> Iterator[tuple[str, list[Cell]]]:
    """An estimate takes three columns, and a text with small type takes two."""
    for column, cells in zip(table.columns, zip(*table.cells, strict=True), strict=True):
        yield f"{column.title} ({column.unit})" if column.unit else column.title, list(cells)
        if any(cell.low is not None or cell.high is not None for cell in cells):
            for end in ("low", "high"):
                heading = f"{column.title}: {column.detail}, {end}" + (f" ({column.unit})" if column.unit else "")
                yield heading, [Cell("", value=getattr(cell, end), is_share=cell.is_share) for cell in cells]
        elif any(cell.detail and cell.value is None for cell in cells):
            yield column.detail, [Cell(cell.detail) for cell in cells]


def _prose(report: Report) -> list[tuple[str, str]]:
    lines = [(report.title, "title"), (report.subtitle, "prose")]
    for section in report.sections:
        if words := [line for block in section.blocks for line in _words_of(block)]:
            lines += [("", "prose"), *([(section.title, "heading")] if section.title else []), *words]
    return lines


def _words_of(block: Block) -> list[tuple[str, str]]:
    match block:
        case Verdict(outcome, headline, remarks):
            opening = f"{LABELS[outcome]}: {headline}" if outcome else headline
            return [(opening, "strong"), *((remark, "prose") for remark in remarks)]
        case Paragraph(text) | Note(text) | Listing(text, is_study=False):
            return [(text, "prose")]
        case Bullets(items, title, numbered):
            lines = [(f"[{number}] {item}" if numbered else item, "prose") for number, item in enumerate(items, 1)]
            return [(title, "strong"), *lines] if title else lines
    return []


def _key_figures(report: Report) -> list[Table]:
    blocks = [block for section in report.sections for block in section.blocks if isinstance(block, Tiles)]
    rows = [[Cell(tile.title), tile.cell, Cell(tile.unit)] for block in blocks for tile in block.tiles]
    return (
        [Table("Key figures", [Column("Figure"), Column("Value", detail="band or interval"), Column("Unit")], rows)]
        if rows
        else []
    )


def _record_table(result: Record) -> Table:
    study = result.summary["study"]
    rows = [[Cell(key.capitalize()), Cell("", value=study[key])] for key in ("samples", "runs")]
    # A spreadsheet keeps 15 digits, and a seed may have more.
    seed = Cell("", value=study["seed"]) if study["seed"] < 10**15 else Cell(str(study["seed"]))
    rows.append([Cell("Seed"), seed])
    rows += [
        [Cell(f"Version of {name}"), Cell(version)]
        for name, version in json.loads(result.dataset.attrs["versions"]).items()
    ]
    return Table("Record", [Column("Item"), Column("Value")], rows)
