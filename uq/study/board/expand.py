"""Writes a board out as the parts and the shared inputs of a study."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from uq.cad.board import Board
from uq.cad.parts_table import natural_order
from uq.cad.text import some
from uq.modeling.registry import ModelCache
from uq.notices import Notice
from uq.parsing.problems import Problems
from uq.parsing.values import flag
from uq.study.board.bare_board import BareBoard, bare_board, has_another_laminate, via_parts
from uq.study.board.corrections import Corrections
from uq.study.board.files import path_of, read_design
from uq.study.board.mechanics import KEYS as MECHANICAL_KEYS
from uq.study.board.mechanics import MODELS as MECHANICAL_MODELS
from uq.study.board.mechanics import Mechanics, check_mounts, mechanics_of
from uq.study.board.mentions import mentioned_names
from uq.study.board.merging import merged, written_parts
from uq.study.board.packages import MODEL
from uq.study.board.sorting import Sorted, Sorter
from uq.study.read.aims import inputs_of, named_entries
from uq.study.read.parts import PART_TABLES, merged_model
from uq.study.read.presets import expand_presets
from uq.system.board import ASSESSED, NOT_ASSESSED, StudiedBoard

KEYS = ("file", "parts", "unit", "laminate", "vias", *MECHANICAL_KEYS)
_SAMPLES = 2048
Table = Mapping[str, Any]


def with_its_board(document: Table, models: ModelCache, problems: Problems) -> dict[str, Any]:
    """Return the study with the board's parts under `part`, and a `StudiedBoard` under `board`."""
    table = problems.table("board", document["board"], KEYS)
    for key in (*PART_TABLES, "solver", "parameter_file"):
        if key in document:
            problems.add(key, "with [board], give this to one part, under a [[part]] with its reference as the name.")
    problems.table("inputs", document.get("inputs"))
    written = written_parts(document, problems)
    problems.raise_all()
    model, corrections = models.find(MODEL), None
    with problems.at("board.file"):
        board, files = read_design(table, problems.folder)
    problems.raise_all()
    with problems.at("board.laminate"):
        bare = bare_board(board, table.get("laminate"))
    with problems.at("board.vias"):
        has_vias = flag(table.get("vias", True))
    with problems.at("board.parts"):
        corrections = Corrections(path_of(table["parts"], problems.folder), board, model) if "parts" in table else None
        sorter, ordered = Sorter(board, model, corrections), sorted(board.parts, key=lambda it: natural_order(it.name))
        found = {part.name: sorter.sort(part, written.get(part.name)) for part in ordered}
    problems.raise_all()
    mentioned = mentioned_names(document, problems.folder)
    _check_names(found, written, mentioned, problems)
    with problems.at("board.mounts"):
        check_mounts(board, table.get("mounts"))
    with problems.at("board"):
        mechanics = mechanics_of(document, board, bare, corrections.masses if corrections else {}, mentioned)
    problems.raise_all()
    if mechanics:
        document, found, bare = _with_mechanics(document, mechanics, board, found, bare)
        has_vias = has_vias and _has_cycles(document)
    parts, designs = merged(board, found, mentioned)
    for vias in via_parts(board, bare.section) if has_vias else ():
        own = written.pop(vias["name"], {})
        parts.append({**vias, **own, "name": vias["name"], "inputs": vias["inputs"] | inputs_of(own)})
    parts += [{**it, "name": name} for name, it in written.items() if name not in found]
    for name in (it["name"] for it in parts if not it.keys() & {"model", "fit"}):
        problems.add(f"part.{name}", f"the board has no part {name}. A further part needs a model of its own.")
    problems.raise_all()
    given = _given_inputs(document, models)
    defaults = {name: it for name, it in bare.inputs.items() if name not in given and _is_taken(name, parts, models)}
    studied = StudiedBoard(
        geometry=board,
        standings={name: it.standing for name, it in found.items()},
        designs=designs,
        files=(*files, *([corrections.table.note] if corrections else [])),
        assumptions=(*board.notes, *(it for name, it in bare.assumptions.items() if name in defaults)),
        notices=(
            *_notices(found, bare, defaults, "laminate" in table),
            *(corrections.notices if corrections else ()),
            *(mechanics.notices(given | _swept(document)) if mechanics else ()),
        ),
    )
    inputs = {**defaults, **document.get("inputs", {})}
    return {
        **document,
        "board": studied,
        "part": parts,
        "inputs": inputs,
        "analysis": _analysis(document, problems),
    }


