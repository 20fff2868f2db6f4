"""Builds the dict that `summary.json` holds, as `schema.Summary` types it. docs/results.md describes each key."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from uq.analysis.estimate import Estimate
from uq.analysis.findings import Findings
from uq.analysis.life import NOT_SHOWN, verdict_of
from uq.inputs.distributions import to_record
from uq.inputs.study_input import Origin, StudyInput
from uq.modeling.trace import Credit, merged_credits
from uq.modeling.trust import TYPICAL
from uq.notices import Notice
from uq.plan import Designs, Plan
from uq.result.board import board_section, by_reference, weakest_of_a_case
from uq.result.modes import modes_section
from uq.result.schema import Summary
from uq.result.sensitivity import sensitivity_sections
from uq.study.read.life import output_units
from uq.system.life_law import LOG_LIFE
from uq.workflow import grounds
from uq.workflow.answers import Answers

FORMAT = 1
GENERATOR = "lifetime-uq"


def summarise(designs: Designs, name: str, answers: Answers) -> Summary:
    plan, findings, runs, notices = designs.baseline, answers.findings, answers.runs, answers.notices
    counts = {"samples": runs.samples, "runs": runs.total_runs, "failed_runs": runs.failed_runs}
    summary = opening(plan, name, counts | {"lead_output": findings.lead})
    summary["outputs"] = {
        name: output | {"estimates": findings.statistics[name]} for name, output in _outputs(plan, findings).items()
    }
    if plan.nominal is not None:
        summary["nominal"] = {"outputs": (nominal := {name: plan.nominal[name].item() for name in plan.outputs})}
        if findings.life and findings.life.nominal_b_lives:
            summary["nominal"]["life"] = findings.life.nominal_b_lives
        if not all(map(math.isfinite, nominal.values())):
            notices = [
                *notices,
                Notice(
                    "nominal_undefined",
                    "An output of the nominal design is undefined, because it is infinite or NaN there.",
                ),
            ]
    summary |= margin_sections(plan, findings) | _confidence(findings) | _system(plan, findings)
    if plan.board:
        summary["board"]["age"] = findings.board_age
    summary |= sensitivity_sections(plan, findings) | _variants(plan, answers) | modes_section(plan)
    summary |= closing(designs, answers.credits, notices)
    strict: Summary = strict_json(summary)
    return strict


def summarise_case(plan: Plan, answers: Answers) -> dict[str, Any]:
    """One case of a sweep, but for its point."""
    findings, runs = answers.findings, answers.runs
    case = {"outputs": _outputs(plan, findings), **_life(plan, findings), **_variants(plan, answers, brief=True)}
    case |= modes_section(plan, brief=True)
    case |= sensitivity_sections(plan, findings) if plan.settings.methods else {}
    if parts := _system(plan, findings).get("parts"):
        case["parts"] = weakest_of_a_case(parts) if plan.board else parts
    counts = {"samples": runs.samples, "runs": runs.total_runs, "failed_runs": runs.failed_runs}
    strict: dict[str, Any] = strict_json(case | counts | notice_sections(answers.notices))
    return strict


def opening(plan: Plan, name: str, counts: Mapping[str, Any]) -> dict[str, Any]:
    digests = dict.fromkeys(getattr(it.function, "digest", None) for it in plan.models)
    digest = ", ".join(it for it in digests if isinstance(it, str))
    study = {"title": plan.title, "name": name, "model": plan.system.name}
    study |= {"model_sha256": digest} if digest else {}
    pairs = [{"inputs": pair, "rank": rank} for pair, rank in plan.copula.ranks.items()]
    return {
        "format": FORMAT,
        "generator": GENERATOR,
        "study": {**study, "seed": plan.seed, "sampler": plan.settings.sampler, **counts},
        "inputs": {name: _input(it) for name, it in _with_defaults(plan).items()},
        **_given({"correlations": pairs or None}),
        **requirement_section(plan),
        **board_section(plan),
    }


def closing(designs: Designs, reached: Iterable[Credit], notices: Iterable[Notice]) -> dict[str, Any]:
    credits = merged_credits([it.credit for it in designs.baseline.models], reached)
    return _evidence(designs) | {"models": [asdict(it) for it in credits]} | notice_sections(notices)


def notice_sections(notices: Iterable[Notice]) -> dict[str, Any]:
    """Return the warnings as plain texts, and in the same order with their codes and places."""
    by_text = {it.text: it for it in notices}
    return {"warnings": list(by_text), "notices": [asdict(it) for it in by_text.values()]}


def notices_in(summary: Mapping[str, Any]) -> list[Notice]:
    return [Notice(**it) for it in summary["notices"]]


def margin_sections(plan: Plan, findings: Findings) -> dict[str, Any]:
    return requirement_section(plan) | _life(plan, findings)


def requirement_section(plan: Plan) -> dict[str, Any]:
    if limit := plan.limit:
        section = {"output": limit.output, "above" if limit.is_lower else "below": limit.value, "unit": limit.unit}
        return {
            "requirement": _given(section | {"fraction_failed": limit.fraction_failed, "confidence": limit.confidence})
        }
    return {"requirement": _given(asdict(plan.requirement))} if plan.requirement else {}


def strict_json(value: Any) -> Any:
    """Plain dicts, lists and numbers, with `None` for NaN and infinity."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Estimate):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(item) for item in value]
    return value


def units_of(plan: Plan) -> dict[str, str]:
    assumed = {plan.limit.output: plan.limit.unit} if plan.limit else {}
    return output_units(plan.outputs, plan.life) | assumed | ({LOG_LIFE: f"ln({plan.life.unit})"} if plan.life else {})


