"""A board from its design file under vibration and shock, and in a housing."""

import math

import pytest

import lifemodels
import uq
from support.studies import ROOT
from uq.api.study import checked
from uq.result.modes import modes_section
from uq.workflow import weak_parts

pytestmark = pytest.mark.slow

FILE = str(ROOT / "studies" / "motor-drive.kicad_pcb")
QUICK = {"samples": 64, "methods": [], "levers": False, "epistemic_samples": 64, "inner_samples": 16}
TRIPS = {"name": "trips", "per_year": "700 cycles", "inputs": {"t_min": "10 degC", "t_max": "70 degC", "dwell": "1 h"}}
ROAD = {"name": "road", "per_year": "300 h", "vibration": "NAVMAT"}
POTHOLES = {"name": "potholes", "per_year": "20 shocks", "shock": {"peak": "50 g", "duration": "6 ms"}}
GENTLE = [["20 Hz", "1e-6 g^2/Hz"], ["2000 Hz", "1e-6 g^2/Hz"]]
FOUR = [(4, -4), (86, -4), (86, -56), (4, -56)]
SIX = [[f"{x} mm", f"{y} mm"] for x, y in (*FOUR, (48, -4), (48, -56))]


def study(mission, board=None, **tables):
    return uq.Study(board={"file": FILE, **(board or {})}, mission=mission, analysis=QUICK, **tables)


@pytest.fixture(scope="module")
def mounted():
    whatifs = [
        {"name": "six", "inputs": {"board": {"mounts": SIX}}},
        {"name": "thick", "inputs": {"board_thickness": "3.2 mm"}},
        {"name": "housed", "inputs": {"housing": "aluminium"}},
    ]
    return uq.run(study([TRIPS, ROAD, POTHOLES], whatif=whatifs))


@pytest.fixture(scope="module")
def shaken():
    return uq.run(study([ROAD])).summary


def nominal_log_lives(*arguments, **tables):
    plan = checked(study(*arguments, **tables)).plan
    return {name: plan.nominal[f"{name}.log_life"].item() for name in ("U1", "U3", "U6")}


def nominal_inputs(summary, model, part):
    own = {name.removeprefix(f"{part}."): it["nominal"] for name, it in summary["inputs"].items()}
    return {name: it for name, it in own.items() if name in model._uq_model.inputs}


def test_each_part_has_the_life_of_its_own_place(shaken):
    summary = shaken
    for part in ("U1", "R1", "R2", "U3"):
        inputs = nominal_inputs(summary, lifemodels.board_vibration, part)
        hours = lifemodels.board_vibration(**inputs, vibration=summary["inputs"]["road.vibration"]["nominal"])["eta"]
        expected = math.log(hours / 300 * (-math.log(0.99)) ** 0.5)
        assert summary["nominal"]["outputs"][f"{part}.log_life"] == pytest.approx(expected, abs=1e-6)
    assert (summary["inputs"]["R1.part_y"]["nominal"], summary["inputs"]["R2.part_y"]["nominal"]) == (-18, -31)
    assert summary["parts"]["R1"]["life"]["value"] != summary["parts"]["R2"]["life"]["value"]


def test_what_decides_the_answer_is_an_unknown_and_the_basis_says_that_nothing_was_measured(mounted):
    summary = mounted.summary
    assert all(summary["inputs"][it]["epistemic"] for it in ("fixity", "damping", "mass_factor", "U3.part_constant"))
    assert "U1.part_constant" not in summary["inputs"]
    assert "no measurements behind the lives under vibration" in summary["prediction"]["basis"]
    assert any("each of its 4 mounting holes" in it for it in summary["warnings"])
    assert summary["parts"]["U1"]["chance_of_exceeding"]["value"] == 0


def test_more_screws_and_a_thicker_board_raise_the_frequency_and_a_housing_shortens_the_life(mounted):
    modes, whatifs = mounted.summary["modes"], mounted.summary["whatifs"]
    first = modes["frequencies"][0]
    assert modes["pinned"][0] < first < modes["clamped"][0]
    assert whatifs["six"]["modes"]["frequencies"][0] > 1.8 * first
    assert 2 < whatifs["thick"]["modes"]["frequencies"][0] / first < 2**1.5  # between a bare and a weightless board
    assert whatifs["six"]["life_ratio"]["value"] > 1 > whatifs["housed"]["life_ratio"]["value"]


def test_the_report_draws_the_modes_and_the_spectrum(mounted):
    figures = uq.figures(mounted)
    titles = [axes.get_title().partition(":")[0] for axes in figures["modes"].axes]
    assert titles == ["Mode 1", "Mode 2", "Mode 3", "Mode 1, six"]
    assert list(figures["spectrum"].axes[0].lines[0].get_xdata()) == [20, 80, 350, 2000]


