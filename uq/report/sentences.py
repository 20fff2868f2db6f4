"""Facts and phrases that several sections and plots need."""

from uq.questions import DEFAULT_FRACTION
from uq.report.cells import StoredEstimate
from uq.report.labels import Summary
from uq.system.life_law import LOG_LIFE
from uq.wording import b_life_name, listed, share

VERDICT_WORDS = {"pass": "met", "fail": "not met", "undecided": "not shown", "": ""}


def limits_an_output(summary: Summary) -> bool:
    return "output" in summary.get("requirement", ())


def requires_a_life(summary: Summary) -> bool:
    return "life" in summary.get("requirement", ())


def allowed_fraction(summary: Summary) -> float:
    """Return the fraction of the B-life that the study ranks."""
    return float(summary["requirement"]["fraction_failed"]) if requires_a_life(summary) else DEFAULT_FRACTION


def life_name(summary: Summary) -> str:
    """Return the B-life that the requirement is about, such as "B1 life"."""
    return f"{b_life_name(allowed_fraction(summary))} life"


def lead_name(summary: Summary) -> str:
    """Return the ranked output, as a reader knows it."""
    lead: str = summary["study"]["lead_output"]
    return f"the {life_name(summary)}" if "life" in summary and lead == LOG_LIFE else lead


def outcome(design: Summary) -> str:
    """Return "pass", "fail" or "undecided" for a study, a what-if or a case, or nothing if it has no requirement."""
    if not (margin := design.get("margin")):
        return ""
    if "verdict" in margin:
        return {words: key for key, words in VERDICT_WORDS.items()}[margin["verdict"]]
    return {True: "pass", False: "fail", None: "undecided"}[margin["passed"]]


def governing_life(summary: Summary) -> StoredEstimate:
    life: StoredEstimate = summary["margin"][summary["margin"].get("governs", "life")]
    return life


def governing_name(summary: Summary) -> str:
    name = b_life_name(allowed_fraction(summary))
    if summary["margin"].get("governs") == "life_at_confidence":
        return f"{name} at {share(summary['requirement']['confidence'])}"
    return name


def has_a_band(design: Summary) -> bool:
    """A model that is stated to be exact, in a study without unknowns, has a prediction with no width to show."""
    if "prediction" not in design:
        return False
    bands = [band for name, band in design["prediction"].get("life", {}).items() if name != "unit"]
    return not bands or any(None in band.values() or band["high"] > 1.001 * band["low"] for band in bands)


def predicted_life(design: Summary, fraction: float) -> StoredEstimate | None:
    """Return a B-life with the 90 % band of the model's error, if the result has one."""
    band = design.get("prediction", {}).get("life", {}).get(b_life_name(fraction))
    return band if band and band["value"] is not None and has_a_band(design) else None


def coverage(summary: Summary) -> str:
    """Say which failure mechanisms a verdict speaks for."""
    if limits_an_output(summary) or ("life" not in summary and "life_unit" not in summary.get("sweep", ())):
        return ""
    mechanisms = [model["mechanism"] for model in summary["models"] if model["mechanism"]]
    described = {model["name"] for model in summary["models"] if model["mechanism"]}
    for part in summary.get("parts", {}).values():
        mechanisms += [f"the failures that {it} describes" for it in part["model"].split(" + ") if it not in described]
    if not mechanisms:
        return f"This covers only the failures that the model {summary['study']['model']} describes."
    if len(mechanisms := list(dict.fromkeys(mechanisms))) > 2:  # some have an "and" of their own
        return f"This covers only these failures: {'; '.join(mechanisms)}."
    return f"This covers only {listed(mechanisms)}."
