"""From the load on a joint to its energies, acceleration factors and life: what all creep models share."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import uq
from lifemodels import glossary
from lifemodels.constant_sets import sources_of
from lifemodels.creep import constants
from lifemodels.creep.cycle import CYCLE, Cycle, has_cycle, other_cycle, read_cycle
from lifemodels.creep.hysteresis import STRAIN_ENERGY
from lifemodels.creep.joint import Solder
from lifemodels.glossary import PPM, Values, refuse, require
from lifemodels.heating import SELF_HEATING, heated

if TYPE_CHECKING:
    from lifemodels.creep.loop import Loop

_LOCAL = {
    "cte_lead": uq.Input(
        "ppm/K", "CTE of what the solder is bonded to; see the model for its default", preset="lead.cte"
    ),
    "lead_thickness": glossary.length("Thickness of the lead. Without this and lead_modulus, the lead is rigid"),
    "lead_modulus": glossary.modulus("Modulus of the lead"),
}
_BROKEN_TRENDS = (
    "The creep models can break measured trends: a hotter cycle, a thicker die, a larger body or a smaller board pad "
    "may come out longer-lived, and the alloy, the board and the mismatch count for too much. To compare designs or "
    "cycles, use the model 'component'."
)
_TEST, _MINI = "Test cycle", "Mini cycle"
FATIGUE_OPTIONS = (
    CYCLE
    | SELF_HEATING
    | other_cycle("test_", _TEST)
    | {"test_eta": replace(glossary.tested_life("cycles", None), group=_TEST)}
    | other_cycle("mini_", _MINI)
    | {"mini_cycles": uq.Input("", "Mini cycles in each main cycle", at_least=0, group=_MINI)}
    | glossary.grouped("Local mismatch", _LOCAL)
    | constants.CREEP_CONSTANTS
    | constants.LIFE_CONSTANTS
)
FATIGUE_OUTPUTS = {
    "strain_energy": replace(STRAIN_ENERGY, description="Creep energy density of one cycle, global plus local"),
    "mini_strain_energy": replace(STRAIN_ENERGY, description="Creep energy density of the mini cycle, if there is one"),
    "test_strain_energy": replace(STRAIN_ENERGY, description="Creep energy density of the test cycle, if there is one"),
    "acceleration_factor": uq.Output("", "The test cycle's energy over a main cycle's, mini cycles included"),
    "main_acceleration_factor": uq.Output("", "With a test cycle and a mini cycle: the main cycle's factor alone"),
    "mini_acceleration_factor": uq.Output("", "With a test cycle and a mini cycle: the factor of one mini cycle"),
    **glossary.weibull_life(),
}
FATIGUE_SOURCES = [
    *sources_of(constants.CREEP_LAWS, "alloy", SAC305="SAC387"),
    *sources_of(constants.ENERGY_LAWS, "alloy", SAC305="SAC387"),
]
LIFE_INPUTS = {"beta": glossary.BETA, "critical_joints": glossary.CRITICAL_JOINTS, "alloy": constants.ALLOY}


class Joint(NamedTuple):
    height: Values
    area: Values | None
    critical_joints: Values
    beta: Values
    cte_lead: Values


class Shear(NamedTuple):
    """The load on the critical joint: its free shear strain for each kelvin, and the assembly's stiffness."""

    strain_per_kelvin: Values
    stiffness: Values


class Fatigue(NamedTuple):
    outputs: dict[str, Values]
    global_loop: "Loop"  # of the main cycle
    local_loop: "Loop"


