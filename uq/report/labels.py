"""The words by which a reader knows an input, and what kind of scatter it has."""

import functools
import re
from collections.abc import Mapping
from typing import Any

from uq.report.document import Cell, Column
from uq.system.life_law import LOG_LIFE

Summary = Mapping[str, Any]

INPUT_COLUMN = Column("Input", detail="Name in the study")
KINDS = {
    "tolerance": "Tolerance",
    "unknown": "Unknown",
    "shape": "Natural scatter",
    "usage": "Use",
    "test": "Test condition",
}
MOVABLE = ("tolerance", "usage")  # the kinds whose nominal value somebody can choose
_LONGEST_DESCRIPTION = 54
_QUALIFIER = re.compile(r"[;:] |, in place of ")  # what follows helps to write a study, and not to read its report
_ENGINES_OWN = {
    "life.model_error": "Model error",
    "anchor.shape": "Shape found by the test",
    "anchor.scale": "Life found by the test",
    "per_year_cycles": "Cycles in a year",
    "per_year_h": "Hours in a year",
    "per_year": "Use in a year",
}
_OUTPUTS_OF_A_LIFE = {
    "eta": "Characteristic life",
    "beta": "Weibull shape",
    "median": "Median life",
    "n50": "Median life",
}


def label_of(summary: Summary, name: str) -> str:
    """Return words such as "U1: model error". They differ for any two inputs of the summary."""
    inputs = summary["inputs"]
    if name not in inputs:  # a group, or inputs that are ranked together
        members = name.split(" + ")
        return " + ".join(label_of(summary, member) for member in members) if len(members) > 1 else name
    description, scope = _name_in(inputs[name]), _split(summary, name)[0]
    is_ambiguous = any(
        _name_in(record) == description and other != name and _split(summary, other)[0] == scope
        for other, record in inputs.items()
    )
    label, own = plain_label(summary, name), _split(summary, name)[1]
    is_by_description = 0 < len(description) <= _LONGEST_DESCRIPTION and own not in _ENGINES_OWN
    return f"{label} ({own.removeprefix('anchor.')})" if is_ambiguous and is_by_description else label


def plain_label(summary: Summary, name: str) -> str:
    """As `label_of`, but two inputs may share the words. It is for tables that show the name too."""
    scope, own = _split(summary, name)
    description = _name_in(summary["inputs"][name])
    if own in _ENGINES_OWN:
        words = _ENGINES_OWN[own]
    else:
        if own.startswith("anchor."):
            scope, own = [*scope, "test"], own.removeprefix("anchor.")
        fits = 0 < len(description) <= _LONGEST_DESCRIPTION
        words = description if fits else own.replace("_", " ") if description else own
    return f"{', '.join(scope)}: {lower_first(words)}" if scope else words


def phrase_of(summary: Summary, name: str) -> str:
    """Return an input's label as it stands inside a sentence, such as "the height of the joint (U1)"."""
    label = label_of(summary, name)
    if label == name:
        return name
    if name in summary["inputs"] and (_split(summary, name)[0] or name.startswith("anchor.")) and ": " in label:
        scope, _, words = label.partition(": ")
        return f"{words if name.endswith('.' + words) else _with_article(words)} ({scope})"
    return _with_article(lower_first(label))


def output_cell(summary: Summary, name: str) -> Cell:
    """Words for the outputs that describe a life, above their names."""
    words = _OUTPUTS_OF_A_LIFE | {LOG_LIFE: "Logarithm of the B-life"}
    return Cell(words[name], name) if "life" in summary and name in words else Cell(name)


def input_cell(summary: Summary, name: str) -> Cell:
    """The label, above the name by which the study file knows the input."""
    label = plain_label(summary, name) if name in summary["inputs"] else label_of(summary, name)
    return Cell(label, name if name != label else "")


def role_of(summary: Summary, name: str) -> str:
    """Return a key of `KINDS`. A condition of a mission's segment counts as use, since no drawing holds it."""
    record = summary["inputs"].get(name, {})
    role: str = record.get("role") or _role_in_the_first_release(summary, name, record)
    if role == "test" and record.get("epistemic"):  # a larger test would narrow it
        return "unknown"
    is_of_a_segment = "." in name and name.partition(".")[0] in summary.get("mission", ())
    return "usage" if role == "tolerance" and is_of_a_segment else role


def is_a_tolerance(summary: Summary, factor: str) -> bool:
    """A board ranks all that is uncertain about a part as one factor, which nobody can tighten."""
    return all(it in summary["inputs"] and role_of(summary, it) == "tolerance" for it in factor.split(" + "))


def lower_first(words: str) -> str:
    """An abbreviation and a person's name keep their capital."""
    first = words.split(" ")[0]
    keeps_capital = first[1:] != first[1:].lower() or len(first) == 1 or first.endswith("'s") or first == "Weibull"
    return words if keeps_capital else words[:1].lower() + words[1:]


def upper_first(words: str) -> str:
    return words[:1].upper() + words[1:]


def _name_in(record: Summary) -> str:
    return _shortened(record.get("description", ""))


@functools.lru_cache(maxsize=1024)
def _shortened(description: str) -> str:
    """Return the words of a description that name the input."""
    return _QUALIFIER.split(description)[0]


def _with_article(words: str) -> str:
    return f"the {words.removeprefix('the ')}"


def _split(summary: Summary, name: str) -> tuple[list[str], str]:
    """Return the segment and the part that an input belongs to, and the rest of its name."""
    scope = []
    while "." in name:
        first, _, rest = name.partition(".")
        if first not in summary.get("parts", ()) and first not in summary.get("mission", ()):
            break
        scope.append(first)
        name = rest
    return scope, name


def _role_in_the_first_release(summary: Summary, name: str, record: Summary) -> str:
    """The first release stored no roles, and told them from the inputs' names."""
    *owners, last = name.split(".")
    if record.get("epistemic"):
        return "unknown"
    if "anchor" in owners:
        return "test"
    if "life" in summary and last == "beta":
        return "shape"
    return "usage" if "life" in summary and last.startswith("per_year") else "tolerance"
