"""The rare failures: the likeliest failing unit, and the inputs that make it fail."""

from uq.report import cells
from uq.report.document import Block, Cell, Column, Note, Paragraph, Section, Table
from uq.report.labels import INPUT_COLUMN, Summary, input_cell
from uq.result.record import Record
from uq.units.conversion import conversion
from uq.wording import quantity, share

_METHODS = {
    "importance_sampling": "drawing more units near the likeliest failing ones (importance sampling)",
    "subset_simulation": "following the worst units in steps (subset simulation)",
    "enumeration": "running every combination of the inputs",
}
_MOST_INPUTS, _MOST_REGIONS = 12, 3
_FEWEST_INPUTS, _LEAST_IMPORTANCE = 3, 0.0005


def rare_event_section(result: Record) -> Section | None:
    summary = result.summary
    if not (event := summary.get("rare_event")):
        return None
    blocks: list[Block] = [Paragraph(rare_event_sentence(summary)), rare_event_table(summary)]
    if event["design_point"]:
        which = "fail" if event["at"] == "requirement" else f"are the worst {share(_allowed(summary))}"
        note = (
            f"The table describes the units that {which}. An input's importance is its share in what makes those "
            "units unusual. For a part with copies, the values are those of the most extreme copy."
        )
        blocks.append(Note(note if "parts" in summary else note.rpartition(" For a part")[0]))
    return Section("Rare failures", blocks)


def rare_event_sentence(summary: Summary) -> str:
    event = summary["rare_event"]
    words = (
        f"The plain samples saw too few failures, so the margin comes from {_METHODS[event['method']]}, in "
        f"{event['runs']} further runs{' of the surrogate' if 'surrogate' in summary else ''}."
    )
    if others := len(event["other_design_points"]):
        words += f" Units fail in {'at least ' * (others >= 7)}{others + 1} separate ways."
    return words


def rare_event_table(summary: Summary) -> Table:
    event = summary["rare_event"]
    points = [event["design_point"], *event["other_design_points"]][:_MOST_REGIONS]
    columns = [INPUT_COLUMN, Column("Importance"), Column("Nominal"), Column("Likeliest failing unit")]
    columns += [Column("Another way to fail" if at == 1 else "A third way") for at in range(1, len(points))]
    rows: list[list[Cell]] = []
    for name in event["importance"] if event["design_point"] else ():
        if len(rows) >= _FEWEST_INPUTS and (event["importance"][name] or 0) < _LEAST_IMPORTANCE:
            continue
        record, unit = summary["inputs"][name], event["units"][name]
        nominal = record["nominal"]
        if "labels" not in record and record["unit"] != unit:
            nominal = conversion(record["unit"], unit)(nominal)
        values = [_value_cell(it, unit) for it in (nominal, *(point[name] for point in points))]
        rows.append([input_cell(summary, name), cells.share_cell(event["importance"][name]), *values])
    return Table("Rare failures", columns, rows, most_rows=_MOST_INPUTS)


def _allowed(summary: Summary) -> float:
    return float(summary["requirement"]["fraction_failed"])


def _value_cell(value: object, unit: str) -> Cell:
    if isinstance(value, float):
        return Cell(quantity(value, unit, 4), value=value)
    return Cell(str(value))
