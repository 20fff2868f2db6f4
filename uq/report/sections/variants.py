"""Changes to the design: what-ifs, levers and sliders."""

import json

from uq.report import cells
from uq.report.advice import round_move
from uq.report.document import Bullets, Cell, Column, Note, Picture, Section, Sliders, Table
from uq.report.labels import INPUT_COLUMN, KINDS, MOVABLE, Summary, input_cell, label_of, role_of
from uq.report.limits import limit_columns, limit_levers_table, worst_name
from uq.report.ranking import NO_GAIN, is_idle, ranked_levers
from uq.report.sentences import (
    VERDICT_WORDS,
    allowed_fraction,
    has_a_band,
    life_name,
    limits_an_output,
    outcome,
    predicted_life,
)
from uq.result.record import Record
from uq.result.sweep_table import governing_ratio
from uq.wording import b_life_name, quantity, share

_MOST_LEVERS = 20


def whatifs_section(result: Record) -> Section | None:
    summary = result.summary
    if "whatifs" not in summary:
        return None
    caption = (
        "The life distribution of each what-if, on Weibull paper. All are computed on the same random points, so the "
        "ratio of two lives is far more precise than either life."
    )
    if has_a_band(summary):
        caption += f" The level bars are the 90 % bands of the {life_name(summary)}, set one below the other."
    elif "confidence" in summary:
        caption += (
            " The curves average over the unknowns. The margin takes the life at the confidence, if that is lower."
        )
    changes = [
        f"{name}: {'; '.join(f'{key} = {_as_rows(written)}' for key, written in whatif['inputs'].items())}."
        for name, whatif in summary["whatifs"].items()
    ]
    return Section(
        "What-ifs", [Picture("whatifs", caption), whatifs_table(summary), Bullets(changes, "What each changes")]
    )


def _as_rows(written: str) -> str:
    """Turn "[['4 mm', '5 mm'], ['8 mm', '5 mm']]" into "(4 mm, 5 mm), (8 mm, 5 mm)"."""
    if not written.startswith("[["):
        return written
    return written[1:-1].translate(str.maketrans("[]", "()", "'\""))


def whatifs_table(summary: Summary) -> Table:
    names, designs = ["As written", *summary["whatifs"]], [summary, *summary["whatifs"].values()]
    columns: dict[Column, list[Cell]] = {Column("What if"): list(map(Cell, names))}
    if limits_an_output(summary):
        columns |= limit_columns(summary, designs)
    elif "life" in summary:
        columns |= _life_columns(summary, designs)
    else:
        lead = summary["study"]["lead_output"]
        for key, title in {"mean": f"Mean of {lead}", "std": "Std", "p5": "5 %", "p95": "95 %"}.items():
            column = Column(title, summary["outputs"][lead]["unit"])
            columns[column] = [cells.number_cell(design["outputs"][lead][key], 5) for design in designs]
    chances = [design.get("prediction", {}).get("chance") for design in designs]
    if any(map(has_a_band, designs)) and any(chance is not None for chance in chances):
        columns[Column("Chance")] = [cells.chance_cell(chance) for chance in chances]
    if "margin" in summary:
        columns[Column("Verdict")] = [Cell(VERDICT_WORDS[outcome(design)]) for design in designs]
    return Table("What-ifs", list(columns), list(zip(*columns.values(), strict=True)))


