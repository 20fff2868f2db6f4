"""What a report says of a requirement on an output: its verdict, its figures, and the changes that add room."""

from uq.report import cells
from uq.report.document import Cell, Column, Table, Tile
from uq.report.labels import INPUT_COLUMN, KINDS, MOVABLE, Summary, input_cell, role_of
from uq.report.round_values import move, round_target, tightening
from uq.report.sentences import outcome
from uq.wording import quantity, share

_MOST_CHANGES = 3


def side_of(summary: Summary) -> str:
    return "above" if "above" in summary["requirement"] else "below"


def limit_text(summary: Summary) -> str:
    """Return words such as "clearance above 0 mm"."""
    requirement, side = summary["requirement"], side_of(summary)
    return f"{requirement['output']} {side} {quantity(requirement[side], requirement['unit'], 6)}"


def worst_name(summary: Summary) -> str:
    """Return words such as "clearance of the worst 1 ppm"."""
    return f"{summary['requirement']['output']} of the worst {share(summary['requirement']['fraction_failed'])}"


def failed_text(failed: cells.StoredEstimate, allowed: float) -> str:
    if not failed["value"]:
        return f"fewer than {share(failed['high'], 2)}" if failed["high"] else "none"
    return share(failed["value"], cells.digits_to_separate(failed["value"], allowed, least=2))


def limit_claim(summary: Summary) -> str:
    """Return the headline's figures, which follow its opening words."""
    margin, requirement = summary["margin"], summary["requirement"]
    allowed, failed = requirement["fraction_failed"], margin["fraction_failed"]
    failing = failed_text(failed, allowed)
    if outcome(summary) == "undecided" and failed["value"] and failed["high"]:
        failing = f"{share(failed['low'], 2)} to {share(failed['high'], 2)}"
    claim = f"{failing} of the units fail to keep {limit_text(summary)}, and {share(allowed)} is allowed"
    if margin.get("governs") != "output_at_confidence":
        return claim
    sure = quantity(margin["output_at_confidence"]["value"], requirement["unit"], 3)
    return (
        f"at {share(requirement['confidence'])} confidence, the {worst_name(summary)} reaches {sure}, and the "
        f"requirement is {limit_text(summary)}"
    )


def limit_remark(summary: Summary) -> str:
    margin, requirement = summary["margin"], summary["requirement"]
    if margin.get("governs") == "output_at_confidence":
        return f"Averaged over the unknowns, {failed_text(margin['fraction_failed'], 0)} of the units fail."
    if (room := margin["room"]["value"]) is None:
        return ""
    unit = requirement["unit"]
    return (
        f"The {worst_name(summary)} reaches {quantity(margin['output']['value'], unit, 4)}, which is "
        f"{quantity(abs(room), _difference_unit(unit), 3)} {'within' if room > 0 else 'past'} the limit."
    )


def limit_tiles(summary: Summary) -> list[Tile]:
    margin, requirement, unit = summary["margin"], summary["requirement"], summary["requirement"]["unit"]
    failed = f"Failed; {share(requirement['fraction_failed'])} allowed"
    tiles = [Tile(failed, failed_cell(margin["fraction_failed"]))]
    tiles.append(Tile(f"The {worst_name(summary)}", cells.estimate_cell(margin["output"], 4), unit))
    if "output_at_confidence" in margin:
        title = f"The same at {share(requirement['confidence'])} confidence"
        tiles.append(Tile(title, cells.estimate_cell(margin["output_at_confidence"], 4), unit))
    return [*tiles, Tile("Room to the limit", cells.estimate_cell(margin["room"], 3), room_unit(summary))]


def failed_cell(failed: cells.StoredEstimate) -> Cell:
    if failed["value"] or not failed["high"]:
        return cells.fraction_cell(failed)
    return Cell(f"< {share(failed['high'], 2)}", "", 0.0, 0.0, failed["high"], is_share=True)


def room_unit(summary: Summary) -> str:
    return _difference_unit(summary["requirement"]["unit"])


def limit_columns(summary: Summary, designs: list[Summary]) -> dict[Column, list[Cell]]:
    """Return the columns of the table of what-ifs. The first design is the study as written."""
    unit = room_unit(summary)
    return {
        Column("Failed"): [failed_cell(design["margin"]["fraction_failed"]) for design in designs],
        Column("Room", unit): [cells.estimate_cell(design["margin"]["room"], 3) for design in designs],
        Column("Gain", unit): [Cell(""), *(cells.estimate_cell(design["gain"], 3) for design in designs[1:])],
    }


def limit_levers_table(summary: Summary, levers: list[tuple[str, Summary]]) -> Table:
    unit, rows = room_unit(summary), []
    for name, lever in levers:
        row = [input_cell(summary, name), Cell(KINDS[role_of(summary, name)]), cells.estimate_cell(lever["halved"], 3)]
        if "moved" in lever and role_of(summary, name) in MOVABLE:
            target = f"{lever['direction']} to {quantity(lever['moved_to'], lever['unit'])}"
            rows.append([*row, cells.estimate_cell(lever["moved"], 3), Cell(target)])
        else:
            rows.append([*row, Cell(""), Cell("")])
    columns = [INPUT_COLUMN, Column("Kind"), Column("Half the scatter", unit), Column("Moved one sigma", unit)]
    return Table("Levers", [*columns, Column("That move")], rows, most_rows=20)


def limit_changes(summary: Summary) -> list[str]:
    """Return the changes that add most room, as advice."""
    changes = []
    for name, lever in summary["levers"].items():
        if role_of(summary, name) != "tolerance":
            continue
        if (lever["halved"]["low"] or 0) > 0:
            changes.append((lever["halved"]["value"], tightening(summary, name)))
        if "moved" in lever and (lever["moved"]["low"] or 0) > 0:
            nominal, chosen, share_of_move = round_target(summary, name)
            changes.append((share_of_move * lever["moved"]["value"], move(summary, name, nominal, chosen)))
    steps = [
        f"{words}: about {quantity(gain, room_unit(summary), 2)} more room."
        for gain, words in sorted(changes, reverse=True)[:_MOST_CHANGES]
    ]
    if outcome(summary) == "fail":
        steps.append("The command uq allocate finds the cheapest tolerances that pass.")
    return steps


def _difference_unit(unit: str) -> str:
    """A difference of temperatures in degrees Celsius is in kelvin."""
    return "K" if unit in ("degC", "°C", "C") else unit
