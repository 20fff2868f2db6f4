"""The answer to the study's question: the first thing that the terminal, the page and the PDF say."""

from uq.report import cells
from uq.report.cells import percent, ratio_text, rough
from uq.report.document import Tile, Verdict
from uq.report.labels import Summary, is_a_tolerance, phrase_of
from uq.report.limits import limit_claim, limit_remark, limit_tiles
from uq.report.ranking import ranked_parts, shares_of_variance
from uq.report.sections.board import coverage_of, weakest_on_the_board
from uq.report.sentences import (
    allowed_fraction,
    governing_life,
    has_a_band,
    lead_name,
    life_name,
    limits_an_output,
    outcome,
    predicted_life,
)
from uq.wording import listed, number, quantity, share

LABELS = {"pass": "PASS", "fail": "FAIL", "undecided": "NOT SHOWN"}
_OPENINGS = {
    "pass": "The design meets its requirement",
    "fail": "The design misses its requirement",
    "undecided": "This run cannot tell whether the design meets its requirement",
}
_WORTH_NAMING = 0.05  # of the first failures, or of the variance
_LONGEST_BASIS = 420


def verdict_of(summary: Summary) -> Verdict:
    remarks = [_chance(summary), _other_life(summary), weakest_parts(summary) or leading_tolerance(summary)]
    remarks.append(coverage_of(summary))
    if limits_an_output(summary):
        remarks = [limit_remark(summary), leading_tolerance(summary) if "life" not in summary else ""]
    remarks.append(_exact_model(summary))
    return Verdict(outcome(summary), headline(summary), [remark for remark in remarks if remark])


def headline(summary: Summary) -> str:
    if limits_an_output(summary):
        return f"{_OPENINGS[outcome(summary)]}: {limit_claim(summary)}."
    if band := predicted_life(summary, allowed_fraction(summary)):
        return _predicted_headline(summary, band)
    if "margin" in summary:
        return _margin_headline(summary)
    if "life" in summary:
        life = summary["life"]
        known = [name for name in ("B1", "B50") if life[name]["value"] is not None]
        lives = [f"{name[1:]} % have failed by {quantity(life[name]['value'], life['unit'], 3)}" for name in known]
        return f"{listed(lives) if lives else 'The life is undefined'}; the study sets no requirement."
    name = summary["study"]["lead_output"]
    output = summary["outputs"][name]
    digits = cells.digits_to_separate(output["p5"], output["p95"])
    return (
        f"{name} has a median of {quantity(output['p50'], output['unit'], digits)}, and 90 % of the draws lie "
        f"between {number(output['p5'], digits)} and {quantity(output['p95'], output['unit'], digits)}."
    )


def tiles_of(summary: Summary) -> list[Tile]:
    if not (margin := summary.get("margin")):
        return []
    if limits_an_output(summary):
        return limit_tiles(summary)
    requirement, unit, name = summary["requirement"], summary["life"]["unit"], life_name(summary)
    if band := predicted_life(summary, allowed_fraction(summary)):
        tiles = [
            Tile(f"Predicted {name}, with its 90 % band", cells.band_cell(band), unit),
            Tile(f"Required {name}", cells.number_cell(requirement["life"]), unit),
        ]
        if (chance := summary["prediction"].get("chance")) is not None:
            tiles.append(Tile("Chance that the requirement is met", cells.chance_cell(chance)))
        return tiles
    tiles, pooled = [], ""
    if "life_at_confidence" in margin:
        title = f"{name} at {share(requirement['confidence'])} confidence"
        tiles.append(Tile(title, cells.estimate_cell(margin["life_at_confidence"], 3), unit))
        pooled = ", averaged over the unknowns"
    governing = {key: life and life / requirement["life"] for key, life in governing_life(summary).items()}
    failed = f"Failed by {quantity(requirement['life'], unit)}; {share(requirement['fraction_failed'])} allowed"
    return [
        *tiles,
        Tile(f"{name}{pooled}", cells.estimate_cell(margin["life"], 3), unit),
        Tile("Margin: the life over the required life", cells.ratio_cell(governing)),
        Tile(failed, cells.fraction_cell(margin["fraction_failed"])),
    ]


def meaning_of_intervals(summary: Summary) -> str:
    if has_a_band(summary) and not limits_an_output(summary):
        band = "The band allows for the model's error and the unknowns, and holds the true life with a chance of 90 %."
        return f"{band} {short_basis(summary)}".strip()
    errors = "the sampling error and the surrogate's error" if "surrogate" in summary else "the sampling error"
    return f"Small type gives the 95 % interval of {errors}. It does not include any error in the model or its inputs."


def _exact_model(summary: Summary) -> str:
    """A pass that allows for no error of the model must say so."""
    if "prediction" in summary or "margin" not in summary:
        return ""
    return "The model is taken as exact, so the verdict allows for no error in it."


