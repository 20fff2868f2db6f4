"""Which sections a report has, and in what order."""

from collections.abc import Callable, Sequence

from uq.report.document import Report, Section
from uq.report.sections import (
    board,
    evidence,
    inputs,
    life,
    overview,
    rare_event,
    record,
    sensitivity,
    sweep,
    system,
    terms,
    variants,
    vibration,
)
from uq.result.record import Record

_Sections = Sequence[Callable[[Record], Section | None]]

_CLOSING: _Sections = (record.assumptions_section, terms.terms_section, record.sources_section, record.record_section)
_OF_A_DESIGN: _Sections = (
    overview.verdict_section,
    board.map_section,
    board.weakest_section,
    overview.advice_section,
    overview.warnings_section,
    board.coverage_section,
    life.life_section,
    rare_event.rare_event_section,
    system.parts_section,
    system.mission_section,
    vibration.modes_section,
    vibration.shock_section,
    variants.whatifs_section,
    variants.levers_section,
    variants.sliders_section,
    system.confidence_section,
    sensitivity.ranking_section,
    sensitivity.measures_section,
    sensitivity.effects_section,
    evidence.tests_section,
    evidence.surrogate_section,
    board.all_parts_section,
    inputs.inputs_section,
    inputs.outputs_section,
    record.convergence_section,
    *_CLOSING,
)
_OF_A_SWEEP: _Sections = (
    sweep.verdict_section,
    overview.warnings_section,
    sweep.map_section,
    board.coverage_section,
    sweep.dominant_section,
    sweep.cases_section,
    evidence.tests_section,
    evidence.surrogate_section,
    inputs.inputs_section,
    *_CLOSING,
)


def report_of(result: Record) -> Report:
    summary = result.summary
    sections = [build(result) for build in (_OF_A_SWEEP if "cases" in summary else _OF_A_DESIGN)]
    shown = [section for section in sections if section and section.blocks]
    return Report(summary["study"]["title"], overview.subtitle(summary), shown)
