"""Spectra, the response to them and to shocks, and the lives that follow."""

import numpy as np
import pytest
from scipy import signal, stats

import lifemodels
import uq
from lifemodels.plates.draws import distinct
from lifemodels.plates.layout import rectangle
from lifemodels.vibration import constants, pulse
from lifemodels.vibration.response import dirlik_rate, log_rainflow_rate, modal_moments, narrow_band_rate
from lifemodels.vibration.spectrum import GRAVITY, spectrum_of
from support.shaken import NAVMAT, counted_rate, receptances
from uq.modeling.presets import find_preset
from uq.units.conversion import conversion
from uq.units.quantity import read_quantity

FLAT = [(20, 0.04), (2000, 0.04)]
BGA = {"part_length": 27, "part_constant": 1.75}
BY_HAND = {"natural_frequency": 210.79, "edge_length": 100, "board_thickness": 1.6, **BGA}
LAMINATE = {"board_thickness": 1.6, "board_modulus": 20e3, "board_density": 4687.5}
REFERENCE = {"outline": rectangle(160, 100), "support": "edges", "damping": 0.5 / 14.519, **LAMINATE}
CENTRE = {"part_x": 80, "part_y": 50, **BGA}
ON_SCREWS = REFERENCE | {"support": "screws", "mounts": [(5, 5), (155, 5), (155, 95), (5, 95)]}


@pytest.mark.parametrize(
    ("name", "rms"), [("NAVMAT", 6.058), ("MIL-STD-810", 7.694), ("GEVS", 14.136), ("ISO-16750-3", 27.09 / 9.80665)]
)
def test_a_standard_spectrum_has_its_quoted_rms(name, rms):
    cells = [[read_quantity(it) for it in row] for row in find_preset(name).values["vibration"]]
    rows = [(hertz.value, conversion(level.unit, "g^2/Hz")(level.value)) for hertz, level in cells]
    assert spectrum_of(rows).rms == pytest.approx(rms, rel=5e-4)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([(20, 0.01)], "two rows or more"),
        ([(20, 0.01), (350, 0.04), (80, 0.04)], "rising order, but row 3 has 80 Hz after 350 Hz"),
        ([(0, 0.01), (80, 0.04)], "row 1 must be above 0 Hz"),
        ([(20, 0.01), (80, -3)], "level at 80 Hz must be above 0"),
    ],
)
def test_a_bad_spectrum_is_refused_with_the_cause(rows, cause):
    with pytest.raises(uq.InputError, match=cause):
        spectrum_of(rows)


def test_steinbergs_worked_example():
    found = lifemodels.steinberg_vibration(**BY_HAND, psd=0.04)
    expected = {"acceleration": 13.867, "displacement": 0.23258, "allowed_displacement": 0.19357, "life": 8.14}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-3)
    assert lifemodels.steinberg_vibration(**BY_HAND, vibration=FLAT)["life"] == pytest.approx(8.14, rel=1e-3)


def test_a_board_above_the_spectrum_still_bends():
    found = lifemodels.steinberg_vibration(**BY_HAND, vibration=[(5, 1), (20, 1)])
    assert found["acceleration"] == pytest.approx(np.sqrt(15), rel=0.01)


def test_the_whole_spectrum_gives_the_worked_lives():
    moments = modal_moments(spectrum_of(NAVMAT), np.array([[210.79]]), np.array([0.5 / 14.519]))[:, 0, 0, 0]
    hours = [constants.SINE_CYCLES * 0.19357**6.4 / it(moments, 6.4) / 3600 for it in (narrow_band_rate, dirlik_rate)]
    assert hours == pytest.approx([8.44, 8.59], rel=0.01)


