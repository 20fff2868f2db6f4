"""Reads `[inputs]`: each entry becomes a fixed value or a distribution, in the model's unit."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from uq.errors import InputError
from uq.inputs.distributions import Normal
from uq.inputs.physical_limits import within_the_possible
from uq.inputs.study_input import StudyInput
from uq.modeling.caller import Label
from uq.modeling.declaration import Input, Model, check_possible, preset_roles
from uq.modeling.presets import is_preset
from uq.modeling.registry import models_with_choice
from uq.notices import CAUTION, Notice
from uq.parsing.frozen import as_table, is_frozen
from uq.parsing.problems import Problems
from uq.parsing.values import Converter, flag
from uq.study.read.distribution import (
    DEFAULT_SIGMAS,
    Reading,
    as_list,
    checked_kind,
    read_choice,
    read_table,
)
from uq.study.read.measured import read_measured
from uq.study.read.presets import UNREAD, expand_presets
from uq.study.read.rows import read_table_input
from uq.units.quantity import read_toleranced, starts_with_number
from uq.wording import listed, nearest, suggestion


def read_inputs(
    table: Mapping[str, Any], model: Model | None, problems: Problems, key: str = "inputs", *, whole: bool = True
) -> dict[str, StudyInput]:
    """Without a model, which has then failed to load, the entries are still checked on their own.

    `key` is the table's place in the study. Unless it is `whole`, other tables may hold what it lacks.
    """
    inputs, misspelt = {}, set()
    table, presets = expand_presets(table, model, problems, key)
    for name, written in table.items():
        declaration = model.inputs.get(name) if model else None
        if model and name not in model.inputs and not model.takes_any_input:
            roles = preset_roles(model)
            valid = [*model.inputs, *roles]
            problems.add(f"{key}.{name}", f"{model.name} has no such input. {suggestion(name, valid)}")
            misspelt |= {(meant := nearest(name, valid)), *roles.get(meant or "", ())}
        elif written is UNREAD:
            continue
        elif read := read_input(f"{key}.{name}", name, written, declaration, model.name if model else "", problems):
            inputs[name] = replace(read, preset=presets.get(name, read.preset))
    for name, message in missing_inputs(model, {*table, *misspelt}).items() if model and whole else ():
        problems.add(f"{key}.{name}", message)
    return inputs


def _hint(name: str, declared: Input | None) -> str:
    hint = f" ({declared.description})." if declared and declared.description else "."
    if declared and isinstance(declared.example, str | int | float):
        hint += f" For example: {name} = {json.dumps(declared.example, ensure_ascii=False)}."
    return hint


def missing_inputs(model: Model, given: Collection[str | None]) -> dict[str, str]:
    """Return a message for each input that the model needs and does not get."""
    return {
        name: f"missing: {model.name} needs it{_hint(name, it)}"
        for name, it in model.inputs.items()
        if name not in given and name not in model.defaults
    }


def input_notices(inputs: Mapping[str, StudyInput]) -> list[Notice]:
    presets = {it.preset.name: it.preset.caution for it in inputs.values() if it.preset and it.preset.caution}
    notices = [Notice("input_range", it.warning, name) for name, it in inputs.items() if it.warning]
    return notices + [Notice(CAUTION, f"{name}: {caution}", name) for name, caution in presets.items()]


def read_input(
    key: str, name: str, written: Any, declaration: Input | None, model_name: str, problems: Problems
) -> StudyInput | None:
    with problems.at(key):
        epistemic = False
        if isinstance(written, Mapping):
            if "fitted" in written:
                raise InputError("a fitted value needs a fit beside it: [fit], or fit = {...} in its part.")
            epistemic = flag(written.get("epistemic", False))
            if "value" in written:
                written = problems.table(key, written, ("value", "epistemic"))["value"]
        if is_frozen(written):
            written = as_table(written)
        if isinstance(written, Mapping):
            written = {name: value for name, value in written.items() if name != "epistemic"}
        read = _read_entry(key, name, written, declaration, model_name, problems)
        return read and replace(read, epistemic=epistemic and read.distribution is not None)
    return None


def _read_entry(
    key: str, name: str, written: Any, declaration: Input | None, model_name: str, problems: Problems
) -> StudyInput | None:
    if declaration and declaration.columns:
        return read_table_input(name, written, declaration, problems.folder)
    if declaration and declaration.pair and isinstance(written, list | tuple):
        return _pair_input(name, written, declaration, model_name)
    if declaration and declaration.text and isinstance(written, int) and not isinstance(written, bool):
        written = str(written)
    kind = checked_kind(key, written, problems) if isinstance(written, Mapping) else ""
    if kind is None:
        return None
    about = StudyInput(
        name, 0.0, written=as_written(written), description=declaration.description if declaration else ""
    )
    entries = as_list(written["values"], "values") if kind == "choice" else [written]
    if _is_text(entries, declaration):
        return _text_input(about, entries, written if kind else {}, declaration, model_name)
    converter = Converter(declaration.unit if declaration else None)
    reading: Reading | None
    if kind == "measured":
        reading, note, warning = read_measured(name, written, converter, problems.folder)
        about = replace(about, data=note, warning=warning)
    else:
        reading = read_table(key, kind, written, converter, problems) if kind else _read_band(written, converter)
    if reading is None:
        return None
    read = replace(
        about,
        nominal=reading.nominal,
        distribution=reading.distribution,
        relative=reading.relative,
        sigmas=reading.sigmas,
        unit=converter.unit,
        written_unit=converter.written_unit or "",
    )
    return within_the_possible(read, declaration, model_name)


def _pair_input(name: str, written: Sequence[Any], declaration: Input, model_name: str) -> StudyInput:
    if len(written) != 2:
        raise InputError(f'expected one value, or a pair such as ["3 {declaration.unit}", "2 {declaration.unit}"].')
    first, second = (_read_band(it, Converter(declaration.unit)) for it in written)
    if first.distribution or second.distribution:
        raise InputError("a pair is fixed. For tolerances, give each of the two as an input of its own.")
    check_possible(model_name, name, declaration, pair := (first.nominal, second.nominal))
    text, unit = " x ".join(map(as_written, written)), declaration.unit
    return StudyInput(name, pair, unit=unit, written=text, description=declaration.description, declared=declaration)


def _read_band(written: Any, converter: Converter) -> Reading:
    if isinstance(written, list | tuple):
        raise InputError('a list is not a value. To draw from it, write { distribution = "choice", values = [...] }.')
    if isinstance(written, str) and not starts_with_number(written) and is_preset(written):
        raise InputError(f'to take this value from the preset, write {{ preset = "{written}" }}.')
    band = read_toleranced(written)
    nominal = band.nominal
    if band.plus is None or band.minus is None:
        return Reading(converter.value(nominal))
    if converter.unit == "%" and not nominal.unit and band.minus.unit == "%":
        nominal = replace(nominal, unit="%")  # `50 ± 5 %` of an input that is itself in per cent
    value = converter.value(nominal)
    plus, minus = converter.spread(band.plus, value), converter.spread(band.minus, value)
    if plus + minus == 0:
        return Reading(value)
    normal = Normal(value + (plus - minus) / 2, (plus + minus) / 2 / DEFAULT_SIGMAS)
    return Reading(value, normal, converter.is_share(band.minus))


def _is_text(entries: list[Any], declaration: Input | None) -> bool:
    if declaration:
        return bool(declaration.choices) or declaration.text
    return any(isinstance(it, bool) or (isinstance(it, str) and not starts_with_number(it)) for it in entries)


def _text_input(
    about: StudyInput,
    entries: list[Any],
    table: Mapping[str, Any],
    declaration: Input | None,
    model_name: str,
) -> StudyInput:
    if not all(isinstance(entry, str | bool) for entry in entries):
        raise InputError(f"expected a text, or a choice of texts, not {about.written}.")
    if declaration and declaration.choices:
        entries = [_known_choice(about.name, entry, declaration, model_name) for entry in entries]
    labels = tuple(dict.fromkeys(entries))
    reading = read_choice([float(labels.index(entry)) for entry in entries], table)
    return replace(
        about,
        declared=declaration,
        nominal=labels[int(reading.nominal)],
        distribution=reading.distribution,
        labels=labels if reading.distribution else (),
    )


def _known_choice(name: str, written: Label, declaration: Input, model_name: str) -> str:
    for choice in declaration.choices:
        if choice.lower() == str(written).strip().lower():
            return choice
    others = models_with_choice(name, str(written))
    lacks = "constants for" if others else name
    raise InputError(
        f"{model_name} has no {lacks} '{written}': it takes {listed(declaration.choices, 'or')}."
        + (f" For {written}, use the model {listed(others, 'or')}." if others else "")
    )


def as_written(written: Any) -> str:
    if not isinstance(written, Mapping):
        return f"{written:g}" if isinstance(written, float) and math.isfinite(written) else str(written)
    if written.get("distribution") == "tabulated":
        return str(written.get("name", "tabulated"))
    parameters = ", ".join(f"{key} {value}" for key, value in written.items() if key != "distribution")
    return f"{written['distribution']}: {parameters}" if "distribution" in written else parameters
