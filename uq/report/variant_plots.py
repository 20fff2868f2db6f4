"""What-ifs, levers, and the further sensitivity measures."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from uq.lives import weibit
from uq.report import cells, ranking, sentences
from uq.report.cells import StoredEstimate
from uq.report.factor_plots import MOST_BARS
from uq.report.labels import MOVABLE, Summary, label_of, role_of
from uq.report.limits import room_unit
from uq.report.sections.sensitivity import measure_cell
from uq.report.style import BLUE, KIND_COLOURS, RED, SERIES, kinds_legend, label, panels, wrapped
from uq.report.weibull_plot import weibull_paper
from uq.result.record import Record
from uq.wording import number, printable

_MOST_CURVES, _MOST_LEVERS = 8, 8
_BAND_SPACING = 0.25  # on the Weibull axis, so that the bands do not hide each other


def whatifs_plot(result: Record) -> Figure | None:
    summary, dataset = result.summary, result.dataset
    if "whatif_age" not in dataset or not dataset.sizes["age"]:
        return None
    names = ["As written", *map(str, dataset["whatif"].values[:_MOST_CURVES])]
    ages = [dataset["age"].values, *dataset["whatif_age"].values[:_MOST_CURVES]]
    curves = [dataset["failed_fraction"].values, *dataset["whatif_failed_fraction"].values[:_MOST_CURVES]]
    designs = [summary, *(summary["whatifs"][name] for name in names[1:])]
    if all(predicted := [_predicted_curve(design) for design in designs]):  # as the table has them
        ages = [np.array([life for life, _ in points]) for points in predicted]
        curves = [np.array([[fraction] for _, fraction in points]) for points in predicted]
    figure, (axes,) = panels(1, 1, 4.4)
    styles = [("-", BLUE), *itertools.product(("-", "--"), SERIES[1:])]
    lines = [
        axes.plot(age, weibit(np.where(curve[:, 0] > 0, curve[:, 0], np.nan)), dashes, color=colour, linewidth=1.6)[0]
        for age, curve, (dashes, colour) in zip(ages, curves, styles, strict=False)
    ]
    shown = np.r_[*ages, summary.get("requirement", {}).get("life", ages[0][0])]
    shown = np.r_[shown, _draw_bands(axes, designs, sentences.allowed_fraction(summary), [it for _, it in styles])]
    weibull_paper(axes, summary, 0.8 * shown.min(), 1.25 * shown.max())
    if sentences.requires_a_life(summary):
        requirement = summary["requirement"]
        lines += axes.plot(requirement["life"], weibit(requirement["fraction_failed"]), "D", color=RED, markersize=6)
        names.append("Requirement")
    legend = figure.legend(lines, ["?"] * len(lines), loc="outside upper center", ncols=3)
    for text, name in zip(legend.get_texts(), names, strict=True):  # matplotlib would drop a name that begins with _
        text.set_text(printable(name[:40]))
    return figure


def _draw_bands(axes: Axes, designs: list[Summary], fraction: float, colours: list[str]) -> list[float]:
    """Without its band, a curve that clears the requirement would look like a pass. Return the bands' ends."""
    ends = []
    for at, (design, colour) in enumerate(zip(designs, colours, strict=False)):
        if (band := sentences.predicted_life(design, fraction)) and band["low"] and band["high"]:
            height = weibit(fraction) - _BAND_SPACING * at
            axes.plot([band["low"], band["high"]], [height] * 2, "|-", color=colour, linewidth=1)
            ends += [band["low"], band["high"]]
    return ends


def _predicted_curve(design: Summary) -> list[tuple[float, float]]:
    """Return each predicted B-life with its fraction, or nothing if the design has no prediction."""
    lives = design.get("prediction", {}).get("life", {})
    return sorted(
        (band["value"], float(name[1:]) / 100) for name, band in lives.items() if name != "unit" and band["value"]
    )


def levers_plot(result: Record) -> Figure | None:
    summary = result.summary
    if not (levers := ranking.ranked_levers(summary)[:_MOST_LEVERS]):
        return None
    if not sentences.limits_an_output(summary):
        levers = [it for it in levers if not ranking.is_idle(it[1])] or levers
    roles = [role_of(summary, name) for name, _ in levers]
    kinds = [KIND_COLOURS[role] for role in roles]
    halved = [lever["halved"] for _, lever in levers]
    moved = [lever.get("moved") if role in MOVABLE else None for (_, lever), role in zip(levers, roles, strict=True)]
    figure, all_axes = panels(2, 2, 1.3 + 0.32 * len(levers), share_y=True)
    for axes, title, ratios in zip(all_axes, ("Half the scatter", "Moved one sigma"), (halved, moved), strict=True):
        colours = [colour for _, colour in kinds]
        if sentences.limits_an_output(summary):
            _bars(axes, ratios, [number(gain["value"], 2) if gain else "" for gain in ratios], colours)
            axes.set_xlabel(label("Gain in room to the limit", room_unit(summary)))
        else:
            _bars(axes, ratios, [cells.gain_cell(ratio).text for ratio in ratios], colours, offset=1, scale=100)
            axes.set_xlabel(f"Gain in {sentences.life_name(summary)}, %")
        axes.set_title(title, fontsize=10)
    all_axes[0].set_yticks(range(len(levers)), [wrapped(label_of(summary, name), 44) for name, _ in levers])
    kinds_legend(figure, kinds)
    return figure


def measures_plot(result: Record) -> Figure | None:
    summary = result.summary
    columns = {title: it for title, it in ranking.other_measures(summary).items() if title != "Morris sigma"}
    if not any(it["value"] is not None for column in columns.values() for it in column.values()):
        return None
    names = ranking.ranked_inputs(summary)[:MOST_BARS]
    figure, all_axes = panels(len(columns), 4, 0.9 + 0.32 * len(names), share_y=True)
    for axes, (title, column), colour in zip(all_axes, columns.items(), SERIES, strict=False):
        estimates = [column[name] for name in names]
        texts = [measure_cell(title, it).text.replace(cells.NO_EFFECT, "none") for it in estimates]
        is_share = ranking.OTHER_MEASURES[title][0] == "shapley"
        shown = [cells.within_a_whole(it) if is_share else it for it in estimates]
        _bars(axes, list(shown), texts, colour, scale=100 if is_share else 1)
        axes.set_xlabel(title + ", %" * is_share)
    all_axes[0].set_yticks(range(len(names)), [wrapped(label_of(summary, name), 36) for name in names])
    return figure


def _bars(
    axes: Axes,
    estimates: list[StoredEstimate | None],
    texts: list[str],
    colour: str | list[str],
    offset: float = 0,
    scale: float = 1,
) -> None:
    rows = [[it and it[key] for key in ("value", "low", "high")] for it in estimates]
    value, low, high = np.nan_to_num((np.array(rows, dtype=float).T - offset) * scale)
    places = np.arange(len(estimates))
    axes.barh(places, value, 0.62, color=colour)
    axes.hlines(places, low, high, color="black", linewidth=0.8)
    for place, end, text in zip(places, np.maximum(high, 0), texts, strict=True):
        axes.annotate(text, (end, place), (4, 0), textcoords="offset points", va="center", fontsize=8.5)
    left, right = min(low.min(), 0), max(high.max(), 0)
    axes.set(xlim=(1.1 * left, right + (0.38 * (right - left) or 1)), ylim=(len(places) - 0.5, -0.5))
    axes.grid(False, axis="y")