def test_dirliks_life_under_two_bands():
    bands = [(1, 90, 110), (0.25, 480, 520)]
    moments = np.array(
        [sum(level * (b ** (k + 1) - a ** (k + 1)) / (k + 1) for level, a, b in bands) for k in (0, 1, 2, 4)]
    )
    assert 1e14 / dirlik_rate(moments, 6.4) == pytest.approx(141_579, rel=1e-3)
    assert dirlik_rate(moments, 6.4) / narrow_band_rate(moments, 6.4) == pytest.approx(0.62, abs=0.005)


@pytest.mark.parametrize(
    "rows", [NAVMAT, FLAT, [(5, 1), (40, 0.01)], np.column_stack([np.arange(10, 2000), np.full(1990, 0.1)])]
)
def test_the_closed_form_moments_agree_with_quadrature(rows):
    spectrum, modes = spectrum_of(rows), np.array([2, 15, 120, 120, 700, 40000.0])
    hertz = np.geomspace(*spectrum.frequencies[[0, -1]], 20_000)
    each = receptances(hertz, modes, 0.02)
    products = (each[:, None] * each.conj()).real * spectrum.level(hertz)
    whole, fractional = (modal_moments(spectrum, modes[None], np.array([0.02]), it)[:, 0] for it in (None, 0.3))
    for power, found in zip((0, 1, 2, 4, 0, 1, 2, 0.3), [*whole, *fractional], strict=True):
        expected = np.trapezoid(products * hertz**power, hertz)
        scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
        assert found / scale == pytest.approx(expected / scale, abs=0.01)


def test_a_single_frequency_does_the_damage_of_rayleighs_amplitudes():
    moments = 3 * 150.0 ** np.array([1, 2, 2 / 6.4])
    expected = 150 * stats.rayleigh(scale=np.sqrt(3)).expect(lambda amplitude: amplitude**6.4)
    assert np.exp(log_rainflow_rate(moments, 6.4, constants.BANDWIDTH_POWER)) == pytest.approx(expected)


@pytest.mark.slow
@pytest.mark.parametrize("weights", [(1, 0, 0), (1, -1, 2), (1, -2, 6), (1, 8, 25)])
def test_spectral_damage_agrees_with_rainflow_counting_of_a_simulated_signal(weights):
    spectrum, modes, weights = spectrum_of(NAVMAT), np.array([140, 380, 700.0]), np.array(weights)
    moments = modal_moments(spectrum, modes[None], np.array([0.03]), 2 / 6.4)[1:, 0] @ weights @ weights
    rate = np.exp(log_rainflow_rate(moments, 6.4, constants.BANDWIDTH_POWER))
    assert rate == pytest.approx(counted_rate(spectrum, modes, weights, 0.03), rel=0.1)


@pytest.mark.parametrize("arrange", [np.tile, np.repeat, lambda it, count: np.resize(it, 1999)])
def test_distinct_cases_are_found_however_they_repeat(arrange):
    draws = np.random.default_rng(0).integers(0, 6, (2, 48)).astype(float)
    columns = [arrange(it, 40) for it in draws]
    columns[1][-1] = 7  # the only element that breaks the pattern
    for given in (columns, columns[:1], [columns[0], 2.5]):
        cases, case_of = distinct(*given)
        table = np.array(np.broadcast_arrays(*given))
        assert np.array_equal(cases[:, case_of], table) and cases.shape == np.unique(table, axis=1).shape


@pytest.mark.parametrize(
    ("damping", "expected"),
    [(1e-9, [0.396, 0.943, 1.571, 1.768, 1.732, 1.268]), (0.05, [0.367, 0.874, 1.456, 1.646, 1.620, 1.211])],
)
def test_a_half_sine_is_amplified_as_in_its_shock_spectrum(damping, expected):
    assert pulse.amplification(np.array([0.1, 0.25, 0.5, 0.8, 1, 2]), damping) == pytest.approx(expected, rel=0.003)


