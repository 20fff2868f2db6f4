"""The parts and the mission behind a life, and how sure that life is."""

from uq.report import cells
from uq.report.cells import percent
from uq.report.document import Cell, Column, Paragraph, Picture, Section, Table
from uq.report.labels import Summary, plain_label, upper_first
from uq.report.ranking import ranked_parts
from uq.report.sections.record import citation
from uq.report.sentences import has_a_band, life_name
from uq.result.record import Record
from uq.wording import quantity, share

_MOST_PARTS, _MOST_DAMAGE_COLUMNS, _LONGEST_VALUE = 40, 4, 60


def parts_section(result: Record) -> Section | None:
    if "parts" not in result.summary or "board" in result.summary:
        return None
    caption = "Each part's share of the first failures. The first failure of any part ends the life of the whole."
    return Section("Parts", [Picture("parts", caption), parts_table(result.summary)])


def parts_table(summary: Summary) -> Table:
    parts = ranked_parts(summary)
    rows: list[list[Cell | str]] = [
        [
            name,
            part["model"],
            cells.number_cell(part["count"]),
            life_cell(summary, part),
            cells.share_cell(part["first_failures"]),
        ]
        for name, part in parts
    ]
    columns = [
        Column("Part"),
        Column("Model"),
        Column("Count"),
        life_column(summary),
        Column("Share of the first failures"),
    ]
    return Table("Parts", columns, rows, searchable=len(rows) > _MOST_PARTS, most_rows=_MOST_PARTS)


def life_column(summary: Summary) -> Column:
    is_predicted = has_a_band(summary) and any("prediction" in part for part in summary["parts"].values())
    detail = "90 % band" if is_predicted else "95 % interval"
    return Column(f"{life_name(summary)} alone", summary["life"]["unit"], detail)


def life_cell(summary: Summary, part: Summary) -> Cell:
    if "prediction" in part and has_a_band(summary):
        return cells.band_cell(part["prediction"])
    if has_a_band(summary):  # the sampling error would be taken for the band
        return Cell(cells.rough(part["life"]["value"]), value=part["life"]["value"])
    return cells.estimate_cell(part["life"], 3)


def mission_section(result: Record) -> Section | None:
    if "mission" not in result.summary:
        return None
    caption = "Each segment's share of the damage. The damage of the segments adds up by Miner's rule."
    return Section("Mission", [Picture("mission", caption), mission_table(result.summary)])


def mission_table(summary: Summary, *, with_conditions: bool = True) -> Table:
    """Return a row for each segment. With parts, it gives the damage to the weakest few."""
    parts = [it for it in ranked_parts(summary) if it[1].get("design", it[0]) == it[0]][:_MOST_DAMAGE_COLUMNS]
    damages = {f"Damage to {name}": part.get("damage", {}) for name, part in parts}
    if not parts:
        damages["Share of the damage"] = {name: segment.get("share") for name, segment in summary["mission"].items()}
    if len(summary["mission"]) == 1:  # which does all the damage
        damages = {}
    conditions = {name: _conditions(summary, name) for name in summary["mission"]}
    with_conditions &= any(conditions.values())
    rows: list[list[Cell | str]] = [
        [
            name,
            segment["per_year"] + citation(summary, segment.get("source")),
            *[conditions[name]] * with_conditions,
            *(cells.share_cell(damage[name]) if damage.get(name) else "" for damage in damages.values()),
        ]
        for name, segment in summary["mission"].items()
    ]
    titles = ["Segment", "In a year", *["Conditions"] * with_conditions, *damages]
    return Table("Mission", list(map(Column, titles)), rows)


def _conditions(summary: Summary, segment: str) -> str:
    """Return what the study writes for a segment, apart from its length and what holds for single parts."""
    lines = []
    for name, record in summary["inputs"].items():
        owner, _, own = name.partition(".")
        if owner == segment and "." not in own and not own.startswith("per_year") and record["written"]:
            written = record["written"] if len(record["written"]) <= _LONGEST_VALUE else record.get("preset", "a table")
            lines.append(f"{upper_first(plain_label(summary, name).partition(': ')[2])}: {written}")
    return "\n".join(lines)


def confidence_section(result: Record) -> Section | None:
    summary = result.summary
    if not (found := summary.get("confidence")):
        return None
    units = f", of {found['inner_samples']} units" if found["inner_samples"] > 1 else ""
    caption = (
        "The confidence that each life is reached, and what would raise the life at the stated confidence. Each of "
        f"{found['epistemic_samples']} draws of the unknowns has a population of its own{units}. A test narrows the "
        "uncertainty, but it may find the life to be shorter than the median as well as longer."
    )
    return Section("Confidence", [Paragraph(two_limits(summary)), Picture("confidence", caption)])


def two_limits(summary: Summary) -> str:
    """Say what the life would be if every unknown were measured, and if every tolerance were zero."""
    if not (found := summary.get("confidence")):
        return ""
    estimates = (
        summary["margin"]["life_at_confidence"],
        found["life_with_full_knowledge"],
        found["life_with_no_tolerances"],
    )
    knowledge = found["knowledge_share"]["value"]
    if knowledge is None or any(estimate["value"] is None for estimate in estimates):
        return ""
    now, known, tight = (quantity(estimate["value"], summary["life"]["unit"], 3) for estimate in estimates)
    return (
        f"The unknowns cause {percent(knowledge)} of the variance, and the tolerances {percent(1 - knowledge)}. "
        f"The {life_name(summary)} at {share(summary['requirement']['confidence'])} confidence is {now}. If every "
        f"unknown were measured exactly, it would be about {known}. If every tolerance were zero, it would be {tight}."
    )
