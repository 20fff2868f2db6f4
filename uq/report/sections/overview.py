"""The first screen: the verdict, what to do next, and the warnings."""

from uq.report.advice import next_steps
from uq.report.document import Block, Bullets, Column, Note, Section, Table, Tiles
from uq.report.labels import Summary
from uq.report.sentences import coverage
from uq.report.verdict import meaning_of_intervals, tiles_of, verdict_of
from uq.report.warning_groups import pointer_to_warnings, warning_groups
from uq.result.record import Record


def subtitle(summary: Summary) -> str:
    study = summary["study"]
    subject = f"{len(summary['parts'])} parts" if len(summary.get("parts", ())) > 1 else f"Model {study['model']}"
    if "board" in summary:
        subject = f"{summary['board']['counts']['assessed']} parts assessed"
    if "cases" in summary:
        return f"{subject}, {len(summary['cases'])} cases of {study['samples']} samples, seed {study['seed']}"
    return f"{subject}, {study['samples']} samples, {study['runs']} runs, seed {study['seed']}"


def scope_note(summary: Summary) -> Note:
    return Note(f"{coverage(summary)} {pointer_to_warnings(summary)}".strip())


def verdict_section(result: Record) -> Section:
    summary = result.summary
    tiles = tiles_of(summary)
    meaning = Note(meaning_of_intervals(summary) if tiles or "prediction" in summary else "")
    # A board's map comes before the advice, so its first steps stand here too.
    groups = next_steps(summary) if "board" in summary else []
    first_step = Bullets(groups[0].items[:2], groups[0].title) if groups else Bullets([])
    return Section("", [verdict_of(summary), Tiles(tiles), first_step, meaning, scope_note(summary)])


def advice_section(result: Record) -> Section:
    return Section("What to do next", next_steps(result.summary))


def warnings_section(result: Record) -> Section:
    groups = warning_groups(result.summary)
    subject = "verdict" if "requirement" in result.summary else "result"
    of_the_study, of_whatifs, others = f"Could change the {subject}", "Could change a what-if", "For information"
    texts: dict[str, list[str]] = {of_the_study: [], of_whatifs: [], others: []}
    each_warning = []
    for group in groups:
        title = others if not group.could_change_verdict else of_whatifs if group.is_of_a_whatif else of_the_study
        texts[title].append(group.text)
        weight = {of_the_study: "yes", of_whatifs: "of a what-if", others: "no"}[title]
        each_warning += [[text, weight] for text in group.members]
    blocks: list[Block] = [Bullets(items, title) for title, items in texts.items()]
    blocks.append(Table("Warnings", [Column("Warning"), Column(of_the_study)], each_warning, workbook_only=True))
    return Section("Warnings", blocks)
