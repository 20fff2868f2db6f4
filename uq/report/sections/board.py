"""A board: its map, its weakest parts, all its parts, and what is not assessed."""

import math
from collections import defaultdict

from uq.cad.names.package_name import CHIPS, family_in_words
from uq.cad.text import some
from uq.report import cells
from uq.report.document import Bullets, Cell, Column, Note, Paragraph, Picture, Section, Table
from uq.report.labels import Summary, label_of, upper_first
from uq.report.sections.system import life_cell, life_column
from uq.report.sentences import allowed_fraction
from uq.result.record import Record
from uq.wording import listed, quantity, share

_MOST_WEAKEST = 10
_LARGE_SHARE = 0.1  # of the first failures, which earns many sturdy parts a row together
_LEAST_CHANCE = 1e-6


def map_section(result: Record) -> Section | None:
    if not (board := result.summary.get("board")):
        return None
    caption = (
        f"Each part's chance of failing within {_age(result.summary)}, over the tolerances, the unknowns and the "
        "model's error. The vias are not drawn."
    )
    if not board["outline"]:
        caption += " The files give no outline."
    return Section("Map of the board", [Picture("board", caption)])


def weakest_section(result: Record) -> Section | None:
    if "board" not in result.summary:
        return None
    note = (
        "Parts with the same package and the same result share a row, and of chips of one size only the weakest are "
        "listed. The life and the chance of failing are those of one such part, and allow for the model's error. The "
        f"first failures are the earliest {share(allowed_fraction(result.summary))} of the boards' failures. A row's "
        "share of them counts all its parts, and leaves out the model's error. The main unknown is the figure that is "
        "most worth looking up."
    )
    return Section("Weakest parts", [weakest_table(result.summary), Note(note)])


def weakest_on_the_board(summary: Summary) -> str:
    """Name the parts that the map shows darkest."""
    weakest, *others = _designs(summary)[:3]
    subject, each = ("part is", "") if len(weakest) == 1 else ("parts are", "each ")
    chances = [_chance_cell(summary["parts"][names[0]]).text for names in (weakest, *others)]
    words = (
        f"The weakest {subject} {_named(weakest)}, {each}with a chance of {chances[0]} of failing in {_age(summary)}."
    )
    following = [f"{_named(names)} ({chance})" for names, chance in zip(others, chances[1:], strict=True)]
    if following:
        words += f" Next {'are' if len(following) > 1 or len(others[0]) > 1 else 'is'} {', then '.join(following)}."
    if earliest := _earliest_to_fail(summary):
        its_share = cells.percent(_share_of(summary, earliest))
        words += f" But {its_share} of the earliest failures are those of {_named(earliest)}."
    return words


def parts_to_change(summary: Summary) -> str:
    """Name the board's parts that limit its life. Vias and the study's own parts have no package to change."""
    leading = [it for it in (_earliest_to_fail(summary), _designs(summary)[0]) if it]
    return ", then ".join(_named(it) for it in leading if it[0] in summary["board"]["parts"])


def _earliest_to_fail(summary: Summary) -> list[str]:
    """A part with a wide scatter can lead the early failures, though another is likelier to fail in the end."""
    designs, placed = _designs(summary), summary["board"]["parts"]
    earliest = max(designs, key=lambda names: _share_of(summary, names))
    footprints = {placed.get(names[0], {}).get("footprint", names[0]) for names in (earliest, designs[0])}
    return earliest if len(footprints) > 1 and _share_of(summary, earliest) > 0.5 else []


def _share_of(summary: Summary, names: list[str]) -> float:
    return float(sum(summary["parts"][name]["first_failures"]["value"] or 0 for name in names))


def _designs(summary: Summary) -> list[list[str]]:
    """Return the references of each design, the likeliest to fail first. Where chances are 0 or 1, lives decide."""
    parts, placed, alike = summary["parts"], summary["board"]["parts"], defaultdict(list)
    for name, part in parts.items():  # a what-if sets its parts apart as designs of their own, though they are alike
        footprint = placed[part.get("design", name)]["footprint"] if name in placed else name
        alike[footprint, part["life"]["value"], part["chance_of_failing"]].append(name)

    def weakness(names: list[str]) -> tuple[float, float]:
        part = parts[names[0]]
        chance = min(max(part["chance_of_failing"] or 0, _LEAST_CHANCE**2), 0.999)
        return -chance, part["life"]["value"] or math.inf

    return sorted(alike.values(), key=weakness)


def _named(alike: list[str]) -> str:
    return listed(alike) if len(alike) <= 3 else f"{alike[0]} and {len(alike) - 1} like it"


