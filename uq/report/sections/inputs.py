"""What went into the model, and what came out."""

from collections import defaultdict
from dataclasses import replace

from uq.cad.names.package_name import family_in_words
from uq.cad.text import some
from uq.report import cells
from uq.report.document import Block, Cell, Column, Note, Paragraph, Picture, Section, Table
from uq.report.labels import INPUT_COLUMN, KINDS, Summary, input_cell, label_of, output_cell, phrase_of, role_of
from uq.report.ranking import ranked_factors
from uq.report.sections.record import citation
from uq.result.record import Record
from uq.wording import listed, number, quantity, share

_MANY_INPUTS, _MOST_INPUTS, _MOST_PARTS, _LONGEST_VALUE = 60, 300, 40, 80
_STATISTICS = {"mean": "Mean", "std": "Std", "p5": "5 %", "p50": "50 %", "p95": "95 %"}


def inputs_section(result: Record) -> Section:
    summary = result.summary
    caption = "The draws of the leading inputs. The dashed line is the nominal value."
    blocks: list[Block] = [Picture("inputs", caption), *_input_tables(summary)]
    if "sweep" in summary:
        blocks.insert(
            0, Paragraph(f"The sweep sets {listed(summary['sweep']['inputs'])}, in place of what stands here.")
        )
    for pair in summary.get("correlations", []):
        names = listed(phrase_of(summary, name) for name in pair["inputs"])
        blocks.append(Paragraph(f"There is a rank correlation of {number(pair['rank'])} between {names}."))
    return Section("Inputs", blocks)


def outputs_section(result: Record) -> Section:
    summary = result.summary
    note = "Std is the standard deviation. The columns in per cent give the values below which so many draws lie."
    if "board" in summary:  # its outputs are those of each part, which only the workbook needs
        note = ""
    return Section("Outputs", [outputs_table(summary, with_leading_input=bool(ranked_factors(summary))), Note(note)])


def outputs_table(summary: Summary, *, with_leading_input: bool) -> Table:
    rows = []
    for name, output in summary["outputs"].items():
        digits = cells.digits_to_separate(output["p5"], output["p95"])
        row = [output_cell(summary, name), Cell(output["unit"])]
        row += [cells.estimate_cell(output["estimates"][key], 4 if key == "std" else digits) for key in _STATISTICS]
        if with_leading_input:
            factors = ranked_factors(summary, name)
            row.append(
                Cell(label_of(summary, factors[0].name), cells.index_text(factors[0].total))
                if factors
                else Cell("undefined")
            )
        rows.append(row)
    columns = [Column("Output", detail="Name in the result"), Column("Unit"), *map(Column, _STATISTICS.values())]
    if with_leading_input:
        columns.append(Column("Leading input", detail="Its share of the variance"))
    return Table("Outputs", columns, rows, most_rows=_MOST_PARTS, workbook_only="board" in summary)


def _input_tables(summary: Summary) -> list[Table]:
    """A board has a dozen inputs for each part. A reader gets one row for a part, and the workbook one for an input."""
    whole = _inputs_table("Inputs", summary, summary["inputs"])
    if "board" not in summary:
        return [whole]
    shared, by_part = {}, defaultdict[str, tuple[list[str], list[str]]](lambda: ([], []))
    for name, record in summary["inputs"].items():
        part, _, own = name.partition(".")
        if part not in summary["board"]["parts"] and part not in summary.get("parts", ()):
            shared[name] = record
        elif record["written"] and len(record["written"]) <= _LONGEST_VALUE:  # not a default, or a map of balls
            by_part[part][record.get("role") == "unknown"].append(_in_brief(own, record))
    alike = defaultdict(list)
    for name, part in summary.get("parts", {}).items():
        alike[part.get("design", name)].append(name)
    rows = [[some(alike.get(part, [part])), *map("; ".join, values)] for part, values in by_part.items()]
    columns = [Column("Parts"), Column("From the design and the study"), Column("Unknowns, with their spread")]
    of_parts = Table("Inputs by part", columns, rows, len(rows) > _MOST_PARTS, _MOST_PARTS)
    return [replace(whole, workbook_only=True), _inputs_table("Shared inputs", summary, shared), of_parts]


def _in_brief(name: str, record: Summary) -> str:
    """Return words such as "die size 3 mm (20 %)"."""
    words, written = name.replace("_", " ").replace("cte", "CTE"), record["written"]
    if name == "family":
        return family_in_words(written)
    if record.get("role") == "unknown" and record.get("distribution") == "lognormal" and "low" not in record:
        written = f"{quantity(record['median'], record['unit'], 3)} ({share(record['sigma'], 2)})"
    return f"{'Weibull shape' if name == 'beta' else words} {written}"


def _inputs_table(title: str, summary: Summary, records: Summary) -> Table:
    """The uncertain inputs come first, then the fixed ones, and last what the study left to the models."""
    inputs = sorted(records.items(), key=lambda item: ("distribution" not in item[1], not item[1]["written"]))
    columns = [INPUT_COLUMN, Column("As written", detail="Preset"), Column("Kind"), Column("Nominal"), Column("Unit")]
    parameters = ("mean", "std", "median", "sigma", "low", "high")
    columns += [
        Column(heading, workbook_only=True) for heading in ("Distribution", *map(str.capitalize, parameters), "Meaning")
    ]
    rows = []
    for name, record in inputs:
        preset = record["preset"] + citation(summary, record.get("source")) if "preset" in record else ""
        kind = KINDS[role_of(summary, name)] if "distribution" in record else "Fixed"
        row = [input_cell(summary, name), Cell(record["written"] or "the model's default", preset), Cell(kind)]
        row += [_nominal_cell(record["nominal"]), Cell(record["unit"]), Cell(record.get("distribution", ""))]
        row += [Cell("", value=record.get(key)) for key in parameters]
        rows.append([*row, Cell(record["description"])])
    return Table(title, columns, rows, searchable=len(rows) > _MANY_INPUTS, most_rows=_MOST_INPUTS)


def _nominal_cell(nominal: object) -> Cell:
    if isinstance(nominal, str | bool):
        return Cell(str(nominal))
    return cells.number_cell(nominal, 6) if isinstance(nominal, int | float) else Cell("a table" if nominal else "")