def short_basis(summary: Summary) -> str:
    """Say what the model's error rests on, unless that would crowd the verdict off the first screen."""
    basis: str = summary.get("prediction", {}).get("basis", "")
    return (
        basis if len(basis) <= _LONGEST_BASIS else "The report says under Assumptions what the model's error rests on."
    )


def weakest_parts(summary: Summary) -> str:
    if "board" in summary:
        return weakest_on_the_board(summary)
    shares = [(name, part["first_failures"]["value"] or 0) for name, part in ranked_parts(summary)]
    if len(shares) < 2 or not shares[0][1]:
        return ""
    (weakest, its_share), *others = shares
    words = f"The weakest part is {weakest}, with {percent(its_share)} of the first failures."
    if following := [f"{name} ({percent(value)})" for name, value in others[:2] if value >= _WORTH_NAMING]:
        words += f" Next comes {', then '.join(following)}."
    return words


def leading_tolerance(summary: Summary) -> str:
    for factor in shares_of_variance(summary):
        if cells.has_effect(factor.total) and is_a_tolerance(summary, factor.name):
            if factor.total["value"] < _WORTH_NAMING:
                return f"No tolerance causes as much as {share(_WORTH_NAMING)} of the variance of {lead_name(summary)}."
            return (
                f"The leading tolerance is that of {phrase_of(summary, factor.name)}, with "
                f"{percent(factor.total['value'])} of the variance of {lead_name(summary)}."
            )
    return ""


def _opening(summary: Summary) -> str:
    """A board's pass speaks only for the parts that a model covers."""
    if "board" in summary and outcome(summary) == "pass":
        counts = summary["board"]["counts"]
        fitted = counts["assessed"] + counts["not_assessed"] + counts["left_out"]
        return f"The requirement is met for {counts['assessed']} of {fitted} parts"
    return _OPENINGS[outcome(summary)]


def _predicted_headline(summary: Summary, band: cells.StoredEstimate) -> str:
    unit = summary["life"]["unit"]
    predicted = (
        f"{share(allowed_fraction(summary))} are predicted to fail by {rough(band['value'])} {unit} "
        f"(90 % band: {rough(band['low'])} to {rough(band['high'])})"
    )
    if "margin" not in summary:
        return f"{predicted}; the study sets no requirement."
    opening = _opening(summary)
    if outcome(summary) == "undecided":
        opening = "The design is not shown to meet its requirement"
    return f"{opening}: {predicted}, and the required life is {quantity(summary['requirement']['life'], unit)}."


def _margin_headline(summary: Summary) -> str:
    margin, requirement, unit = summary["margin"], summary["requirement"], summary["life"]["unit"]
    allowed, required = share(requirement["fraction_failed"]), quantity(requirement["life"], unit)
    opening, life = _opening(summary), governing_life(summary)
    if life["value"] is None:
        failed = margin["fraction_failed"]
        return f"{opening}: up to {share(failed['high'])} have failed by {required}, where {allowed} may."
    is_close = (life["low"] or 0) < requirement["life"] and (life["high"] is None or life["high"] > requirement["life"])
    if is_close and outcome(summary) != "undecided":
        opening += ", though within the sampling error"
    claim = f"{allowed} have failed"
    if margin.get("governs") == "life_at_confidence":
        claim = f"at {share(requirement['confidence'])} confidence, at most {claim}"
    reached = quantity(life["value"], unit, cells.digits_to_separate(life["value"], requirement["life"], least=3))
    return (
        f"{opening}: {claim} by {reached}, {ratio_text(life['value'] / requirement['life'])} times the required "
        f"{required}."
    )


def _chance(summary: Summary) -> str:
    chance = summary.get("prediction", {}).get("chance")
    if chance is None or "requirement" not in summary or not has_a_band(summary):
        return ""
    needed = share(summary["requirement"].get("confidence", 0.9))
    return f"The chance that the requirement is really met is {cells.chance_cell(chance).text}. A pass needs {needed}."


def _other_life(summary: Summary) -> str:
    """The lower of two lives decides: that at the confidence, and that over all draws. This gives the other."""
    margin = summary.get("margin", {})
    if "life_at_confidence" not in margin or has_a_band(summary):
        return ""
    unit, level = summary["life"]["unit"], share(summary["requirement"]["confidence"])
    if margin["governs"] == "life_at_confidence":
        return f"Averaged over the unknowns, the {life_name(summary)} is {quantity(margin['life']['value'], unit, 3)}."
    sure = quantity(margin["life_at_confidence"]["value"], unit, 3)
    return (
        f"That life is averaged over the unknowns. It decides, because the life at {level} confidence is longer: "
        f"{sure}."
    )