def creep_fatigue(joint: Joint, shear_in: Callable[[Cycle], Shear], alloy: str, options: Mapping[str, Any]) -> Fatigue:
    """Solve the loops of the main, mini and test cycles, and return the energies, factors and life.

    `shear_in` gives the load in a cycle. It is a function because a glass transition may lie within one cycle and
    not within another.
    """
    uq.caution(_BROKEN_TRENDS)
    solder = Solder(alloy, options)
    mismatch = constants.ENERGY_LAWS[solder.known].with_overrides(options).cte_solder - _cte_lead(joint, options)
    compliance = _lead_compliance(joint.height, options)

    def loops(cycle: Cycle, prefix: str) -> tuple["Loop", "Loop"]:
        shear = shear_in(cycle)
        return (
            solder.global_loop(cycle, shear.strain_per_kelvin * cycle.swing, shear.stiffness, prefix),
            solder.local_loop(cycle, mismatch * PPM * cycle.swing, compliance, prefix),
        )

    cycle = read_cycle(options)
    t_min, t_max = heated(cycle.t_min, cycle.t_max, options)
    main = loops(replace(cycle, t_min=t_min, t_max=t_max), "")
    outputs: dict[str, Values] = {"strain_energy": main[0].energy + main[1].energy}
    use: list[tuple[Values, Values]] = [(1.0, outputs["strain_energy"])]
    for prefix in ("mini_", "test_"):
        if has_cycle(options, prefix):
            first, second = loops(read_cycle(options, prefix), prefix)
            outputs[f"{prefix}strain_energy"] = first.energy + second.energy
    if "mini_strain_energy" in outputs:
        (count,) = require("It says how often the mini cycle occurs.", mini_cycles=options.get("mini_cycles"))
        use.append((count, outputs["mini_strain_energy"]))
    else:
        refuse("there is no mini cycle to count.", mini_cycles=options.get("mini_cycles"))
    outputs = _acceleration(outputs, use) | outputs  # a study without a life ranks the first output
    return Fatigue(outputs | _life(joint, use, outputs, solder, options), *main)


def energy_life(joint: Joint, use: list[tuple[Values, Values]], solder: Solder, options: Mapping[str, Any]) -> Values:
    """Return the Weibull scale by the energy law. `use` has each cycle's count and energy, added by Miner's rule."""
    assert joint.area is not None
    law = constants.ENERGY_LAWS[solder.known].with_overrides(options)
    if options.get("life_constant") is None:
        uq.caution(
            f"The life constant of {solder.known} is calibrated on {law.calibration}. So the lives are illustrative, "
            "and can be too long by ten times or more. Rankings and ratios do not depend on it. For a life to "
            "sign off, use the model 'component', or tie it to a test of your own, with [anchor].",
            unless_anchored=True,
        )
    damage = sum(count * np.power(energy, law.life_exponent) for count, energy in use)
    with np.errstate(divide="ignore"):  # no creep, no fatigue: the life is infinite
        return law.life_constant * joint.area / (damage * np.power(joint.critical_joints, 1 / joint.beta))


def _acceleration(energies: Mapping[str, Values], use: list[tuple[Values, Values]]) -> dict[str, Values]:
    if (test := energies.get("test_strain_energy")) is None:
        return {}
    if np.any(np.equal(test, 0)):
        raise uq.InputError("the test cycle does no damage: test_t_max equals test_t_min, or nothing is mismatched.")
    with np.errstate(divide="ignore"):  # no creep in use: the factor is infinite
        factors = {"acceleration_factor": test / sum(count * energy for count, energy in use)}
        if len(use) > 1:
            factors |= {"main_acceleration_factor": test / use[0][1], "mini_acceleration_factor": test / use[1][1]}
    return factors


def _life(
    joint: Joint,
    use: list[tuple[Values, Values]],
    outputs: Mapping[str, Values],
    solder: Solder,
    options: Mapping[str, Any],
) -> dict[str, Values]:
    law = {name: options.get(name) for name in ("life_constant", "life_exponent")}
    if options.get("test_eta") is not None:
        refuse("with test_eta, the life follows from the test and not from the life law.", **law)
        if "acceleration_factor" not in outputs:
            read_cycle(options, "test_")  # names what is missing
        return {"eta": outputs["acceleration_factor"] * options["test_eta"], "beta": joint.beta}
    if joint.area is None:
        refuse("without joint_area there is no life.", **law)
        return {}
    if "acceleration_factor" in outputs and law["life_constant"] is None:
        refuse("with a test cycle, a life needs test_eta or life_constant.", **law)
        return {}
    return {"eta": energy_life(joint, use, solder, options), "beta": joint.beta}


def _cte_lead(joint: Joint, options: Mapping[str, Any]) -> Values:
    return joint.cte_lead if options.get("cte_lead") is None else options["cte_lead"]


def _lead_compliance(joint_height: Values, options: Mapping[str, Any]) -> Values:
    lead = {name: options.get(name) for name in ("lead_thickness", "lead_modulus")}
    if all(value is None for value in lead.values()):
        return 0.0
    thickness, modulus = require("A lead that gives way needs both.", **lead)
    compliance: Values = joint_height / (thickness * modulus)
    return compliance
