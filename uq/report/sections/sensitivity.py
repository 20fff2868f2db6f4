"""Which inputs the result's scatter comes from."""

import itertools

from uq.report import cells
from uq.report.cells import StoredEstimate
from uq.report.document import Block, Cell, Column, Note, Paragraph, Picture, Section, Table
from uq.report.labels import INPUT_COLUMN, KINDS, Summary, input_cell, label_of, role_of
from uq.report.ranking import METHOD_NAMES, Factor, other_measures, ranked_factors, ranked_inputs, unsettled
from uq.report.sentences import has_a_band, lead_name
from uq.result.record import Record
from uq.wording import number

_MOST_INPUTS, _MOST_PAIRS = 20, 10
_MEANINGS = {
    "Shapley effect": "Shapley effects share out all of the variance, among correlated inputs too.",
    "Morris mu*": "Morris's mu* is the mean size of the change over an input's range.",
    "Morris sigma": "A large Morris sigma shows curvature or interactions.",
    "Delta": "Delta says how far knowing the input moves the output's density.",
    "PAWN": "PAWN is the median distance by which knowing the input moves the cumulative distribution.",
}


def ranking_section(result: Record) -> Section | None:
    summary = result.summary
    if not (factors := ranked_factors(summary)):
        if not summary["sensitivity"] or other_measures(summary):
            return None
        undefined = f"The indices of {lead_name(summary)} are undefined. The warnings say why."
        return Section("Ranked factors", [Paragraph(undefined)])
    scale = ", on a logarithmic scale," if "life" in summary else ""
    caption = (
        f"Each bar is the share of the variance of {lead_name(summary)}{scale} that would go if the input were exact "
        "(its total index). The dark part is what the input causes alone (its first-order index), and the rest is what "
        "it causes together with others. That rest counts for each of them, so the shares need not add up to 100 %."
    )
    if has_a_band(summary) and not any(name.endswith("life.model_error") for name in summary["inputs"]):
        caption += " The model's declared error is not among them."
    if "board" in summary:
        caption += " A bar that names parts stands for all their own unknowns, such as their Weibull shape."
    blocks: list[Block] = [
        Picture("factors", caption),
        Paragraph(unsettled(summary)),
        _index_table("Ranked factors", summary, factors),
        _index_table("Groups", summary, ranked_factors(summary, section="groups")),
        _pairs_table(summary),
        Note(expansion_text(summary)),
        _all_indices(summary),
    ]
    return Section("Ranked factors", blocks)


def measures_section(result: Record) -> Section | None:
    summary = result.summary
    if not (measures := other_measures(summary)):
        return None
    caption = " ".join([f"The effects on {lead_name(summary)}.", *(_MEANINGS[title] for title in measures)])
    if ranked_factors(summary):
        return Section("Other measures", [Picture("measures", caption), measures_table(summary)])
    blocks: list[Block] = [Picture("measures", caption), Paragraph(unsettled(summary)), measures_table(summary)]
    return Section("Ranked factors", [*blocks, _all_indices(summary)])


def effects_section(result: Record) -> Section:
    summary = result.summary
    subject = "Life" if "life" in summary else f"The output {lead_name(summary)}"
    caption = (
        "Each dot is one draw of all the inputs. The orange line is the median, and the dashed line is the nominal "
        "value."
    )
    return Section(
        f"{subject} against the {'leading ' if ranked_factors(summary) else ''}inputs", [Picture("effects", caption)]
    )


def measures_table(summary: Summary) -> Table:
    measures = other_measures(summary)
    rows = [
        [input_cell(summary, name), *(measure_cell(title, column[name]) for title, column in measures.items())]
        for name in ranked_inputs(summary)
    ]
    return Table("Other measures", [INPUT_COLUMN, *map(Column, measures)], rows, most_rows=_MOST_INPUTS)


def measure_cell(title: str, estimate: StoredEstimate) -> Cell:
    if title == "Shapley effect":
        return cells.index_cell(estimate)
    is_shown = estimate["value"] is None or cells.has_effect(estimate)
    text = number(estimate["value"], 3) if is_shown else cells.NO_EFFECT
    return Cell(text, cells.interval(estimate, 3), estimate["value"], estimate["low"], estimate["high"])


def expansion_text(summary: Summary) -> str:
    if not (fit := summary.get("pce", {}).get(summary["study"]["lead_output"])):
        return ""
    return (
        f"PCE is a polynomial chaos expansion of {fit['terms']} terms up to degree {fit['degree']}, fitted to "
        f"{fit['runs']} runs. Its leave-one-out error is {number(fit['loo_error'], 2)} of the variance, and its error "
        f"on runs that it has not seen is {number(fit['validation_error'], 2)}."
    )


def _index_table(name: str, summary: Summary, factors: list[Factor]) -> Table:
    methods = list(factors[0].indices) if factors else []
    orders = list(itertools.product({"total": "Total", "first": "Alone"}.items(), methods))
    columns = [Column(f"{title}, {METHOD_NAMES[method]}") for (_, title), method in orders]
    rows: list[list[Cell | str]] = []
    for factor in factors:
        names: list[Cell | str] = [factor.name]
        if name != "Groups":
            kind = KINDS[role_of(summary, factor.name)] if factor.name in summary["inputs"] else ""
            names = [input_cell(summary, factor.name), kind]
        rows.append([*names, *(cells.index_cell(factor.indices[method][key]) for (key, _), method in orders)])
    leading = [Column("Group")] if name == "Groups" else [INPUT_COLUMN, Column("Kind")]
    return Table(name, [*leading, *columns], rows, most_rows=_MOST_INPUTS)


def _pairs_table(summary: Summary) -> Table:
    lead = summary["study"]["lead_output"]
    by_method = {method: outputs[lead] for method, outputs in summary.get("second_order", {}).items()}
    pairs = list(itertools.combinations(next(iter(by_method.values()), {}), 2))
    pairs.sort(key=lambda pair: -max(indices[pair[0]][pair[1]]["low"] or 0 for indices in by_method.values()))
    rows: list[list[Cell | str]] = [
        [
            f"{label_of(summary, first)} × {label_of(summary, second)}",
            *(cells.index_cell(indices[first][second]) for indices in by_method.values()),
        ]
        for first, second in pairs[:_MOST_PAIRS]
    ]
    columns = [Column(f"Second order, {METHOD_NAMES[method]}") for method in by_method]
    return Table("Leading pairs", [Column("Leading pairs"), *columns], rows)


def _all_indices(summary: Summary) -> Table:
    """Every measure of every output, just as it was estimated."""
    rows: list[list[Cell | str]] = [
        [method, output, name, measure, Cell("", "", estimate["value"], estimate["low"], estimate["high"])]
        for method, outputs in summary["sensitivity"].items()
        for output, inputs in outputs.items()
        for name, measures in inputs.items()
        for measure, estimate in measures.items()
    ]
    columns = [Column(title) for title in ("Method", "Output", "Input", "Measure", "Estimate")]
    return Table("All indices", columns, rows, workbook_only=True)
