"""An area-array package on its board, by finite elements."""

import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

import uq
from lifemodels import glossary, sources
from lifemodels.creep.constants import ALLOY, ENERGY_LAWS
from lifemodels.creep.cycle import CYCLE, Cycle, has_cycle, other_cycle, read_cycle
from lifemodels.fe import calculix, cycling
from lifemodels.fe.calculix import Elastic
from lifemodels.fe.cycling import Creep
from lifemodels.fe.mesh import LAYER, Mesh, Ply, Strip, build_mesh
from lifemodels.fe.solder import PowerLaw
from lifemodels.glossary import length, modulus, refuse, require
from lifemodels.packages import joint as joints
from lifemodels.solder import errors
from lifemodels.solder.constants import SYED
from lifemodels.weibull import from_mean
from uq.modeling.trace import ChosenSource

_POISSON, _DIE_POISSON = 0.3, 0.28
_POOR_FIT = 0.05
_OPTIONS = {
    "joint_height": length("Height of the joint, in place of its solder"),
    "cte_solder": uq.Input("ppm/K", "CTE of the solder; by default the alloy's", preset="solder.cte"),
    "creep_law": uq.Input(
        description="For SAC; by default Schubert's, as in Syed's laws", choices=("schubert", "clech")
    ),
}
_PLASTIC = {"die_rows": uq.Input("", "Rows of joints under the die; by default all", at_least=2)} | {
    name: declared
    for part in ("substrate", "mould")
    for name, declared in {
        f"{part}_thickness": length(
            "Thickness of the substrate" if part == "substrate" else "Thickness of the mould compound over the die"
        ),
        f"{part}_modulus": modulus(f"Modulus of the {part}", preset=f"{part}.modulus"),
        f"{part}_cte": uq.Input("ppm/K", f"CTE of the {part}", preset=f"{part}.cte"),
    }.items()
}
_FINENESS = {
    "mesh_refinement": uq.Input("", "Divides each element so many times in each direction", at_least=1, below=5),
    "step_refinement": uq.Input("", "Divides each time step so many times", at_least=1, below=33),
}


@dataclass(frozen=True)
class Solved:
    strip: Strip
    mesh: Mesh
    creep: Creep

    def mean(self, values: Any, pad: str, joint: int) -> float:
        return self.creep.mean(values, self.mesh.sets[f"{pad}{joint}"])

    @property
    def critical(self) -> tuple[str, int]:
        """The pad and the joint with the most creep work."""
        layers = [(pad, joint) for pad in ("board", "package") for joint in range(1, len(self.strip.joints) + 1)]
        return max(layers, key=lambda it: self.mean(self.creep.work, *it))


def _creep_law(alloy: str, options: Mapping[str, Any]) -> str:
    return "wong" if alloy == "SnPb" else options.get("creep_law") or "schubert"