def weakest_table(summary: Summary, *, with_unknown: bool = True) -> Table:
    """A terminal has no room for the main unknown."""
    parts, placed, designs = summary["parts"], summary["board"]["parts"], _designs(summary)
    shares = {names[0]: _share_of(summary, names) for names in designs}
    rows: list[list[Cell | str]] = []
    listed_chips = set()
    for names in designs:
        first, part = names[0], parts[names[0]]
        chip = (placed[first]["family"], *(placed[first]["size"] or ())) if first in placed else ("",)
        if (len(rows) >= _MOST_WEAKEST or chip in listed_chips) and shares[first] < _LARGE_SHARE:
            continue
        if chip[0] in CHIPS:
            listed_chips.add(chip)
        rows.append(
            [
                _named(names),
                Cell(placed[first]["footprint"][:32], _family(placed[first])) if first in placed else _kind(part),
                life_cell(summary, part),
                _chance_cell(part),
                cells.share_cell(shares[first]),
                _main_unknown(summary, part),
            ]
        )
    columns = [Column("Part"), Column("Package", detail="Family"), life_column(summary), _chance_column(summary)]
    return Table(
        "Weakest parts",
        [*columns, Column("Share of the first failures"), Column("Main unknown", workbook_only=not with_unknown)],
        rows,
    )


def all_parts_section(result: Record) -> Section | None:
    summary = result.summary
    if not (board := summary.get("board")):
        return None
    rows: list[list[Cell | str]] = []
    for name, part in sorted(summary["parts"].items(), key=lambda it: -(it[1]["chance_of_failing"] or 0)):
        facts = _facts(board["parts"][name]) if name in board["parts"] else [_kind(part), "", ""]
        rows.append([name, *facts, life_cell(summary, part), _chance_cell(part), ""])
    others = {name: it for name, it in board["parts"].items() if name not in summary["parts"]}
    rows += [[name, *_facts(it), "", "", it["status"]] for name, it in others.items()]
    columns = [
        Column("Part"),
        Column("Footprint", detail="Family"),
        Column("Value"),
        Column("Side"),
        life_column(summary),
    ]
    table = Table("Parts", [*columns, _chance_column(summary), Column("Status")], rows, searchable=True, most_rows=60)
    return Section("All parts", [table])


def coverage_section(result: Record) -> Section | None:
    if not (board := result.summary.get("board")):
        return None
    groups = defaultdict(list)
    for name, part in board["parts"].items():
        if part["status"] == "not assessed":
            has_no_model = part["reason"] == "no model covers its family"
            groups[f"no model covers the family '{_family(part)}'" if has_no_model else part["reason"]].append(name)
        elif part["status"] != "assessed":
            groups[part["status"]].append(name)
    ranked = sorted(groups.items(), key=lambda it: -len(it[1]))
    return Section(
        "What is not assessed, and what is assumed",
        [
            Paragraph(coverage_of(result.summary)),
            Bullets([f"{some(names)}: {words}." for words, names in ranked]),
            Bullets(board["assumptions"], "Assumed of the board"),
        ],
    )


def coverage_of(summary: Summary) -> str:
    """Say how many parts the result does not speak for."""
    counts = summary["board"]["counts"] if "board" in summary else {}
    words = []
    if count := counts.get("not_assessed"):
        words.append(f"{_parts_are(count)} not assessed, and may fail sooner.")
    if count := counts.get("left_out"):
        words.append(f"{_parts_are(count)} left out by the table of parts.")
    if count := counts.get("not_fitted"):
        words.append(f"{_parts_are(count, 'further ')} marked as not fitted.")
    return " ".join(words)


def _parts_are(count: int, kind: str = "") -> str:
    return f"One {kind}part is" if count == 1 else f"{count} {kind}parts are"


def _facts(placed: Summary) -> list[Cell | str]:
    return [Cell(placed["footprint"], _family(placed)), placed["value"], placed["side"]]


def _family(placed: Summary) -> str:
    return family_in_words(placed["family"] or "")


def _kind(part: Summary) -> str:
    return f"{part['count']} × {part['model']}"


def _age(summary: Summary) -> str:
    return quantity(summary["board"]["age"], summary["life"]["unit"], 3)


def _chance_column(summary: Summary) -> Column:
    return Column(f"Chance of failing in {_age(summary)}")


def _chance_cell(part: Summary) -> Cell:
    if (chance := part["chance_of_failing"]) is None:
        return Cell("undefined")
    return Cell(
        f"< {share(_LEAST_CHANCE)}" if chance < _LEAST_CHANCE else share(chance, 2), value=chance, is_share=True
    )


def _main_unknown(summary: Summary, part: Summary) -> str:
    if not (name := part["main_unknown"]):
        return ""
    return upper_first(label_of(summary, name).rpartition(": ")[2])
