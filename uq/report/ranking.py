"""Which inputs and parts matter most, as a summary ranks them."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from uq.report.cells import StoredEstimate, has_effect
from uq.report.labels import Summary, phrase_of
from uq.result.sweep_table import ranking_of

METHOD_NAMES = {"sobol": "Sobol'", "pce": "PCE"}  # those that give first-order and total indices
OTHER_MEASURES = {
    "Shapley effect": ("shapley", "effect"),
    "Morris mu*": ("morris", "mu_star"),
    "Morris sigma": ("morris", "sigma"),
    "Delta": ("delta", "delta"),
    "PAWN": ("pawn", "median"),
}
NO_GAIN = 1.0005  # as a ratio of lives
_LEADING, _WORTH_RANKING = 5, 0.02


@dataclass(frozen=True)
class Factor:
    name: str
    indices: Mapping[str, Mapping[str, StoredEstimate]]  # by method, then `first` and `total`

    @property
    def total(self) -> StoredEstimate:
        return next(iter(self.indices.values()))["total"]


def ranked_factors(summary: Summary, output: str | None = None, section: str = "sensitivity") -> list[Factor]:
    """Largest total index first, by Sobol' where it ran. Empty where the indices are undefined."""
    output = output or summary["study"]["lead_output"]
    by_method = {
        method: outputs[output]
        for method, outputs in summary.get(section, {}).items()
        if method in METHOD_NAMES
        and outputs.get(output)
        and all(it["total"]["value"] is not None for it in outputs[output].values())
    }
    names: Mapping[str, Any] = next(iter(by_method.values()), {})
    factors = [Factor(name, {method: it[name] for method, it in by_method.items()}) for name in names]
    return sorted(factors, key=lambda factor: -factor.total["value"])


def shares_of_variance(summary: Summary) -> list[Factor]:
    """Largest first: the total indices, or the Shapley effects where only they rank each input."""
    factors = ranked_factors(summary)
    effects = summary["sensitivity"].get("shapley", {}).get(summary["study"]["lead_output"], {})
    if effects and (not factors or any(it.name not in summary["inputs"] for it in factors)):
        known = {name: it["effect"] for name, it in effects.items() if it["effect"]["value"] is not None}
        factors = [Factor(name, {"shapley": {"total": it}}) for name, it in known.items()]
    return sorted(factors, key=lambda factor: -factor.total["value"])


def ranked_inputs(summary: Summary, *, with_effect: bool = False) -> list[str]:
    """The uncertain inputs, in the order of any method that ran."""
    names = [name for name, it in summary["inputs"].items() if "distribution" in it]
    ranking = {it.name: it.total for it in shares_of_variance(summary)}
    ranking = ranking or ranking_of(summary, summary["study"]["lead_output"])
    own = {
        name: it for factor, it in ranking.items() for name in ([factor] if factor in names else factor.split(" + "))
    }
    if with_effect and summary["sensitivity"]:
        names = [name for name in names if name in own and has_effect(own[name])]
    return sorted(names, key=lambda name: -own[name]["value"] if name in own else 0)


def unsettled(summary: Summary) -> str:
    """Say which neighbours among the leading factors have intervals that overlap."""
    leading = [factor for factor in shares_of_variance(summary)[:_LEADING] if factor.total["high"] >= _WORTH_RANKING]
    pairs = [
        f"{phrase_of(summary, upper.name)} from {phrase_of(summary, lower.name)}"
        for upper, lower in itertools.pairwise(leading)
        if lower.total["high"] >= upper.total["low"]
    ]
    if not pairs:
        return ""
    return (
        f"The ranking is not yet settled: this run cannot tell {'; nor '.join(pairs)}. "
        "More samples will separate them, unless they are equal."
    )


def other_measures(summary: Summary) -> dict[str, dict[str, StoredEstimate]]:
    """Return the measures of the leading output that are no Sobol' indices, by title and then by input."""
    lead, by_method = summary["study"]["lead_output"], summary["sensitivity"]
    return {
        title: {name: measures[key] for name, measures in by_method[method][lead].items()}
        for title, (method, key) in OTHER_MEASURES.items()
        if method in by_method
    }


def ranked_levers(summary: Summary) -> list[tuple[str, Summary]]:
    def best(lever: Summary) -> float:
        return float(max(lever.get(key, {}).get("value") or 0 for key in ("halved", "moved")))

    return sorted(summary.get("levers", {}).items(), key=lambda item: -best(item[1]))


def is_idle(lever: Summary) -> bool:
    """Tell whether neither change of an input moves the life."""
    ratios = [lever[key]["value"] for key in ("halved", "moved") if key in lever]
    return all(ratio is not None and 1 / NO_GAIN < ratio < NO_GAIN for ratio in ratios)


def ranked_parts(summary: Summary) -> list[tuple[str, Summary]]:
    return sorted(summary.get("parts", {}).items(), key=lambda item: -(item[1]["first_failures"]["value"] or 0))
