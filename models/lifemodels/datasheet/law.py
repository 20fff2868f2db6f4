"""The calibrated law that turns a joint's stress and its temperature cycle into a life."""

import functools
import json
import math
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

from lifemodels.datasheet.assembly import joint_stress
from lifemodels.datasheet.figures import CHIPS, Figures
from lifemodels.datasheet.laminate import SWING
from lifemodels.datasheet.perimeter import has_soldered_paddle
from lifemodels.glossary import ZERO_CELSIUS, Values

REFERENCE_STRESS = 5.0  # MPa
REFERENCE_PEAK = 100.0  # degC
REFERENCE_HOLD = 15.0  # min
DEFAULT_RAMP = 15.0  # min
_UNSOLDERED_BODY_AREA = 100.0  # mm^2, of the only measured QFN without a soldered paddle
ALLOYS = ("SAC305", "SnPb")
SOURCE = "This project's fit of one law to the published lives of all families, which its page on validation lists"


class Constants(NamedTuple):
    """All that is calibrated. Each is positive, and none belongs to one design or one source."""

    sac_life: float  # cycles, at the reference stress and in the reference cycle
    snpb_life: float
    stress_exponent: float
    swing_exponent: float
    activation_temperature: float  # K
    hold_exponent: float
    solder_modulus: float  # MPa: the secant shear modulus of solder that creeps
    local_stress: float  # MPa: stands for the mismatch of the solder against its own pads
    moulded_array_factor: float  # on the life
    paddle_factor: float  # on the life of a QFN whose paddle is soldered
    fillet_factor: float  # on the life of a chip part
    lead_frame_factor: float  # on the life from the local stress, where the terminal is solid copper
    bending_thickness: float  # mm: the board that bends with a QFN so far that the stress halves


class Cycle(NamedTuple):
    t_min: Values  # degC
    t_max: Values
    ramp: Values  # min
    dwell: Values

    @property
    def hold(self) -> Values:
        """The minutes that the solder has to creep at each end of the cycle."""
        return self.dwell + self.ramp / 2


@functools.cache
def calibration() -> dict[str, Any]:
    """Return the constants and the measured errors, as the last fit wrote them."""
    text = resources.files("lifemodels.datasheet").joinpath("calibration.json").read_text(encoding="utf-8")
    stored: dict[str, Any] = json.loads(text)
    return stored


@functools.cache
def fitted_constants() -> Constants:
    return Constants(**calibration()["constants"])


def design_stress(figures: Figures, constants: Constants) -> Values:
    """Return the stress in the worst joints, in MPa for a swing of 100 K, as the law takes it."""
    stress = joint_stress(figures, constants.solder_modulus)
    if figures.family == "qfn":
        thinness = constants.bending_thickness / figures["board_thickness"]
        stress = stress / (1 + thinness * thinness * thinness)
    return stress


def reference_life(figures: Figures, stress: Values, alloy: str, constants: Constants) -> Values:
    """Return the Weibull scale, in cycles, from 0 to 100 degC with the reference hold."""
    exponent = constants.stress_exponent
    damage = np.exp(exponent * np.log(stress)) / _construction_factor(figures, constants)
    has_lead_frame = figures.family in ("qfn", "gull_wing")
    damage = damage + constants.local_stress**exponent / (constants.lead_frame_factor if has_lead_frame else 1)
    if "void_share" in figures:
        damage = damage / (1 - figures["void_share"]) ** exponent
    scale = constants.snpb_life if alloy == "SnPb" else constants.sac_life
    life: Values = scale * REFERENCE_STRESS**exponent / damage
    return life


def _construction_factor(figures: Figures, constants: Constants) -> Values:
    if figures.family in ("bga", "tape_bga"):
        return constants.moulded_array_factor
    if figures.family == "qfn":
        # A small package has little paddle to miss, so the loss grows with the body, up to the one that was measured.
        loss = (1 - has_soldered_paddle(figures)) * np.minimum(figures.body_area / _UNSOLDERED_BODY_AREA, 1)
        factor: Values = constants.paddle_factor ** (1 - loss)
        return factor
    if figures.family == "lccc":  # nothing says whether it is more like a chip or like a ceramic BGA
        return math.sqrt(constants.fillet_factor)
    return constants.fillet_factor if figures.family in CHIPS else 1.0


def cycle_factor(cycle: Cycle, constants: Constants) -> Values:
    """Return the life in this cycle over that in the reference cycle. Without a swing it is infinite."""
    at_reference = (
        constants.swing_exponent * math.log(SWING)
        + constants.hold_exponent * math.log(REFERENCE_HOLD)
        - constants.activation_temperature / (REFERENCE_PEAK + ZERO_CELSIUS)
    )
    with np.errstate(divide="ignore"):
        swing_term = constants.swing_exponent * np.log(cycle.t_max - cycle.t_min)
    hold_term = constants.hold_exponent * np.log(cycle.hold)
    peak_term = constants.activation_temperature / (cycle.t_max + ZERO_CELSIUS)
    factor: Values = np.exp(at_reference - hold_term + peak_term - swing_term)
    return factor
