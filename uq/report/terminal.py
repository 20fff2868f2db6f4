"""The summary that `uq run` prints: the report's first screen, and its leading tables."""

from collections.abc import Collection

from rich.console import Group, RenderableType
from rich.table import Table as RichTable
from rich.text import Text

from uq.report import cells, ranking
from uq.report.advice import next_steps
from uq.report.document import Bullets, Table, Verdict
from uq.report.labels import KINDS, Summary, role_of
from uq.report.sections import (
    board,
    inputs,
    life,
    overview,
    rare_event,
    sensitivity,
    sweep,
    system,
    variants,
    vibration,
)
from uq.report.sentences import coverage, has_a_band, lead_name, limits_an_output
from uq.report.verdict import LABELS, short_basis, verdict_of
from uq.wording import number, printable

_COLOURS = {"pass": "green", "fail": "red", "undecided": "yellow"}
_MOST_ROWS, _MOST_CASES = 8, 24
_BAR_WIDTH = 12


def terminal_summary(summary: Summary, *, ascii_only: bool) -> RenderableType:
    lines: list[RenderableType] = [
        plain_text(summary["study"]["title"], "bold"),
        plain_text(overview.subtitle(summary) + "\n", "dim"),
    ]
    if "cases" in summary:
        lines += _verdict(sweep.sweep_verdict(summary), coverage(summary), sweep.note_on_cases(summary, _MOST_CASES))
        return Group(*lines, "", rich_table(sweep.cases_table(summary, _MOST_CASES, in_words=False)))
    lines += _verdict(verdict_of(summary), short_basis(summary), coverage(summary))
    lines += [plain_text(it) for it in (vibration.first_mode(summary), vibration.worst_shock(summary)) if it]
    for block in [*map(_bullets, next_steps(summary)), *_tables(summary, "#" if ascii_only else "█")]:
        lines += ["", block]
    return Group(*lines)


def plain_text(words: str, style: str = "") -> Text:
    """A user's text is neither markup nor a terminal's control codes."""
    return Text(printable(words), style)


def plain_table(*headers: str) -> RichTable:
    table = RichTable(box=None, pad_edge=False, header_style="bold")
    for position, header in enumerate(headers):
        table.add_column(plain_text(header), justify="right" if position and header else "left", overflow="fold")
    return table


def rich_table(whole: Table, most_rows: int | None = None, details_of: Collection[int] = ()) -> RichTable:
    """The columns at the positions `details_of` are followed by a column with their small type."""
    table = whole.for_reading(most_rows)
    details_of = [position for position in details_of if any(row[position].detail for row in table.cells)]
    drawn = RichTable(box=None, pad_edge=False, header_style="bold")
    for position, column in enumerate(table.columns):
        is_right = table.holds_numbers(position)
        for heading in [column.heading, column.detail] if position in details_of else [column.heading]:
            drawn.add_column(plain_text(heading), justify="right" if is_right else "left", overflow="fold")
    for row in table.cells:
        texts = []
        for position, cell in enumerate(row):
            texts += [cell.text, cell.detail] if position in details_of else [cell.text]
        drawn.add_row(*map(plain_text, texts))
    if len(whole.rows) > len(table.rows):
        drawn.add_row(f"and {len(whole.rows) - len(table.rows)} more")
    return drawn


def _verdict(verdict: Verdict, *notes: str) -> list[Text]:
    label = (f"{LABELS[verdict.outcome]}  ", f"bold {_COLOURS[verdict.outcome]}") if verdict.outcome else ""
    headline = Text.assemble(label, plain_text(verdict.headline, "bold"))
    return [headline, *(plain_text(words) for words in (*verdict.remarks, *notes) if words)]


def _bullets(bullets: Bullets) -> RenderableType:
    grid = RichTable.grid(padding=(0, 1))
    for item in bullets.items:
        grid.add_row("-", plain_text(item))
    return Group(plain_text(bullets.title, "bold"), grid)


def _tables(summary: Summary, bar: str) -> list[RichTable]:
    if "life" in summary:
        tables = [rich_table(life.life_table(summary), details_of=[1])]
    else:
        tables = [rich_table(inputs.outputs_table(summary, with_leading_input=False))]
    if "rare_event" in summary and summary["rare_event"]["design_point"]:
        tables.append(table := rich_table(rare_event.rare_event_table(summary), _MOST_ROWS))
        table.caption = rare_event.rare_event_sentence(summary)
        table.caption_justify, table.caption_style = "left", "dim"
    if "board" in summary:
        tables.append(rich_table(board.weakest_table(summary, with_unknown=False), _MOST_ROWS, details_of=[2]))
    elif "parts" in summary:
        tables.append(rich_table(system.parts_table(summary), _MOST_ROWS))
    elif len(summary.get("mission", ())) > 1:
        tables.append(rich_table(system.mission_table(summary, with_conditions=False)))
    if factors := ranking.ranked_factors(summary):
        tables.append(_factors(summary, factors, bar))
    if ranking.other_measures(summary):
        tables.append(rich_table(sensitivity.measures_table(summary), _MOST_ROWS))
    if "whatifs" in summary:
        with_details = [1] if has_a_band(summary) or limits_an_output(summary) else [2] if "life" in summary else []
        tables.append(rich_table(variants.whatifs_table(summary), details_of=with_details))
    return tables


def _factors(summary: Summary, factors: list[ranking.Factor], bar: str) -> RichTable:
    """The inputs go by their names in the study file, which the user has open beside the terminal."""
    methods = list(factors[0].indices)
    names = (ranking.METHOD_NAMES[method] for method in methods)
    table = plain_table(f"Variance of {lead_name(summary)}", "", *names, "")
    for factor in factors[:_MOST_ROWS]:
        table.add_row(
            plain_text(factor.name),
            KINDS[role_of(summary, factor.name)].lower() if factor.name in summary["inputs"] else "",
            *(cells.index_text(factor.indices[method]["total"]).replace(cells.NO_EFFECT, "none") for method in methods),
            bar * round(_BAR_WIDTH * min(1.0, factor.total["value"])),
        )
    if len(factors) > _MOST_ROWS:
        table.add_row(f"and {len(factors) - _MOST_ROWS} smaller")
    if fit := summary.get("pce", {}).get(summary["study"]["lead_output"]):
        table.caption = f"PCE leave-one-out error: {number(fit['loo_error'], 2)} of the variance"
        table.caption_justify, table.caption_style = "left", "dim"
    return table
