"""`component` reads names, refuses impossible parts, and solves its mechanics rightly."""

import csv

import numpy as np
import pytest
from scipy.special import i0, i1

import uq
from lifemodels import component
from lifemodels.datasheet import array, ball_grid, laminate
from lifemodels.datasheet.assembly import completed
from lifemodels.datasheet.figures import FAMILIES
from support.designs import designs
from support.life_data import SHARED
from uq.modeling.trace import tracing

CYCLE = {"t_min": -40, "t_max": 125, "dwell": 15}
FOOTPRINTS = SHARED.parent / "boards" / "footprint-names.csv"


def warnings_of(**inputs):
    with tracing() as trace:
        component(**CYCLE | inputs)
    return " ".join(map(str, trace.warnings()))


@pytest.mark.parametrize(
    ("name", "family", "body", "pins", "pitch"),
    [
        ("QFN-32_5x5mm_P0.5mm", "qfn", (5, 5), 32, 0.5),
        ("QFN50P500X500X80-33T310", "qfn", (5, 5), 32, 0.5),
        ("QFN-48", "qfn", (7, 7), 48, 0.5),
        ("LQFP-100", "gull_wing", (14, 14), 100, 0.5),
        ("TQFP-44", "gull_wing", (10, 10), 44, 0.8),
        ("BGA-256_17x17mm_P1mm", "bga", (17, 17), 256, 1),
        ("FBGA-256", "bga", (17, 17), 256, 1),
        ("BGA_25X25_1MM", "bga", (25, 25), 576, 1),
        ("LCCC-20", "lccc", (8.89, 8.89), 20, 1.27),
    ],
)
def test_a_name_gives_the_standard_outline(name, family, body, pins, pitch):
    figures = completed({"package": name})
    assert figures.family == family
    found = [figures[it] for it in ("body_length", "body_width", "pins", "pitch")]
    assert found == pytest.approx([*body, pins, pitch])


@pytest.mark.skipif(not FOOTPRINTS.exists(), reason="the public footprints' names are not beside the project")
def test_real_footprints_names_give_a_life_or_say_what_is_missing():
    rows = list(csv.DictReader(FOOTPRINTS.read_text(encoding="utf-8").splitlines()))
    covered = {"chip_resistor", "chip_capacitor", "qfn", "dfn", "qfp", "sop", "sot", "bga", "wlcsp"}
    failures = {}
    for row in (it for it in rows if it["family"] in covered):
        try:
            assert 50 < component(package=row["name"], **CYCLE)["eta"] < 30e3
        except uq.InputError as error:
            failures[row["name"]] = (row["style"], str(error))
    assert [it for it in failures.values() if it[0] not in ("vendor", "part number")] == []


def test_figures_win_over_the_name():
    named = component(package="QFN-32_5x5mm_P0.5mm", body_size=7, pins=48, **CYCLE)
    assert named == component(family="qfn", body_size=(7, 7), pins=48, pitch=0.5, **CYCLE)
    assert completed({"package": "BGA-256_17x17mm_P1mm", "family": "ceramic_bga"}).family == "ceramic_bga"


def test_an_ambiguous_name_says_how_it_was_read():
    assert "2512 was read as a chip resistor" in warnings_of(package="2512")
    assert "a body of 14 x 14 mm with 100 pins at a pitch of 0.5 mm" in warnings_of(package="LQFP-100")
    assert warnings_of(package="QFN-32_5x5mm_P0.5mm") == ""


def test_a_family_without_measurements_and_an_untested_cycle_earn_a_warning():
    assert "no measured life" in warnings_of(package="R2512")
    assert "The temperature swing is outside" in warnings_of(package="QFN-32_5x5mm_P0.5mm", t_min=100)


