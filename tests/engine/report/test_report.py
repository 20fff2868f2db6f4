import html
import io
import re
import tomllib
from html.parser import HTMLParser

import numpy as np
import pytest

import uq
from support.functions import ISHIGAMI_INPUTS, ishigami, normal, uniform
from support.studies import EXACT, QFN, run
from uq.report import cells
from uq.report.sections.record import assumptions_section
from uq.report.verdict import headline


class Page(HTMLParser):
    def __init__(self, result, folder):
        super().__init__()
        self.tags, self.addresses = set(), []
        uq.write_report(result, folder / "report.html")
        self.source = (folder / "report.html").read_text(encoding="utf-8")
        self.feed(self.source)
        self.text = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.source.partition("<body>")[2])).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]


@pytest.mark.slow
def test_the_report_opens_with_the_verdict_and_stands_alone(write, tmp_path):
    result = uq.run(write("qfn.toml", QFN))
    page = Page(result, tmp_path)
    life = round(result.summary["margin"]["life"]["value"], -2)
    verdict = f"The design is not shown to meet its requirement: 1 % are predicted to fail by {life:.0f} cycles"
    assert page.text.startswith(f"QFN {verdict}")
    sections = [
        "What to do next",
        "Life distribution",
        "Ranked factors",
        "Life against",
        "Inputs",
        "Convergence",
        "Assumptions",
        "Models and",
    ]
    places = [page.source.index(f">{section}") for section in sections]
    assert places == sorted(places)
    for words in ("only solder fatigue", "leave-one-out error", "Total, Sobol' Total, PCE", "M. A. Levin"):
        assert words in page.text
    assert [it[:19] for it in page.addresses if not it.startswith("#")] == ["data:image/svg+xml;"] * 6


def test_the_weibull_plot_draws_a_weibull_as_a_line_of_its_slope():
    requirement = {"life": "100 cycles", "fraction_failed": "1 %"}
    result = run(lambda: {"eta": 1000, "beta": 3}, {}, requirement=requirement)
    lines = {line.get_label(): line.get_xydata() for line in uq.figures(result)["life"].axes[0].get_lines()}
    life, height = lines["Population, with its tolerances"].T
    np.testing.assert_allclose(height, 3 * np.log(life / 1000), atol=1e-6)
    np.testing.assert_allclose(lines["Requirement: at most 1 % by 100 cycles"], [[100, np.log(-np.log(0.99))]])


@pytest.mark.slow
def test_a_users_text_stays_text(tmp_path):
    nasty = "<script>alert(1)</script> $\\frac$ {{ 7*7 }}"
    inputs = {nasty: normal(0, 1), "_b": normal(0, 1)}
    result = uq.run(uq.Study(lambda **x: {nasty: sum(x.values())}, inputs, title=nasty, analysis={"samples": 64}))
    page = Page(result, tmp_path)
    assert "script" not in page.tags
    assert page.text.startswith(nasty)
    for figure in uq.figures(result).values():
        figure.savefig(io.BytesIO())  # mathtext would fail on the \frac


@pytest.mark.parametrize(
    ("model", "inputs", "analysis", "words"),
    [
        (ishigami, ISHIGAMI_INPUTS, {"second_order": True, "groups": {"both": ["x1", "x3"]}}, "x1 × x3"),
        (ishigami, ISHIGAMI_INPUTS, {"methods": []}, "y has a median of"),
        (lambda x, idle: x, {"x": normal(0, 1), "idle": normal(0, 1)}, {}, "idle Tolerance no detectable effect"),
        (lambda x: 5.0, {"x": normal(0, 1)}, {}, "The indices of y are undefined"),
        (lambda x: {"life": x}, {"x": uniform(1, 2)}, {"samples": 32}, "undefined at B0.001, B0.01, B0.1, B1 and"),
        (lambda x: {"life": x}, {"x": 5}, {}, "1 % have failed by 5 cycles"),
        (lambda x: {"eta": x * np.inf, "beta": 2}, {"x": uniform(1, 2)}, {}, "The life is undefined"),
        (lambda x: {"eta": x**-4, "beta": 2}, {"x": normal(0, 1)}, {}, "extreme draws"),
        (
            lambda x, on: x + on,
            {"x": normal(0, 1), "on": {"distribution": "choice", "values": [True, False]}},
            {},
            "True",
        ),
    ],
)
@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_unusual_results_have_a_report(tmp_path, model, inputs, analysis, words):
    assert words in Page(run(model, inputs, **{"samples": 512} | analysis), tmp_path).text


def test_a_negative_index_is_shown_as_no_effect_with_its_value():
    index = {"value": -0.004, "low": -0.014, "high": 0.006}
    assert (cells.index_text(index), cells.index_interval(index)) == ("no detectable effect", "-0.4 %, ± 1")


def test_a_margin_never_rounds_to_1():
    assert cells.ratio_text(0.99996) == "0.99996"


def test_a_report_does_not_replace_another_file(write):
    with pytest.raises(uq.InputError, match="not a report"):
        uq.write_report(run(lambda: 1, {}), write("notes.html", "mine"))


@pytest.mark.parametrize(("alloys", "is_cited"), [(["SnPb"], False), (["SnPb", "SnAg"], True)])
def test_only_the_sources_that_were_used_are_cited(alloys, is_cited):
    inputs = tomllib.loads(QFN)["inputs"] | {"alloy": {"distribution": "choice", "values": alloys}}
    (model,) = run("engelmaier", inputs, samples=64, methods=[], life={"model_error": 1}).summary["models"]
    assert [any(name in source for source in model["sources"]) for name in ("Levin", "SnAg")] == [True, is_cited]


def test_a_model_that_is_stated_to_be_exact_gets_no_empty_band(write):
    summary = uq.run(write("qfn.toml", QFN + EXACT)).summary
    life = summary["margin"]["life"]["value"]
    assert headline(summary).startswith(f"The design meets its requirement: 1 % have failed by {life:.0f} cycles")


@pytest.mark.parametrize(("sweep", "is_cited"), [({"dnp": ["5 mm"]}, False), ({"alloy": ["SnPb", "SnAg"]}, True)])
def test_a_sweep_cites_what_its_cases_used_and_does_not_call_their_model_exact(sweep, is_cited):
    document = tomllib.loads(QFN) | {"sweep": sweep, "analysis": {"samples": 64}}
    result = uq.run(uq.Study(**document))
    assert any("SnAg" in source for source in result.summary["models"][0]["sources"]) == is_cited
    assert "taken as exact" not in str(assumptions_section(result))
