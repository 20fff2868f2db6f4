"""What to do next: tolerances to tighten, unknowns to measure, and the scatter that nobody controls."""

import math
import re

from uq.report.cells import gain, has_effect, percent, rough
from uq.report.document import Bullets
from uq.report.labels import Summary, is_a_tolerance, phrase_of, role_of
from uq.report.limits import limit_changes
from uq.report.ranking import ranked_levers, shares_of_variance
from uq.report.round_values import move, round_target, tightening
from uq.report.sections.board import parts_to_change
from uq.report.sentences import governing_life, has_a_band, lead_name, life_name, limits_an_output, outcome
from uq.wording import LOOK_UP, listed

_MOST_CHANGES, _MOST_NAMED = 3, 3
_WORTH_A_CHANGE = 1.02  # as a ratio of lives; no drawing is changed for less
_WORTH_NAMING = 0.05  # of the variance


def next_steps(summary: Summary) -> list[Bullets]:
    """Return the advice under up to three headings. A heading without advice is left out."""
    to_change = "If you want more margin" if outcome(summary) == "pass" else "Change in the design"
    to_settle = summary.get("prediction", {}).get("to_settle")
    small_steps = _changes(summary) if "levers" in summary else _tolerances_by_variance(summary)
    groups = [
        Bullets([*_large_steps(summary), *small_steps], to_change),
        Bullets(_measurements(summary), "To settle the verdict" if to_settle else "Measure or look up"),
        Bullets(_uncontrolled(summary), "Scatter that no drawing controls"),
    ]
    if outcome(summary) == "undecided":  # knowing more is cheaper than a redesign that may not be needed
        groups[:2] = groups[1], groups[0]
    return [group for group in groups if group.items]


def round_move(summary: Summary, name: str) -> tuple[float, float, float]:
    """Return an input's nominal value and a round new one, in the study's unit, and the ratio of lives between them.

    The run has tried such a value for the best few inputs. For the others, the new value lies in the outer half of the
    move that the lever tried, and its ratio is interpolated.
    """
    lever, (nominal, chosen, share_of_move) = summary["levers"][name], round_target(summary, name)
    if "rounded" in lever:
        return nominal, lever["rounded_to"], lever["rounded"]["value"]
    return nominal, chosen, lever["moved"]["value"] ** share_of_move


def _large_steps(summary: Summary) -> list[str]:
    """What may turn a verdict that is no pass: a what-if that passes, or another package for a board's weakest part."""
    if outcome(summary) not in ("fail", "undecided"):
        return []
    if passing := [f"'{name}'" for name, it in summary.get("whatifs", {}).items() if outcome(it) == "pass"]:
        subject, verb = ("what-if", "meets") if len(passing) == 1 else ("what-ifs", "each meet")
        return [f"The {subject} {listed(passing)} {verb} the requirement."]
    if "board" in summary and (parts := parts_to_change(summary)):
        remedy = "another screw nearby" if _is_bent_to_failure(summary) else "another package"
        return [f"Start with {parts}, and try {remedy} or a milder load in a what-if."]
    return []


def _is_bent_to_failure(summary: Summary) -> bool:
    """Tell whether vibration and shock do most of the damage to the part that most often fails first."""
    if "modes" not in summary:
        return False
    part = max(summary["parts"].values(), key=lambda it: it["first_failures"]["value"] or 0)
    loads = ("vibration", "shock_peak", "shock_height")
    bending = [name for name in part["damage"] if any(f"{name}.{it}" in summary["inputs"] for it in loads)]
    return sum(part["damage"][name]["value"] or 0 for name in bending) > 0.5


def _changes(summary: Summary) -> list[str]:
    """The best moves of a nominal value and the best tolerance to tighten, largest gain first."""
    if limits_an_output(summary):
        return limit_changes(summary)
    moves, tightenings = [], []
    for name, lever in ranked_levers(summary):
        if role_of(summary, name) != "tolerance":
            continue
        if _is_worthwhile(lever.get("moved")):
            moves.append((round_move(summary, name)[2], name))
        if _is_worthwhile(lever["halved"]):
            tightenings.append((lever["halved"]["value"], name))
    tightenings = sorted(tightenings, reverse=True)[: max(1, _MOST_CHANGES - len(moves))]
    moves = sorted(moves, reverse=True)[: _MOST_CHANGES - len(tightenings)]
    changes = [(ratio, move(summary, name, *round_move(summary, name)[:2])) for ratio, name in moves]
    changes += [(ratio, tightening(summary, name)) for ratio, name in tightenings]
    changes.sort(reverse=True)
    # Where another part or load leads at the unknowns' extremes, the predicted life gains less than this one.
    is_pooled = has_a_band(summary) and any(it.get("epistemic") for it in summary["inputs"].values())
    life = life_name(summary) + ", averaged over the unknowns" * is_pooled
    steps = [f"{words}: about {_rough_gain(ratio)} in {life}." for ratio, words in changes]
    if shortfall := _shortfall(summary, math.prod(ratio for ratio, _ in changes), has_steps=bool(steps)):
        steps.append(shortfall)
    return steps