BGA = {"package": "BGA-256_17x17mm_P1mm"}


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"package": "QNF-32"}, "nearest names are QFN-32_5x5mm_P0.5mm"),
        ({"package": "PinHeader_1x03"}, "read as 'connector'"),
        ({}, "missing: package"),
        ({"family": "qfn"}, "missing: pins or body_size"),
        ({"family": "chip_resistor"}, "missing: body_size"),
        (BGA | {"die_size": 18}, r"die_size \(18 mm\) does not fit within body_size \(17 mm\)"),
        (BGA | {"die_size": (4, 18)}, r"die_size \(18 mm\) does not fit within body_size"),
        (BGA | {"board_pad_diameter": 1.1}, r"board_pad_diameter \(1.1 mm\) does not fit within pitch \(1 mm\)"),
        (BGA | {"package_pad_diameter": np.array([0.5, 1.2])}, r"package_pad_diameter \(1.2 mm\).*pitch"),
        (BGA | {"pins": 400}, r"pins \(400\) do not fit on body_size \(17 x 17 mm\).*holds 289"),
        (BGA | {"pins": 200.5}, "whole number"),
        (BGA | {"ball_map": "oo/o"}, "equal rows"),
        (BGA | {"ball_map": "oo/oo", "pins": 5}, "ball_map has 4 balls"),
        (BGA | {"body_length": 3}, "both body_length and body_width"),
        (BGA | {"body_size": [1, 2, 3]}, "or a pair"),
        (BGA | {"lead_span": 3}, "remove lead_span"),
        ({"package": "QFN-64_5x5mm_P0.5mm"}, r"pins \(64\) do not fit on body_size"),
        ({"package": "QFN-32", "pad_width": 0.6}, r"pad_width \(0.6 mm\) does not fit within pitch"),
        ({"package": "QFN-32", "die_thickness": 1, "body_thickness": 0.9}, "die_thickness.*body_thickness"),
        ({"package": "R0603", "die_size": 0.5}, "remove die_size"),
        (BGA | {"t_min": 130}, "t_max is below t_min"),
    ],
)
def test_an_impossible_part_is_refused_with_the_inputs_named(inputs, message):
    with pytest.raises(uq.InputError, match=message):
        component(**CYCLE | inputs)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_draw_of_the_typical_values_is_a_possible_part(family):
    for design in designs(family, 15):
        design = {name: it for name, it in design.items() if not name.startswith("die")}
        unknowns = completed(design).unknowns
        corners = np.random.default_rng(0).random((len(unknowns), 64)) < 0.5
        drawn = {name: np.where(at, it.low, it.high) for (name, it), at in zip(unknowns.items(), corners, strict=True)}
        assert np.all(component(**design | drawn)["eta"] > 0)
        stated = component(**design | {name: it.value for name, it in unknowns.items()})
        assert stated == pytest.approx(component(**design))


@pytest.mark.parametrize("family", FAMILIES)
def test_many_parts_in_one_call_equal_a_call_for_each(family):
    parts = [it | {"alloy": "SnPb"} for it in designs(family, 6)]
    for part in parts:
        part["body_length"], part["body_width"] = np.broadcast_to(part.pop("body_size"), 2)
    numbers = {name: np.array([[it[name]] for it in parts]) for name in parts[0].keys() - {"family", "alloy"}}
    draws = {"cte_board": np.array([15.0, 17.0])}
    together = component(family=family, alloy="SnPb", **numbers | draws)["eta"]
    assert together == pytest.approx(np.array([component(**it | draws)["eta"] for it in parts]))


@pytest.mark.parametrize(
    ("pins", "room", "rows", "hole"),
    [(256, 16, 16, 0), (256, 21, 20, 144), (292, 21, 20, 108), (208, 18, 17, 81), (1924, 44, 44, 12), (64, 9, 8, 0)],
)
def test_the_usual_layouts_are_the_standard_ones(pins, room, rows, hole):
    grid = ball_grid.usual_grid(pins, room, room)
    assert (grid.shape, grid.size - grid.sum()) == ((rows, rows), hole)


def test_a_full_ball_map_equals_the_usual_layout():
    assert component(**CYCLE | BGA, ball_map="/".join(["o" * 16] * 16)) == component(**CYCLE | BGA)


def test_the_rings_tend_to_the_shear_lag_solution_of_a_disc():
    # A disc on a bed of springs k: u = A I1(r / l), with l^2 = Q / k, and no radial force at its rim.
    compliance, mismatch, give, radius, nu = 3e-4, 1e-3, 4e-3, 12.0, laminate.POISSON
    edges = np.linspace(0, radius, 401)
    radii = edges[1:]
    bounds = np.r_[0, (radii[1:] + radii[:-1]) / 2, radius]
    rings = ball_grid.Rings(tuple(radii), tuple(np.pi * np.diff(bounds**2)))
    slips = array.ring_slips(rings, 1.0, 50.0, give, compliance, mismatch, compliance, mismatch)
    lag = np.sqrt(give / compliance / (1 - nu**2))
    amplitude = (1 + nu) * mismatch / (i0(radius / lag) / lag - (1 - nu) * i1(radius / lag) / radius)
    assert slips[100:] == pytest.approx(amplitude * i1(radii[100:] / lag), rel=1e-3)


def test_a_laminate_of_one_material_is_a_plate():
    figures = completed(BGA)
    whole = laminate.zone([(0.9, laminate.SILICON)], figures)
    assert laminate.zone([(0.2, laminate.SILICON), (0.7, laminate.SILICON)], figures) == pytest.approx(whole)
