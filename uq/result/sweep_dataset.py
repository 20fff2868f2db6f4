"""A sweep's labelled dataset, whose dimensions are the swept inputs."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from uq.result.dataset import attributes_of, free_name
from uq.result.sweep_table import ranking_of
from uq.startup import new_dataset

if TYPE_CHECKING:
    import xarray as xr

_BOUNDS, _STATISTICS = ["value", "low", "high"], ["mean", "std", "p5", "p50", "p95"]
_MARGINS = {"life": "margin_life", "ratio": "margin_ratio", "fraction_failed": "", "life_at_confidence": ""}
_OF_A_LIMIT = {"room": "margin_room", "output": "margin_output", "output_at_confidence": ""}


def sweep_dataset(summary: Mapping[str, Any], study_text: str) -> "xr.Dataset":
    sweep, cases = summary["sweep"], summary["cases"]
    grid, unit = _Grid(sweep), sweep.get("life_unit", "")

    def section(*keys: str) -> list[Any]:
        found = cases
        for key in keys:
            found = [it.get(key) or {} for it in found]
        return list(found)

    def by_name(name: str, rows: Sequence[Mapping[str, Any]], axis: str, key: str = "", its_unit: str = "") -> None:
        if labels := [it for it in {name: None for row in rows for name in row} if (axis, it) != ("b_life", "unit")]:
            estimates = [[_bounds(row.get(it, {}).get(key) if key else row.get(it)) for it in labels] for row in rows]
            grid.add(name, estimates, its_unit, "result", **{axis: labels}, bound=_BOUNDS)

    by_name("life", section("life"), "b_life", its_unit=unit)
    for key, name in (_MARGINS | _OF_A_LIMIT).items():
        if any(estimates := section("margin", key)):
            its_unit = summary["requirement"]["unit"] if key in _OF_A_LIMIT else unit * key.startswith("life")
            grid.add(name or key, list(map(_bounds, estimates)), its_unit, bound=_BOUNDS)
    if "requirement" in summary:
        grid.add("passed", [it.get("passed") for it in section("margin")], "")
        grid.add("met", [it["verdict"] == "met" if "verdict" in it else None for it in section("margin")], "")
        if any(predictions := section("prediction")):
            grid.add("chance", [it.get("chance") for it in predictions], "")
    by_name("predicted_life", section("prediction", "life"), "predicted_b_life", its_unit=unit)
    by_name("effect", [ranking_of(it, summary["study"]["lead_output"]) for it in cases], "factor")
    for key in ("halved", "moved"):
        by_name(key, section("levers"), "lever", key)
    by_name("life_ratio", section("whatifs"), "whatif", "life_ratio")
    if "output" in summary.get("requirement", ()):
        by_name("gain", section("whatifs"), "whatif", "gain", summary["requirement"]["unit"])
    for name, its_unit in sweep["output_units"].items():
        rows = [[it.get(key) for key in _STATISTICS] for it in section("outputs", name)]
        grid.add(name, rows, its_unit, "output", statistic=_STATISTICS)
    return grid.dataset.assign_attrs(attributes_of(summary, study_text))


class _Grid:
    """A swept input keeps its name, and whatever else has that name gives way."""

    def __init__(self, sweep: Mapping[str, Any]) -> None:
        self.dataset, self._shape = new_dataset(), {_plain(name): size for name, size in sweep["shape"].items()}
        self._axes: dict[str, str] = {}
        for name, swept in sweep["inputs"].items():
            values = swept["values"]
            if name == swept["dimension"] and len(set(values)) < len(values):  # they differ in their tolerances
                values = swept.get("written", values)
            values = values if all(isinstance(it, float) for it in values) else [str(it) for it in values]
            self.dataset.coords[_plain(name)] = _plain(swept["dimension"]), values, {"units": swept["unit"]}

    def add(self, name: str, rows: Sequence[Any], unit: str, role: str = "result", **axes: list[str]) -> None:
        for axis in [it for it in axes if it not in self._axes]:
            self._axes[axis] = self._free(axis, "result")
            self.dataset.coords[self._axes[axis]] = axes[axis]
        values = np.array(rows, dtype=float).reshape(*self._shape.values(), *map(len, axes.values()))
        self.dataset[self._free(name, role)] = (*self._shape, *(self._axes[it] for it in axes)), values, {"units": unit}

    def _free(self, name: str, role: str) -> str:
        return free_name(name, role, {*map(str, self.dataset.variables), *self._shape})


def _plain(name: str) -> str:
    return free_name(name, "input", ())


def _bounds(estimate: Mapping[str, Any] | None) -> list[Any]:
    return [estimate[it] for it in _BOUNDS] if estimate else [None] * 3
