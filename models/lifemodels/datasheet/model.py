"""The declaration of `component`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import uq
from lifemodels import glossary, sources
from lifemodels.datasheet import error, law
from lifemodels.datasheet.assembly import completed
from lifemodels.datasheet.figures import FAMILIES
from lifemodels.glossary import Values, grouped, length
from lifemodels.heating import SELF_HEATING, TEMPERATURE_RISE, heated
from uq.cad.names import read_name
from uq.modeling.trace import ChosenSource

_PACKAGE = {
    "package": uq.Input("", "Name of the package or its footprint", text=True, example="QFN-32_5x5mm_P0.5mm"),
    "family": uq.Input("", "Kind of package; it wins over the name", choices=FAMILIES),
    "body_size": uq.Input("mm", "Side of the body", above=0, pair=True),
    "pins": uq.Input("", "Number of joints, without an exposed pad", at_least=2),
    "pitch": replace(glossary.PITCH, example=None),
}
_BOARD = {
    "board_thickness": replace(glossary.BOARD_THICKNESS, example="1.6 mm ± 10 %"),
    "board_modulus": replace(glossary.BOARD_MODULUS, example=None),
    "cte_board": replace(glossary.CTE_BOARD, example=None),
    "back_side_stiffening": uq.Input("", "Share of the body that has a like part beneath it", at_least=0, below=1.001),
    "stencil_thickness": length("Thickness of the stencil", "125 ± 12 um"),
    "aperture_diameter": length("Diameter of the stencil's aperture"),
    "board_pad_diameter": length("Diameter of the board's pad"),
    "pad_length": length("Length of the board's rectangular pad, away from the body"),
    "pad_width": length("Width of the board's rectangular pad"),
    "void_share": uq.Input("", "Share of the joint's section that is void, beyond the usual", at_least=0, below=1),
}
_CONSTRUCTION = {
    "body_length": length("Length of the body, in place of body_size"),
    "body_width": length("Width of the body, in place of body_size"),
    "body_thickness": length("Thickness of the body, without balls or leads"),
    "die_size": uq.Input("mm", "Side of the die", above=0, pair=True),
    "die_length": length("Length of the die, in place of die_size"),
    "die_width": length("Width of the die, in place of die_size"),
    "die_thickness": length("Thickness of the die"),
    "substrate_thickness": length("Thickness of an array's substrate"),
    "mould_cte": uq.Input("ppm/K", "CTE of the mould compound", preset="mould.cte"),
    "cte_package": uq.Input("ppm/K", "In-plane CTE of the whole package"),
    "ball_diameter": length("Diameter of a ball"),
    "ball_map": uq.Input("", 'Places of the balls, one pitch apart, such as "ooo/o.o/ooo"', text=True),
    "package_pad_diameter": length("Diameter of the package's pad"),
    "terminal_length": length("Soldered length of a lead or a termination"),
    "terminal_width": length("Width of a lead or a termination"),
    "sides": uq.Input("", "Sides of the body that have leads: 2 or 4", above=0),
    "exposed_pad": uq.Input("mm", "Side of a QFN's soldered paddle; only whether it is 0 counts", at_least=0),
    "lead_span": length("Distance across the tips of opposite gull-wing leads"),
    "lead_stiffness": uq.Input("N/mm", "Stiffness of one gull-wing lead, along the body's diagonal", above=0),
    "beta": replace(glossary.BETA, example=None),
}


def _lives_of(source: str, *families: str) -> ChosenSource:
    """A report cites the measured lives of its own parts' families."""
    return ChosenSource.where(
        source, lambda it: (it.get("family") or read_name(str(it.get("package"))).family) in families
    )


_SOURCES = [
    law.SOURCE,
    _lives_of(sources.SYED_LIVES, "bga", "tape_bga", "ceramic_bga"),
    _lives_of(sources.XILINX, "bga", "flip_chip_bga"),
    _lives_of(sources.SCHUBERT_LIVES, "bga"),
    _lives_of(sources.AMKOR, "qfn"),
    _lives_of(sources.LEVIN, "qfn"),
    _lives_of(sources.IMEC, "wlcsp"),
    sources.VASUDEVAN_FAN,  # these two give the factors between cycles, for every family
    sources.ZHANG_CLECH,
]


def _typical_values(inputs: Mapping[str, Any]) -> dict[str, uq.Typical]:
    return completed(inputs).unknowns


@uq.model(
    inputs={
        "t_min": replace(glossary.T_MIN, example="-40 degC"),
        "t_max": replace(glossary.T_MAX, example="125 degC"),
        "dwell": replace(glossary.DWELL, example="15 min"),
        "ramp": uq.Input("min", "Time from one end of the cycle to the other", at_least=0, example="15 min"),
        "alloy": uq.Input(description="Solder alloy", choices=law.ALLOYS),
    },
    optional={
        **grouped("Package: a name, or a family and its figures", _PACKAGE),
        **grouped("Board and assembly: what is left out is typical of FR-4", _BOARD),
        **grouped("Construction: what is left out is typical of the family", _CONSTRUCTION),
        **SELF_HEATING,
        **TEMPERATURE_RISE,
    },
    outputs={
        "stress": uq.Output("MPa", "Elastic shear stress in the worst joints, for a swing of 100 K"),
        **glossary.weibull_life(),
    },
    mechanism=glossary.SOLDER_FATIGUE,
    typical=_typical_values,
    error=error.declared_error,
    sources=_SOURCES,
)
def component(
    *,
    t_min: Values,
    t_max: Values,
    dwell: Values,
    ramp: Values = law.DEFAULT_RAMP,
    alloy: str = "SAC305",
    **options: Any,
) -> dict[str, Values]:
    """Solder fatigue life of a surface-mount part, from its package's name or a few figures of its datasheet.

        stress = elastic shear in the worst joints, between the package and the board as plates
        eta    = life / (stress^n / construction + local^n) x swing^-m x (dwell + ramp / 2)^-p x exp(Q / t_max)

    Thirteen constants are calibrated on published lives, cycle factors and three rules of thumb. What is left out takes
    its family's typical value, which a study draws as an unknown. No chip part, gull-wing package or LCCC was among
    the measured lives. Underfill, coatings, lids, heat sinks and glass transitions are not modelled.
    It is valid for swings of 50 to 190 K, peaks of 70 to 150 degC, dwells up to 120 min and boards of 0.8 to 3.4 mm.
    Beyond those a study warns, and its band widens.

    In a pair for `body_size`, a chip's length between its terminations comes first. For a rectangular pad, terminal or
    aperture, a diameter is that of a circle of the same area. The aperture is by default the board's pad.
    `cte_package` replaces the CTE that follows from the die, the substrate and the mould compound.

    Examples
    --------
    >>> import lifemodels
    >>> life = lifemodels.component(package="QFN-32_5x5mm_P0.5mm", t_min=-40, t_max=125, ramp=15, dwell=15)
    """
    low, high = heated(t_min, t_max, options)
    glossary.check_cycle(low, high)
    figures, constants = completed(options), law.fitted_constants()
    stress = law.design_stress(figures, constants)
    error.warn(figures, stress, low, high, dwell)
    life = law.reference_life(figures, stress, alloy, constants)
    eta = life * law.cycle_factor(law.Cycle(low, high, ramp, dwell), constants)
    return {"stress": stress, "eta": eta, "beta": figures["beta"]}