def test_steinbergs_shock_problem():
    inches = {"edge_length": 8 * 25.4, "board_thickness": 0.093 * 25.4, "part_length": 2 * 25.4, "part_constant": 1.26}
    found = lifemodels.steinberg_shock(
        natural_frequency=np.array([150, 165]), **inches, shock_peak=100, shock_amplification=1.6
    )
    assert found["allowed_displacement"] / 25.4 == pytest.approx(0.06372, rel=1e-3)
    assert found["least_frequency"] == pytest.approx(156.9, rel=2e-3)  # he rounds g / (2 pi)^2 to 9.8 in/s^2
    assert (list(found["exceeded"]), found["eta"][0]) == ([1, 0], 1)


def test_the_drop_of_jesd22_b111_is_its_half_sine():
    peak, seconds = pulse.half_sine(None, None, 4682**2 / (2 * GRAVITY), None)
    assert (peak, seconds) == pytest.approx((1500, 0.5e-3), rel=1e-3)
    assert pulse.half_sine(None, 0.5, 4682**2 / (2 * GRAVITY), 0.5)[0] == pytest.approx(2250, rel=1e-3)


def test_on_a_larger_board_the_declared_error_reaches_steinbergs_life():
    error = lifemodels.board_vibration._uq_model.error
    small, reference, large = (error({"outline": rectangle(160 * it, 100 * it)}, {}).factor for it in (0.5, 1, 2))
    assert small == reference == 30 and large > 2**6.4


def navier_curvatures(x, y, along_x, along_y):
    """Return the frequencies of the reference board's modes, and each one's curvature along y under a part."""
    m, n = (it.ravel() for it in np.meshgrid(np.arange(1, 30, 2), np.arange(1, 30, 2)))
    modes = 210.79 * ((m / 160) ** 2 + (n / 100) ** 2) / (160**-2 + 100**-2)
    mean_x = np.sin(m * np.pi * x / 160) * np.cos(m * np.pi * along_x / 160 / np.sqrt(12))
    mean_y = np.sin(n * np.pi * y / 100) * np.cos(n * np.pi * along_y / 100 / np.sqrt(12))
    return modes, 16 / (np.pi**2 * m * n) * (n * np.pi / 100) ** 2 * mean_x * mean_y


