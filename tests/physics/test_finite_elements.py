"""Small real cases in CalculiX."""

import math
import shutil

import numpy as np
import pytest

import lifemodels
import uq
from lifemodels import sources
from lifemodels.fe.mesh import LAYER, NATURAL, Mesh, Ply, Strip, build_mesh
from lifemodels.fe.solder import PowerLaw, sliding_share
from support.fe_cases import SMALL, bimetal_curvature, relaxed_stress
from uq.modeling.trace import tracing

needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed (Debian: calculix-ccx)")
PLIES = [Ply(0.65, "die", "die")]


def test_the_mesh_holds_the_joints_volume_and_its_layers():
    mesh = build_mesh(Strip(5, 5, 0.5, 0.21096, 0.135, 0.14, 2.5, PLIES))
    assert mesh.point_volumes(mesh.sets["solder"]).sum() == pytest.approx(0.01745, rel=0.005)  # two halves
    radius = math.sqrt(0.14**2 + (0.135**2 - 0.14**2) * LAYER / 0.21096 + LAYER * (0.21096 - LAYER))
    segment = math.pi * LAYER / 6 * (3 * 0.14**2 + 3 * radius**2 + LAYER**2)
    assert 2 * mesh.point_volumes(mesh.sets["package2"]).sum() == pytest.approx(segment, rel=0.005)
    assert mesh.point_volumes(mesh.sets["die"]).sum() == pytest.approx(2.5 * 0.5**2 / 2 * 0.65)
    assert mesh.point_volumes(range(len(mesh.elements))).min() > 0


def test_the_topology_is_the_same_for_any_dimensions():
    first, second = (
        build_mesh(Strip(6, 6, *sizes, PLIES)) for sizes in ((0.5, 0.2, 0.13, 0.14, 2.5), (1, 0.5, 0.3, 0.2, 0.4))
    )
    assert (first.elements, first.sets) == (second.elements, second.sets)
    assert len(np.unique(np.round(first.nodes, 9), axis=0)) == len(first.nodes)


def test_a_bricks_points_share_its_volume():
    mesh = Mesh()
    mesh.add([(tuple(it), tuple(it * [1, 2, 3])) for it in NATURAL])
    np.testing.assert_allclose(mesh.point_volumes([0]), 6)


@pytest.mark.parametrize("law", ["schubert", "wong", "clech"])
def test_the_power_law_gives_the_published_rate_where_it_was_fitted(law):
    fitted = PowerLaw.fit(law, -40, 125)
    for at in (1, 60, -2):
        stress = (1e-5 / fitted.prefactors[at]) ** (1 / fitted.exponents[at])
        rates = lifemodels.creep_rate(
            stress=stress * np.array([0.93, 1.07]), temperature=fitted.temperatures[at], law=law
        )
        assert rates["creep_rate"][0] < 1e-5 < rates["creep_rate"][1]


def test_wongs_two_mechanisms_are_equal_where_his_terms_are():
    assert sliding_share(25, np.array((32000 - 88 * 25) * (1.7e12 / 8.9e24) ** 0.25)) == pytest.approx(0.5)


@pytest.mark.slow
@needs_ccx
def test_a_bimetal_strip_bends_as_timoshenko_says(tmp_path):
    ours, theirs = bimetal_curvature(tmp_path)
    assert ours == pytest.approx(theirs, rel=0.03)


@needs_ccx
@pytest.mark.parametrize("celsius", [-40, 100])
def test_stress_relaxes_by_the_power_law(celsius, tmp_path):
    ours, theirs = relaxed_stress(tmp_path, celsius)
    assert ours == pytest.approx(theirs, rel=0.03)


@pytest.mark.slow
@needs_ccx
def test_the_directions_are_those_of_the_sources(tmp_path):
    changes = {
        "larger die": {"pitch": "4 mm"},
        "thinner board": {"board_thickness": "0.4 mm"},
        "smaller ball": {"solder_volume": "0.012 mm^3"},
    }
    base = uq.run(uq.Study("fe_array", SMALL, analysis={"samples": 32}), tmp_path).summary["nominal"]["outputs"]
    lives = {name: uq.evaluate("fe_array", **SMALL | it)["mean_life"]["value"] for name, it in changes.items()}
    assert lives["thinner board"] > base["mean_life"] > max(lives["larger die"], lives["smaller ball"])
    assert base["mean_life"] == pytest.approx(1 / (0.0513 * base["creep_strain"]))
    assert base["creep_fit_error"] < 0.03
    assert list(tmp_path.glob("runs/*/use/joint.inp"))


def test_a_missing_calculix_is_named_with_the_way_to_install_it(monkeypatch):
    monkeypatch.setenv("PATH", "")
    for attempt in (lambda: uq.run(uq.Study("fe_array", SMALL)), lambda: uq.evaluate("fe_array", **SMALL)):
        with pytest.raises(uq.InputError, match="apt install calculix-ccx"):
            attempt()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rows": 2.5}, "whole number"),
        ({"pitch": "0.3 mm"}, "0.69 of the pitch"),
        ({"mould_cte": "9 ppm/K"}, "all three"),
    ],
)
def test_an_impossible_package_is_refused(change, words):
    with pytest.raises(uq.InputError, match=words):
        uq.evaluate("fe_array", **SMALL | change)


@pytest.mark.parametrize(
    ("choices", "law"),
    [({"alloy": "SnPb"}, sources.WONG), ({}, sources.SCHUBERT), ({"creep_law": "clech"}, sources.ZHANG_CLECH)],
)
def test_only_the_creep_law_that_is_used_is_cited(choices, law):
    inputs = dict.fromkeys(("board_pad_diameter", "package_pad_diameter", "die_thickness", "board_thickness"), 0.3)
    with tracing() as trace, pytest.raises(uq.InputError):  # it has no solder, so no solver is started
        lifemodels.fe_array(**inputs, **choices, rows=3, pitch=0.5, board_modulus=2e4, cte_board=16)
    cited = next(iter(trace.credits)).sources
    assert set(cited) & {sources.WONG, sources.SCHUBERT, sources.ZHANG_CLECH} == {law}