def _is_worthwhile(ratio: Summary | None) -> bool:
    return ratio is not None and (ratio["value"] or 0) >= _WORTH_A_CHANGE and (ratio["low"] or 0) > 1


def _rough_gain(ratio: float) -> str:
    return gain(1 + float(f"{ratio - 1:.2g}"))


def _shortfall(summary: Summary, gained: float, *, has_steps: bool) -> str:
    """Small changes must not look like the cure for a large miss."""
    if outcome(summary) not in ("fail", "undecided"):
        return ""
    prediction = summary.get("prediction", {})
    if outcome(summary) == "undecided" and not has_a_band(summary):  # more samples may do
        return ""
    if not (life := prediction.get("assured_life") or governing_life(summary)["value"]):
        return ""
    needed = summary["requirement"]["life"] / life
    if needed <= gained:
        return (
            "Check the changes that you choose with a what-if. The command uq allocate finds the cheapest tolerances "
            "that pass."
        )
    opening = "These small steps are not enough" if has_steps else "No tolerance is worth tightening"
    if prediction.get("to_settle"):  # which gives the gain that is needed
        return "Steps as small as that are not enough for a pass." if has_steps else ""
    amount = f"{rough(needed)} times as long" if needed >= 1.5 else f"{rough(100 * (needed - 1))} % longer"
    amount += ", so that nearly all of its band passes" * has_a_band(summary)
    return f"{opening}: the life must be {amount}. Try larger changes as what-ifs, or let uq allocate --solve find one."


def _tolerances_by_variance(summary: Summary) -> list[str]:
    """For a study without levers. The leading tolerance goes with any that the run cannot tell from it."""
    tolerances = [
        factor
        for factor in shares_of_variance(summary)
        if has_effect(factor.total) and is_a_tolerance(summary, factor.name)
    ]
    if not tolerances:
        return []
    first, *others = tolerances[:_MOST_NAMED]
    tied = [first, *(factor for factor in others if factor.total["high"] >= first.total["low"])]
    phrases = listed([phrase_of(summary, factor.name) for factor in tied], "or")
    words = f"To narrow the scatter of {lead_name(summary)}, tighten {phrases} first"
    return [f"{words}: this run cannot tell them apart." if len(tied) > 1 else f"{words}."]


def _measurements(summary: Summary) -> list[str]:
    steps = [_in_words(summary, step) for step in summary.get("prediction", {}).get("to_settle", ())]
    if not steps and (unknowns := _with_their_shares(summary, {"unknown"})):
        steps.append(f"Find out more about {unknowns}.")
    return steps


def _in_words(summary: Summary, step: str) -> str:
    """Turn "die_size" into "the side of the die (die_size)", in the sentence that says what to look up."""

    def labelled(found: re.Match[str]) -> str:
        name = found[0]
        if name not in summary["inputs"] or (phrase := phrase_of(summary, name)) == name:
            return name
        return phrase if phrase.endswith(")") else f"{phrase} ({name})"

    names, stop, rest = step.replace("`", "").partition(". ")
    if names.startswith(LOOK_UP):
        names = LOOK_UP + re.sub(r"[^\s,]+", labelled, names.removeprefix(LOOK_UP))
    return names + stop + rest


def _uncontrolled(summary: Summary) -> list[str]:
    causes = _with_their_shares(summary, {"shape", "usage", "test"})
    return [f"The result already allows for the scatter of {causes}."] if causes else []


def _with_their_shares(summary: Summary, roles: set[str]) -> str:
    factors = [
        factor
        for factor in shares_of_variance(summary)
        if factor.total["value"] >= _WORTH_NAMING
        and has_effect(factor.total)
        and role_of(summary, factor.name) in roles
    ][:_MOST_NAMED]
    if not factors:
        return ""
    phrases = listed(phrase_of(summary, factor.name) for factor in factors)
    shares = [factor.total["value"] for factor in factors]
    words = f"{phrases}, which cause{'s' if len(factors) == 1 else ''} {listed(map(percent, shares))} of the variance"
    overlap = (
        " The shares overlap, because these inputs act together" if sum(shares) > 1.005 and len(shares) > 1 else ""
    )
    return f"{words} of {lead_name(summary)}{'.' * bool(overlap)}{overlap}"
