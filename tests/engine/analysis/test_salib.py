import numpy as np
import pytest
from SALib.analyze import pawn
from SALib.sample import sobol
from SALib.test_functions import Ishigami
from SALib.util import read_param_file
from scipy import integrate, stats

import uq
from support.functions import ISHIGAMI_INPUTS, ISHIGAMI_TOTAL, indices, ishigami, normal, uniform
from support.studies import run, warnings_with

PROBLEM = {
    "num_vars": 7,
    "names": list("abcdefg"),
    "bounds": [[1, 3], [1, 100], [5, 2], [4, 9, 5, 2], [0.5, 0.3], [1, 5, 0.25], [2, 7]],
    "dists": ["unif", "logunif", "norm", "truncnorm", "lognorm", "triang", "weibull"],
    "groups": ["x", "x", "c", "d", "e", "f", "g"],
}


def test_morris_gives_a_linear_models_slopes_over_each_range():
    inputs = {"a": uniform(0, 2), "b": uniform(-1, 4), "c": uniform(0, 1)}
    result = run(lambda a, b, c: 3 * a - b, inputs, methods=["morris"], samples=32)
    np.testing.assert_allclose(indices(result, "morris", "mu"), [6, -5, 0], atol=1e-9)
    np.testing.assert_allclose(indices(result, "morris", "mu_star"), [6, 5, 0], atol=1e-9)
    np.testing.assert_allclose(indices(result, "morris", "sigma"), 0, atol=1e-9)


def test_delta_meets_its_integral_and_is_blind_to_a_heavy_tail():
    def truth(share):
        y = np.linspace(-8, 8, 2001)

        def distance(x):
            return (
                np.trapezoid(np.abs(stats.norm.pdf(y) - stats.norm.pdf(y, share**0.5 * x, (1 - share) ** 0.5)), y) / 2
            )

        return integrate.quad(lambda x: distance(x) * stats.norm.pdf(x), -6, 6, epsabs=1e-4)[0]

    inputs = {"a": normal(0, 0.8**0.5), "b": normal(0, 0.2**0.5), "idle": normal(0, 1)}
    result = run(lambda a, b, idle: {"y": a + b, "tail": np.exp(9 * (a + b))}, inputs, methods=["delta"])
    np.testing.assert_allclose(indices(result, "delta", "delta"), [truth(0.8), truth(0.2), 0], atol=0.04)
    np.testing.assert_array_equal(indices(result, "delta", "delta"), indices(result, "delta", "delta", "tail"))
    assert indices(result, "delta", "delta", key="low")[2] == 0


def test_pawn_is_salibs_on_the_same_draws():
    result = run(ishigami, ISHIGAMI_INPUTS, methods=["pawn"], samples=2048)
    draws = np.column_stack([result.dataset[it] for it in ISHIGAMI_INPUTS])
    theirs = pawn.analyze({"num_vars": 3, "names": list(ISHIGAMI_INPUTS)}, draws, result.dataset["y"].values)
    np.testing.assert_allclose(indices(result, "pawn", "median"), theirs["median"], atol=1e-3)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("samples", [32, 256])
def test_all_methods_share_one_result_and_report(samples, tmp_path):
    inputs = {"a": normal(1, 0.1), "kind": {"distribution": "choice", "values": ["x", "y"]}}
    analysis = {"methods": ["shapley", "morris", "delta", "pawn"], "samples": samples, "morris_trajectories": 32}
    study = uq.Study(lambda a, kind: {"eta": a * (1 + (kind == "x")), "beta": 2}, inputs, analysis=analysis)
    result = uq.run(study, tmp_path)
    assert result.summary == uq.run(study).summary
    assert all(it in (tmp_path / "report.html").read_text("utf-8") for it in ("Shapley", "Morris mu*", "Delta", "PAWN"))
    assert result.summary["sensitivity"]["morris"]["beta"]["a"]["mu"]["value"] is None
    assert warnings_with(result, "indices of beta are undefined, because the draws are constant")


