"""Reads the inputs of a study, of its parts, of its segments and of its anchors. Each gets its name and its origin."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from uq.errors import InputError
from uq.inputs.study_input import Origin, StudyInput
from uq.modeling.declaration import Input, Model
from uq.modeling.loads import Load, entries_of
from uq.modeling.registry import ModelCache, models_with_load
from uq.modeling.trace import Credit
from uq.parsing.named_tables import listed_tables, named_tables
from uq.parsing.problems import Problems
from uq.parsing.values import whole_number
from uq.plan import Evidence
from uq.study.read.anchor import ANCHOR_KEYS, read_outcome
from uq.study.read.fit import with_fit
from uq.study.read.inputs import read_inputs
from uq.study.read.life import LifeTable, read_life_table
from uq.study.read.mission import SEGMENT_KEYS, check_the_year, read_segment
from uq.system.anchor import Outcome
from uq.system.exposure import MODEL_ERROR
from uq.system.life_law import SHAPE_INPUT
from uq.system.mission import Segment
from uq.wording import listed

PART_TABLES = ("model", "life", "fit", "anchor")
MOST_PARTS = 10_000
Scope = dict[str, StudyInput]  # by the model's name for each


@dataclass
class PartTables:
    name: str
    model: Model
    life: LifeTable
    count: int = 1
    own: Scope = field(default_factory=dict)
    of_the_life: Scope = field(default_factory=dict)  # its shape and its model error
    outcome: Outcome | None = None
    in_test: Scope | None = None
    test: int = 0  # the position of its anchor's record among the evidence's tests
    in_segments: dict[str, Scope] = field(default_factory=dict)
    several: tuple[Model, ...] = ()  # if it has more than one model; `model` then stands for them all

    @property
    def models(self) -> tuple[Model, ...]:
        return self.several or (self.model,)

    def key(self, table: str) -> str:
        return f"part.{self.name}.{table}".rstrip(".") if self.name else table

    def takes(self, name: str) -> bool:
        return name in self.model.inputs or self.model.takes_any_input


@dataclass
class Tables:
    parts: list[PartTables]
    shared: Scope = field(default_factory=dict)
    segments: list[Segment] = field(default_factory=list)
    rates: Scope = field(default_factory=dict)  # of use in a year, by their names in the study
    written_names: list[str] = field(default_factory=list)  # of inputs that may not have been read
    can_be_tried: bool = True

    def all_inputs(self) -> dict[str, StudyInput]:
        scopes: list[Mapping[str, StudyInput]] = [self.shared]
        for part in self.parts:
            scopes += [part.own, part.of_the_life, part.in_test or {}, part.outcome.inputs if part.outcome else {}]
        for segment in self.segments:
            scopes.append({name: it for name, it in self.rates.items() if it.origin.segment == segment.name})
            scopes += [part.in_segments[segment.name] for part in self.parts]
        return {it.name: it for scope in scopes for it in scope.values()}


def read_tables(document: Mapping[str, Any], models: ModelCache, problems: Problems, evidence: Evidence) -> Tables:
    before, tables, shared_entries = len(problems), Tables([]), {}
    if "part" in document:
        shared_entries = dict(problems.table("inputs", document.get("inputs")))
        for key in PART_TABLES:
            if key in document:
                problems.add(key, "with [[part]], each part has its own.")
        valid = ("name", "count", "inputs", *PART_TABLES)
        written = list(named_tables(document, "part", valid, problems, most=MOST_PARTS))
    else:
        written = [("", document)]
    for name, table in written:
        if part := _read_part(name, table, models, problems, evidence):
            tables.parts.append(part)
        if isinstance(entries := table.get("inputs"), Mapping):
            tables.written_names += [Origin(str(own), name).name for own in entries]
    tables.written_names += shared_entries
    has_every_model = len(tables.parts) == len(written) and (written or len(problems) == before)
    merged = merged_model([its for it in tables.parts for its in it.models]) if has_every_model else None
    tables.shared = _placed(read_inputs(shared_entries, merged, problems, whole=False), Origin())
    _read_mission(document, tables, merged, problems, evidence)
    tables.can_be_tried = len(problems) == before
    return tables


def models_named(written: Any, models: ModelCache) -> tuple[Model, ...]:
    """Return the one model that a part names, or those of its list."""
    if not isinstance(written, list | tuple):
        return (models.find(written),)
    found = tuple(models.find(it) for it in written)
    if not found or len({id(it) for it in found}) < len(found):
        raise InputError('a list of models names each one once, as in ["component", "steinberg_vibration"].')
    return found


def merged_model(models: Sequence[Model], called: str = "the board") -> Model:
    """Return a model that stands for all of these, when inputs that any of them may take are read."""
    models = list({id(it): it for it in models}.values())
    if len(models) == 1:
        return models[0]
    inputs: dict[str, Input | None] = {}
    for model in models:
        for name, declared in model.inputs.items():
            first = inputs.get(name) or declared
            if first and declared and first.choices:
                first = replace(first, choices=tuple(dict.fromkeys([*first.choices, *declared.choices])))
            inputs[name] = first
    return Model(dict, Credit(called), inputs, {}, takes_any_input=any(it.takes_any_input for it in models))


def _read_part(
    name: str, table: Mapping[str, Any], models: ModelCache, problems: Problems, evidence: Evidence
) -> PartTables | None:
    place, origin = f"part.{name}." if name else "", Origin(part=name)
    life = read_life_table(table.get("life"), problems, f"{place}life")
    entries = problems.table(f"{place}inputs", table.get("inputs"))
    model, entries, fitted = _read_model(table, place, entries, life.unit, models, problems, evidence)
    # Where no other table can hold an input, one that is missing is reported with the other problems.
    is_whole = (
        not name
        and not isinstance(table.get("model"), list | tuple)
        and not table.keys() & {"mission", "anchor", "sweep"}
    )
    several = models_named(table["model"], models) if model and isinstance(table.get("model"), list | tuple) else ()
    needs = replace(model, defaults={**model.defaults, **fitted}) if model and fitted else model
    own = read_inputs(entries, needs, problems, f"{place}inputs", whole=is_whole) | fitted
    if model is None:
        return None
    part = PartTables(name, model, life, several=several if len(several) > 1 else ())
    with problems.at(f"{place}count"):
        part.count = whole_number(table.get("count", 1) if name else 1, 1, 10**9)
    part.own = _placed(own, origin, per_copy=part.count > 1)
    of_the_life = {own: it for own, it in ((SHAPE_INPUT, life.beta), (MODEL_ERROR, life.model_error)) if it}
    part.of_the_life = _placed(of_the_life, origin, per_copy=part.count > 1)
    if "anchor" in table:
        _read_anchor(part, table["anchor"], problems, evidence)
    return part


def _read_model(
    table: Mapping[str, Any],
    place: str,
    entries: Mapping[str, Any],
    unit: str | None,
    models: ModelCache,
    problems: Problems,
    evidence: Evidence,
) -> tuple[Model | None, Mapping[str, Any], Scope]:
    """Return the model of a study or of a part, with its fit; the entries left to read; and the fit's inputs."""
    model, before = None, len(problems)
    if "model" in table:
        with problems.at(f"{place}model"):
            named = models_named(table["model"], models)
            for costly in (it for it in named if it.programs):
                raise InputError(f"{costly.name} runs a solver, so it needs a study of its own, without [[part]].")
            if len(named) > 1 and "fit" in table:
                raise InputError("a fit belongs to one model. Make a part of its own for it.")
            model = merged_model(named, " + ".join(it.name for it in named))
    elif "fit" not in table:
        problems.add(f"{place}model", 'missing. For example: model = "component". `uq models` lists them.')
    if "fit" not in table:
        return model, entries, {}
    if len(problems) == before:
        with problems.at(f"{place}fit"):
            return with_fit(table["fit"], f"{place}fit", model, entries, unit, problems, evidence)
    return None, {name: it for name, it in entries.items() if not (isinstance(it, Mapping) and "fitted" in it)}, {}


