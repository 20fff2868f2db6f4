"""`component` in studies: its typical values follow every variant, and its band is what its evidence allows."""

import csv
from importlib import resources

import pytest

import lifemodels
import uq
from lifemodels import sources
from lifemodels.datasheet import law
from support.studies import problems_of
from uq.report.warning_groups import pointer_to_warnings, warning_groups

CYCLE = {"t_min": "-40 degC", "t_max": "125 degC", "ramp": "15 min", "dwell": "15 min"}
QFN = CYCLE | {"package": "QFN-32_5x5mm_P0.5mm"}
BGA = CYCLE | {"package": "BGA-256_17x17mm_P1mm"}
FIELD = {"t_min": "20 degC", "t_max": "50 degC", "dwell": "10 h"}
QUICK = {"samples": 1024, "methods": [], "levers": False}


def summary_of(inputs, model="component", **tables):
    return uq.run(uq.Study(model, inputs, analysis=QUICK, **tables), workers=1).summary


def width(summary):
    band = summary["prediction"]["life"]["B63.2"]
    return (band["high"] / band["low"]) ** 0.5


def median(design):
    return design["prediction"]["life"]["B63.2"]["value"]


def test_what_is_left_out_is_an_unknown_and_one_evaluation_takes_its_typical_value():
    summary = summary_of(QFN | {"board_thickness": "1.6 mm"})
    unknowns = {name for name, it in summary["inputs"].items() if it.get("epistemic")}
    assert {"die_size", "mould_cte", "cte_board", "beta"} <= unknowns and "board_thickness" not in unknowns
    typical = uq.evaluate("component", **QFN, board="FR4")["eta"]["value"]
    assert summary["nominal"]["outputs"]["eta"] == pytest.approx(typical)
    assert typical == pytest.approx(lifemodels.component(package=QFN["package"], t_min=-40, t_max=125, dwell=15)["eta"])


def test_the_band_widens_without_measurements_and_away_from_the_tested_cycles():
    chip = summary_of(CYCLE | {"package": 2512})
    assert width(summary_of(BGA)) < width(summary_of(BGA | FIELD)) < width(chip)
    assert "no measured life" in chip["prediction"]["basis"]
    assert "rule of thumb" in chip["prediction"]["basis"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        {"package": "R1206"},
        {"package": "BGA-256_17x17mm_P1mm"},
        {"body_size": "7 mm"},
        {"body_size": ["7 mm", "5 mm"]},
        {"die_size": "2 mm"},
        {"cte_package": "9 ppm/K"},
        {"alloy": "SnPb"},
    ],
    ids=str,
)
def test_a_whatif_and_a_sweep_agree_with_the_study_edited_by_hand(change):
    by_hand = summary_of(QFN | change)
    whatif = summary_of(QFN, whatif=[{"name": "other", "inputs": change}])["whatifs"]["other"]
    (case,) = summary_of(QFN, sweep={name: [it] for name, it in change.items()})["cases"]
    for variant in (whatif, case):
        assert median(variant) == pytest.approx(median(by_hand), rel=0.05)
        assert width(variant) == pytest.approx(width(by_hand), rel=0.05)


def test_a_sweep_takes_size_codes_as_names():
    cases = summary_of(CYCLE, sweep={"package": ["0603", "2512"]})["cases"]
    assert [it["point"]["package"] for it in cases] == ["0603", "2512"]
    assert median(cases[0]) > 3 * median(cases[1])


@pytest.mark.slow
def test_an_anchor_removes_the_error_at_its_test_and_keeps_its_package():
    anchor = {"eta": "900 cycles", "beta": 8, "parts": 10_000, "inputs": CYCLE}
    larger = {"package": "QFN-64_9x9mm_P0.5mm"}
    summary = summary_of(QFN, anchor=anchor, whatif=[{"name": "larger", "inputs": larger}])
    assert (median(summary), width(summary)) == pytest.approx((900, 1), rel=0.01)
    ratio = uq.evaluate("component", **QFN | larger)["eta"]["value"] / uq.evaluate("component", **QFN)["eta"]["value"]
    assert median(summary["whatifs"]["larger"]) == pytest.approx(900 * ratio, rel=0.05)
    assert 1.2 < width(summary["whatifs"]["larger"]) < width(summary_of(QFN | FIELD, anchor=anchor)) < 4


