"""Numbers as a table shows them: rounded for the reader, and whole for the workbook."""

import math
from collections.abc import Mapping
from typing import Any

from uq.report.document import Cell
from uq.wording import number, share

StoredEstimate = Mapping[str, Any]

NO_EFFECT = "no detectable effect"
_ROUNDING = 1e-9  # of the variance


def number_cell(value: float | None, digits: int = 4) -> Cell:
    return Cell(number(value, digits), value=value)


def estimate_cell(estimate: StoredEstimate, digits: int = 4) -> Cell:
    return _with_numbers(number(estimate["value"], digits), interval(estimate, digits), estimate)


def band_cell(band: StoredEstimate) -> Cell:
    """Return the cell of a prediction, whose band is too wide to support more than two digits."""
    ends = f"{rough(band['low'])} to {rough(band['high'])}" if band["value"] is not None else ""
    return _with_numbers(rough(band["value"]), ends, band)


def share_cell(fraction: float | StoredEstimate | None) -> Cell:
    """For a share of a whole, such as of the damage. Sampling error never takes it past 0 or 100 %."""
    estimate = fraction if isinstance(fraction, Mapping) else {"value": fraction, "low": None, "high": None}
    return _with_numbers(percent(estimate["value"]), "", within_a_whole(estimate), is_share=True)


def chance_cell(chance: float | None) -> Cell:
    """It is rounded down, so that a chance just short of the one that is needed does not seem to reach it."""
    if chance is None or not 0.5 < chance <= 1:
        return share_cell(chance)
    shown = "over 99 %" if chance > 0.99 else f"{math.floor(100 * chance + 1e-9)} %"
    return _with_numbers(shown, "", {"value": chance, "low": None, "high": None}, is_share=True)


def fraction_cell(estimate: StoredEstimate) -> Cell:
    """Return the cell of a failed fraction, which may be a few parts in a million."""
    if estimate["value"] is None:
        return Cell("undefined")
    ends = (
        "" if None in (estimate["low"], estimate["high"]) else f"{share(estimate['low'])} to {share(estimate['high'])}"
    )
    if (
        estimate["low"] is not None
        and estimate["high"] is not None
        and share(estimate["low"]) == share(estimate["high"])
    ):
        ends = f"± {share((estimate['high'] - estimate['low']) / 2, 2)}"
    return _with_numbers(share(estimate["value"]), ends, estimate, is_share=True)


def ratio_cell(estimate: StoredEstimate) -> Cell:
    return _with_numbers(ratio_text(estimate["value"]), interval(estimate, 3), estimate)


def index_cell(index: StoredEstimate) -> Cell:
    """Return the cell of a share of the variance."""
    return _with_numbers(index_text(index), index_interval(index), _at_most_1(index), is_share=True)


def gain_cell(ratio: StoredEstimate | None) -> Cell:
    """Return the cell of a ratio of lives, as a change in per cent."""
    if ratio is None:
        return Cell("")
    change = {key: None if value is None else value - 1 for key, value in ratio.items()}
    half_width = "" if None in ratio.values() else f"± {number(max(50 * (ratio['high'] - ratio['low']), 0.001), 2)}"
    is_noise = bool(half_width) and ratio["low"] < 1 < ratio["high"] and abs(ratio["value"] - 1) < 0.01
    return _with_numbers("about 0 %" if is_noise else gain(ratio["value"]), half_width, change, is_share=True)


def rough(value: float | None, digits: int = 2) -> str:
    """Round to significant digits, before the decimal point too: 1234 becomes 1200."""
    return number(None if value is None else float(f"{value:.{digits}g}"), digits)


def percent(fraction: float | None) -> str:
    if fraction is None:
        return "undefined"
    fraction = min(max(fraction, 0.0), 1.0)
    if 0 < fraction < 0.0005:
        return "< 0.1 %"
    if 0.9995 <= fraction < 1:
        return "> 99.9 %"
    decimals = 1 if 0 < fraction < 0.0995 or 0.99 < fraction < 1 else 0
    return f"{100 * fraction:.{decimals}f} %"


def gain(ratio: float | None) -> str:
    if ratio is None:
        return "undefined"
    change = 100 * (ratio - 1)
    if abs(change) < 0.005:
        return "0 %"
    decimals = 0 if abs(change) >= 10 else 1 if abs(change) >= 1 else 2
    return f"{change:+.{decimals}f} %"


def interval(estimate: StoredEstimate, digits: int = 4) -> str:
    """As `± 0.06` where the interval is nearly even or lost in the digits shown, and else by its ends."""
    value, low, high = estimate["value"], estimate["low"], estimate["high"]
    if value is None:
        return ""
    if low is not None and high is not None:
        near, far = sorted((value - low, high - value))
        if far <= 1.2 * near or far <= abs(value) * 10.0 ** (2 - digits) / 3:
            return f"± {rough(far)}"
    return f"{number(low, digits)} to {number(high, digits)}"


def has_effect(index: StoredEstimate) -> bool:
    return index["value"] is not None and index["low"] > 0 and index["value"] > 1e-12


def index_text(index: StoredEstimate) -> str:
    if index["value"] is None:
        return "undefined"
    if not has_effect(index):
        return NO_EFFECT
    if index["value"] < 1e-5:
        return "< 0.001 %"
    in_percent = 100 * min(index["value"], 1.0)
    return f"{in_percent:.1f} %" if in_percent >= 1 else f"{in_percent:.2g} %"


def index_interval(index: StoredEstimate) -> str:
    """In per cent. Where no effect shows, the estimate goes with the interval, even if it is negative."""
    if index["value"] is None or all(abs(it or 0) < _ROUNDING for it in index.values()):
        return ""
    scaled = {key: round(100 * value, 9) for key, value in _at_most_1(index).items()}
    return interval(scaled, 3) if has_effect(index) else f"{number(scaled['value'], 2)} %, {interval(scaled, 2)}"


def within_a_whole(estimate: StoredEstimate) -> StoredEstimate:
    return {key: None if value is None else max(value, 0.0) for key, value in _at_most_1(estimate).items()}


def digits_to_separate(first: float | None, second: float | None, least: int = 4) -> int:
    """Return enough significant digits to show two numbers as different, with one to spare."""
    if first is None or second is None or first == second:
        return least
    return next(
        (digits + 1 for digits in range(least - 1, 15) if number(first, digits) != number(second, digits)), least
    )


def ratio_text(ratio: float | None) -> str:
    """Never rounds to 1, which would hide the side that the margin is on."""
    return number(ratio, digits_to_separate(ratio, 1.0, least=3))


def _at_most_1(estimate: StoredEstimate) -> StoredEstimate:
    return {key: None if value is None else min(value, 1.0) for key, value in estimate.items()}


def _with_numbers(text: str, detail: str, estimate: StoredEstimate, *, is_share: bool = False) -> Cell:
    return Cell(text, detail, estimate["value"], estimate["low"], estimate["high"], is_share)
