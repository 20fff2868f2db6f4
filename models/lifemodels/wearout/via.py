"""Fatigue of a plated through hole."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np

import uq
from lifemodels import glossary, sources, weibull
from lifemodels.constant_sets import as_inputs
from lifemodels.glossary import PPM, Values, length, require, temperature_swing
from lifemodels.wearout.constants import COPPER, Copper

(_PLATED,) = COPPER.values()
_MECHANISM = "fatigue of plated vias under thermal cycling"
_BETA = replace(glossary.BETA, example="8 ± 1.5")
_LIFE = {"n50": replace(glossary.N50, valid=(10, None)), **glossary.weibull_life()}
_FATIGUE_CONSTANTS = ("copper_modulus", "copper_ductility", "copper_strength")
_NEWTON_STEPS, _WORTH_A_TABLE = 30, 1000
_TABLE = np.linspace(-6, 6, 8193)  # of ln(elastic coefficient / strain)
_LAST_STEP = 1e-5  # in ln(life); the error that it leaves is about its square


@uq.model(
    inputs={"strain": uq.Input("", "Strain range of the copper", at_least=0, example="0.008 ± 10 %"), "beta": _BETA},
    optional={name: it for name, it in as_inputs(COPPER).items() if name in _FATIGUE_CONSTANTS},
    outputs=_LIFE,
    mechanism=_MECHANISM,
    sources=[f"IPC-D-279, as in {sources.IMEC}", _PLATED.source],
)
def copper_fatigue(*, strain: Values, beta: Values = 8.0, **options: Values) -> dict[str, Values]:
    """Fatigue life of plated copper at a strain range, by Engelmaier's equation in IPC-D-279.

        strain = D^0.75 N^-0.6 + 0.9 strength / modulus (exp(D) / 0.36)^(0.1785 log10(1e5 / N))

    D is the ductility, and N is taken as the median life. Below 10 cycles, a limit of this project's
    choosing, the failure is overstress and not fatigue. The default shape is that of imec's table of via lives.
    """
    return weibull.from_median(_cycles(strain, _PLATED.with_overrides(options)), beta)


@uq.model(
    inputs={
        "board_thickness": glossary.BOARD_THICKNESS,
        "hole_diameter": length("Diameter of the drilled hole", "0.3 ± 0.03 mm"),
        "plating_thickness": length("Thickness of the copper in the hole", "20 ± 5 um"),
        "t_min": glossary.T_MIN,
        "t_max": replace(glossary.T_MAX, example="125 ± 5 degC"),
        "cte_board_z": uq.Input(
            "ppm/K", "CTE of the laminate through its thickness", example="65 ± 8 ppm/K", preset="board.cte_z"
        ),
        "board_modulus_z": glossary.modulus(
            "Modulus of the laminate through its thickness", "3 GPa ± 15 %", "board.modulus_z"
        ),
        "board_modulus": replace(glossary.BOARD_MODULUS, example="17 GPa"),
        "board_tg": glossary.temperature("Glass transition of the laminate", "140 ± 5 degC", preset="board.tg"),
        "cte_board_z_above_tg": uq.Input(
            "ppm/K",
            "Through-thickness CTE above the glass transition",
            example="270 ppm/K",
            preset="board.cte_z_above_tg",
        ),
        "equation": uq.Input(description="Which strain equation", choices=("imec", "ipc", "ipc_plastic")),
        "beta": _BETA,
        "length_share": uq.Input(
            "", "Share of the board's thickness that a blind or buried via spans", above=0, below=1.001
        ),
    },
    optional=as_inputs(COPPER),
    outputs={"strain": uq.Output("", "Axial strain range of the copper"), **_LIFE},
    mechanism=_MECHANISM,
    sources=[sources.IMEC, _PLATED.source],
)
def via(
    *,
    board_thickness: Values,
    hole_diameter: Values,
    plating_thickness: Values,
    t_min: Values,
    t_max: Values,
    cte_board_z: Values,
    board_modulus_z: Values,
    board_modulus: Values | None = None,
    board_tg: Values | None = None,
    cte_board_z_above_tg: Values | None = None,
    equation: str = "imec",
    beta: Values = 8.0,
    length_share: Values = 1.0,
    **options: Values,
) -> dict[str, Values]:
    """Fatigue life of one plated via, from the laminate's expansion through its thickness.

        strain = (free expansion of the laminate - that of the copper) / (1 + f A_Cu E_Cu / (A_z E_z))
        ipc:   f = 1
        imec:  f = (E_Cu + (1 - nu^2) E_xy) / ((1 - nu^2) E_Cu + (1 + nu)^2 (1 + 2 nu) E_xy)

    A_z = (pi / 4) ((board_thickness + hole_diameter)^2 - hole_diameter^2), and E_xy is `board_modulus`. Both
    equations keep the copper elastic. `ipc_plastic` is the two-beam balance with copper that yields, which
    gives more strain. The laminate keeps its modulus above the glass transition, which overstates the strain
    there. The life is that of `copper_fatigue`, for sound plating: no voids, thin spots or reflow damage.
    Without `board_tg`, a cycle above 125 degC earns a warning.

    Examples
    --------
    >>> import lifemodels
    >>> life = lifemodels.via(
    ...     board_modulus=17000, board_tg=140, cte_board_z_above_tg=270, board_thickness=1.6, hole_diameter=0.3,
    ...     plating_thickness=0.02, t_min=0, t_max=125, cte_board_z=65, board_modulus_z=3000,
    ... )
    """
    copper = _PLATED.with_overrides(options)
    if np.any(np.greater_equal(2 * plating_thickness, hole_diameter)):
        raise uq.InputError("plating_thickness reaches half of hole_diameter, so the hole would be closed.")
    expansion = (cte_board_z - copper.cte_copper) * temperature_swing(t_min, t_max)
    if board_tg is not None or cte_board_z_above_tg is not None:
        tg, above = require(
            "A glass transition needs both.", board_tg=board_tg, cte_board_z_above_tg=cte_board_z_above_tg
        )
        expansion = expansion + (above - cte_board_z) * (t_max - np.clip(tg, t_min, t_max))
    else:
        of = "via without board_tg"  # the usual glass transitions of laminates begin here
        uq.check_range("t_max", t_max, valid=(None, 125), unit="degC", of=of)
    free = np.abs(expansion) * PPM
    # The copper's section over the laminate's stiffness; the factor pi / 4 cancels.
    section = 4 * plating_thickness * (hole_diameter - plating_thickness)
    barrel = board_thickness * length_share
    leverage = section / (barrel * (barrel + 2 * hole_diameter) * board_modulus_z)
    if equation == "imec":
        (in_plane,) = require('imec\'s equation needs it, and equation = "ipc" does not.', board_modulus=board_modulus)
        leverage = leverage * _lateral_factor(copper, in_plane)
    strain = free / (1 + leverage * copper.copper_modulus)
    if equation == "ipc_plastic":
        yielded = copper.copper_yield * (1 - copper.copper_plastic_modulus / copper.copper_modulus)
        strain = np.maximum(strain, (free - leverage * yielded) / (1 + leverage * copper.copper_plastic_modulus))
    return {"strain": strain, **weibull.from_median(_cycles(strain, copper), beta)}


def _lateral_factor(copper: Copper, in_plane: Values) -> Values:
    nu, own = copper.copper_poisson, copper.copper_modulus
    return (own + (1 - nu**2) * in_plane) / ((1 - nu**2) * own + (1 + nu) ** 2 * (1 + 2 * nu) * in_plane)


def _cycles(strain: Values, copper: Copper) -> Values:
    """Solve the fatigue equation for the life N, by Newton's method on ln(strain) against ln(N).

    The iteration converges because that curve is convex.
    """
    slope = 0.1785 * np.log10(np.exp(copper.copper_ductility) / 0.36)
    log_elastic = np.log(0.9 * copper.copper_strength / copper.copper_modulus) + slope * np.log(1e5)
    log_plastic = 0.75 * np.log(copper.copper_ductility)
    plastic_lead = log_plastic - log_elastic
    with np.errstate(over="ignore"):  # no strain, no fatigue: the life is infinite
        excess = log_elastic - np.log(np.maximum(strain, 1e-300))
        if np.ndim(plastic_lead) == 0 and np.size(excess) > _WORTH_A_TABLE:
            guess = _guess_from_a_table(excess, float(slope), float(plastic_lead))
        else:
            guess = _asymptotes(excess, slope, plastic_lead)
        return np.exp(_log_life(excess, slope, plastic_lead, guess))


def _asymptotes(excess: Values, slope: Values, plastic_lead: Values) -> Values:
    """The log life if only the elastic term counted or only the plastic one, whichever is longer."""
    return np.maximum(excess / slope, (excess + plastic_lead) / 0.6)


def _log_life(excess: Values, slope: Values, plastic_lead: Values, log_life: Values) -> Values:
    for _ in range(_NEWTON_STEPS):
        ratio = np.exp(plastic_lead + (slope - 0.6) * log_life)  # plastic over elastic
        step = (excess - slope * log_life + np.log(1 + ratio)) * (1 + ratio) / (slope + 0.6 * ratio)
        log_life = log_life + step
        if not np.any(np.abs(step) > _LAST_STEP):
            return log_life
    raise ArithmeticError("the copper's life did not converge.")


def _guess_from_a_table(excess: Any, slope: float, plastic_lead: float) -> Values:
    """With fixed constants, a board's many vias lie on one curve. From this guess, one Newton step is enough."""
    intercepts, slopes = _table(slope, plastic_lead)
    with np.errstate(invalid="ignore"):  # a NaN takes any cell, and stays a NaN
        cells = ((excess - _TABLE[0]) * (1 / (_TABLE[1] - _TABLE[0]))).astype(np.intp)
    return intercepts.take(cells, mode="clip") + slopes.take(cells, mode="clip") * excess


@functools.lru_cache(maxsize=8)
def _table(slope: float, plastic_lead: float) -> tuple[Any, Any]:
    log_lives = np.asarray(_log_life(_TABLE, slope, plastic_lead, _asymptotes(_TABLE, slope, plastic_lead)))
    slopes = np.diff(log_lives) / np.diff(_TABLE)
    return log_lives[:-1] - slopes * _TABLE[:-1], slopes