def test_a_problem_has_salibs_distributions_and_converts_back():
    study = uq.Study.from_salib(lambda **x: sum(x.values()), PROBLEM, analysis={"samples": 4096, "methods": ["pce"]})
    ours, theirs = uq.run(study).dataset, sobol.sample(dict(PROBLEM), 1024, calc_second_order=False, seed=1)
    for name, column in zip(PROBLEM["names"], theirs.T, strict=True):
        assert stats.ks_2samp(ours[name], column).statistic < 0.005
    back = study.to_salib()
    assert back == PROBLEM | {"bounds": [pytest.approx(it) for it in PROBLEM["bounds"]]}


def test_a_model_may_take_salibs_matrix():
    problem = {"names": ["x1", "x2", "x3"], "bounds": [[-np.pi, np.pi]] * 3}
    result = uq.run(uq.Study.from_salib(Ishigami.evaluate, problem))
    np.testing.assert_allclose(indices(result, "pce", "total"), ISHIGAMI_TOTAL, atol=1e-3)


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
def test_a_parameter_file_loads_as_in_salib(separator, write):
    path = write("params.txt", "a 0 1 one unif\nb 5 2 one norm\nc -1 1e3 two unif\n".replace(" ", separator))
    assert uq.Study.from_salib(lambda a, b, c: a, path).to_salib() == read_param_file(str(path))


def test_a_study_file_names_a_parameter_file_in_the_models_units(write):
    write("in/params.txt", "\ufeff# name, low, high\n\ntemperature 100 110\n")
    study = uq.Study.from_file(write("in/study.toml", 'model = "derating"\nparameter_file = "params.txt"'))
    assert study.to_salib()["bounds"] == [[100, 110]]
    write("in/params.txt", "temperature 100 110\nbeta 1\n")
    with pytest.raises(uq.InputError, match=r"params\.txt:2: expected a name, two bounds"):
        uq.Study.from_file("in/study.toml")


def test_morris_sees_a_periodic_effect_and_a_rare_level():
    sizes = indices(run(ishigami, ISHIGAMI_INPUTS, methods=["morris"], samples=32), "morris", "mu_star")
    assert sizes[1] > 0.5 * max(sizes)
    inputs = {"x": uniform(0, 1), "rare": {"distribution": "choice", "values": [0, 1], "weights": [0.95, 0.05]}}
    result = run(lambda x, rare: x + 20 * rare, inputs, methods=["morris"], samples=32)
    # One end of the step is on the rare level 10 % of the time, and the step is then between 1/4 and 3/4.
    assert indices(result, "morris", "mu_star") == pytest.approx([1, 0.1 * 20 * 2 * np.log(3)], rel=0.2)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x[:, 0] + x[:, 1],
        lambda x: x.sum(axis=1, keepdims=True),
        lambda x: x[0] + x[1],
        lambda x: float(np.sum(x)),
    ],
    ids=["matrix", "column", "row", "sum of a row"],
)
def test_every_form_of_problem_and_function_runs(function):
    problem = {"num_vars": 2, "names": ["a", "b"], "bounds": [[0, np.inf, 0, 1], [2, 3, 10]], "groups": []}
    problem["dists"] = ["truncnorm", "weibull"]
    study = uq.Study.from_salib(function, problem, analysis={"samples": 1024, "methods": []})
    mean = stats.halfnorm.mean() + stats.weibull_min.mean(2, 10, 3)
    assert uq.run(study).summary["outputs"]["y"]["mean"] == pytest.approx(mean, rel=2e-3)
    assert study.to_salib()["bounds"] == problem["bounds"]
    assert sobol.sample(study.to_salib(), 256, seed=1).sum(axis=1).mean() == pytest.approx(mean, rel=0.01)


def test_a_problem_that_salib_would_refuse_is_not_written():
    triangle = {"distribution": "triangular", "low": -3, "mode": -2, "high": -1}
    with pytest.raises(uq.InputError, match="x: SALib takes no triangular distribution that ends below 0"):
        uq.Study(lambda x: x, {"x": triangle}).to_salib()
    with pytest.raises(uq.InputError, match="x: SALib has no gumbel"):
        uq.Study(lambda x: x, {"x": {"distribution": "gumbel", "mean": 1, "std": 1}}).to_salib()