def _outputs(plan: Plan, findings: Findings) -> dict[str, Any]:
    units = units_of(plan)
    return {
        name: {"unit": units[name], **{key: it.value for key, it in estimates.items()}}
        for name, estimates in findings.statistics.items()
    }


def _life(plan: Plan, findings: Findings) -> dict[str, Any]:
    """Return the life, the margin, the prediction and the rare failures, as far as the design has them."""
    of_the_tail: dict[str, Any] = {}
    if margin := findings.output_margin:
        of_the_tail["margin"] = _given(vars(margin)) | {"passed": margin.passed, "verdict": verdict_of(margin.passed)}
    if findings.rare_event:
        of_the_tail["rare_event"] = asdict(findings.rare_event)
    if plan.life is None or (life := findings.life) is None:
        return of_the_tail
    sections: dict[str, Any] = {"life": {"unit": plan.life.unit, **life.b_lives}}
    verdict, prediction = None, findings.prediction
    if life.margin and plan.requirement:
        chance = prediction.chance if prediction else None
        verdict = verdict_of(life.margin.passed, chance, plan.requirement.needed_chance)
        verdict = NOT_SHOWN if verdict in findings.doubted_verdicts else verdict
        sections["margin"] = _given(vars(life.margin)) | {"passed": life.margin.passed, "verdict": verdict}
    if prediction:
        sections["prediction"] = {"life": dict(prediction.lives), "basis": grounds.basis(plan)}
        sections["prediction"] |= (
            {"chance": prediction.chance, "assured_life": prediction.assured_life} if verdict else {}
        )
        sections["prediction"] |= {"to_settle": grounds.to_settle(plan, prediction)} if verdict == NOT_SHOWN else {}
    return sections | of_the_tail


def _part_prediction(findings: Findings, name: str) -> dict[str, float] | None:
    found = findings.prediction.parts.get(name) if findings.prediction else None
    return found.life._asdict() | {"chance": found.chance} if found else None


def _variants(plan: Plan, answers: Answers, *, brief: bool = False) -> dict[str, Any]:
    whatifs = {
        name: {"inputs": dict(it.written), "outputs": _outputs(plan, it.findings), **_life(plan, it.findings)}
        | _given({"life_ratio": it.life_ratio, "gain": it.gain})
        | modes_section(it.plan, brief=brief)
        for name, it in answers.whatifs.items()
    }
    levers = {name: _given(vars(it)) for name, it in answers.levers.items()}
    precision = {
        name: {"asked": plan.settings.precision[name], "reached": it} for name, it in answers.precision.items()
    }
    return _given({"levers": levers or None, "whatifs": whatifs or None, "precision": precision or None})


def _given(section: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in section.items() if value is not None}


def _with_defaults(plan: Plan) -> dict[str, StudyInput]:
    """A reviewer should see the values that the study left to the models, too."""
    inputs = dict(plan.inputs)
    for part in plan.parts:
        linked = {name.removesuffix(TYPICAL) for it in part.exposures for name in it.links}
        for model in (it.model for it in part.mechanisms):
            for name, default in model.defaults.items():
                if name in model.inputs and name not in linked and isinstance(default, int | float | str):
                    declared, whole_name = model.inputs[name], Origin(name, part.name).name
                    unit, description = (declared.unit, declared.description) if declared else ("", "")
                    inputs[whole_name] = StudyInput(whole_name, default, unit=unit, description=description)
    return inputs


def _confidence(findings: Findings) -> dict[str, Any]:
    if (found := findings.confidence) is None:
        return {}
    section = {
        "knowledge_share": found.knowledge_share,
        "life_with_full_knowledge": found.with_full_knowledge,
        "life_with_no_tolerances": found.with_no_tolerances,
        "epistemic_samples": len(found.lives),
        "inner_samples": found.population,
    }
    return {"confidence": section}


def _system(plan: Plan, findings: Findings) -> dict[str, Any]:
    mission = {
        it.name: _given(
            {
                "per_year": it.written,
                "source": it.source or None,
                "share": findings.damage.get("", {}).get(it.name),
            }
        )
        for it in plan.segments
    }
    parts = {
        it.name: _given(
            {
                "model": it.model_name,
                "count": it.count,
                **vars(findings.parts[it.name]),
                "damage": findings.damage.get(it.name),
                "prediction": _part_prediction(findings, it.name),
                "chance_of_exceeding": findings.exceeding.get(it.name),
            }
        )
        for it in plan.parts
        if it.name
    }
    parts = by_reference(plan, findings, parts) if plan.board else parts
    return _given(
        {"mission": mission or None, "parts": parts or None, "chance_of_exceeding": findings.exceeding.get("")}
    )


def _evidence(designs: Designs) -> dict[str, Any]:
    notes = [note for plan in designs.plans for note in plan.evidence.notes]
    files = [asdict(note) for note in dict.fromkeys(notes)]
    return _given({"tests": designs.baseline.evidence.tests or None, "data": files or None})


def _input(read: StudyInput) -> dict[str, Any]:
    record = {
        "unit": read.unit,
        "nominal": read.nominal,
        "written": read.written,
        "description": read.description,
    }
    if read.distribution is not None:
        record |= {key: it for key, it in to_record(read.distribution).items() if it is not None}
    if read.distribution is not None or read.purpose:
        record["role"] = read.role
    if read.epistemic:
        record["epistemic"] = True
    if read.preset:
        record |= {"preset": read.preset.name, "source": read.preset.source}
    return record | ({"labels": read.labels} if read.labels else {})
