"""Runs every analysis that a study asks for."""

import itertools
import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from uq.analysis.blas import one_blas_thread
from uq.analysis.board import PartOnBoard, analyse_board
from uq.analysis.breakdown import PartFindings, analyse_parts, chances_of_exceeding, damage_shares
from uq.analysis.confidence import Confidence
from uq.analysis.convergence import Convergence, trace_convergence
from uq.analysis.estimate import Estimate
from uq.analysis.indices import Indices, Measures
from uq.analysis.life import LifeFindings, analyse_life
from uq.analysis.output_margin import OutputMargin
from uq.analysis.pce.sensitivity import CheckedFit, Fitter, read_indices
from uq.analysis.population import Population
from uq.analysis.prediction import Prediction
from uq.analysis.rare.event import RareEvent
from uq.analysis.sample import CONSTANT, Sample
from uq.analysis.sobol import sobol_indices
from uq.analysis.weighted_population import AnyPopulation
from uq.jobs.runs import Runs
from uq.notices import FIXED_SHAPE, NOTHING_TO_RANK, STATISTIC_UNDEFINED, Notice
from uq.plan import Plan
from uq.wording import listed, share

_POOR_FIT = 0.02


@dataclass
class Findings:
    statistics: dict[str, dict[str, Estimate]] = field(default_factory=dict)
    indices: dict[str, dict[str, Indices]] = field(default_factory=dict)  # by method, then output
    measures: dict[str, dict[str, Measures]] = field(default_factory=dict)  # of the other methods, likewise
    faults: dict[str, str] = field(default_factory=dict)  # why an output has no indices
    fits: dict[str, CheckedFit] = field(default_factory=dict)
    life: LifeFindings | None = None
    output_margin: OutputMargin | None = None
    rare_event: RareEvent | None = None
    doubted_verdicts: tuple[str, ...] = ()  # that these draws cannot support, whatever their figures say
    confidence: Confidence | None = None
    prediction: Prediction | None = None
    parts: dict[str, PartFindings] = field(default_factory=dict)
    damage: dict[str, dict[str, Estimate]] = field(default_factory=dict)  # by part, then segment
    exceeding: dict[str, Estimate] = field(default_factory=dict)  # by part
    on_board: dict[str, PartOnBoard] = field(default_factory=dict)
    board_age: float | None = None  # by which their chances of failing are given
    lead: str = ""  # the output that a summary ranks: the first that has indices
    convergence: Convergence | None = None
    notices: list[Notice] = field(default_factory=list)


def analyse(
    plan: Plan,
    runs: Runs,
    confidence: Confidence | None,
    population: AnyPopulation | None = None,
    *,
    brief: bool = False,
) -> Findings:
    """A `brief` analysis, of a sweep's case, has no curves, and no intervals on the outputs' statistics."""
    findings, values = Findings(confidence=confidence), runs.named_values
    faults = findings.faults
    for name in runs.job.outputs:
        is_of_the_life = plan.life is not None and name in plan.life.names
        sample = Sample(values[name], may_be_event=bool(plan.uncertain) and not is_of_the_life)
        findings.statistics[name] = sample.statistics(with_intervals=not brief)
        if sample.variance_fault:
            faults[name] = sample.variance_fault
    if plan.life:
        findings.notices += confidence.notices if confidence else []
        sure = confidence.life if confidence else None
        population = population or Population(plan.life, values, scatters=bool(plan.uncertain))
        findings.life = analyse_life(plan, plan.life, population, sure, with_curve=not brief)
        findings.notices += findings.life.notices
        findings.parts = analyse_parts(plan, values, findings.life.allowed_life.value)
        findings.damage = damage_shares(plan, values)
        findings.exceeding = chances_of_exceeding(plan, values)
        if plan.board and not brief:
            findings.board_age = plan.requirement.life if plan.requirement else findings.life.allowed_life.value
            findings.on_board = analyse_board(plan, runs, findings.damage, findings.board_age)
    if not plan.uncertain:
        findings.notices.append(
            Notice(NOTHING_TO_RANK, "No input has a tolerance or a distribution, so there is nothing to rank.")
        )
    elif "sobol" in plan.settings.methods:
        _add_sobol(findings, plan, runs, faults)
    if plan.uncertain and "pce" in plan.settings.methods:
        with one_blas_thread():
            _add_pce(findings, plan, runs, faults)
    findings.notices += _fault_notices(findings, faults, is_ranked=bool(plan.settings.methods and plan.uncertain))
    ranked = [name for name in runs.job.outputs if name not in faults]
    findings.lead = ranked[0] if ranked and not plan.life else runs.job.outputs[0]
    if plan.limit and not plan.life and plan.limit.output in ranked:
        findings.lead = plan.limit.output
    if not brief:
        sums = runs.sums if findings.lead in ranked else []
        findings.convergence = trace_convergence(plan, values, findings.lead, sums)
    return findings


