"""How far to trust `component`: its measured error, and the ranges outside which that error grows."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

import uq
from lifemodels.datasheet import law
from lifemodels.datasheet.figures import FAMILIES, Figures
from lifemodels.datasheet.outline import read_outline
from lifemodels.glossary import ZERO_CELSIUS, Values
from lifemodels.heating import heated
from uq.cad.names.package_name import family_in_words
from uq.modeling.trace import active_trace
from uq.modeling.trust import SIGMAS_IN_95_PERCENT
from uq.wording import listed

# The families whose left-out errors are pooled. The rest have no measured life.
POOLS = {"laminate arrays": ("bga", "tape_bga", "flip_chip_bga"), "stiff packages": ("ceramic_bga", "qfn", "wlcsp")}
_RULES_OF_THUMB = {
    "chip_resistor": "a few hundred cycles for a 2512 resistor",
    "chip_capacitor": "a few hundred cycles for a 2512 resistor",
    "lccc": "a few hundred cycles for a 2512 resistor, whose joints are alike",
    "gull_wing": "over 10,000 cycles for a QFP",
}
_UNMEASURED_WIDENING = 1.1  # on the error of the least well measured families; assumed

# The cycles of nine tenths of the measured lives. Beyond them, the errors of the law's exponents add to its own.
_USUAL_SWINGS = (70.0, 180.0)  # K
_USUAL_PEAKS = (80.0, 125.0)  # degC
_USUAL_HOLDS = (9.0, 30.0)  # min
# Standard deviations, assumed from the spread of published laws: swing exponents of 1.4 to 2.7, activation
# temperatures of 1414 to 2185 K, and time exponents of 0.14 to 0.33.
_SWING_EXPONENT_ERROR = 0.35
_ACTIVATION_ERROR = 500.0  # K
_HOLD_EXPONENT_ERROR = 0.1
_STRESS_EXPONENT_ERROR = 0.6
_OTHER_ALLOY_ERROR = 0.25  # the scatter of the measured ratios of SAC to SnPb
_RATIO_BASIS = (
    "That error is assumed from the spread of published exponents. The law met 13 measured factors between chamber "
    "cycles within about 1.5 times, and none was measured in the field."
)

_EXTRAPOLATED = "The life is extrapolated there, and the model declares a larger error for it."

CONDITION_G = {"t_min": -40.0, "t_max": 125.0, "ramp": 15.0, "dwell": 15.0}

_BOARD_THICKNESSES = (0.8, 3.4)  # mm
_BOARD_THICKNESS_ERROR = 0.6  # of the exponent; assumed


def warn(figures: Figures, stress: Values, t_min: Values, t_max: Values, dwell: Values) -> None:
    """Say how the name was read, and what lies outside the measurements."""
    if active_trace() is None:
        return
    for note in figures.notes:
        uq.caution(note)
    if figures.family in _RULES_OF_THUMB:
        text = f"{_unmeasured(figures.family)}, so the prediction rests on mechanics and a rule of thumb"
        uq.caution(f"{text}, and its error is assumed.", unless_anchored=True)
    check = functools.partial(uq.check_range, of="the model 'component'", remark=_EXTRAPOLATED)
    check("The temperature swing", np.subtract(t_max, t_min), valid=(50, 190), unit="K")
    check("t_max", t_max, valid=(70, 150), unit="degC")
    check("dwell", dwell, valid=(None, 120), unit="min")
    check("board_thickness", figures["board_thickness"], valid=_BOARD_THICKNESSES, unit="mm")
    check("The joints' stress", stress, valid=(None, law.calibration()["highest_stress"]), unit="MPa")
    check("body_size", figures.long_side, valid=(None, _largest_body(figures.family)), unit="mm")


def declared_error(inputs: Mapping[str, Any], outputs: Mapping[str, Any]) -> uq.ModelError:
    """Return the error that the unknown inputs do not explain, for these draws."""
    figures = read_outline(inputs)
    family = figures.family
    low, high = heated(inputs["t_min"], inputs["t_max"], inputs)
    swing = np.maximum(np.subtract(high, low), 0.1)
    hold = law.Cycle(low, high, inputs.get("ramp", law.DEFAULT_RAMP), inputs["dwell"]).hold
    cycle = cycle_position(swing, high, hold)
    nearest = cycle_position(np.clip(swing, *_USUAL_SWINGS), np.clip(high, *_USUAL_PEAKS), np.clip(hold, *_USUAL_HOLDS))
    thickness = figures.values.get("board_thickness", 1.6)
    beyond = [
        *(own - tested for own, tested in zip(cycle, nearest, strict=True)),
        _BOARD_THICKNESS_ERROR * np.log(thickness / np.clip(thickness, *_BOARD_THICKNESSES)),
        _STRESS_EXPONENT_ERROR * np.log(np.maximum(outputs["stress"] / law.calibration()["highest_stress"], 1)),
        _STRESS_EXPONENT_ERROR * np.log(np.maximum(figures.long_side / _largest_body(family), 1)),
    ]
    own = family_error(family)
    sigma = np.sqrt(own**2 + sum(np.square(it) for it in beyond))
    position = (
        *cycle,
        _STRESS_EXPONENT_ERROR * np.log(outputs["stress"]),
        _STRESS_EXPONENT_ERROR * np.log1p(-figures.values.get("void_share", 0.0)),
        _OTHER_ALLOY_ERROR * (inputs.get("alloy") == "SnPb"),
        own * (family == "qfn") * np.equal(figures.values.get("exposed_pad", 1.0), 0),
        *(own * (family == it) for it in FAMILIES),  # a test of another family removes none of the error
    )
    factor = np.exp(SIGMAS_IN_95_PERCENT * sigma)
    of_ratios: dict[str, Any] = {"ratio": 0, "ratio_basis": _RATIO_BASIS, "position": position}
    return uq.ModelError(factor, basis(family), family=family, usual_test=CONDITION_G, **of_ratios)


def family_error(family: str) -> float:
    """Return the standard deviation of the logarithm of the life, within the tested cycles."""
    errors: dict[str, float] = law.calibration()["unexplained_error"]
    for pool, families in POOLS.items():
        if family in families:
            return errors[pool]
    return _UNMEASURED_WIDENING * max(errors.values())


def basis(family: str) -> str:
    """Each sentence stands alone, since a board gives the sentences of all its families, and each only once."""
    widening = "The band widens with the distance from the tested cycles."
    if family in _RULES_OF_THUMB:
        return (
            f"{_unmeasured(family)}, so their error is assumed, and their life rests on mechanics and a rule of thumb "
            f"({_RULES_OF_THUMB[family]}, from -40 to 125 degC). {widening}"
        )
    pool = next(name for name, families in POOLS.items() if family in families)
    pooled, own = law.calibration()["evidence"][pool], law.calibration()["evidence"][family]["lives"]
    only_snpb = ", all in SnPb, so a lead-free life rests partly on a rule of thumb" * (family == "qfn")
    return (
        f"The model's error for {listed(map(_plural, POOLS[pool]))} comes from {pooled['lives']} published chamber "
        f"lives of {pooled['designs']} designs, each predicted by a fit that left its design out. For "
        f"{_plural(family)} alone there {'is one life' if own == 1 else f'are {own} lives'}{only_snpb}. {widening}"
    )


def _unmeasured(family: str) -> str:
    return f"There is no measured life for {_plural(family)}"


def _plural(family: str) -> str:
    return f"{family_in_words(family)}s"


def _largest_body(family: str) -> float:
    """Return the largest body that was measured. For a family without measurements, the largest usual one."""
    if family in ("chip_resistor", "chip_capacitor"):
        return 6.5
    return {"qfn": 10.3, "wlcsp": 7.7, "lccc": 12.0, "tape_bga": 17.0, "ceramic_bga": 33.0}.get(family, 48.0)


def cycle_position(swing: Values, peak: Values, hold: Values) -> tuple[Values, Values, Values]:
    return (
        _SWING_EXPONENT_ERROR * np.log(swing),
        _ACTIVATION_ERROR / (peak + ZERO_CELSIUS),
        _HOLD_EXPONENT_ERROR * np.log(hold),
    )
