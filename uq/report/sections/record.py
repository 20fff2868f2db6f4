"""What a reviewer needs to judge and repeat a result: its convergence, assumptions, sources and versions."""

import json
import re

from uq.report.document import Block, Bullets, Column, Listing, Paragraph, Picture, Section, Table
from uq.report.labels import Summary
from uq.report.sentences import coverage
from uq.result.record import Record
from uq.sampling.design import SCRAMBLES
from uq.wording import share

_MOST_BASES = 5
_SAMPLERS = {"sobol": "scrambled Sobol' points", "lhs": "Latin hypercube points", "random": "random points"}


def convergence_section(result: Record) -> Section:
    summary, study = result.summary, result.summary["study"]
    caption = (
        f"The estimates as the samples accumulated, with their 95 % intervals. The run drew {study['samples']} "
        f"{_SAMPLERS[study['sampler']]} in {SCRAMBLES} independent sets, and the scatter between the sets gives the "
        "intervals."
    )
    if "life" in summary and any(it.get("epistemic") for it in summary["inputs"].values()):
        caption += " The life is averaged over the unknowns, and leaves out a model's declared error."
    for name, precision in summary.get("precision", {}).items():
        reached = "undefined" if precision["reached"] is None else share(precision["reached"], 2)
        caption += (
            f" It was asked for a precision of ± {share(precision['asked'])} on the {name}, and reached ± {reached}."
        )
    return Section("Convergence", [Picture("convergence", caption)])


def assumptions_section(result: Record) -> Section:
    summary = result.summary
    inputs = summary["inputs"].values()
    assumptions, grounds = [coverage(summary)], list[str]()
    designs = [summary, *summary.get("cases", ())]
    if predictions := [design["prediction"] for design in designs if "prediction" in design]:
        bases = dict.fromkeys(prediction["basis"] for prediction in predictions if prediction.get("basis"))
        grounds = list(
            dict.fromkeys(it for basis in list(bases)[:_MOST_BASES] for it in re.split(r"(?<=\.) (?=[A-Z])", basis))
        )
        assumptions.append("The verdicts and the bands allow for the model's error.")
    elif not any(name.endswith("life.model_error") for name in summary["inputs"]):
        assumptions.append("The model is taken as exact: no figure here includes an error of the model itself.")
    if any(record.get("distribution") == "normal" for record in inputs):
        assumptions.append(
            "A tolerance such as ± 0.1 mm is three standard deviations of a normal distribution, unless the study "
            "says otherwise."
        )
    if sum("distribution" in record for record in inputs) > 1 and "board" not in summary:
        exception = ", apart from the correlations listed under Inputs" if "correlations" in summary else ""
        assumptions.append(f"The inputs scatter independently of each other{exception}.")
    if any(record.get("epistemic") for record in inputs):
        assumptions.append("An unknown has one true value for all units. A tolerance differs from unit to unit.")
    if defaults := sum(not record["written"] for record in inputs):
        count = "One input keeps" if defaults == 1 else f"{defaults} inputs keep"
        where = "in the workbook's sheet of inputs" if "board" in summary else "under Inputs"
        assumptions.append(f"{count} the model's default value, as marked {where}.")
    if "parts" in summary:
        assumptions.append(
            "The first failure of any part ends the life of the whole. Nothing is repaired or redundant."
        )
    if "mission" in summary:
        assumptions.append("Every year has the same mission, and damage adds up by Miner's rule, whatever its order.")
    if any(test.get("anchor") for test in summary.get("tests", ())):
        assumptions.append("Parts in use fail by the same mechanism as in the test to which their life is anchored.")
    return Section(
        "Assumptions",
        [Bullets([text for text in assumptions if text]), Bullets(grounds, "What the model's error rests on")],
    )


def sources_section(result: Record) -> Section:
    summary = result.summary
    rows = [
        [
            model["name"],
            (model["summary"] or "No description.") + "".join(citation(summary, source) for source in model["sources"]),
        ]
        for model in summary["models"]
    ]
    table = Table("Models", [Column("Model"), Column("What it computes")], rows)
    return Section("Models and sources", [table, Bullets(_sources(summary), "Sources", numbered=True)])


def record_section(result: Record) -> Section:
    study, attributes = result.summary["study"], result.dataset.attrs
    versions = ", ".join(f"{name} {version}" for name, version in json.loads(attributes["versions"]).items())
    facts = [
        f"The study file gives these numbers again with seed {study['seed']}. It took {study['runs']} runs of the "
        "model.",
        f"The versions were {versions}.",
    ]
    if "model_sha256" in study:
        facts.append(f"The model's file has the SHA-256 digest {study['model_sha256']}.")
    blocks: list[Block] = [Paragraph(" ".join(facts)), Listing(attributes["study"], is_study=True)]
    return Section("Record", blocks)


def citation(summary: Summary, source: str | None) -> str:
    """Return a source's number in brackets, after a space."""
    return f" [{_sources(summary).index(source) + 1}]" if source else ""


def _sources(summary: Summary) -> list[str]:
    of_models = [source for model in summary["models"] for source in model["sources"]]
    others = [*summary["inputs"].values(), *summary.get("mission", {}).values()]
    return list(dict.fromkeys([*of_models, *(record["source"] for record in others if record.get("source"))]))