def _read_anchor(part: PartTables, written: Any, problems: Problems, evidence: Evidence) -> None:
    before, key, origin = len(problems), part.key("anchor"), Origin(part=part.name, in_anchor=True)
    anchor = problems.table(key, written, ANCHOR_KEYS)
    if len(problems) == before:
        with problems.at(key):
            outcome = read_outcome(anchor, key, origin.name, problems, evidence)
            inputs = {name: replace(it, origin=origin, purpose="test") for name, it in outcome.inputs.items()}
            part.outcome, part.test = replace(outcome, inputs=inputs), len(evidence.tests) - 1
    if "inputs" in anchor:
        entries = problems.table(f"{key}.inputs", anchor["inputs"])
        part.in_test = _placed(read_inputs(entries, part.model, problems, f"{key}.inputs", whole=False), origin)


def _read_mission(
    document: Mapping[str, Any], tables: Tables, merged: Model | None, problems: Problems, evidence: Evidence
) -> None:
    loads = {it.load.key: it.load for part in tables.parts for it in part.models if it.load and it.load.key}
    untaken = _loads_without_a_model(document, (*SEGMENT_KEYS, *loads))
    for name, table in named_tables(document, "mission", (*SEGMENT_KEYS, *loads, *untaken), problems):
        for key in untaken.keys() & table.keys() if merged else ():
            advice = f'Add {listed(untaken[key], "or")} to a part, as in model = [..., "{untaken[key][-1]}"].'
            problems.add(f"mission.{name}.{key}", f"none of the study's models takes this load. {advice}")
        if any(part.name == name for part in tables.parts):
            problems.add(f"mission.{name}", "a part has this name too.")
        its_loads = {key: load for key, load in loads.items() if key in table}
        with problems.at(f"mission.{name}"):
            segment, rates = read_segment(name, table, problems, evidence)
            tables.segments.append(replace(segment, loads=its_loads))
            tables.rates |= rates
        _read_segment_inputs(name, table, its_loads, tables.parts, merged, problems)
    with problems.at("mission"):
        check_the_year(tables.segments, tables.rates)