def _add_sobol(findings: Findings, plan: Plan, runs: Runs, faults: dict[str, str]) -> None:
    findings.indices["sobol"] = {}
    for name, indices in zip(runs.job.outputs, sobol_indices(runs.sums), strict=True):
        # The other matrices of the method may hold an infinity that the plain draws did not.
        if name not in faults and not np.isfinite([*indices.first, *indices.total]).all():
            faults[name] = "some runs are infinite, or too few of them differ"
        findings.indices["sobol"][name] = _undefined(plan) if name in faults else indices


def _add_pce(findings: Findings, plan: Plan, runs: Runs, faults: dict[str, str]) -> None:
    settings, factors = plan.settings, plan.factors
    fitter = Fitter(list(plan.uncertain.values()), runs.draws, ~np.isnan(runs.values[0]), settings)
    findings.indices["pce"] = {}
    anchor = plan.parts[0].anchor
    kinked = anchor.outcome.family.shape_name if anchor else None  # where the tolerances scatter as much as the test
    if runs.failed_runs:
        findings.notices.append(
            Notice(
                "pce_with_failed_runs",
                "The PCE indices extend the fit over the inputs' whole distributions, where the runs failed too. So "
                "they can differ from the Sobol' indices, which leave those runs out.",
            )
        )
    for name, output in zip(runs.job.outputs, runs.values, strict=False):
        if name in faults:
            findings.indices["pce"][name] = _undefined(plan)
            continue
        findings.fits[name] = checked = fitter.fit(output)
        findings.indices["pce"][name] = read_indices(checked, factors, second_order=settings.second_order)
        if len(checked.fit.terms) == 1:
            findings.notices.append(
                Notice(
                    STATISTIC_UNDEFINED,
                    f"The PCE indices of {name} are undefined, because no polynomial fits it at all.",
                    name,
                )
            )
        elif checked.error > _POOR_FIT and plan.system.copied:
            findings.indices["pce"][name] = _undefined(plan)
            text = (
                f"The PCE indices of {name} are undefined. Each copy of a part has tolerances of its own, and a "
                "polynomial cannot see how the copies differ. Rely on the Sobol' indices."
            )
            findings.notices.append(Notice(STATISTIC_UNDEFINED, text, name))
        elif checked.error > _POOR_FIT and name != kinked:
            findings.notices.append(
                Notice(
                    "poor_pce",
                    f"The PCE of {name} is a poor fit: its leave-one-out error is {share(checked.fit.loo_error)} of "
                    f"the variance, and {share(checked.validation_error)} on runs that it has not seen. Rely on the "
                    "Sobol' indices, or raise pce_samples.",
                    name,
                )
            )


def _undefined(plan: Plan) -> Indices:
    blanks = [Estimate()] * len(plan.factors)
    pairs = itertools.combinations(range(len(plan.ranked)), 2) if plan.settings.second_order else ()
    return Indices(blanks, blanks, dict.fromkeys(pairs, Estimate()))


def _fault_notices(findings: Findings, faults: dict[str, str], *, is_ranked: bool) -> list[Notice]:
    outputs_by_fault = defaultdict(list)
    for name, fault in faults.items():
        statistics = findings.statistics[name]
        undefined = [key for key, estimate in statistics.items() if not all(map(math.isfinite, estimate))]
        if undefined := undefined + ["sensitivity indices"] * is_ranked:
            outputs_by_fault[listed(undefined), fault].append(name)
    notices = []
    for (what, fault), names in outputs_by_fault.items():
        verb = "are" if " " in what else "is"
        is_shape = fault == CONSTANT and findings.life is not None and names in (["beta"], ["sigma"])
        text = f"The {what} of {listed(names)} {verb} undefined, because {fault}."
        notices.append(Notice(FIXED_SHAPE if is_shape else STATISTIC_UNDEFINED, text, ", ".join(names)))
    return notices
