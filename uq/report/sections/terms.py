"""The terms that a report uses, for a reader who has neither the manual nor a training in statistics."""

from uq.report.document import Column, Section, Table
from uq.report.labels import Summary, role_of
from uq.report.sentences import allowed_fraction, has_a_band, life_name, limits_an_output, requires_a_life
from uq.result.record import Record
from uq.wording import share


def terms_section(result: Record) -> Section:
    summary = result.summary
    terms = {**_of_the_verdict(summary), **_of_the_inputs(summary), **_of_the_methods(summary)}
    table = Table("Terms", [Column("Term"), Column("Meaning")], [list(it) for it in terms.items()])
    return Section("Terms", [table])


def _of_the_verdict(summary: Summary) -> dict[str, str]:
    designs, terms = summary.get("cases", [summary]), {}
    if any("life" in it for it in designs):
        terms[life_name(summary)] = f"The age by which {share(allowed_fraction(summary))} of the units have failed."
        terms["Weibull shape"] = "How alike the lives of identical units are. A larger shape means less scatter."
    if any(map(has_a_band, designs)):
        terms["Predicted life"] = "The true life is as likely to be longer than this life as shorter."
        terms["90 % band"] = (
            "The range that holds the true life with a chance of 90 %, given the model's error and the unknowns. "
            "A test or a measurement narrows it, and more samples do not."
        )
    if "requirement" in summary:
        terms["Not shown"] = "The evidence is not enough to say that the requirement is met, or that it is missed."
    if requires_a_life(summary):
        terms["Margin"] = "The life divided by the required life. It must be at least 1."
    if limits_an_output(summary):
        terms["Room"] = "How far the worst units, up to the allowed share, stay within the limit."
    return terms


def _of_the_inputs(summary: Summary) -> dict[str, str]:
    roles = {role_of(summary, name) for name, it in summary["inputs"].items() if "distribution" in it}
    terms = {}
    if "tolerance" in roles:
        terms["Tolerance"] = "An input that differs from unit to unit, within limits that a drawing can set."
    if "unknown" in roles:
        terms["Unknown"] = "An input that has one true value for all units, which is not known exactly."
    if "unknown" in roles and "life" in summary:
        terms["Averaged over the unknowns"] = (
            "The life of a population in which the unknowns also differ from unit to unit. Its early failures come "
            "sooner than with the unknowns known. The gains of the levers are those of this life."
        )
    if roles:
        terms["Draw, sample"] = "One simulated unit, with one value of every uncertain input."
        terms["95 % interval"] = (
            "The small type beside a figure, unless that is a band. It is the error that comes from simulating a "
            "limited number of units, in the figure's own unit."
        )
    return terms


def _of_the_methods(summary: Summary) -> dict[str, str]:
    terms = {}
    if methods := summary.get("sensitivity"):
        terms["Share of the variance"] = "The part of the result's scatter that would go if the input were exact."
        if "sobol" in methods:
            terms["Sobol'"] = "A method that finds those shares from extra runs of the model."
        if "pce" in methods:
            terms["PCE"] = "A method that finds those shares from a polynomial that is fitted to the model's runs."
    if "surrogate" in summary:
        terms["Surrogate"] = "A quick fit to the solver's runs, which stands in for the solver."
    return terms