def levers_section(result: Record) -> Section | None:
    summary = result.summary
    if "levers" not in summary:
        return None
    if limits_an_output(summary):
        caption = (
            f"The room that the {worst_name(summary)} gains from one change at a time: half an input's scatter, or its "
            "nominal value moved the better way by one standard deviation, which is a third of a usual tolerance."
        )
        return Section("Levers", [Picture("levers", caption), limit_levers_table(summary, ranked_levers(summary))])
    caption = (
        f"The gain in {life_name(summary)} from one change at a time. On the left, the input's tolerance or "
        "uncertainty is halved. On the right, its nominal value is moved the better way by one sigma, which is a third "
        "of a usual tolerance. Unlike a share of the variance, these gains show the effect on early failures."
    )
    if any(role_of(summary, name) == "unknown" for name in summary["levers"]):
        caption += " Measuring an unknown gains that much only if it turns out to have its nominal value."
    columns = [INPUT_COLUMN, Column("Kind"), Column("Half the scatter"), Column("Moved one sigma")]
    columns += [Column("A round value"), Column("Its gain")]
    columns += [Column(title, workbook_only=True) for title in ("That value", "Its unit")]
    rows = [_lever_row(summary, name, lever) for name, lever in ranked_levers(summary) if not is_idle(lever)]
    table = Table("Levers", columns, rows, most_rows=_MOST_LEVERS)
    idle = len(summary["levers"]) - len(rows)
    note = Note(f"Inputs that change the life by less than 0.05 % are left out: {idle} in all." if idle else "")
    return Section("Levers", [Picture("levers", caption), table, note])


def sliders_section(result: Record) -> Section | None:
    summary, data = result.summary, json.loads(result.dataset.attrs.get("sliders", "null"))
    if not data:
        return None
    if "reason" not in data:
        fraction = allowed_fraction(summary)
        data |= {"unit": summary["life"]["unit"], "fraction": fraction, "name": b_life_name(fraction)}
        data |= {"requirement": summary.get("requirement"), "has_model_error": has_a_band(summary)}
        data["is_pooled"] = any(it.get("epistemic") for it in summary["inputs"].values())
        for entry in data["inputs"]:
            if entry.get("slider"):
                entry["label"] = label_of(summary, entry["name"])
    return Section("", [Sliders(data)])


def _life_columns(summary: Summary, designs: list[Summary]) -> dict[Column, list[Cell]]:
    unit, fraction = summary["life"]["unit"], allowed_fraction(summary)
    bands = [band for design in designs if (band := predicted_life(design, fraction))]
    if len(bands) == len(designs) and bands[0]["value"]:
        of_medians = [cells.number_cell(band["value"] / bands[0]["value"], 2) for band in bands]
        predicted = list(map(cells.band_cell, bands))
        return {Column(life_name(summary), unit, "90 % band"): predicted, Column("Ratio"): of_medians}
    ratios = {
        Column("Ratio"): [cells.number_cell(1), *(cells.estimate_cell(design["life_ratio"]) for design in designs[1:])]
    }
    lives = [design["margin"]["life"] if "margin" in design else design["life"]["B1"] for design in designs]
    columns = {Column(life_name(summary), unit): [cells.number_cell(life["value"]) for life in lives]} | ratios
    if "margin" not in summary:
        return columns
    margins, requirement = [design["margin"] for design in designs], summary["requirement"]
    if any("life_at_confidence" in margin for margin in margins):
        columns[Column(f"At {share(requirement['confidence'])}", unit)] = [
            cells.number_cell(margin["life_at_confidence"]["value"]) if "life_at_confidence" in margin else Cell("")
            for margin in margins
        ]
    margin_ratios = [governing_ratio(margin, requirement["life"]) for margin in margins]
    return columns | {Column("Margin"): [Cell(cells.ratio_text(ratio), value=ratio) for ratio in margin_ratios]}


def _lever_row(summary: Summary, name: str, lever: Summary) -> list[Cell | str]:
    """Nobody can order a Weibull shape, so such an input gets no value to aim at."""
    role, target = role_of(summary, name), [Cell("")] * 4
    moved = lever.get("moved") if role in MOVABLE else None
    if moved and (moved["value"] or 0) > NO_GAIN:
        _, chosen, ratio = round_move(summary, name)
        target = [
            Cell(f"{lever['direction']} to {quantity(chosen, lever['unit'], 10)}"),
            Cell(cells.gain(ratio), value=ratio - 1, is_share=True),
            Cell("", value=chosen),
            Cell(lever["unit"]),
        ]
    return [input_cell(summary, name), KINDS[role], cells.gain_cell(lever["halved"]), cells.gain_cell(moved), *target]
