"""The summary that `uq allocate` prints."""

from rich.console import Group, RenderableType

from uq.report import cells, sentences
from uq.report.labels import Summary
from uq.report.limits import room_unit
from uq.report.terminal import plain_table, plain_text
from uq.report.verdict import headline
from uq.wording import number, quantity


def allocation_summary(found: Summary) -> RenderableType:
    scales = found.get("scales", {})
    table = plain_table(
        "Input", "Was", "For the drawing" if found["margin"]["passed"] else "At best", *["Scale", ""] * bool(scales)
    )
    for name, it in found["inputs"].items():
        limit = f"the {found['at_limit'][name]} allowed" if name in found.get("at_limit", ()) else ""
        more = (number(scales[name], 3), limit) if scales else ()
        table.add_row(*map(plain_text, (name, it["was"], it["written"][:120], *more)))
    lines = plain_text(found["title"], "bold"), plain_text(_headline(found), "bold")
    notes = [f"The answer was checked on new draws. {headline(found)}", _why_not_met(found)]
    if scales:
        notes.insert(0, "The scale is the new tolerance divided by the old one. A tighter tolerance costs more.")
    return Group(*lines, "", table, "", *(plain_text(it) for it in notes if it))


def _why_not_met(found: Summary) -> str:
    """The search aims at `passed`, which allows for the model's error only at a stated confidence."""
    if not found["margin"]["passed"] or sentences.outcome(found) == "pass" or "confidence" in found["requirement"]:
        return ""
    if "prediction" not in found:
        return ""
    return "The search did not aim at that verdict. To allow for the model's error, give [requirement] a confidence."


def _headline(found: Summary) -> str:
    passed = found["margin"]["passed"]
    if sentences.limits_an_output(found):
        best = f"The most room is {quantity(found['margin']['room']['value'], room_unit(found), 3)}"
    else:
        life = sentences.governing_life(found)["value"]
        best = f"The best margin is {cells.ratio_text(life and life / found['requirement']['life'])}"
    if solved := found.get("solved"):
        name, value = solved["input"], quantity(solved["value"], solved["unit"])
        if not passed:
            return f"No value of {name} meets the requirement. {best}, at {value}."
        if _why_not_met(found):
            return f"With {name} = {value}, the requirement is met only if the model is taken as exact."
        if solved["is_limit"]:
            return f"The {solved['bound']} {name} that meets the requirement is {value}."
        return f"Every {name} that was tried meets the requirement, as far as {value}."
    if not passed:
        return f"No tolerances within the limits can meet the requirement. {best}. Change a nominal value."
    new, old = number(found["cost"], 3), number(found["cost_as_written"], 3)
    proviso = " They meet the requirement only if the model is taken as exact." * bool(_why_not_met(found))
    return f"The cheapest tolerances cost {new}, where those as written cost {old}.{proviso}"