def test_a_negligible_vibration_and_a_loose_housing_change_no_life():
    mission, loose = [TRIPS, ROAD | {"per_year": "1e-9 h"}], {"screw_stiffness": "0 N/mm"}
    found = nominal_log_lives(mission, {"housing": "steel"}, inputs=loose)
    assert found == pytest.approx(nominal_log_lives([TRIPS]), abs=1e-5)


def test_a_shaker_test_narrows_the_band(shaken):
    shaker = {"eta": "900 h", "beta": 3, "parts": 20, "inputs": {"vibration": "NAVMAT"}}
    anchored = uq.run(study([ROAD], part=[{"name": "U1", "anchor": shaker}])).summary
    narrow, wide = (it["parts"]["U1"]["prediction"] for it in (anchored, shaken))
    assert narrow["high"] / narrow["low"] < wide["high"] / wide["low"] / 30


def test_a_chamber_test_is_of_a_free_board():
    part = [{"name": "U3", "anchor": {"eta": "900 cycles", "beta": 6, "parts": 20, "inputs": TRIPS["inputs"]}}]
    free, housed = (nominal_log_lives([TRIPS], it, part=part)["U3"] for it in ({}, {"housing": "aluminium"}))
    assert housed < free - 0.1


def test_a_mass_from_the_table_of_parts_lowers_the_frequency(write, shaken):
    table = str(write("parts.csv", "reference,mass (kg)\nU1,0.1\n"))
    modes = modes_section(checked(study([ROAD], {"parts": table})).plan)["modes"]
    assert modes["frequencies"][0] < 0.5 * shaken["modes"]["frequencies"][0]


@pytest.mark.parametrize(
    ("mission", "board", "cause"),
    [
        ([ROAD], {"mounts": []}, "no supports"),
        ([ROAD], {"mounts": [["4 mm", "4 mm"]]}, "mount 1, at x = 4 mm and y = 4 mm, is off the outline"),
        ([TRIPS], {"mounts": [["4 mm", "4 mm"]]}, "off the outline"),
        ([ROAD], {"mounts": [[4, -4]]}, "needs a unit"),
        ([TRIPS], {"housing": "aluminium", "mounts": SIX[:1]}, "two mounts or more"),
    ],
)
def test_bad_supports_are_refused_once_with_the_cause(mission, board, cause):
    with pytest.raises(uq.InputError, match=cause) as caught:
        study(mission, board)
    assert len(caught.value.problems) == 1


def test_a_what_if_with_a_mount_off_the_board_is_refused_by_its_name():
    with pytest.raises(uq.InputError, match=r"whatif\.far.*off the outline"):
        study([ROAD], whatif=[{"name": "far", "inputs": {"mounts": [*SIX, ["200 mm", "0 mm"]]}}])


def test_levers_from_the_weak_parts_are_those_of_the_whole_board(monkeypatch):
    def levers(fewest_parts):
        monkeypatch.setattr(weak_parts, "_FEWEST_PARTS", fewest_parts)
        shaken = uq.Study(
            board={"file": FILE},
            mission=[TRIPS, ROAD | {"vibration": "GEVS"}],
            analysis=QUICK | {"samples": 256, "levers": True},
        )
        return uq.run(shaken).summary["levers"]

    whole, weak = levers(1000), levers(1)
    assert list(weak) == list(whole) and weak != whole
    for name, lever in whole.items():
        for key in ("halved", "moved", "rounded"):
            if lever.get(key):
                assert weak[name][key]["value"] == pytest.approx(lever[key]["value"], rel=0.003)


@pytest.mark.parametrize(("level", "remedy"), [("GEVS", "another screw nearby"), (GENTLE, "another package")])
def test_the_advice_follows_the_load_that_does_the_damage(level, remedy):
    requirement = {"life": "100 years", "fraction_failed": "1 %"}
    result = uq.run(study([TRIPS, ROAD | {"vibration": level}], requirement=requirement))
    assert f"try {remedy} or a milder load" in result._repr_html_()


def test_a_sweep_of_the_mounts_assumes_none_and_tells_its_cases_apart():
    result = uq.run(study([ROAD], sweep={"mounts": [SIX[:4], SIX]}))
    assert not any("mounting holes" in it for it in result.summary["warnings"])
    labels = [it.get_text() for it in uq.figures(result)["map"].axes[0].get_xticklabels()]
    assert labels == ["Value 1", "Value 2"]
