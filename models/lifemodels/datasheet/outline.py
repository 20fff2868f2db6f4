"""From a package's name, or a few figures, to its family, its body and its count of joints."""

import difflib
from collections.abc import Mapping
from typing import Any

import numpy as np

from lifemodels.datasheet.ball_grid import read_ball_map
from lifemodels.datasheet.figures import ARRAYS, CHIPS, FAMILIES, Figures, first_where
from lifemodels.glossary import Values
from uq import InputError
from uq.cad.names import PackageName, read_name
from uq.wording import listed, number

_EXAMPLES = (
    *("R0402", "R0603", "R0805", "R1206", "R2010", "R2512", "C0402", "C0603", "C0805", "C1206", "C1210"),
    *("QFN-16_3x3mm_P0.5mm", "QFN-32_5x5mm_P0.5mm", "QFN-48_7x7mm_P0.5mm", "QFN-64_9x9mm_P0.5mm"),
    *("DFN-8_3x3mm_P0.65mm", "LQFP-48", "LQFP-64", "LQFP-100", "TQFP-144", "SOIC-8", "TSSOP-16", "SOT-23", "LCCC-20"),
    *("WLCSP-36_2.5x2.5mm_P0.4mm", "BGA-256_17x17mm_P1mm", "FCBGA-900_31x31mm_P1mm", "CBGA-256_21x21mm_P1.27mm"),
)
_PITCHES = (0.3, 0.35, 0.4, 0.5, 0.65, 0.8, 1.0, 1.27)
_QFP_PINS = (32, 44, 48, 52, 64, 80, 100, 144, 176, 208, 240)
_QFP_BODIES = (7, 10, 7, 10, 10, 12, 14, 20, 24, 28, 32)
_MOST_PINS = 20_000


def read_outline(inputs: Mapping[str, Any]) -> Figures:
    """Return the figures with a family, `body_length` and `body_width`. All but chips get `pins` and `pitch` too."""
    values = {name: value for name, value in inputs.items() if value is not None}
    package, family = values.pop("package", None), values.pop("family", None)
    if package is None and family is None:
        raise InputError('missing: package, such as "QFN-32_5x5mm_P0.5mm". Or give family, body_size, pins and pitch.')
    if isinstance(package, int | float):
        package = f"{package:04.0f}"  # a size code without its quotes
    name = PackageName() if package is None else read_name(str(package))
    figures = Figures(family or _family_of(str(package), name), values, notes=list(name.notes))
    if family is None and name.family == "chip":
        figures.notes.append(f'{package} was read as a chip resistor. For a capacitor, write "C{package}".')
    _split_pair(values, "body_size", "body_length", "body_width", squares_too=True)
    _split_pair(values, "die_size", "die_length", "die_width", squares_too=False)
    if figures.family == "wlcsp" and "body_length" not in figures:
        _take_die_as_body(values, name)
    _add_named_figures(figures, name)
    if figures.family not in CHIPS:
        _complete_layout(figures, package or f"the {figures.family}")
    elif "body_length" not in figures:
        raise InputError('missing: body_size, or a package with a size code such as "R0805".')
    return figures


def _family_of(package: str, name: PackageName) -> str:
    if name.family == "chip":
        return "chip_resistor"  # the shorter-lived of the two
    if name.family in FAMILIES:
        return str(name.family)
    advice = f"give family ({listed(FAMILIES, 'or')}) with body_size, pins and pitch."
    if name.family:
        kind = name.family.replace("_", " ")
        raise InputError(
            f"the package '{package}' was read as '{kind}', which component does not cover. If that is wrong, {advice}"
        )

    def likeness(example: str) -> float:
        forms = (example, example.partition("_")[0])
        return max(difflib.SequenceMatcher(None, package.upper()[:60], it.upper()).ratio() for it in forms)

    nearest = listed(sorted(_EXAMPLES, key=likeness, reverse=True)[:3])
    raise InputError(f"the package '{package}' is not known. The nearest names are {nearest}. Or {advice}")


def _split_pair(values: dict[str, Any], size: str, length: str, width: str, *, squares_too: bool) -> None:
    if (length in values) != (width in values):
        raise InputError(f"give both {length} and {width}, or {size} alone.")
    if size not in values:
        return
    if length in values:
        raise InputError(f"give {size}, or {length} and {width}, but not both.")
    if isinstance(values[size], tuple | list):
        if len(values[size]) != 2:
            raise InputError(f"{size} is the side of a square, or a pair. For many draws, pass a NumPy array.")
        values[length], values[width] = values.pop(size)
    elif squares_too:
        values[length] = values[width] = values.pop(size)


def _take_die_as_body(values: dict[str, Any], name: PackageName) -> None:
    """Make a wafer-level package as large as its die, unless its name gives a larger body."""
    if "die_length" in values or "die_size" in values:
        sides = [values[name] if name in values else values["die_size"] for name in ("die_length", "die_width")]
        named = sorted(name.body or (0.0, 0.0))
        values["body_length"] = np.maximum(np.maximum(*sides), named[1])
        values["body_width"] = np.maximum(np.minimum(*sides), named[0])


