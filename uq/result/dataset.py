"""Builds the labelled dataset that `result.nc` holds. docs/results.md describes each variable."""

import json
import platform
import re
from collections.abc import Collection, Mapping
from functools import cache
from importlib import metadata
from typing import Any

import numpy as np

from uq.analysis.findings import Findings
from uq.inputs.study_input import StudyInput
from uq.jobs.runs import Runs
from uq.lives import FRACTIONS
from uq.plan import Plan
from uq.result.record import Contents
from uq.result.summary import FORMAT, GENERATOR
from uq.sampling.design import SCRAMBLES
from uq.system.life_law import LOG_LIFE
from uq.units.conversion import conversion
from uq.wording import b_life_name
from uq.workflow.answers import Answers

_LIBRARIES = ("lifetime-uq", "numpy", "scipy", "chaospy", "dask", "numba", "xarray", "pint")


def dataset_contents(plan: Plan, study_text: str, answers: Answers, summary: Mapping[str, Any]) -> Contents:
    runs, findings = answers.runs, answers.findings
    variables: dict[str, Any] = {}
    coordinates: dict[str, Any] = {
        "bound": ["value", "low", "high"],
        "scramble": ("draw", np.repeat(np.arange(SCRAMBLES, dtype=np.int8), runs.draws.shape[2])),
    }
    for part in (
        _life(plan, findings),
        _confidence(plan, findings),
        _whatifs(plan, answers),
        _sensitivity(plan, findings),
        _expansions(findings),
        _convergence(findings),
    ):
        variables |= part[0]
        coordinates |= part[1]
    variables = (
        _draws(plan, runs, summary, taken={*variables, *coordinates, "draw", "term", "epistemic_draw", "knot"})
        | variables
    )
    return Contents(variables, coordinates, attributes_of(summary, study_text))


def free_name(name: str, role: str, taken: Collection[str]) -> str:
    """One that netCDF takes."""
    key = re.sub(r"[/\s\0]", "_", name)
    while key in taken or key == ".":
        key = f"{role}_{key}"
    return key


def attributes_of(summary: Mapping[str, Any], study_text: str) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "generator": GENERATOR,
        "title": summary["study"]["title"].replace("\0", ""),
        "study": study_text,
        "seed": summary["study"]["seed"],
        "versions": json.dumps(_versions()),
        "summary": json.dumps(summary, allow_nan=False),
    }


def _draws(plan: Plan, runs: Runs, summary: Mapping[str, Any], taken: Collection[str]) -> dict[str, Any]:
    variables: dict[str, Any] = {}
    names = set(taken)

    def add(role: str, name: str, values: Any, attributes: dict[str, Any]) -> None:
        names.add(key := free_name(name, role, names))
        variables[key] = ("draw", values, {role: name, **attributes})

    for name, draws in zip(plan.uncertain, runs.draws, strict=True):
        read = plan.inputs[name]
        values = np.array([str(it) for it in read.labels])[draws.astype(int)] if read.labels else draws
        add("input", name, values.ravel(), _input_attributes(read))
    for name, values in zip(runs.job.outputs, runs.values, strict=False):
        declared = plan.outputs.get(name)
        description = declared.description if declared else ""
        if plan.life and name == LOG_LIFE:
            description = f"Natural logarithm of the draw's {b_life_name(plan.allowed_fraction)} life"
        attributes = {"units": summary["outputs"][name]["unit"], "long_name": description or name}
        add("output", name, values[:, : runs.draws.shape[2]].ravel(), attributes)
    return variables


def _input_attributes(read: StudyInput) -> dict[str, Any]:
    attributes: dict[str, Any] = {"units": read.unit, "long_name": read.description or read.name}
    if read.written_unit != read.unit:  # so that a plot can speak the drawing's unit
        back = conversion(read.unit, read.written_unit)
        attributes |= {
            "written_unit": read.written_unit,
            "written_scale": back.scale,
            "written_offset": back.offset,
        }
    return attributes


def _life(plan: Plan, findings: Findings) -> tuple[dict[str, Any], dict[str, Any]]:
    if plan.life is None or (life := findings.life) is None:
        return {}, {}
    variables = {
        "failed_fraction": (("age", "bound"), life.curve, {"long_name": "Failed fraction of the population"}),
        "nominal_failed_fraction": (
            "age",
            life.nominal_curve,
            {"long_name": "Failed fraction, nominal design"},
        ),
    }
    return variables, {"age": ("age", life.curve_lives, {"units": plan.life.unit})}


def _confidence(plan: Plan, findings: Findings) -> tuple[dict[str, Any], dict[str, Any]]:
    if plan.life is None or (found := findings.confidence) is None:
        return {}, {}
    units = {"units": plan.life.unit}
    variables = {
        "confidence_band": (
            ("fraction", "bound"),
            found.band,
            {"long_name": "B-lives over the epistemic draws", **units},
        ),
        "epistemic_life": ("epistemic_draw", found.lives, {"long_name": "B-life at the allowed fraction", **units}),
    }
    return variables, {"fraction": list(FRACTIONS)}


def _whatifs(plan: Plan, answers: Answers) -> tuple[dict[str, Any], dict[str, Any]]:
    lives = {name: life for name, it in answers.whatifs.items() if (life := it.findings.life) and len(life.curve)}
    if plan.life is None or not lives:
        return {}, {}
    variables = {
        "whatif_age": (("whatif", "knot"), [it.curve_lives for it in lives.values()], {"units": plan.life.unit}),
        "whatif_failed_fraction": (("whatif", "knot", "bound"), [it.curve for it in lives.values()]),
    }
    return variables, {"whatif": list(lives)}


def _sensitivity(plan: Plan, findings: Findings) -> tuple[dict[str, Any], dict[str, Any]]:
    if not findings.indices:
        return {}, {}
    inputs, methods = list(plan.ranked), findings.indices.values()
    # Not "method", which xarray's `sel` takes for an option of its own.
    dimensions = ("estimator", "output", "input", "bound")
    variables = {
        "first_index": (
            dimensions,
            [[it.first[: len(inputs)] for it in method.values()] for method in methods],
        ),
        "total_index": (
            dimensions,
            [[it.total[: len(inputs)] for it in method.values()] for method in methods],
        ),
    }
    return variables, {"estimator": list(findings.indices), "output": list(findings.statistics), "input": inputs}


def _expansions(findings: Findings) -> tuple[dict[str, Any], dict[str, Any]]:
    if not findings.fits:
        return {}, {}
    fits = [checked.fit for checked in findings.fits.values()]
    variables = {
        "pce_output": ("term", np.repeat(list(findings.fits), [len(fit.terms) for fit in fits])),
        "pce_degrees": (("term", "input"), np.concatenate([fit.terms for fit in fits])),
        "pce_coefficient": ("term", np.concatenate([fit.coefficients for fit in fits])),
    }
    return variables, {}


def _convergence(findings: Findings) -> tuple[dict[str, Any], dict[str, Any]]:
    if (convergence := findings.convergence) is None:
        return {}, {}
    variables: dict[str, Any] = {"running_estimate": (("samples", "bound"), convergence.headline)}
    if convergence.total is not None:
        variables["running_total_index"] = (("samples", "input", "bound"), convergence.total)
    return variables, {"samples": convergence.samples}


@cache
def _versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in _LIBRARIES}
