"""Maps of a sweep. Over the swept inputs that a map does not show, it takes the worst case."""

import itertools
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from uq.arrays import Floats, Integers
from uq.report import cells, sentences, sweep_sentences
from uq.report.labels import Summary, label_of
from uq.report.limits import side_of, worst_name
from uq.report.style import BLUE, RED, SERIES, label, panels, plain_log_ticks
from uq.result.record import Record
from uq.result.sweep_table import dominant_factor, ranking_of
from uq.wording import b_life_name, number, printable

_UNKNOWN = "#b9c0c8"
_REGIONS = ("#7fa9d9", "#f0b868", "#7cc5bb", "#bfa0cc", "#e59a91", "#c5cc7a", "#d9b99b", "#f2b5d4")
_MOST_LABELS, _MOST_NUMBERS = 14, 150


@dataclass(frozen=True)
class _Axis:
    dimension: int
    title: str
    order: Integers  # of the values, rising
    places: Floats
    names: list[str] | None  # where the values are no numbers
    is_log: bool = False

    def edges(self) -> Floats:
        places = np.log(self.places) if self.is_log else self.places
        middles = (places[1:] + places[:-1]) / 2
        edges = np.r_[2 * places[0] - middles[0], middles, 2 * places[-1] - middles[-1]]
        return np.exp(edges) if self.is_log else edges

    def dress(self, axes: Axes, axis: Axis) -> None:
        axis.set_label_text(self.title)
        if self.is_log:
            axes.set(**{"xscale" if axis is axes.xaxis else "yscale": "log"})
            plain_log_ticks(axis)
        elif self.names:
            step = -(-len(self.names) // _MOST_LABELS)
            slanted = axis is axes.xaxis and sum(map(len, self.names[::step])) > 70
            options: dict[str, Any] = {"rotation": 30, "ha": "right"} if slanted else {}
            axis.set_ticks(self.places[::step], self.names[::step], **options)


def map_plot(result: Record) -> Figure | None:
    summary = result.summary
    axes_of, values = _axes_of(summary), _figures(summary)
    if not axes_of or not np.isfinite(values).any():
        return None
    if len(axes_of) == 1:
        return (_limit_curve if sentences.limits_an_output(summary) else _curve)(summary, axes_of[0])
    figure, maps = _maps(axes_of)
    name, unit = sweep_sentences.measure(summary)
    finite, has_margin = values[np.isfinite(values)], sentences.requires_a_life(summary)
    norm = (
        LogNorm(finite.min(), finite.max())
        if "life_unit" in summary["sweep"] and finite.min() > 0
        else Normalize(finite.min(), finite.max())
    )
    if has_margin:
        reach = min(max(finite.max(), 1 / max(finite.min(), 1e-9), 1.2), 10)
        norm = LogNorm(1 / reach, reach)
    if has_room := sentences.limits_an_output(summary):
        norm = Normalize(-(reach := np.abs(finite).max() or 1), reach)
    for axes, x, y in maps:
        worst = _worst(values, x, y, _pass_level(summary))[0]
        shades = np.clip(worst, norm.vmin, norm.vmax)
        mesh = axes.pcolormesh(
            x.edges(),
            y.edges(),
            shades,
            cmap="RdBu" if has_margin or has_room else "viridis",
            norm=norm,
            rasterized=True,
        )
        for (row, column), value in np.ndenumerate(worst) if worst.size * len(maps) <= _MOST_NUMBERS else ():
            is_dark = (
                abs(norm(shades[row, column]) - 0.5) > 0.3
                if has_margin or has_room
                else norm(shades[row, column]) < 0.55
            )
            shade = mesh.cmap(norm(shades[row, column]))
            text = "" if np.isnan(value) else _margin_text(value) if has_margin else number(value, 3)
            axes.text(
                float(x.places[column]),
                float(y.places[row]),
                text,
                ha="center",
                va="center",
                fontsize=8,
                path_effects=[withStroke(linewidth=2.5, foreground=shade)],
                zorder=3,  # above the pass line
                color="white" if is_dark else "black",
            )
        _pass_line(axes, summary, worst, x, y)
    bar = figure.colorbar(
        mesh, ax=[it for it, _, _ in maps], label=label(name, unit), extend="both" if has_margin else "neither"
    )
    if isinstance(norm, LogNorm) and finite.min() < finite.max():
        plain_log_ticks(bar.ax.yaxis)
    _legend(figure, summary, values, {})
    return figure


def _margin_text(margin: float) -> str:
    """Far from a pass, two digits fit a cell better."""
    return cells.ratio_text(margin) if 0.5 < margin < 10 else number(margin, 2)


def dominant_plot(result: Record) -> Figure | None:
    summary = result.summary
    axes_of, lead, values = _axes_of(summary), summary["study"]["lead_output"], _figures(summary)
    dominant = [dominant_factor(it, lead) for it in summary["cases"]]
    if not axes_of or not any(dominant):
        return None
    if len(axes_of) == 1:
        return _effects(summary, axes_of[0])
    names = sorted({it for it in dominant if it}, key=lambda it: (-dominant.count(it), it))[: len(_REGIONS)]
    codes = np.array([names.index(it) if it in names else np.nan for it in dominant])
    figure, maps = _maps(axes_of)
    for axes, x, y in maps:
        worst, cases = _worst(values, x, y, _pass_level(summary))
        colours = {"cmap": ListedColormap(_REGIONS), "norm": Normalize(-0.5, len(_REGIONS) - 0.5)}
        axes.pcolormesh(x.edges(), y.edges(), codes[cases], rasterized=True, **colours)  # type: ignore[arg-type]
        _pass_line(axes, summary, worst, x, y)
    _legend(
        figure,
        summary,
        values,
        {label_of(summary, name): colour for name, colour in zip(names, _REGIONS, strict=False)},
    )
    return figure


def _axes_of(summary: Summary) -> list[_Axis]:
    """The longest first."""
    found, sweep = [], summary["sweep"]
    for dimension, (name, size) in enumerate(sweep["shape"].items()):
        swept = sweep["inputs"].get(name, {"values": list(map(float, range(1, size + 1))), "unit": ""})
        values, title = (
            swept["values"],
            label(label_of(summary, name), swept["unit"]) if name in sweep["inputs"] else "Case",
        )
        if size > 1 and all(isinstance(it, float) for it in values) and len(set(values)) == size:
            places = np.sort(values)
            is_log = (
                size > 2
                and places[0] > 0
                and np.ptp(np.diff(np.log(places))) < 0.5 < np.log10(places[-1] / places[0]) / 2
                and np.ptp(np.diff(places)) > 1e-6 * places[-1]
            )
            found.append(_Axis(dimension, title, np.argsort(values), places, None, bool(is_log)))
        elif size > 1:
            names = _short_names([printable(str(it)) for it in swept.get("written", values)])
            found.append(
                _Axis(dimension, printable(label_of(summary, name)), np.arange(size), np.arange(float(size)), names)
            )
    return sorted(found, key=lambda it: -len(it.places))


def _short_names(texts: list[str]) -> list[str]:
    """Values that begin alike, such as two lists of mounts, go by their order in the study."""
    names = [it[:28] for it in texts]
    return names if len(set(names)) == len(set(texts)) else [f"Value {at}" for at in range(1, len(texts) + 1)]


def _figures(summary: Summary) -> Floats:
    values = [sweep_sentences.figure_of(summary, it) for it in summary["cases"]]
    return np.reshape(values, list(summary["sweep"]["shape"].values()))


def _pass_level(summary: Summary) -> float:
    """Return the figure from which a case passes, or NaN without a requirement."""
    return 0.0 if sentences.limits_an_output(summary) else 1.0 if "requirement" in summary else np.nan


def _worst(values: Floats, x: _Axis, y: _Axis, pass_level: float) -> tuple[Floats, Integers]:
    """As (y, x), with the case of each. A pass is not shown where an unknown case might fail."""
    cases = np.moveaxis(np.arange(values.size).reshape(values.shape), (y.dimension, x.dimension), (0, 1))
    cases = cases.reshape(len(y.places), len(x.places), -1)[y.order][:, x.order]
    its = values.ravel()[cases]
    chosen = np.take_along_axis(cases, np.argsort(its, axis=2)[:, :, :1], axis=2)[:, :, 0]
    worst = values.ravel()[chosen]
    return np.where(np.isnan(its).any(axis=2) & ~(worst < pass_level), np.nan, worst), chosen


def _maps(axes_of: list[_Axis]) -> tuple[Figure, list[tuple[Axes, _Axis, _Axis]]]:
    pairs = list(itertools.combinations(axes_of[:3], 2))
    figure, all_axes = panels(len(pairs), 1, 4.8 if len(pairs) == 1 else 3.1)
    for axes, (x, y) in zip(all_axes, pairs, strict=True):
        axes.set(xlim=x.edges()[[0, -1]], ylim=y.edges()[[0, -1]], facecolor=_UNKNOWN)
        axes.grid(False)
        x.dress(axes, axes.xaxis)
        y.dress(axes, axes.yaxis)
    return figure, [(axes, *pair) for axes, pair in zip(all_axes, pairs, strict=True)]


def _pass_line(axes: Axes, summary: Summary, margins: Floats, x: _Axis, y: _Axis) -> None:
    level = _pass_level(summary)
    if not (margins < level).any() or not (margins >= level).any():
        return
    logs, across, up = np.log(np.clip(margins, 1e-9, 1e9)) if level else margins, x.places, y.places
    # Between two texts there is nothing to interpolate, so each keeps its value up to its cell's edge.
    if x.names:
        logs, across = logs.repeat(2, axis=1), (across[:, None] + [-0.499, 0.499]).ravel()
    if y.names:
        logs, up = logs.repeat(2, axis=0), (up[:, None] + [-0.499, 0.499]).ravel()
    with warnings.catch_warnings(action="ignore"):
        axes.contour(across, up, np.ma.masked_invalid(logs), [0], colors="black", linewidths=2)


def _legend(figure: Figure, summary: Summary, values: Floats, regions: dict[str, str]) -> None:
    entries: list[tuple[Any, str]] = [(Patch(color=colour), printable(name)) for name, colour in regions.items()]
    words = "no room" if sentences.limits_an_output(summary) else "a margin of 1"
    entries += [(Line2D([], [], color="black", linewidth=2), f"Pass line: {words}")] * ("requirement" in summary)
    entries += [(Patch(color=_UNKNOWN), "Not run, failed or undefined")] * bool(np.isnan(values).any())
    if entries:
        figure.legend(*zip(*entries, strict=True), loc="outside upper center", ncols=3)


def _curve(summary: Summary, x: _Axis) -> Figure:
    cases, lead, unit = (
        [summary["cases"][it] for it in x.order],
        summary["study"]["lead_output"],
        summary["sweep"].get("life_unit"),
    )
    figure, (axes,) = panels(1, 1, 4.2)
    band = np.array(
        [[it.get("outputs", {}).get(lead, {}).get(key) for key in ("p5", "p95")] for it in cases], dtype=float
    ).T
    values, required = _figures(summary).ravel()[x.order], summary.get("requirement", {}).get("life")
    name = f"{b_life_name(sentences.allowed_fraction(summary))} life"
    if unit:
        band, values = np.exp(np.clip(band, -300, 300)), values * (required or 1)
    is_curve = not x.names and x.title != "Case"
    shade = axes.fill_between if is_curve else axes.vlines
    shade(
        x.places,
        *band,
        color=BLUE,
        alpha=0.22,
        linewidth=0 if is_curve else 8,
        label=f"5 % to 95 % of the draws{f', each by its own {name}' * bool(unit)}",
    )
    line = ("o-" if len(cases) <= 40 else "-") if is_curve else "o"
    sure = ", or that at the confidence if lower" * ("confidence" in summary.get("requirement", ()))
    if required and any("prediction" in it for it in cases):
        sure = ", with the chance that a pass needs"
    axes.plot(
        x.places, values, line, color=BLUE, markersize=4, label=f"The population's {name}{sure}" if unit else "Median"
    )
    if required:
        axes.axhline(required, color=RED, linestyle="--", linewidth=1.2, label="Pass line: the required life")
    axes.set_ylabel(label(name, unit) if unit else label(lead, summary["sweep"]["output_units"][lead]))
    if unit:
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis)
    x.dress(axes, axes.xaxis)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def _limit_curve(summary: Summary, x: _Axis) -> Figure:
    requirement, side = summary["requirement"], side_of(summary)
    name, cases = requirement["output"], [summary["cases"][it] for it in x.order]
    medians = np.array([it.get("outputs", {}).get(name, {}).get("p50") for it in cases], dtype=float)
    worst = requirement[side] + _figures(summary).ravel()[x.order] * (1 if side == "above" else -1)
    figure, (axes,) = panels(1, 1, 4.2)
    line = "o" if x.names or x.title == "Case" else "o-" if len(cases) <= 40 else "-"
    axes.plot(x.places, medians, line, color=BLUE, alpha=0.35, markersize=4, label="Median")
    axes.plot(x.places, worst, line, color=BLUE, markersize=4, label=printable(f"The {worst_name(summary)}"))
    axes.axhline(requirement[side], color=RED, linestyle="--", linewidth=1.2, label="Pass line: the limit")
    axes.set_ylabel(label(name, requirement["unit"]))
    x.dress(axes, axes.xaxis)
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def _effects(summary: Summary, x: _Axis) -> Figure:
    rankings = [ranking_of(summary["cases"][it], summary["study"]["lead_output"]) for it in x.order]
    names = dict.fromkeys(name for it in rankings for name in it)
    effects = {name: np.array([it.get(name, {}).get("value") for it in rankings], dtype=float) for name in names}
    leading = sorted(effects, key=lambda it: -np.nanmax(effects[it]))[: len(SERIES)]
    figure, (axes,) = panels(1, 1, 3.2)
    lines = [
        axes.plot(x.places, effects[name], "o" if x.names else "o-", color=colour, markersize=3)[0]
        for name, colour in zip(leading, SERIES, strict=False)
    ]
    axes.set(ylabel="Sensitivity", ylim=(0, None))
    x.dress(axes, axes.xaxis)
    figure.legend(
        lines, [f" {printable(label_of(summary, it))}" for it in leading], loc="outside upper center", ncols=3
    )
    return figure
