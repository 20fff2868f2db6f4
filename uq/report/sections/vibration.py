"""A board's modes and the spectra that excite them, and each part's chance of breaking in a shock."""

from uq.report import cells
from uq.report.document import Block, Cell, Column, Note, Paragraph, Picture, Section, Table
from uq.report.labels import Summary
from uq.result.record import Record
from uq.wording import number, share

_MOST_PARTS = 10
_MODES = 3


def modes_section(result: Record) -> Section | None:
    summary = result.summary
    if "modes" not in summary:
        return None
    shapes = (
        "The board's first mode shapes, with its parts and its supports. Red and blue move in opposite directions. A "
        "part is strained where the board curves, which is near the screws as well as where it moves most."
    )
    blocks: list[Block] = [Paragraph(first_mode(summary)), Picture("modes", shapes), frequencies_table(summary)]
    if any(name.rpartition(".")[2] == "vibration" for name in summary["inputs"]):
        caption = "The spectrum and the board's natural frequencies. A mode does more damage where the level is high."
        blocks.append(Picture("spectrum", caption))
    return Section("Modes of the board", blocks)


def first_mode(summary: Summary) -> str:
    if not (modes := summary.get("modes")):
        return ""
    words = f"The board's first natural frequency is {number(modes['frequencies'][0], 3)} Hz."
    if "pinned" in modes:
        pinned, clamped = (number(modes[key][0], 3) for key in ("pinned", "clamped"))
        words += (
            f" It would be {pinned} Hz if the screws let the board turn freely, and {clamped} Hz if they clamped it."
        )
    for name, whatif in summary.get("whatifs", {}).items():
        if "modes" in whatif and (other := whatif["modes"]["frequencies"][0]) != modes["frequencies"][0]:
            words += f" In the what-if '{name}' it is {number(other, 3)} Hz."
    return words


def frequencies_table(summary: Summary) -> Table:
    designs = {"As written": summary["modes"]}
    designs |= {name: it["modes"] for name, it in summary.get("whatifs", {}).items() if "modes" in it}
    rows: list[list[Cell | str]] = [
        [
            name,
            *(Cell(number(it, 3), value=it) for it in modes["frequencies"][:_MODES]),
            *(
                Cell(number(modes[key][0], 3), value=modes[key][0]) if key in modes else ""
                for key in ("pinned", "clamped")
            ),
        ]
        for name, modes in designs.items()
    ]
    titles = [*(f"Mode {at + 1}" for at in range(_MODES)), "Mode 1 if pinned", "Mode 1 if clamped"]
    return Table("Frequencies", [Column("Design"), *(Column(it, "Hz") for it in titles)], rows)


def shock_section(result: Record) -> Section | None:
    summary = result.summary
    if not (words := worst_shock(summary)):
        return None
    note = (
        "A part breaks at once in a shock that takes it past its limit. The chance is over the tolerances and the "
        "unknowns, among them the limit itself. The lives include those failures, and the fatigue from milder shocks."
    )
    rows: list[list[Cell | str]] = [
        [name, cells.share_cell(it)] for name, it in _chances(summary) if it["value"] and name
    ]
    table = Table("Shock", [Column("Part"), Column("Chance of exceeding its limit")], rows, most_rows=_MOST_PARTS)
    return Section("Shock", [Paragraph(words), *([table] if rows else []), Note(note)])


def worst_shock(summary: Summary) -> str:
    if not (chances := _chances(summary)):
        return ""
    name, chance = chances[0]
    if not chance["value"]:
        return f"The shocks take no part past its limit in any of the {summary['study']['samples']} draws."
    most = f"The most exposed part is {name}. Its" if name else "The part's"
    return f"{most} chance of exceeding its limit in a shock is {share(chance['value'], 2)}."


def _chances(summary: Summary) -> list[tuple[str, Summary]]:
    parts = {"": summary, **summary.get("parts", {})}
    found = [(name, it["chance_of_exceeding"]) for name, it in parts.items() if "chance_of_exceeding" in it]
    return sorted(found, key=lambda it: -(it[1]["value"] or 0))