@uq.model(
    inputs={
        "rows": uq.Input("", "Joints along one side of the full, square array", at_least=2, below=61, example=15),
        "pitch": replace(glossary.PITCH, example="0.5 mm"),
        **joints.PADS,
        "die_thickness": length("Thickness of the die", "0.65 ± 0.05 mm"),
        "board_thickness": replace(glossary.BOARD_THICKNESS, example="2.5 mm"),
        "board_modulus": glossary.BOARD_MODULUS,
        "cte_board": glossary.CTE_BOARD,
        "cte_package": uq.Input("ppm/K", "CTE of the die", preset="die.cte"),
        "die_modulus": modulus("Modulus of the die", preset="die.modulus"),
        "alloy": ALLOY,
        "beta": replace(glossary.BETA, example=None),
    },
    optional=joints.SOLDER
    | _OPTIONS
    | CYCLE
    | other_cycle("test_", "A test's cycle, for an acceleration factor")
    | glossary.grouped("A plastic package", _PLASTIC)
    | glossary.grouped("Fineness", _FINENESS),
    outputs={
        "creep_strain": uq.Output("", "Creep strain of a cycle, in the critical layer"),
        "creep_work": uq.Output("MPa", "Creep work of a cycle, in the critical layer"),
        **{
            f"{pad}_{name}": uq.Output(unit, f"Creep {name} in the critical joint's layer at the {pad}'s pad")
            for pad in ("board", "package")
            for name, unit in (("strain", ""), ("work", "MPa"))
        },
        "critical_dnp": uq.Output("mm", "Distance of the critical joint from the centre"),
        "creep_fit_error": uq.Output(
            "", "Mean error in stress of the fitted power law, weighted by work", valid=(None, _POOR_FIT)
        ),
        "acceleration_factor": glossary.ACCELERATION_FACTOR,
        "mean_life": uq.Output("cycles", "Mean life, by Syed's law of creep strain"),
        **glossary.weibull_life(),
    },
    mechanism=glossary.SOLDER_FATIGUE,
    error=errors.FINITE_ELEMENTS,
    sources=[
        *(it.source for it in SYED.values()),
        ChosenSource.where(sources.SCHUBERT, lambda inputs: _creep_law(inputs["alloy"], inputs) == "schubert"),
        ChosenSource.where(sources.WONG, lambda inputs: _creep_law(inputs["alloy"], inputs) == "wong"),
        ChosenSource.where(sources.ZHANG_CLECH, lambda inputs: _creep_law(inputs["alloy"], inputs) == "clech"),
    ],
    programs={calculix.PROGRAM: calculix.INSTALL},
)
def fe_array(
    *,
    rows: float,
    pitch: float,
    board_pad_diameter: float,
    package_pad_diameter: float,
    die_thickness: float,
    board_thickness: float,
    board_modulus: float,
    cte_board: float,
    cte_package: float = 2.6,
    die_modulus: float = 130e3,
    alloy: str = "SAC387",
    beta: float = 6.0,
    **options: Any,
) -> dict[str, float]:
    """Solder creep and life of an area array, from a three-dimensional strip in CalculiX. A run takes a minute.

        strip along the diagonal, cycled until it settles   -> creep in the 25 um at each pad
        the layer with the most work                        -> mean life, by Syed's law of creep strain
        acceleration_factor = creep work in the test's cycle / that in use

    The joints are spherical segments, which creep and soften with temperature. Every other material is elastic and
    isotropic, and there are no copper pads, solder mask or glass transition. The strip's long side is free.

    Examples
    --------
    >>> import lifemodels
    >>> life = lifemodels.fe_array(
    ...     solder_volume=0.01745, t_min=0, t_max=100, ramp=10, dwell=20, rows=15, pitch=0.5,
    ...     board_pad_diameter=0.27, package_pad_diameter=0.28, die_thickness=0.65, board_thickness=2.5,
    ...     board_modulus=25000, cte_board=16,
    ... )  # doctest: +SKIP
    """
    pads = {"board_pad_diameter": board_pad_diameter, "package_pad_diameter": package_pad_diameter}
    strip = _strip(rows, pitch, pads, die_thickness, board_thickness, options)
    materials = {
        "board": Elastic(board_modulus, _POISSON, cte_board),
        "die": Elastic(die_modulus, _DIE_POISSON, cte_package),
    }
    for part in ("substrate", "mould"):
        if any(options.get(name) is not None for name in _PLASTIC if name.startswith(part)):
            given = {name: options.get(name) for name in _PLASTIC if name.startswith(part)}
            _, its_modulus, cte = require(f"The {part} needs all three.", **given)
            materials[part] = Elastic(its_modulus, _POISSON, cte)
    solved = solve_array(strip, materials, alloy, read_cycle(options), options, "use")
    creep, (pad, joint) = solved.creep, solved.critical
    outputs = {"creep_strain": solved.mean(creep.strain, pad, joint), "creep_work": solved.mean(creep.work, pad, joint)}
    for side in ("board", "package"):
        outputs |= {f"{side}_{name}": solved.mean(getattr(creep, name), side, joint) for name in ("strain", "work")}
    outputs["critical_dnp"] = strip.joints[joint - 1]
    outputs["creep_fit_error"] = solved.mean(creep.misfit, pad, joint) / (outputs["creep_work"] or 1)
    if has_cycle(options, "test_"):
        tested = solve_array(strip, materials, alloy, read_cycle(options, "test_"), options, "test")
        outputs["acceleration_factor"] = float(
            np.divide(tested.mean(tested.creep.work, *tested.critical), outputs["creep_work"])
        )
    (law,), sliding = SYED.values(), solved.mean(creep.sliding, pad, joint)
    damage = law.strain_damage * outputs["creep_strain"]
    if alloy == "SnPb":
        damage = law.gbs_damage * sliding + law.matrix_damage * (outputs["creep_strain"] - sliding)
    life = np.divide(1, damage)
    return outputs | {name: float(it) for name, it in ({"mean_life": life} | from_mean(life, beta)).items()}


