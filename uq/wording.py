"""Numbers and names as a person reads them, for messages and reports."""

import difflib
import math
import re
from collections.abc import Iterable

LOOK_UP = "Look up or measure "  # opens the advice that names unknowns, which a report then puts into words


def number(value: float | None, digits: int = 4) -> str:
    """Round to significant digits, with an exponent only where plain digits get hard to read."""
    if value is None or math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "infinite"
    if 1 <= abs(value) < 1e7:
        digits = max(digits, len(str(round(abs(value)))))
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa


def quantity(value: float | None, unit: str | None, digits: int = 4) -> str:
    return f"{number(value, digits)} {unit or ''}".strip()


def share(fraction: float, digits: int = 3) -> str:
    """A fraction in per cent, or in ppm below 0.1 %."""
    if 0 < fraction < 0.9995e-3:
        return f"{number(fraction * 1e6, digits)} ppm"
    return f"{number(fraction * 100, digits)} %"


def b_life_name(fraction: float) -> str:
    """`B1` for a failed fraction of 0.01."""
    return "B" + f"{fraction * 100:.12f}".rstrip("0").rstrip(".")


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def nearest(word: str, valid: Iterable[str]) -> str | None:
    by_lower_case = {name.lower(): name for name in valid}
    matches = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.6)
    return by_lower_case[matches[0]] if matches else None


def suggestion(word: str, valid: Iterable[str]) -> str:
    """A sentence with the valid name nearest to `word`, or with all of them if none is near."""
    names = list(valid)
    if match := nearest(word, names):
        return f"Did you mean '{match}'?"
    return f"Valid here: {', '.join(names)}." if names else "Nothing is valid here."


def printable(text: str) -> str:
    """Without the control codes that would steer a terminal or break an SVG file."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def roundest(near: float, far: float, aim: float) -> float:
    """Return the number with the fewest digits between `near` and `far`; of several, the one nearest to `aim`."""
    low, high = sorted((near, far))
    largest = math.ceil(math.log10(max(abs(low), abs(high), 1e-300)))
    for power in range(largest, largest - 14, -1):
        for step in (10.0**power, 10.0**power / 2):
            multiples = range(math.ceil(round(low / step, 9)), math.floor(round(high / step, 9)) + 1)
            if multiples:
                return float(f"{min(multiples, key=lambda count: abs(count * step - aim)) * step:.14g}")
    return aim
