"""The life of a part under vibration and shock, from the modes of the board where the part sits."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import uq
from lifemodels import glossary, sources
from lifemodels.datasheet.figures import FAMILIES
from lifemodels.glossary import Values
from lifemodels.plates import inputs
from lifemodels.plates.layout import WASHER_DIAMETER, Table
from lifemodels.vibration import constants, loads, pulse, steinberg
from lifemodels.vibration.spectrum import VIBRATION, spectrum_of

_MOUNTED = {
    **inputs.SHAPE,
    "support": inputs.SUPPORT,
    "fixity": replace(inputs.FIXITY, example=0.5),
    "guides": uq.Input(
        description="Both ends of each straight line that a card guide or a rib holds",
        columns={"x1": "mm", "y1": "mm", "x2": "mm", "y2": "mm"},
    ),
    "masses": uq.Input(
        description="The parts that the board carries: each one's centre, its sizes along x and y, and its mass",
        columns={"x": "mm", "y": "mm", "size_x": "mm", "size_y": "mm", "mass": "g"},
        example=[["80 mm", "50 mm", "27 mm", "27 mm", "3 g"], ["30 mm", "60 mm", "25 mm", "20 mm", "20 g"]],
    ),
    "mass_factor": uq.Input("", "Factor on the parts' masses", at_least=0),
    **inputs.LAMINATE,
    "bending_ratio": uq.Input("", "Modulus in bending over board_modulus. Outer copper raises it", above=0),
    "board_density": inputs.DENSITY,
    "damping": pulse.DAMPING,
    **inputs.PLACE,
    "part_constant": replace(
        steinberg.PART_CONSTANT,
        description="Steinberg's C. For a family that has none, it is an assumed unknown near 2",
    ),
    "part_family": uq.Input("", "Kind of package, from which the constant follows", choices=FAMILIES),
    "vibration_beta": uq.Input("", "Weibull shape of the life under vibration and shock", above=0),
}
_FREQUENCY = uq.Output("Hz", "Lowest natural frequency of the board")
_SOURCES = [sources.STEINBERG, sources.THIN_PLATES]
_UNKNOWNS = {
    "damping": uq.Typical(constants.DAMPING, constants.DAMPING_SPREAD, shared=True),
    "vibration_beta": uq.Typical(constants.BETA, constants.BETA_SPREAD, shared=True),
    "part_constant": uq.Typical(constants.UNKNOWN_PART_CONSTANT, constants.UNKNOWN_PART_CONSTANT_SPREAD),
}


def _typical(given: Mapping[str, Any], **more: uq.Typical) -> dict[str, uq.Typical]:
    known = {name for name, value in given.items() if value is not None}
    if given.get("part_family") in constants.PART_CONSTANTS:
        known.add("part_constant")
    return {name: it for name, it in (_UNKNOWNS | more).items() if name not in known}


def _modes(given: Mapping[str, Any]) -> dict[str, Any]:
    from lifemodels.vibration.record import record_of_modes

    return record_of_modes(given)


@uq.model(
    inputs={**_MOUNTED, "vibration": VIBRATION, "vibration_factor": uq.Input("", "Factor on its levels", at_least=0)},
    outputs={
        "frequency_1": _FREQUENCY,
        "strain_ratio": uq.Output("", "The board's 3-sigma strain under the part, over the part's limit"),
        **glossary.weibull_life("h"),
    },
    mechanism=steinberg.VIBRATION_FATIGUE,
    load=replace(loads.RANDOM_VIBRATION, modes=_modes),
    typical=_typical,
    error=partial(loads.board_error, "vibration"),
    sources=[*_SOURCES, sources.SINGLE_MOMENT],
)
def board_vibration(
    *,
    outline: Table,
    cutouts: Table | None = None,
    mounts: Table | None = None,
    guides: Table | None = None,
    support: str = "screws",
    fixity: Values | None = None,
    washer_diameter: Values = WASHER_DIAMETER,
    masses: Table | None = None,
    mass_factor: Values = 1.0,
    board_thickness: Values,
    board_modulus: Values,
    bending_ratio: Values = 1.0,
    board_poisson: Values = 0.15,
    board_shear_modulus: Values | None = None,
    board_density: Values,
    damping: Values = constants.DAMPING,
    part_x: Values,
    part_y: Values,
    part_angle: Values = 0.0,
    part_length: Values,
    part_width: Values | None = None,
    part_constant: Values | None = None,
    part_family: str | None = None,
    vibration: Table,
    vibration_factor: Values = 1.0,
    vibration_beta: Values = constants.BETA,
) -> dict[str, Values]:
    """Life of a part under random vibration, from the bending of the board where the part sits.

        strain = board_thickness / 2 x the curvature under the part, summed over the modes
        limit = K / (part_constant sqrt(part_length))
        damage of a cycle = (its amplitude of strain / limit)^6.4 / 1.26e6

    The cycles' damage follows from the strain's spectrum, by the single-moment method with a calibrated correction
    for its bandwidth. The worst of the part's length, width and diagonals decides. K is calibrated, not measured: it
    gives the life of `steinberg_vibration` on one reference board of 160 x 100 mm.

    The model is valid for a thin board whose supports all move together, across its plane. The parts add mass and no
    stiffness, and a tall part that rocks on its leads is not covered.

    Examples
    --------
    >>> import lifemodels
    >>> found = lifemodels.board_vibration(
    ...     outline=[(0, 0), (160, 0), (160, 100), (0, 100)], support="edges", board_thickness=1.6, board_modulus=20e3,
    ...     board_density=4687.5, damping=0.03444, part_x=80, part_y=50, part_length=27, part_constant=1.75,
    ...     vibration=[(20, 0.04), (2000, 0.04)],
    ... )
    >>> round(float(found["eta"]), 1)
    8.1
    """
    given = dict(locals())
    from lifemodels.vibration.mounted import mounted_board
    from lifemodels.vibration.strains import random_strains

    spectrum, board = spectrum_of(vibration), mounted_board(given, damping)
    log_rates, variances = random_strains(board, *board.places(given), spectrum)
    scale = _over_limit(given) * np.sqrt(vibration_factor)
    with np.errstate(divide="ignore", over="ignore"):  # no vibration, no fatigue: the life is infinite
        hours = constants.SINE_CYCLES / 3600 * np.exp(-log_rates - constants.EXPONENT * np.log(scale))
    strain_ratio = 3 * np.sqrt(variances) * scale
    return {"frequency_1": board.first_frequency, "strain_ratio": strain_ratio, "eta": hours, "beta": vibration_beta}


@uq.model(
    inputs={**_MOUNTED, **pulse.PULSE},
    outputs={"frequency_1": _FREQUENCY, **pulse.OUTCOME},
    mechanism=steinberg.SHOCK_DAMAGE,
    load=replace(loads.SHOCK, modes=_modes),
    typical=partial(_typical, shock_factor=loads.typical_shock_factor(constants.BOARD_ERROR)),
    error=partial(loads.board_error, "shock"),
    sources=_SOURCES,
)
def board_shock(
    *,
    outline: Table,
    cutouts: Table | None = None,
    mounts: Table | None = None,
    guides: Table | None = None,
    support: str = "screws",
    fixity: Values | None = None,
    washer_diameter: Values = WASHER_DIAMETER,
    masses: Table | None = None,
    mass_factor: Values = 1.0,
    board_thickness: Values,
    board_modulus: Values,
    bending_ratio: Values = 1.0,
    board_poisson: Values = 0.15,
    board_shear_modulus: Values | None = None,
    board_density: Values,
    damping: Values = constants.DAMPING,
    part_x: Values,
    part_y: Values,
    part_angle: Values = 0.0,
    part_length: Values,
    part_width: Values | None = None,
    part_constant: Values | None = None,
    part_family: str | None = None,
    shock_peak: Values | None = None,
    shock_duration: Values | None = None,
    shock_height: Values | None = None,
    shock_rebound: Values | None = None,
    shock_factor: Values = constants.SHOCK_FACTOR,
    vibration_beta: Values = constants.BETA,
) -> dict[str, Values]:
    """Whether a part stands a half-sine shock or a drop, from the bending of the board where the part sits.

        shock_ratio = the greatest strain under the part / (shock_factor limit)

    The strain and the calibrated limit are those of `board_vibration`, and the model is valid where that one is. The
    modes are added up in time. A drop is a half sine whose area is the speed of the impact, times 1 + shock_rebound. A
    shock above the limit breaks the part at once, and milder shocks add up by the same fatigue curve as vibration.

    Examples
    --------
    >>> import lifemodels
    >>> found = lifemodels.board_shock(
    ...     outline=[(0, 0), (160, 0), (160, 100), (0, 100)], support="edges", board_thickness=1.6, board_modulus=20e3,
    ...     board_density=4687.5, part_x=80, part_y=50, part_length=27, part_constant=1.75, shock_height=1000,
    ... )
    >>> float(found["exceeded"])
    1.0
    """
    given = dict(locals())
    from lifemodels.vibration.mounted import mounted_board
    from lifemodels.vibration.strains import shock_strains

    peak, seconds = pulse.half_sine(shock_peak, shock_duration, shock_height, shock_rebound)
    board = mounted_board(given, damping, seconds)
    strains = peak * shock_strains(board, *board.places(given)) * _over_limit(given)
    outcome = pulse.shock_outcome(strains, shock_factor, damping, vibration_beta)
    return {"frequency_1": board.first_frequency, **outcome}


def _over_limit(given: dict[str, Any]) -> Values:
    """Return the factor from a curvature, times the root of the part's size, to the strain over its limit."""
    if (constant := given["part_constant"]) is None:
        constant = constants.PART_CONSTANTS.get(given["part_family"], constants.UNKNOWN_PART_CONSTANT)
    factor: Values = given["board_thickness"] * constant / (2 * constants.STRAIN_LIMIT)
    return factor
