"""The life distribution or, for a model without a life, the distribution of the outputs."""

from uq.report import cells
from uq.report.document import Cell, Column, Picture, Section, Table
from uq.report.labels import Summary
from uq.report.sentences import has_a_band, predicted_life, requires_a_life
from uq.result.record import Record
from uq.wording import share


def life_section(result: Record) -> Section:
    summary = result.summary
    if "life" not in summary:
        caption = "The outputs over all draws. In a histogram, the dashed line is the nominal design."
        caption += " The red line is the limit." * ("requirement" in summary)
        return Section("Distribution of the outputs", [Picture("outputs", caption)])
    caption = (
        "The failed fraction against the life, on Weibull paper. The nominal design has every input at its nominal "
        "value, so the gap between the two curves is the cost of the tolerances and of any unknowns."
    )
    if has_a_band(summary):
        caption = (
            "The failed fraction against the life, on Weibull paper. The orange line is the prediction, and the true "
            "life lies within its band with a probability of 90 %. The blue curve averages over the unknowns, and "
            "leaves out a model's declared error. The nominal design has every input at its nominal value."
        )
    if requires_a_life(summary) and has_a_band(summary):
        caption += (
            " The shaded corner misses the requirement, so a pass needs nearly all of the band to stay out of it."
        )
    elif requires_a_life(summary):
        caption += " A curve that enters the shaded corner misses the requirement."
    return Section("Life distribution", [Picture("life", caption), life_table(summary), _curve_table(result)])


def life_table(summary: Summary) -> Table:
    life, nominal = summary["life"], summary.get("nominal", {}).get("life")
    unit, is_predicted = life["unit"], has_a_band(summary)
    columns = [Column("Failed")]
    if is_predicted:
        is_pooled = any(it.get("epistemic") for it in summary["inputs"].values())
        title = "Averaged over the unknowns" if is_pooled else "If the model is exact"
        columns += [Column("Predicted life", unit, "90 % band"), Column(title, unit)]
    else:
        columns.append(Column("Life", unit))
    if nominal:
        columns.append(Column("Nominal design", unit))
    rows = []
    for name in [name for name in life if name != "unit"]:
        fraction = float(name[1:]) / 100
        row = [Cell(share(fraction), value=fraction, is_share=True)]
        if is_predicted:
            band = predicted_life(summary, fraction)
            row += [cells.band_cell(band) if band else Cell("undefined"), _rough_cell(life[name]["value"])]
        else:
            row.append(cells.estimate_cell(life[name]))
        if nominal:
            row.append(_rough_cell(nominal[name]) if is_predicted else cells.number_cell(nominal[name]))
        rows.append(row)
    return Table("Life", columns, rows)


def _rough_cell(life: float | None) -> Cell:
    return Cell(cells.rough(life), value=life)


def _curve_table(result: Record) -> Table:
    """So that a user can draw the curve in a spreadsheet."""
    ages, curve = result.dataset["age"].values.tolist(), result.dataset["failed_fraction"].values.tolist()
    rows = [
        [Cell("", value=age), Cell("", "", value, low, high, is_share=True)]
        for age, (value, low, high) in zip(ages, curve, strict=True)
    ]
    failed = "Failed, without the model's declared error" if has_a_band(result.summary) else "Failed"
    return Table(
        "Life curve", [Column("Life", result.summary["life"]["unit"]), Column(failed)], rows, workbook_only=True
    )