@pytest.mark.slow
@pytest.mark.parametrize(("count", "name"), [(2, "U1.die_size"), (12, "qfn.die_size")])
def test_parts_share_the_boards_unknowns_and_on_a_large_board_their_familys(count, name):
    parts = [
        {
            "name": f"U{at}",
            "model": "component",
            "inputs": {"family": "qfn", "pins": 32, "body_size": f"{5 + at / 4} mm"},
        }
        for at in range(count)
    ]
    summary = summary_of(CYCLE | {"pitch": "0.5 mm"}, None, part=parts)
    assert {"cte_board", name} <= summary["inputs"].keys()
    alone = summary_of(CYCLE | {"pitch": "0.5 mm"} | parts[1]["inputs"])["prediction"]["life"]["B1"]
    assert {key: summary["parts"]["U1"]["prediction"][key] for key in alone} == pytest.approx(alone, rel=0.15)


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"package": "QNF-32"}, "nearest names are QFN-32"),
        ({"die_size": "6 mm"}, "die_size (6 mm) does not fit within body_size (5 mm)"),
        ({"body_size": ["5 mm"]}, "or a pair"),
        ({"body_size": ["5 ± 0.1 mm", "5 mm"]}, "a pair is fixed"),
        ({"body_size": ["5 mm", "-5 mm"]}, "must be above 0"),
        ({"package": 2.5}, "expected a text"),
    ],
)
def test_a_bad_part_is_refused_before_the_run(inputs, words):
    assert words in " ".join(problems_of("component", QFN | inputs))


def test_a_missions_preset_sets_the_dwell_that_fills_its_day():
    design = {"dnp": "4.9 mm", "joint_height": "75 um", "cte_package": "10 ppm/K", "cte_board": "16 ppm/K"}
    design["dwell"] = "15 min"  # the chamber's
    daily = {"per_year": "365 cycles", "inputs": {"t_min": "25 degC", "t_max": "60 degC", "dwell": "11 h"}}
    preset, by_hand = (
        summary_of(design, "engelmaier", mission=[it])["life"]["B1"]["value"]
        for it in ({"preset": "IPC-telecom", "inputs": {"t_max": "60 degC"}}, daily)
    )
    assert preset == pytest.approx(by_hand)


def test_a_typical_value_cannot_be_allocated():
    study = uq.Study("component", QFN, requirement={"life": "1000 cycles", "fraction_failed": "1 %"})
    with pytest.raises(uq.InputError, match="leaves die_size to its typical value"):
        uq.allocate(study, workers=1, solve="die_size")


CITED_AS = {
    "amkor2002": sources.AMKOR,
    "imec2017": sources.IMEC,
    "levin2009": sources.LEVIN,
    "schubert2003": sources.SCHUBERT_LIVES,
    "syed2004": sources.SYED_LIVES,
    "ug116": sources.XILINX,
    "vasudevan2008": sources.VASUDEVAN_FAN,
    "zhang_clech": sources.ZHANG_CLECH,
}


def calibration_rows(name):
    text = resources.files("lifemodels.datasheet.calibration").joinpath(name).read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize(
    ("family", "inputs"),
    [
        ("chip_resistor", {"package": 2512}),
        ("qfn", QFN),
        ("wlcsp", {"package": "WLCSP-36_2.5x2.5mm_P0.4mm"}),
        *((it, BGA | {"family": it}) for it in ("bga", "tape_bga", "flip_chip_bga", "ceramic_bga")),
    ],
)
def test_a_study_cites_the_cycle_factors_and_the_lives_of_its_own_family(family, inputs):
    rows = [it for it in calibration_rows("lives.csv") if it["family"] == family]
    used = {CITED_AS[it["source"]] for it in rows + calibration_rows("cycle_factors.csv")}
    (model,) = summary_of(CYCLE | inputs, life={"model_error": 1})["models"]
    assert set(model["sources"]) == used | {law.SOURCE}


def test_a_long_dwell_is_named_in_words_and_widens_the_band_as_its_warning_says():
    summary = summary_of(BGA | {"dwell": "11 h", "board_thickness": "1.6 mm"})
    (group,) = [it for it in warning_groups(summary) if it.code == "outside_range"]
    assert group.text.startswith("The dwell at each end of the cycle (dwell) is outside")
    assert "larger error" in group.text and width(summary) > 1.05 * width(
        summary_of(BGA | {"board_thickness": "1.6 mm"})
    )


def test_a_warning_of_a_whatif_is_not_said_to_change_the_verdict():
    summary = summary_of(
        BGA | {"board_thickness": "1.6 mm"},
        whatif=[{"name": "slow", "inputs": {"dwell": "11 h"}}],
        requirement={"life": "100 cycles", "fraction_failed": "1 %"},
    )
    assert any("dwell is outside" in it for it in summary["warnings"])
    assert pointer_to_warnings(summary) == ""
