import json
import tomllib

import numpy as np
import pytest

import uq
from support.browser import CHROMIUM, chromium, move, open_report
from support.functions import normal, uniform
from support.studies import ROOT


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed (Debian: apt-get install chromium)")
    with chromium() as it:
        yield it


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    uq.run(ROOT / "studies" / "wlcsp-tolerances.toml", folder := tmp_path_factory.mktemp("demo"))
    return folder / "report.html"


def true_margin(**document):
    return uq.run(uq.Study(**document | {"analysis": {"methods": []}, "seed": 7})).summary["margin"]


def sliders_of(result):
    return json.loads(result.dataset.attrs["sliders"])


@pytest.mark.slow
def test_the_pages_life_is_that_of_a_true_run(browser, demo):
    page, faults = open_report(browser, demo)
    document = tomllib.loads((ROOT / "studies" / "wlcsp-tolerances.toml").read_text("utf-8"))
    before = page.get_attribute("#slider-curve", "points")
    assert page.inner_text("#slider-headline").startswith("Without the model's error, the life is 1.")
    shown = move(page, {"cte_board": (1.5, 1.5), "package_pad_diameter": (-1.8, 0.4), "beta": (-2, 1)})
    document["inputs"] |= {"cte_board": "17 ± 3 ppm/K", "package_pad_diameter": "265 ± 10 um"}
    document["inputs"]["beta"] = uniform(5 - 2 / 3**0.5, 7 - 2 / 3**0.5)
    assert shown["life"] == pytest.approx(true_margin(**document)["life"]["value"], rel=0.02)
    assert page.inner_text("#slider-headline").startswith("Without the model's error, the life is 0.")
    assert f"B1 is {shown['life']:.4g} cycles" in page.inner_text("#slider-detail")
    assert all(it in page.inner_text("#slider-rows") for it in ("17 ppm/K", "± 3 ppm/K", "265 um", "± 10 um"))
    assert page.get_attribute("#slider-curve", "points") != before
    page.click("#slider-reset")
    move(page, {})
    assert (page.get_attribute("#slider-curve", "points"), faults) == (before, [])
    assert demo.stat().st_size < 3e6


@pytest.mark.slow
def test_the_page_reads_without_scripts_and_prints_without_sliders(browser, demo):
    page, _ = open_report(browser, demo, java_script_enabled=False)
    assert page.is_visible("h2:text('Ranked factors')") and not page.is_visible("#sliders")
    page, _ = open_report(browser, demo)
    page.emulate_media(media="print")
    assert page.is_visible("h2:text('Ranked factors')") and not page.is_visible("#sliders")


MODELS = {
    "lognormal": lambda a, b: {"median": 1000 * np.exp(a) / b, "sigma": 0.3},
    "exact": lambda a, b: {"life": 1000 * np.exp(a) / b},
    "failure-free": lambda a, b: {"eta": 1000 * np.exp(a), "beta": 2, "failure_free": 100 / b},
}
REQUIREMENT = {"life": "100 cycles", "fraction_failed": "1 %"}


def spread(median, sigma):
    return {"distribution": "lognormal", "median": median, "sigma": sigma}


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS)
def test_every_kind_of_life_slides(model, browser, tmp_path):
    document = {"model": MODELS[model], "requirement": REQUIREMENT}
    uq.run(uq.Study(inputs={"a": normal(0, 0.1), "b": spread(2, 0.1)}, **document), tmp_path)
    page, faults = open_report(browser, tmp_path / "report.html")
    before = move(page, {})["life"]
    shown = move(page, {"a": (-1, 1.25), "b": (1, 1.25)})
    truth = true_margin(inputs={"a": normal(-0.1, 0.125), "b": spread(2 * np.exp(0.1), 0.125)}, **document)
    assert truth["life"]["value"] < 0.92 * before  # so a slider that does nothing fails
    assert (shown["life"], faults) == (pytest.approx(truth["life"]["value"], rel=0.02), [])


@pytest.mark.slow
def test_a_boards_life_at_a_confidence_slides(browser, tmp_path):
    parts = [
        {"name": "U1", "model": lambda a, b: {"eta": 1000 * np.exp(a) / b, "beta": 5}, "count": 3},
        {"name": "U2", "model": lambda a: {"eta": 4000 * np.exp(-a), "beta": 2}},
    ]
    document, unknown = {"part": parts, "requirement": REQUIREMENT | {"confidence": "90 %"}}, {"epistemic": True}
    uq.run(uq.Study(inputs={"a": normal(0, 0.1), "b": spread(1, 0.2) | unknown}, **document), tmp_path)
    page, faults = open_report(browser, tmp_path / "report.html")
    shown = move(page, {"a": (-1, 1.25), "b": (0, 0.5)})
    truth = true_margin(inputs={"a": normal(-0.1, 0.125), "b": spread(1, 0.1) | unknown}, **document)
    assert shown["life"] == pytest.approx(truth["life"]["value"], rel=0.02)
    assert (shown["lifeAtConfidence"], faults) == (pytest.approx(truth["life_at_confidence"]["value"], rel=0.02), [])


@pytest.mark.slow
def test_markup_in_names_stays_text_in_the_page_and_its_script(browser, tmp_path):
    nasty = "_</script><script>console.log(1)</script><img src=x> $\\frac$ <!--"
    whatif = [{"name": nasty, "inputs": {nasty: 1}}]
    study = uq.Study(
        lambda **x: {"eta": np.exp(x[nasty]), "beta": 2}, {nasty: normal(0, 0.1)}, whatif=whatif, title=nasty
    )
    result = uq.run(study, tmp_path)
    page, faults = open_report(browser, tmp_path / "report.html")
    assert (page.inner_text("h1"), page.inner_text("#slider-rows th"), faults) == (nasty, nasty, [])
    assert nasty[:40] in [it.get_text() for it in uq.figures(result)["whatifs"].legends[0].get_texts()]
    assert "<script" not in result._repr_html_()


@pytest.mark.slow
def test_the_range_narrows_where_the_model_breaks_off(tmp_path):
    study = uq.Study(
        lambda a: {"eta": np.where(a < 0.75, np.exp(a), np.nan), "beta": 2},
        {"a": normal(0, 0.1)},
        analysis={"sliders": True},
    )
    wide = sliders_of(uq.run(uq.Study(lambda a: {"eta": np.exp(a), "beta": 2}, {"a": normal(0, 0.1)}), tmp_path))
    narrow = sliders_of(uq.run(study))
    assert (wide["narrowed"], narrow["narrowed"]) == (False, True)
    assert narrow["inputs"][0]["slider"]["reach"] < wide["inputs"][0]["slider"]["reach"]


@pytest.mark.slow
def test_sliders_that_would_mislead_are_left_out_with_the_reason(tmp_path):
    uq.run(uq.Study(lambda a: {"eta": 2 + np.sign(np.sin(9 * a)), "beta": 6}, {"a": normal(0, 1)}), tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "no sliders, because even on a narrow range the life would be off by" in page
    assert "<script" not in page


@pytest.mark.slow
def test_the_demo_has_sliders_for_what_its_designer_can_change(tmp_path):
    result = uq.run(ROOT / "studies" / "qfn-datasheet.toml", tmp_path / "out", workers=1)
    inputs = json.loads(result.dataset.attrs["sliders"])["inputs"]
    assert {it["name"] for it in inputs if it.get("slider")} == {"board_thickness", "stencil_thickness", "daily.t_max"}