def solve_array(
    strip: Strip, materials: Mapping[str, Elastic], alloy: str, cycle: Cycle, options: Mapping[str, Any], name: str
) -> Solved:
    """Mesh the strip and cycle it until it settles. In a study, `name` is the subfolder that keeps deck and log."""
    if alloy == "SnPb":
        refuse("SnPb has Wong's law.", creep_law=options.get("creep_law"))
    elif options.get("creep_law") == "clech":
        uq.caution("Syed's life goes with Schubert's creep law. With Clech's, rely on the creep work and its ratios.")
    law = PowerLaw.fit(_creep_law(alloy, options), float(cycle.t_min), float(cycle.t_max))
    cte = options.get("cte_solder", ENERGY_LAWS["SnPb" if alloy == "SnPb" else "SAC387"].cte_solder)
    steps, mesh = cycling.time_steps(cycle, _whole(options, "step_refinement", 1)), build_mesh(strip)
    with ExitStack() as stack:
        folder = (uq.run_folder() or Path(stack.enter_context(tempfile.TemporaryDirectory()))) / name
        folder.mkdir(exist_ok=True)
        creep = cycling.settle(folder, mesh, materials, law, cte, steps)
    if creep.change > cycling.SETTLED:
        uq.caution(f"The creep had not settled after {cycling.MOST_CYCLES} cycles, so its work is that of the last.")
    return Solved(strip, mesh, creep)


def _strip(
    rows: float,
    pitch: float,
    pads: dict[str, float],
    die_thickness: float,
    board_thickness: float,
    options: Mapping[str, Any],
) -> Strip:
    if (height := options.get("joint_height")) is None:
        height = joints.joint_shape(**pads, **joints.solder_of(options))["joint_height"]
    else:
        refuse("joint_height settles the joint's shape.", **joints.solder_of(options))
    count = _whole({"rows": rows}, "rows", 0)
    die_rows, has_mould = _whole(options, "die_rows", count), options.get("mould_thickness") is not None
    if die_rows > count or (die_rows < count and not (has_mould and options.get("substrate_thickness"))):
        raise uq.InputError("die_rows cannot exceed rows, and a smaller die needs a substrate and a mould.")
    plies = [Ply(it, "substrate", "substrate")] if (it := options.get("substrate_thickness")) else []
    plies += [Ply(die_thickness, "die", "mould" if has_mould else "die")]
    plies += [Ply(options["mould_thickness"], "mould", "mould")] if has_mould else []
    board_radius, package_radius = (it / 2 for it in pads.values())
    fineness = _whole(options, "mesh_refinement", 1)
    strip = Strip(count, die_rows, pitch, float(height), board_radius, package_radius, board_thickness, plies, fineness)
    if height <= 2.2 * LAYER or max(board_radius, package_radius) >= 0.98 * strip.half_width:
        raise uq.InputError("the strip needs joints higher than 55 um, and pads under 0.69 of the pitch.")
    return strip


def _whole(options: Mapping[str, Any], name: str, default: int) -> int:
    if (value := options.get(name, default)) != int(value):
        raise uq.InputError(f"{name} must be a whole number, not {value:g}.")
    return int(value)
