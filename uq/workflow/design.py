"""Runs and analyses one design."""

import math
from dataclasses import dataclass

import numpy as np

from uq.analysis import salib_methods
from uq.analysis.blas import one_blas_thread
from uq.analysis.confidence import Confidence, analyse_confidence
from uq.analysis.estimate import Estimate
from uq.analysis.findings import Findings, analyse
from uq.analysis.indices import Measures
from uq.analysis.morris import morris_measures, morris_points
from uq.analysis.population import Population
from uq.analysis.prediction import Prediction, from_one_error, from_populations
from uq.analysis.sample import CONSTANT, Sample
from uq.analysis.shapley import shapley_effects
from uq.analysis.sobol import sobol_indices
from uq.errors import RunError
from uq.execution.executor import Executor
from uq.jobs.evaluator import Evaluator
from uq.jobs.nested_job import NestedJob
from uq.jobs.points_job import PointsJob
from uq.jobs.runs import Runs, run_at_once
from uq.jobs.sample_job import Job
from uq.jobs.shapley_job import ShapleyJob
from uq.notices import MARGIN_UNRESOLVED, STATISTIC_UNDEFINED, Notice
from uq.plan import Plan
from uq.sampling.design import SCRAMBLES, Design
from uq.sampling.joint import Joint
from uq.system.board_notices import grouped_by_kind
from uq.wording import number, share
from uq.workflow.rare_event import add_the_tail
from uq.workflow.tail import Need, Tailed, follow_the_tail, nested_job
from uq.workflow.tail_search import Criterion, criterion_of

_INLINE_VALUES = 2**17  # of the inputs, in one call
_MANY_PARTS, _DRAWS_OF_A_BOARD = 32, 256


@dataclass
class Examined:
    runs: Runs
    findings: Findings
    precision: dict[str, float]  # the half widths that were reached, of those that were asked for
    notices: list[Notice]
    tailed: Tailed | None  # if there is a requirement


def examine(
    plan: Plan,
    executor: Executor,
    label: str = "Running",
    *,
    brief: bool = False,
    need: Need | None = None,
    criterion: Criterion | None = None,
) -> Examined:
    """A variant takes its baseline's `criterion`, so that a limited output has the same scale in both."""
    runs = _sample(plan, executor, label)
    while (
        missed := _missed(plan, reached := _precision(plan, runs))
    ) and 2 * runs.samples <= plan.settings.max_samples:
        runs.extend(_sample(plan, executor, f"{label}, to {2 * runs.samples} samples", runs.samples))
    notices = [
        *plan.notices,
        *runs.notices(),
        *(Notice("precision_missed", _short_of(plan, runs, reached, it), it) for it in missed),
    ]
    tailed = None
    if criterion := criterion_of(plan, runs.named_values, criterion):
        plain = Population(criterion.law, runs.named_values, scatters=bool(plan.uncertain))
        tailed = follow_the_tail(
            plan, criterion, plain, runs.samples, executor, need or ("verdict" if brief else "all")
        )
    of_the_life = None if plan.limit else tailed
    confidence, prediction = None, None
    if need != "b_life" or plan.is_nested:  # a search's steps need no prediction
        confidence, prediction = _over_the_unknowns(plan, of_the_life, executor, notices)
    findings = analyse(plan, runs, confidence, of_the_life.population if of_the_life else None, brief=brief)
    if tailed:
        add_the_tail(plan, tailed, findings, executor)
    if plan.has_model_error and findings.life:
        sigma = plan.declared_errors.lone_sigma or 0.0
        findings.prediction = prediction or from_one_error(plan, findings.life, findings.parts, sigma)
    for method in plan.settings.methods if plan.uncertain else ():
        if method not in ("sobol", "pce"):
            findings.measures[method] = _measures(method, plan, runs, executor, findings)
    notices += findings.notices
    return Examined(runs, findings, reached, grouped_by_kind(notices, plan.board) if plan.board else notices, tailed)


