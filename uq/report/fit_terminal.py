"""The summary that `uq fit` prints."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.console import Group, RenderableType
from rich.table import Table

from uq.report.terminal import plain_table, plain_text
from uq.wording import number, quantity, share

_METHODS = {"mle": "maximum likelihood", "rrx": "rank regression on X", "rry": "rank regression on Y"}
_NAMES = {"weibull": "Weibull", "weibull3": "Three-parameter Weibull", "lognormal": "Lognormal"}
_MOST_CELLS = 12


def fit_summary(summary: Mapping[str, Any], ranking: Sequence[Mapping[str, Any]]) -> RenderableType:
    data, pooled = summary["data"], ", modes pooled" if "modes" in summary else ""
    counts = f"{data['failures']} failures of {data['units']} units"
    title = f"{_NAMES[summary['distribution']]} fit by {_METHODS[summary['method']]}{pooled}: {counts}"
    parts: list[RenderableType] = [plain_text(title, "bold"), "", _parameters(summary)]
    if "life" in summary:
        use = ", ".join(f"{name} = {value}" for name, value in summary.get("use_as_read", {}).items())
        parts += ["", *([plain_text(f"In use, at {use}", "bold")] if use else []), _lives(summary["life"], summary)]
        parts.append("Sign off on the last column. In a small test, the 95 % limits are too narrow.")
    else:
        parts += ["", "For the life in use, add --use COLUMN=VALUE."]
    if cells := summary.get("checks", {}).get("cells"):
        parts += ["", _cells(cells, summary["checks"])]
    for name, mode in summary.get("modes", {}).items():
        values = ", ".join(f"{key} {number(it['value'])}" for key, it in mode["parameters"].items())
        parts += [
            *([""] if name == next(iter(summary["modes"])) else []),
            plain_text(f"{name} alone, {mode['failures']} failures: {values}"),
        ]
    if "combined" in summary:
        parts += ["", plain_text("The modes in series", "bold"), _lives(summary["combined"]["life"], summary)]
    if len(ranking) > 1:
        gaps = ", ".join(f"{it['distribution']} +{it['aicc'] - ranking[0]['aicc']:.1f}" for it in ranking[1:])
        parts += [
            "",
            plain_text(f"Best by AICc, a score of the fit in which lower is better: {ranking[0]['distribution']}."),
            plain_text(f"The others score {gaps}. The data cannot tell apart fits that are within 2."),
        ]
    return Group(*parts)


def _limits(estimate: Mapping[str, Any] | None) -> str:
    if estimate is None or estimate["low"] == estimate["high"]:
        return "stated" if estimate and estimate["low"] else ""
    if estimate["high"] is None:
        return f"above {number(estimate['low'])}"
    return f"{number(estimate['low'])} to {number(estimate['high'])}"


def _parameters(summary: Mapping[str, Any]) -> Table:
    limits = ("likelihood ratio", "Wald") if summary["method"] == "mle" else ("simulated", "Wald, by likelihood")
    table = plain_table("Parameter", "Estimate", *(f"95 %, {it}" for it in limits))
    shown = summary["parameters"].keys() & {"activation_energy", "exponent"}
    for section in ("parameters", "coefficients")[: 1 + (len(shown) < len(summary["coefficients"]))]:
        for name, estimate in summary[section].items():
            wald = summary.get("wald", {}).get(section, {}).get(name)
            heading = (
                f"coefficient of {name}" if section == "coefficients" else name + ", eV" * (name == "activation_energy")
            )
            table.add_row(plain_text(heading), number(estimate["value"], 6), _limits(estimate), _limits(wald))
    if summary["log_likelihood"] is not None:
        table.add_row("log-likelihood", number(summary["log_likelihood"], 6))
    return table


def _lives(life: Mapping[str, Any], summary: Mapping[str, Any]) -> Table:
    unit = f", {life['unit']}" if life["unit"] else ""
    table = plain_table("Failed", f"Life{unit}", "95 % limits", f"At least, at {share(summary['confidence'])}")
    for name, it in life.items():
        if name != "unit":
            table.add_row(share(float(name[1:]) / 100), number(it["value"]), _limits(it), number(it["lower_bound"]))
    return table


def _cells(cells: Sequence[Mapping[str, Any]], checks: Mapping[str, Any]) -> Table:
    own = [name for name in ("eta", "beta", "median", "sigma") if any(name in cell for cell in cells)]
    table = plain_table("Cell", "Failed", *(f"Own {name}" for name in own))
    for cell in cells[:_MOST_CELLS]:
        stress = ", ".join(f"{name} {quantity(value, '', 6)}" for name, value in cell["stress"].items())
        values = (number(cell[name]) if name in cell else "" for name in own)
        table.add_row(plain_text(stress), f"{cell['failures']} of {cell['units']}", *values)
    if len(cells) > _MOST_CELLS:
        table.add_row(f"and {len(cells) - _MOST_CELLS} more")
    names = {"law": "The law", "common_shape": "One shape"}
    verdicts = [
        f"{words} {'fits' if checks[key]['passed'] else 'does not fit'} (p = {number(checks[key]['p'], 2)})."
        for key, words in names.items()
        if key in checks
    ]
    table.caption, table.caption_justify, table.caption_style = "\n".join(verdicts), "left", "none"
    return table