def _add_named_figures(figures: Figures, name: PackageName) -> None:
    named: dict[str, Any] = {}
    if name.body:
        named |= {"body_length": name.body[0], "body_width": name.body[1]}
    if figures.family in ARRAYS:  # their height includes the balls
        named |= {"ball_diameter": name.ball_diameter, "board_pad_diameter": name.pad_diameter}
    else:
        named["body_thickness"] = name.height
    if figures.family not in CHIPS:
        named |= {"pitch": name.pitch, "pins": None if "ball_map" in figures else name.pins}
    if figures.family in ("qfn", "gull_wing", "lccc"):
        named["sides"] = name.sides
    if figures.family == "gull_wing":
        named["lead_span"] = name.lead_span
    if figures.family == "qfn" and name.has_exposed_pad is False:
        named["exposed_pad"] = 0.0
    for key, value in named.items():
        if value is not None:
            figures.assume(key, value)


def _complete_layout(figures: Figures, called: str) -> None:
    """Derive whichever of the body, the pins and the pitch are missing, and say so."""
    if "ball_map" in figures and figures.family in ARRAYS:
        _take_ball_map(figures)
    if "pins" in figures and np.any(wrong := (figures["pins"] % 1 != 0) | (figures["pins"] > _MOST_PINS)):
        (pins,) = first_where(wrong, figures["pins"])
        raise InputError(f"pins must be a whole number up to {_MOST_PINS}, not {number(pins)}.")
    missing = [name for name in ("body_length", "pins", "pitch") if name not in figures]
    if "pins" in missing and "body_length" in missing:
        raise InputError(f"missing: pins or body_size. Neither follows from {called}.")
    if figures.family not in ARRAYS:
        figures.assume("sides", _usual_sides(figures))
        if not np.all((figures["sides"] == 2) | (figures["sides"] == 4)):
            raise InputError("sides must be 2 or 4.")
    if not missing:
        return
    if figures.family == "gull_wing" and missing == ["body_length", "pitch"] and np.all(figures["sides"] == 4):
        side = np.interp(figures["pins"], _QFP_PINS, _QFP_BODIES, right=np.nan)
        side = np.where(np.isnan(side), figures["pins"] / 8 + 2, side)
        figures.values |= {"body_length": side, "body_width": side}
    if "pitch" in missing:
        figures.values["pitch"] = _usual_pitch(figures)
    if "pins" in missing:
        figures.values["pins"] = _most_pins(figures, figures["pitch"])
    if "body_length" not in figures:
        figures.values["body_length"], figures.values["body_width"] = _usual_body(figures)
    figures.notes.append(_assumption(figures, called, missing))


def _take_ball_map(figures: Figures) -> None:
    balls = read_ball_map(figures["ball_map"])
    count = int(balls.sum())
    if np.any(figures.assume("pins", count) != count):
        raise InputError(f"ball_map has {count} balls, which is not the number of pins.")
    if "pitch" not in figures:
        raise InputError("missing: pitch, which is the step between the places of ball_map.")
    figures.assume("body_length", balls.shape[1] * figures["pitch"])
    figures.assume("body_width", balls.shape[0] * figures["pitch"])


def _usual_sides(figures: Figures) -> Values:
    if "pins" not in figures:
        return 4
    fewest = 32 if figures.family == "gull_wing" else 12
    is_quad = figures["pins"] >= fewest
    if figures.family == "gull_wing" and "body_length" in figures:
        is_quad = is_quad & (figures.long_side < 1.5 * figures.short_side)
    return np.where(is_quad, 4.0, 2.0)


def _most_pins(figures: Figures, pitch: Values) -> Values:
    """Return the number of joints that a package of this body usually has at most."""
    along, across = (np.maximum(np.floor(side / pitch - 0.15), 1) for side in (figures.long_side, figures.short_side))
    if figures.family in ARRAYS:
        return np.asarray(along * across)
    return np.where(figures["sides"] == 4, np.maximum(2 * (along + across) - 4, 4), 2 * along)


def _usual_pitch(figures: Figures) -> Values:
    if "pins" in figures and "body_length" in figures:
        pitch: Values = _PITCHES[0]
        for coarser in _PITCHES[1:]:
            pitch = np.where(_most_pins(figures, coarser) >= figures["pins"], coarser, pitch)
        return pitch
    if figures.family in ("bga", "tape_bga") and "pins" in figures:
        return np.where(figures["pins"] < 256, 0.8, 1.0)
    return {"qfn": 0.5, "gull_wing": 0.65, "lccc": 1.27, "wlcsp": 0.4}.get(figures.family, 1.0)


def _usual_body(figures: Figures) -> tuple[Values, Values]:
    pins, pitch = figures["pins"], figures["pitch"]
    if figures.family in ARRAYS:
        side = (np.ceil(np.sqrt(pins)) + (0.2 if figures.family == "wlcsp" else 1)) * pitch
        return side, side
    is_quad = figures["sides"] == 4
    length = (np.ceil(pins / figures["sides"]) + np.where(is_quad, 2, 0.5)) * pitch
    width = np.minimum(length, 3.0 if figures.family == "qfn" else 4.4)
    if "lead_span" in figures:
        width = np.maximum(figures["lead_span"] - 2, figures["lead_span"] / 2)
    return length, np.where(is_quad, length, width)


def _assumption(figures: Figures, called: str, missing: list[str]) -> str:
    names = listed(["body_size" if name == "body_length" else name for name in missing])
    sizes = [figures[name] for name in ("body_length", "body_width", "pins", "pitch")]
    if any(np.ptp(it) > 0 for it in sizes):
        return f"{called} was given the usual {names}. State the datasheet's instead."
    length, width, pins, pitch = (number(float(np.max(it))) for it in sizes)
    reading = f"a body of {length} x {width} mm with {pins} pins at a pitch of {pitch} mm"
    return f"{called} was read as {reading}. If the datasheet differs, give {names}."