def _loads_without_a_model(document: Mapping[str, Any], known: Sequence[str]) -> dict[str, list[str]]:
    """Return the installed models that would take each key which the segments have and the study's models do not."""
    segments = listed_tables(document, "mission", Problems())
    found = {key: models_with_load(key) for key in {key for it in segments for key in it} - set(known)}
    return {key: names for key, names in found.items() if names}


def _read_segment_inputs(
    segment: str,
    table: Mapping[str, Any],
    loads: Mapping[str, Load],
    parts: list[PartTables],
    merged: Model | None,
    problems: Problems,
) -> None:
    """A plain name is for every part that takes the input, and `U1.name` for one."""
    key, common = f"mission.{segment}.inputs", {}
    of_loads: Scope = {}
    for load_key, load in loads.items():
        with problems.at(place := f"mission.{segment}.{load_key}"):
            entries = entries_of(load, table[load_key], problems.folder)
            of_loads |= read_inputs(entries, merged, problems, place, whole=False)
    aimed: dict[str, dict[str, Any]] = {part.name: {} for part in parts if part.name}
    for name, entry in problems.table(key, table.get("inputs")).items():
        part_name, _, inner = str(name).partition(".")
        if part_name in aimed:
            aimed[part_name] |= {inner: entry} if inner else problems.table(f"{key}.{name}", entry)
        else:
            common[name] = entry
    shared = _placed(of_loads | read_inputs(common, merged, problems, key, whole=False), Origin(segment=segment))
    for part in parts:
        part.in_segments[segment] = shared
        if entries := aimed.get(part.name, {}):
            own = read_inputs(entries, part.model, problems, f"{key}.{part.name}", whole=False)
            part.in_segments[segment] = shared | _placed(own, Origin(part=part.name, segment=segment))


def _placed(scope: Scope, place: Origin, *, per_copy: bool = False) -> Scope:
    """Give each input its origin, and with that its name in the whole study."""
    placed = {}
    for own, read in scope.items():
        origin = replace(place, own=own)
        placed[own] = replace(
            read,
            name=origin.name,
            origin=origin,
            purpose="test" if place.in_anchor else read.purpose,
            per_copy=per_copy,
            warning=read.warning and origin.name.removesuffix(own) + read.warning,
        )
    return placed
