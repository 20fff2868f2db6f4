import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import uq
from lifemodels import assembly_stiffness, joint_shape, wlcsp
from support.creep_reference import reference_loop
from support.studies import ROOT, warnings_with

PADS = {"board_pad_diameter": 0.27, "package_pad_diameter": 0.28, "solder_volume": 0.01745}
NOMINAL = PADS | {"die_thickness": 0.65, "board_thickness": 2.5, "board_modulus": 25e3, "cte_board": 16}
NOMINAL |= {"dnp": 4.925, "ring_joints": 56, "t_min": 0, "t_max": 100, "ramp": 10, "dwell": 20}


@given(st.floats(0.01, 1), st.floats(0.01, 1), st.floats(1e-4, 2))
def test_the_height_gives_back_the_volume_of_a_spherical_segment(a, b, height):
    volume = math.pi * height / 6 * (3 * a**2 + 3 * b**2 + height**2)
    shape = joint_shape(board_pad_diameter=2 * a, package_pad_diameter=2 * b, solder_volume=volume)
    assert shape["joint_height"] == pytest.approx(height, rel=1e-9)
    assert shape["joint_diameter"] >= 2 * max(a, b) * (1 - 1e-6)


def test_a_thin_disc_on_a_rigid_board_is_as_stiff_as_its_stretching():
    # A load F on each of n joints stresses a disc by n F / (2 pi R t); its rim moves R (1 - nu) / E times that.
    ring = {"joint_height": 0.2, "joint_area": 0.05, "ring_joints": 40, "board_thickness": 2, "board_modulus": 1e15}
    found = assembly_stiffness(**ring, package_thickness=0.1, package_modulus=1e5, package_poisson=0.25)
    assert found["stiffness"] == pytest.approx(2 * math.pi * 0.1 * 1e5 / (40 * 0.75) * 0.2 / 0.05, rel=1e-6)


def test_two_equal_discs_that_bend_are_eight_times_as_soft_as_one_that_stretches():
    # Each is loaded at its face, where bending adds three times the stretch.
    discs = {"board_thickness": 1, "board_modulus": 1e4, "package_thickness": 1, "package_modulus": 1e4}
    found = assembly_stiffness(joint_height=1e-9, joint_area=1e-9, ring_joints=10, **discs)
    assert found["stiffness"] == pytest.approx(2 * math.pi * 1e4 / (10 * 0.7) / 8, rel=1e-6)


def test_the_chain_loads_the_loop_with_imecs_shear():
    found = wlcsp(**NOMINAL, cte_solder=2.6)  # which leaves no local loop
    cycle = {"t_min": 0, "t_max": 100, "ramp": 10, "dwell_hot": 20, "dwell_cold": 20, "alloy": "SAC387"}
    energy, _ = reference_loop(stiffness=found["stiffness"], strain_per_kelvin=6.6e-3 / 100 / 0.21096, **cycle)
    assert found["strain_energy"] == pytest.approx(energy, rel=0.002)


def test_the_life_constant_is_still_calibrated_on_imecs_804_cycles():
    assert wlcsp(**NOMINAL)["eta"] == pytest.approx(804, rel=0.001)


@pytest.mark.slow
def test_the_wafer_level_study_ranks_all_seven_inputs_by_both_methods():
    result = uq.run(ROOT / "studies" / "wlcsp-tolerances.toml")
    sobol, pce = (result.summary["sensitivity"][it]["log_life"] for it in ("sobol", "pce"))
    assert len(sobol) == 7
    for name in sobol:
        assert min(sobol[name]["total"]["low"], pce[name]["total"]["low"]) > 0
        assert sobol[name]["total"]["value"] == pytest.approx(pce[name]["total"]["value"], rel=0.02)
    assert result.summary["warnings"] == warnings_with(result, "the model 'component'")
    assert warnings_with(result, "illustrative") and warnings_with(result, "break measured trends")


def test_the_qfn_study_has_levins_nominal_life_and_a_verdict():
    summary = uq.run(ROOT / "studies" / "qfn-margin.toml").summary
    assert summary["nominal"]["life"]["B50"] == pytest.approx(3317, abs=0.5)

    # The failed fraction by plain Monte Carlo, on Levin's equations written out. Heights are in mm.
    draw, size = np.random.default_rng(0), 400_000
    mismatch = 1e-6 * (draw.normal(15, 0.5, size) - draw.triangular(6, 7, 9, size))
    strain = 0.2783 * 25.4 * mismatch * 20 / draw.normal(0.0635, 0.004, size)
    n50 = 0.5 * (strain / 0.65) ** (1 / (-0.442 - 6e-4 * 30 + 1.74e-2 * math.log(1 + 360 / 20)))
    failed = np.mean(1 - 0.5 ** ((1560 / n50) ** draw.uniform(4, 9, size)))
    assert summary["margin"]["fraction_failed"]["value"] == pytest.approx(failed, rel=0.02)
    assert (failed > 0.0105, summary["margin"]["passed"]) == (True, False)
