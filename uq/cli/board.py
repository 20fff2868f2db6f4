"""`uq board`."""

import argparse
import json
from collections import defaultdict

from rich.table import Table

from uq.api.board import write_board_study
from uq.cad.board import Board
from uq.cad.facts import facts_of
from uq.cad.names.package_name import MODELLED
from uq.cad.reading import read_board
from uq.cad.text import some
from uq.cli import tell
from uq.cli.output import console
from uq.wording import number, printable


def execute(options: argparse.Namespace) -> int:
    board = read_board(options.files, options.unit)
    written = write_board_study(board, options.files, options.unit, options.study) if options.study else None
    if options.json:
        print(json.dumps(facts_of(board), indent=2, allow_nan=False))
    else:
        console().print(_overview(board) + "\n", _families(board))
    for note in board.notes:
        tell(f"note: {note}")
    if written and written.is_new_study:
        tell(f"Wrote {options.study} and {written.table}.")
        tell(f"Put in your mission and your requirement, then: uq run {options.study}")
    elif written:
        table = f" {written.table} now has the design's parts, and keeps your cells." if written.table else ""
        tell(f"{options.study} is left as it is.{table}")
    return 0


def _overview(board: Board) -> str:
    facts = {
        "size": " x ".join(map(number, board.outline.size)) + " mm" if board.outline else None,
        "thickness": f"{number(board.thickness, 3)} mm" if board.thickness else None,
        "copper layers": board.copper_layers,
        "vias": None if board.vias is None else len(board.vias),
        "mounting holes": None if board.mounts is None else len(board.mounts),
    }
    lines = [f"Read as {board.format}: {len(board.parts)} parts."]
    if board.other_records:
        lines[0] += f" {len(board.other_records)} holes, logos, fiducials and test points are not counted as parts."
    lines += [f"  {name}: {'not in the files' if fact is None else fact}" for name, fact in facts.items()]
    return "\n".join(lines)


def _families(board: Board) -> Table:
    groups = defaultdict(list)
    for part in board.parts:
        family = part.package.family or ("through-hole" if part.package.through_hole else "not recognised")
        groups[family if part.populated else "not fitted"].append(printable(part.name))
    table = Table(box=None, pad_edge=False)
    for header in ("Family", "Parts", "Has a model", "References"):
        table.add_column(header, justify="right" if header == "Parts" else "left")
    for family, names in sorted(groups.items(), key=lambda it: (it[0] not in MODELLED, -len(it[1]))):
        has_model = "" if family == "not fitted" else "yes" if family in MODELLED else "no"
        table.add_row(family, str(len(names)), has_model, some(names))
    return table
