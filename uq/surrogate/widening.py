"""Adds a surrogate's error to every interval of a result."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from uq.analysis.estimate import jackknife_half_width
from uq.lives import weibit

if TYPE_CHECKING:
    import xarray as xr

_BOUNDS = ("value", "low", "high")
_SHARES = ("sensitivity", "groups", "second_order")
_SHARES_OF_VARIANCE = ("sobol", "pce", "shapley")
_NOT_FROM_THE_MODEL = ("tests", "inputs", "surrogate", "sweep", "rare_event")
_SIGNED = ("output", "output_at_confidence", "room", "gain")


def widen(
    summary: Any,
    shifted: Sequence[Any],
    left_out: Sequence[Any],
    errors: Mapping[str, float],
    path: tuple[str, ...] = (),
) -> None:
    """In place. The others are the same summary from surrogates that err to either side, and from those that each left
    out some runs. `errors` has each output's as a share of its variance, and the log life's as `""`.
    """
    if isinstance(summary, list):
        for at, it in enumerate(summary):
            if isinstance(it, dict):
                widen(it, [other[at] for other in shifted], [other[at] for other in left_out], errors, path)
    elif isinstance(summary, dict) and summary.keys() == set(_BOUNDS):
        _widen_estimate(summary, [it.get("value") for it in (*shifted, *left_out)], errors, path)
    elif isinstance(summary, dict):
        for key, it in summary.items():
            is_cases = key == "cases" and not path
            if is_cases or (isinstance(it, dict) and (path or key not in _NOT_FROM_THE_MODEL)):
                inner = path if is_cases else (*path, key)
                widen(
                    it,
                    [other.get(key, {}) for other in shifted],
                    [other.get(key, {}) for other in left_out],
                    errors,
                    inner,
                )


def _widen_estimate(
    estimate: dict[str, Any], others: list[Any], errors: Mapping[str, float], path: tuple[str, ...]
) -> None:
    if None in estimate.values():
        return
    if None in others:  # a surrogate that is nearly as good has no value at all
        estimate.update(low=None, high=None)
        return
    is_share = path[0] in _SHARES
    is_signed = is_share or path[0] == "outputs" or path[-1] in _SIGNED
    is_log = not is_signed and min(*estimate.values(), *others) > 0
    value, low, high, first, second, *left_out = (np.log if is_log else np.array)(
        [*(estimate[it] for it in _BOUNDS), *others]
    )
    down, up = max(value - first, value - second, 0), max(first - value, second - value, 0)
    half = float(jackknife_half_width(np.array(left_out))) if left_out else 0.0
    if path[-1] == "life_ratio":  # the surrogate may miss in another way where the what-if lies
        half = math.hypot(half, math.sqrt(2) * errors[""])
    down, up = math.hypot(down, half), math.hypot(up, half)
    if is_share and path[1] in _SHARES_OF_VARIANCE:
        # What the surrogate misses may all belong to this index. Without a jackknife, it may also go with its effect.
        missed = errors.get(path[2], 0.0)
        down = up = max(down, up) + missed + (0 if left_out else 2 * math.sqrt(max(value, 0) * missed))
    low, high = np.exp([low - down, min(high + up, 700)]) if is_log else (low - down, high + up)
    is_fraction = path[-1] in ("fraction_failed", "first_failures", "share", "knowledge_share")
    estimate.update(
        low=max(float(low), 0.0) if is_fraction else float(low),
        high=min(float(high), 1.0) if is_fraction else float(high),
    )


def widen_dataset(dataset: "xr.Dataset", summary: Mapping[str, Any]) -> None:
    """Widen the dataset's intervals in place, so that they agree with the summary's."""
    for order in ("first", "total") if "first_index" in dataset else ():
        labels = [dataset[it].values for it in ("estimator", "output", "input")]
        for at in np.ndindex(*map(len, labels)):
            method, output, name = (str(its[it]) for its, it in zip(labels, at, strict=True))
            estimate = summary["sensitivity"][method][output][name][order]
            dataset[f"{order}_index"].values[at] = np.array([estimate[it] for it in _BOUNDS], dtype=float)
    lives = [
        [it[key] for key in _BOUNDS]
        for it in summary.get("life", {}).values()
        if isinstance(it, dict) and all(it.values())
    ]
    if lives and dataset.sizes.get("age"):
        logs, ages, curve = np.log(lives), np.log(dataset["age"].values), dataset["failed_fraction"].values
        # A life that may be longer means fewer failures by then.
        for column, life_bound, extreme in ((1, 2, np.minimum), (2, 1, np.maximum)):
            moved = ages - np.interp(ages, logs[:, 0], logs[:, life_bound] - logs[:, 0])
            curve[:, column] = extreme(
                curve[:, column], -np.expm1(-np.exp(np.interp(moved, ages, weibit(curve[:, 0]))))
            )
