"""All that a study asks of one design: its own life, its levers and its what-ifs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from uq.analysis.estimate import Estimate
from uq.analysis.findings import Findings
from uq.analysis.output_margin import gain
from uq.errors import RunError
from uq.execution.executor import Executor
from uq.jobs.runs import Runs
from uq.modeling.trace import Credit
from uq.notices import NOTHING_TO_RANK, STATISTIC_UNDEFINED, Notice
from uq.plan import Designs, Plan
from uq.system.output_law import OutputLaw
from uq.workflow.design import examine
from uq.workflow.levers import Lever, find_levers
from uq.workflow.tail import Tailed
from uq.workflow.weak_parts import weak_parts_of

_OF_A_RANKING = (NOTHING_TO_RANK, "dependent_inputs")  # a what-if has none


@dataclass(frozen=True)
class Compared:
    written: Mapping[str, str]
    findings: Findings
    life_ratio: Estimate | None
    gain: Estimate | None  # of room to the limit on an output
    plan: Plan


@dataclass
class Answers:
    runs: Runs
    findings: Findings
    precision: dict[str, float]
    notices: list[Notice]
    credits: dict[Credit, None]
    levers: dict[str, Lever] = field(default_factory=dict)
    whatifs: dict[str, Compared] = field(default_factory=dict)


def answer(designs: Designs, executor: Executor, *, brief: bool = False) -> Answers:
    plan = designs.baseline
    baseline = examine(plan, executor, brief=brief)
    runs = baseline.runs
    answers = Answers(runs, baseline.findings, baseline.precision, baseline.notices, dict(runs.trace.credits))
    if plan.settings.levers and (plan.life or plan.limit):
        life = baseline.findings.life
        weak_parts = weak_parts_of(plan, runs.named_values, life.allowed_life.value) if life else None
        answers.levers, notices = find_levers(plan, runs.samples, baseline.tailed, executor, weak_parts)
        answers.notices += notices
    known, values = set(answers.notices), runs.named_values
    criterion = baseline.tailed.criterion if baseline.tailed else None
    for name, whatif in designs.whatifs.items():
        try:
            variant = examine(whatif.plan.plain(runs.samples), executor, "What-ifs", brief=brief, criterion=criterion)
        except RunError as error:
            raise type(error)(f"in the what-if '{name}', {error}") from error
        ours, theirs = variant.findings.life, baseline.findings.life
        ratio = ours.paired.over(theirs.paired) if ours and theirs else None
        answers.whatifs[name] = Compared(
            whatif.written, variant.findings, ratio, _gain(variant.tailed, baseline.tailed), whatif.plan
        )
        answers.credits |= variant.runs.trace.credits
        notices = [it for it in variant.notices if it not in known and it.code not in _OF_A_RANKING]
        if ratio and math.isnan(ratio.value):
            notices.append(
                Notice(STATISTIC_UNDEFINED, "Its ratio is undefined, because a life is infinite or undefined.")
            )
        if all(np.array_equal(it, values.get(key, ())) for key, it in variant.runs.named_values.items()):
            notices.append(Notice("no_effect", "It changes no output of any draw."))
        answers.notices += [it.within(name, f"What-if '{name}': ") for it in notices]
    return answers


def _gain(variant: Tailed | None, baseline: Tailed | None) -> Estimate | None:
    if not (variant and baseline and isinstance(law := baseline.criterion.law, OutputLaw)):
        return None
    return gain(law, *(it.population.paired(baseline.criterion.fraction) for it in (variant, baseline)))
