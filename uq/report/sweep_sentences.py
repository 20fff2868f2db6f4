"""What a sweep's summary says, for the terminal and the page."""

import math

from uq.questions import DEFAULT_CONFIDENCE
from uq.report import sentences
from uq.report.labels import Summary, lower_first
from uq.report.limits import limit_text, room_unit
from uq.result.sweep_table import governing_ratio
from uq.wording import b_life_name, quantity, share

_LONGEST_POINT = 90  # characters, in a sentence


def measure(summary: Summary) -> tuple[str, str]:
    """The name and the unit of the figure that the maps show."""
    sweep, lead = summary["sweep"], summary["study"]["lead_output"]
    if sentences.limits_an_output(summary):
        return "Room to the limit", room_unit(summary)
    if "requirement" in summary:
        return "Margin", ""
    return (
        ("B1 life", sweep["life_unit"]) if "life_unit" in sweep else (f"Median of {lead}", sweep["output_units"][lead])
    )


def figure_of(summary: Summary, case: Summary) -> float:
    """NaN where it is not known."""
    if case["status"] != "done":
        return math.nan
    if sentences.limits_an_output(summary):
        room = case["margin"]["room"]["value"]
        return math.nan if room is None else float(room)
    if "assured_life" in (prediction := case.get("prediction", {})):
        if prediction["assured_life"] is None:
            return math.inf if sentences.outcome(case) == "pass" else math.nan
        return float(prediction["assured_life"] / summary["requirement"]["life"])
    if margin := case.get("margin"):
        ratio = governing_ratio(margin, summary["requirement"]["life"])
        return ratio if ratio is not None else math.inf if margin["passed"] else math.nan
    value = case["life"]["B1"]["value"] if "life" in case else case["outputs"][summary["study"]["lead_output"]]["p50"]
    return math.nan if value is None else float(value)


def outcome(summary: Summary) -> str:
    sweep = summary["sweep"]
    if sweep["waiting"] or sweep["failed"]:
        return "undecided"
    verdicts = {sentences.outcome(case) for case in summary["cases"]}
    return verdicts.pop() if len(verdicts) == 1 else ""


def verdict(summary: Summary) -> str:
    sweep, total = summary["sweep"], len(summary["cases"])
    words = f"Partial sweep: {sweep['waiting']} of {total} cases have not run. " * bool(sweep["waiting"])
    if requirement := summary.get("requirement"):
        passed = sum(sentences.outcome(case) == "pass" for case in summary["cases"])
        allowed = requirement["fraction_failed"]
        if sentences.limits_an_output(summary):
            claim = f"keep {limit_text(summary)} in all but {share(allowed)} of the units"
        else:
            claim = (
                f"meet the required {b_life_name(allowed)} life of {quantity(requirement['life'], sweep['life_unit'])}"
            )
        words += f"{passed} of {total - sweep['waiting']} cases {claim}."
        if undecided := sum(sentences.outcome(case) == "undecided" for case in summary["cases"]):
            words += f" For {undecided} {'other' if undecided == 1 else 'others'} the verdict is 'not shown'."
    else:
        words += f"{sweep['done']} of {total} cases are done."
    return words + f" The model failed in {sweep['failed']}." * bool(sweep["failed"])


def extremes(summary: Summary) -> str:
    known = [(value, at) for at, it in enumerate(summary["cases"]) if not math.isnan(value := figure_of(summary, it))]
    if len(known) < 2:
        return ""
    name, unit = measure(summary)
    ends = [(value, at, point_text(summary, summary["cases"][at])) for value, at in (min(known), max(known))]
    is_short = max(len(point) for _, _, point in ends) <= _LONGEST_POINT
    low, high = (f"{quantity(value, unit, 3)} ({point if is_short else f'case {at + 1}'})" for value, at, point in ends)
    return f"The {lower_first(name)} runs from {low} to {high}."


def meaning_of_the_margin(summary: Summary) -> str:
    if not sentences.requires_a_life(summary):
        return ""
    life = f"the {sentences.life_name(summary)}"
    if any("prediction" in case for case in summary["cases"]):
        needed = share(summary["requirement"].get("confidence", DEFAULT_CONFIDENCE))
        life += f" that is reached with a chance of {needed}, given the model's error,"
    return f"The margin is {life} divided by the required life."


def value_text(summary: Summary, case: Summary, name: str) -> str:
    value = case.get("written", {}).get(name, case["point"][name])
    if isinstance(value, float):
        return quantity(value, summary["sweep"]["inputs"][name]["unit"], 6)
    if (text := str(value)).startswith("[["):  # rows, such as the mounts
        return text[1:-1].translate(str.maketrans("[]", "()", "'"))
    return text


def point_text(summary: Summary, case: Summary) -> str:
    return ", ".join(f"{name} = {value_text(summary, case, name)}" for name in case["point"])
