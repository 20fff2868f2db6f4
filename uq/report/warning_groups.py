"""A result's warnings: alike ones as one, and first those that could change the verdict."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from uq.modeling.trace import share_outside
from uq.notices import FIXED_SHAPE, NOT_VECTORISED, NOTHING_TO_RANK, OUTSIDE_RANGE, STATISTIC_UNDEFINED, THIN_FAR_TAIL
from uq.report.labels import Summary, lower_first, plain_label
from uq.report.sentences import outcome
from uq.wording import listed

# The codes of notices that leave the lives and the verdict as they are. Any other code counts as one that matters.
HARMLESS_CODES: frozenset[str] = frozenset(
    {
        *("scheduler", "samples_rounded", NOT_VECTORISED),  # how the run was computed
        *(NOTHING_TO_RANK, "poor_pce", "pce_with_failed_runs", "morris_ignores_correlation", "dependent_inputs"),
        *("lever_undefined", "nominal_undefined", "no_nominal", STATISTIC_UNDEFINED, "rough_surrogate"),  # side figures
        *("idle_confidence", "idle_correlation", FIXED_SHAPE, THIN_FAR_TAIL),
        "confidence_bias",  # it is part of an interval, which earns a warning of its own if the verdict may turn
    }
)
_MOST_PLACES = 6
_NEGLIGIBLE = 0.1  # of the allowed fraction


@dataclass(frozen=True)
class WarningGroup:
    text: str
    could_change_verdict: bool
    members: Sequence[str]  # each warning, as the summary has it
    code: str = ""
    is_of_a_whatif: bool = False  # it then leaves the study's own verdict as it is


def warning_groups(summary: Summary) -> list[WarningGroup]:
    notices = {notice["text"]: notice for notice in summary.get("notices", ())}  # the first release stored none
    alike: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    for text in summary["warnings"]:
        notice = notices.get(text, {})
        place = notice.get("place", "").partition(": ")[0]
        if _whatif_of(summary, notice):
            place = f"What-if '{place}'"
        elif not text.startswith(f"{place}: "):
            place = ""
        alike[notice.get("code", ""), "what-if" * bool(_whatif_of(summary, notice)) + _kind(text, place)].append(
            (place, text)
        )
    groups = []
    for (code, _), members in alike.items():
        texts, merged = [text for _, text in members], _merged(members)
        is_of_a_whatif = all(_whatif_of(summary, notices.get(text, {})) for text in texts)
        matters = code not in HARMLESS_CODES
        if code == OUTSIDE_RANGE:
            matters = not all(_is_negligible(summary, notices[text]) for text in texts)
            merged = _with_its_label(summary, merged, notices[texts[0]]["place"].rpartition(": ")[2])
        groups.append(WarningGroup(merged, matters, texts, code, is_of_a_whatif))
    return sorted(groups, key=lambda group: (not group.could_change_verdict, group.is_of_a_whatif))


def _is_negligible(summary: Summary, notice: Summary) -> bool:
    """So few draws cannot turn a verdict that has room for them all to fail. A sweep quotes only one case's share."""
    if "cases" in summary or "margin" not in summary:
        return False
    design, outside = _whatif_of(summary, notice) or summary, share_outside(notice["text"])
    allowed, failed = summary["requirement"]["fraction_failed"], design["margin"]["fraction_failed"]["high"]
    has_room = outcome(design) != "pass" or (failed is not None and failed + outside < allowed)
    return has_room and outside < _NEGLIGIBLE * allowed


def _whatif_of(summary: Summary, notice: Summary) -> Summary | None:
    name = notice.get("place", "").partition(": ")[0]
    return summary.get("whatifs", {}).get(name) if notice.get("text", "").startswith(f"What-if '{name}': ") else None


def _with_its_label(summary: Summary, text: str, key: str) -> str:
    """Turn "dwell is outside" into "The dwell at each end of the cycle (dwell) is outside"."""
    inputs = [name for name in summary.get("inputs", ()) if name.rpartition(".")[2] == key]
    labels = {lower_first(plain_label(summary, name).rpartition(": ")[2]) for name in inputs}
    if len(labels) != 1 or (label := labels.pop()) == key:
        return text
    return text.replace(f"{key} is outside", f"The {label.removeprefix('the ')} ({key}) is outside", 1)


def pointer_to_warnings(summary: Summary) -> str:
    count = sum(group.could_change_verdict and not group.is_of_a_whatif for group in warning_groups(summary))
    if not count:
        return ""
    subject = "One warning" if count == 1 else f"{count} warnings"
    return f"{subject} could change this result. Read {'it' if count == 1 else 'them'} before you rely on it."


def _kind(text: str, place: str) -> str:
    """Warnings about different parts are alike if only their numbers differ."""
    if not place:
        return text
    return " ".join(word for word in text.removeprefix(f"{place}: ").split() if not word.lstrip("(-")[:1].isdigit())


def _merged(members: Sequence[tuple[str, str]]) -> str:
    first_place, first_text = members[0]
    if len(members) == 1:
        return first_text
    places = list(dict.fromkeys(place for place, _ in members))
    if len(places) > _MOST_PLACES:
        places[_MOST_PLACES - 1 :] = [f"{len(places) - _MOST_PLACES + 1} more"]
    bodies = {text.removeprefix(f"{place}: ") for place, text in members}
    example = "" if len(bodies) == 1 else f" The figures are those of {first_place}."
    return f"{listed(places)}: {first_text.removeprefix(f'{first_place}: ')}{example}"