@pytest.mark.slow
class TestTheBoardsPath:
    def test_it_is_calibrated_to_steinbergs_life_on_the_reference_board(self):
        found = lifemodels.board_vibration(**REFERENCE, **CENTRE, vibration=FLAT)
        assert (found["frequency_1"], found["eta"]) == pytest.approx((210.79, 8.14), rel=0.005)

    @pytest.mark.parametrize("size", [0.5, 2])
    def test_on_another_size_it_differs_from_his_by_about_the_size_to_the_fatigue_exponent(self, size):
        def ours_over_his(size):
            frequency = 210.79 / size**2
            board = {"outline": rectangle(160 * size, 100 * size), "part_x": 80 * size, "part_y": 50 * size}
            first_mode = [(frequency / 2, 0.04), (1.5 * frequency, 0.04)]  # his recipe has no other
            ours = lifemodels.board_vibration(**REFERENCE | CENTRE | board, vibration=first_mode)["eta"]
            by_hand = BY_HAND | {"natural_frequency": frequency, "edge_length": 100 * size}
            return ours / lifemodels.steinberg_vibration(**by_hand, psd=0.04, amplification=14.519)["life"]

        # His limit on the strain falls with the board's size and ours does not. Ours is a mean over the footprint.
        footprint = [np.prod(np.cos(np.pi * 27 / np.sqrt(12) / (it * np.array([160, 100])))) for it in (1, size)]
        expected = (size * footprint[0] / footprint[1]) ** 6.4
        assert ours_over_his(size) / ours_over_his(1) == pytest.approx(expected, rel=0.05)

    @pytest.mark.parametrize(("x", "y"), [(80, 50), (45, 50), (80, 28)])
    def test_the_strain_is_that_of_naviers_series(self, x, y):
        modes, curvatures = navier_curvatures(x, y, 1, 10)
        hertz = np.geomspace(20, 2000, 4000)
        response = np.abs(curvatures @ receptances(hertz, modes, 0.5 / 14.519)) ** 2 * spectrum_of(NAVMAT).level(hertz)
        expected = 3 * 0.8 * np.sqrt(np.trapezoid(response, hertz)) * np.sqrt(10) / constants.STRAIN_LIMIT
        part = {"part_x": x, "part_y": y, "part_angle": 90, "part_length": 10, "part_width": 1, "part_constant": 1}
        found = lifemodels.board_vibration(**REFERENCE, **part, vibration=NAVMAT)
        assert found["strain_ratio"] == pytest.approx(expected, rel=0.015)

    @pytest.mark.parametrize("milliseconds", [0.5, 6, 40])
    def test_a_shock_agrees_with_naviers_modes_integrated_in_time(self, milliseconds):
        modes, curvatures = navier_curvatures(80, 50, 27, 27)
        seconds = np.arange(0, milliseconds / 1000 + 0.01, 2e-5)
        load = 100 * GRAVITY * np.sin(np.pi * np.minimum(seconds * 1000 / milliseconds, 1))
        total = sum(
            curvature * signal.lsim(([1], [1, omega / 14.519, omega**2]), load, seconds)[1]
            for curvature, omega in zip(curvatures, 2 * np.pi * modes, strict=True)
            if omega < 2 * np.pi * 8000
        )
        expected = 0.8 * np.abs(total).max() * 1.75 * np.sqrt(27) / (6 * constants.STRAIN_LIMIT)
        found = lifemodels.board_shock(**REFERENCE, **CENTRE, shock_peak=100, shock_duration=milliseconds)
        assert found["shock_ratio"] == pytest.approx(expected, rel=0.06 if milliseconds < 1 else 0.03)

    def test_turning_the_whole_board_changes_nothing(self):
        part = {"part_length": 12, "part_width": 4, "part_constant": 1.26, "vibration": NAVMAT}
        turn = np.array([[0.8, 0.6], [-0.6, 0.8]])
        turned = {name: np.array(ON_SCREWS[name]) @ turn for name in ("outline", "mounts")}
        x, y = np.array([50, 30]) @ turn
        before = lifemodels.board_vibration(**ON_SCREWS, fixity=0.5, **part, part_x=50, part_y=30, part_angle=20)
        after = lifemodels.board_vibration(
            **ON_SCREWS | turned, fixity=0.5, **part, part_x=x, part_y=y, part_angle=56.87
        )
        assert after["strain_ratio"] == pytest.approx(before["strain_ratio"], rel=0.02)

    def test_parts_and_draws_in_one_call_equal_a_call_for_each(self):
        fixity, x = np.array([0.2, 0.9, 0.2, 0.5]), np.array([[30.0], [80], [120]])
        part = {"part_y": 40, **BGA, "vibration": NAVMAT}
        together = lifemodels.board_vibration(**ON_SCREWS, **part, fixity=fixity, part_x=x)["eta"]
        apart = [
            [lifemodels.board_vibration(**ON_SCREWS, **part, fixity=f, part_x=at)["eta"] for f in fixity]
            for at in x[:, 0]
        ]
        assert together == pytest.approx(np.array(apart), rel=1e-6)
        own_places = lifemodels.board_vibration(
            **ON_SCREWS, **part, fixity=np.linspace(0.2, 0.9, 10), part_x=np.linspace(30, 120, 10)
        )["eta"]
        assert own_places[[0, -1]] == pytest.approx([together[0, 0], together[2, 1]], rel=1e-6)

    def test_a_part_off_the_board_is_refused(self):
        with pytest.raises(uq.InputError, match="x = 200 mm and y = 50 mm is off the board"):
            lifemodels.board_vibration(**REFERENCE | CENTRE | {"part_x": 200}, vibration=FLAT)