def _sample(plan: Plan, executor: Executor, label: str, after: int = 0) -> Runs:
    """The study's samples, or as many again as the `after` that there are."""
    settings, inputs = plan.settings, len(plan.coordinates)
    design = Design.create(settings.sampler, plan.seed, after or settings.samples, inputs, after // SCRAMBLES)
    job = Job.from_plan(plan, design)
    if job.matrices == 1 and len(plan.parts) > _MANY_PARTS:  # each part costs a block some steps of Python
        job = Job.from_plan(plan, design.in_large_blocks(_DRAWS_OF_A_BOARD))
    if executor.is_inline:
        if runs := run_at_once(job):
            return runs
        job = Job.from_plan(plan, design.in_large_blocks(max(1, _INLINE_VALUES // (job.matrices * max(inputs, 1)))))
    runs = Runs(job)
    executor.run(job, runs.add, label)
    return runs


def _precision(plan: Plan, runs: Runs) -> dict[str, float]:
    if not (asked := plan.settings.precision):
        return {}
    runs.notices()  # raises if too few runs are left
    values, reached = runs.named_values, {}
    lead = next((name for name in plan.output_names if plan.life or not Sample(values[name]).variance_fault), None)

    def half_width(estimate: Estimate) -> float:
        return max(estimate.high - estimate.value, estimate.value - estimate.low)

    if "life" in asked and plan.life:
        life = Population(plan.life, values, scatters=bool(plan.uncertain)).b_life(plan.allowed_fraction)
        reached["life"] = half_width(life) / life.value if life.value else math.nan
    if "mean" in asked:
        mean = Sample(values[lead or plan.output_names[0]]).plain_mean()
        reached["mean"] = half_width(mean) / abs(mean.value) if mean.value else math.nan
    if "indices" in asked and lead and runs.sums:
        reached["indices"] = max(map(half_width, sobol_indices(runs.sums)[plan.output_names.index(lead)].total))
    return reached


def _missed(plan: Plan, reached: dict[str, float]) -> list[str]:
    return [name for name, it in reached.items() if not it <= plan.settings.precision[name]]


def _short_of(plan: Plan, runs: Runs, reached: dict[str, float], name: str) -> str:
    text = number if name == "indices" else share
    got = f"± {text(reached[name], 2)}" if math.isfinite(reached[name]) else "undefined"
    return (
        f"The run reached its limit of {runs.samples} samples before its precision: that of the {name} is {got}, "
        f"where ± {text(plan.settings.precision[name], 2)} was asked. Raise max_samples."
    )


def _over_the_unknowns(
    plan: Plan, tailed: Tailed | None, executor: Executor, notices: list[Notice]
) -> tuple[Confidence | None, Prediction | None]:
    if not plan.needs_populations or (plan.limit and not plan.has_model_error):
        return None, None
    job = nested_job(plan, tailed, executor) if tailed else NestedJob.from_plan(plan)
    level = plan.requirement.confidence if plan.requirement else None
    try:
        blocks = executor.blocks(job, "Confidence")
    except RunError:
        if level or not plan.settings.skip_failed_runs:
            raise
        notices.append(
            Notice(STATISTIC_UNDEFINED, "The prediction is undefined, because it cannot leave out failed runs.")
        )
        return None, Prediction({}, math.nan)
    with one_blas_thread():
        confidence = analyse_confidence(job, blocks, level) if level else None
        prediction = from_populations(plan, job, blocks) if plan.has_model_error else None
    if prediction and prediction.is_close_call and not level:  # with one, the life at that confidence tells
        text = (
            "The verdict is a close call: the chance is within its sampling error of the one that a pass needs, so "
            "another seed may turn it. Raise epistemic_samples under [analysis]."
        )
        notices.append(Notice(MARGIN_UNRESOLVED, text))
    return confidence, prediction


def _measures(method: str, plan: Plan, runs: Runs, executor: Executor, findings: Findings) -> dict[str, Measures]:
    names, settings = plan.output_names, plan.settings
    if method == "shapley":
        sums = np.array(executor.blocks(ShapleyJob.from_plan(plan, runs.samples), "Shapley effects"))
        found = {name: shapley_effects(sums[:, at]) for at, name in enumerate(names)}
    elif method == "morris":
        points = morris_points(len(plan.uncertain), settings.morris_trajectories, plan.seed)
        columns = Joint.from_plan(plan).columns(points.reshape(len(points), -1))
        values = PointsJob(Evaluator.from_plan(plan), columns, settings.skip_failed_runs).values(executor, "Morris")
        found = {name: morris_measures(points, values[name]) for name in names}
    else:
        measure = salib_methods.delta if method == "delta" else salib_methods.pawn
        with one_blas_thread():
            found = {name: measure(runs.draws, runs.named_values[name]) for name in names}
    for name, measures in found.items():
        fault = findings.faults.get(name, "")
        if fault and (method == "shapley" or fault == CONSTANT):  # the others need no variance
            found[name] = [dict.fromkeys(it, Estimate()) for it in measures]
        elif not np.isfinite([list(it.values()) for it in measures]).all():
            findings.notices.append(
                Notice(
                    STATISTIC_UNDEFINED,
                    f"The results of {method} for {name} are undefined, because too few runs are finite and differ.",
                    name,
                )
            )
    return found