def _with_mechanics(
    document: Table, mechanics: Mechanics, board: Board, found: Mapping[str, Sorted], bare: BareBoard
) -> tuple[Table, dict[str, Sorted], BareBoard]:
    """Give each part its place, so that no two are alike any more, and the board its supports."""
    placed = dict(found)
    for part in board.parts:
        if (it := found[part.name]).standing.status == ASSESSED:
            placed[part.name] = replace(it, table=mechanics.placed(part, it.standing.family, it.table))
    own = {key: it for key, it in document["board"].items() if key in MECHANICAL_KEYS and it != []}
    bare = replace(
        bare, inputs={**bare.inputs, **mechanics.inputs}, assumptions={**bare.assumptions, **mechanics.assumptions}
    )
    return {**document, "inputs": own | dict(document.get("inputs", {}))}, placed, bare


def _has_cycles(document: Table) -> bool:
    """Vias wear only in thermal cycles, so a mission of nothing but vibration and shock leaves them out."""
    segments = named_entries(document, "mission").values()
    return not segments or any(
        not it.keys() & {"vibration", "shock"} or "cyc" in str(it.get("per_year")) or "log" in it for it in segments
    )


def _analysis(document: Table, problems: Problems) -> Table:
    """A board has hundreds of unknowns, which are too many for an expansion or for sliders."""
    written = problems.table("analysis", document.get("analysis"))
    defaults: dict[str, Any] = {"sliders": False}
    defaults |= {} if "precision" in written else {"samples": _SAMPLES}
    return defaults | ({} if "sweep" in document else {"methods": ["sobol"]}) | dict(written)


def _check_names(found: Mapping[str, Sorted], written: Table, mentioned: set[str], problems: Problems) -> None:
    for name, it in found.items():
        status = it.standing.status
        if status != ASSESSED and (name in written or name in mentioned):
            why = (
                f"{it.standing.reason}. Give it a family or a model"
                if status == NOT_ASSESSED
                else "see the parts table"
            )
            problems.add(
                f"part.{name}" if name in written else "board", f"the study names {name}, which is {status}: {why}."
            )
        elif "count" in written.get(name, ()):
            problems.add(f"part.{name}.count", "a part of the board is one part.")
    if not any(it.standing.status == ASSESSED for it in found.values()):
        problems.add("board.file", "no model covers any of its parts. Give their families in the table of parts.")


def _given_inputs(document: Table, models: ModelCache) -> set[str]:
    """Return the shared inputs that the study gives, by name or through a preset such as `board = "FR4"`."""
    inputs = document.get("inputs", {})
    return set(expand_presets(inputs, merged_model([models.find(MODEL), models.find("via")]), Problems(), "")[0])


def _swept(document: Table) -> set[str]:
    sweep = document.get("sweep")
    return set(sweep) if isinstance(sweep, Mapping) else set()


def _is_taken(name: str, parts: list[Table], models: ModelCache) -> bool:
    names = {it for part in parts for it in _model_names(part)} & {MODEL, "via", *MECHANICAL_MODELS}
    return any(name in models.find(it).inputs for it in names)


def _model_names(part: Table) -> list[str]:
    model = part.get("model")
    return [it for it in (model if isinstance(model, list | tuple) else [model]) if isinstance(it, str)]


def _notices(found: Mapping[str, Sorted], bare: BareBoard, defaults: Table, has_laminate: bool) -> list[Notice]:
    notices = []
    unknown = [name for name, it in found.items() if it.standing.status == NOT_ASSESSED and _may_be_weak(it)]
    if unknown:
        text = f"These parts are not assessed, and may be packages that wear out: {some(unknown)}. "
        notices.append(Notice("not_recognised", text + "Give their packages in the table of parts.", "board"))
    if simplified := [name for name, it in found.items() if it.is_simplified]:
        text = (
            f"The pads of {some(simplified)} are unusual, so typical ones are used. Check them in the table of parts."
        )
        notices.append(Notice("unusual_pads", text, "board"))
    if bare.section.is_thickness_assumed and "board_thickness" in defaults:
        notices.append(Notice("board_assumed", bare.assumptions["board_thickness"], "board"))
    if has_another_laminate(bare.section) and not has_laminate and "cte_board" in defaults.keys() & bare.assumptions:
        notices.append(Notice("board_assumed", bare.assumptions["cte_board"], "board"))
    return notices


def _may_be_weak(part: Sorted) -> bool:
    return not part.standing.reason.startswith("no model")
