"""Decides whether the plain draws see enough failures, and hands the requirement to a rare-event search if not."""

import copy
import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from scipy.special import ndtri

from uq.analysis.population import Population
from uq.analysis.rare.draws import relative_error
from uq.analysis.rare.mixture import Mixture
from uq.analysis.rare.probe import shares_beyond
from uq.analysis.rare.search import Goal
from uq.analysis.weighted_population import JoinedPopulation
from uq.execution.executor import Executor
from uq.jobs.nested_job import NestedJob
from uq.jobs.weighted_nested_job import WeightedNestedJob
from uq.notices import MARGIN_UNRESOLVED, Notice
from uq.plan import Plan
from uq.sampling.design import SCRAMBLES
from uq.sampling.scores import ScoreSpace
from uq.wording import share
from uq.workflow.tail_search import Criterion, Found, OutOfRuns, TailSearch

# All that a study reports; the verdict alone, as for a sweep's case; or the B-life alone, as for an allocation.
Need = Literal["all", "verdict", "b_life"]

_FEW_FAILURES, _ENOUGH_FAILURES = 20, 100  # effective ones; the second give a 95 % interval of 20 %
_PROBES_OF_AN_INPUT = 16
_ENOUGH_IN_A_POPULATION, _ENOUGH_EXACT_IN_A_POPULATION = 10, 2.5  # of the usual 512 units
_UNSEEN = 5.0  # units, in a region that the plain draws may all have missed
_CLOSE, _CLOSE_FRACTION = 0.01, 0.04  # of the B-life and of the fraction: intervals that a search would hardly narrow
_USUAL_RUNS, _RUNS_OF_A_SLOW_MODEL, _MANY_SAMPLES = 2**20, 2**16, 4096
_CALLS_OF_A_DEAR_DRAW = 512  # lives
_PRECISION_OF_AN_ALLOCATION = 0.05
_UNITS = 512
_STARVED = Notice(
    MARGIN_UNRESOLVED,
    "A few extreme draws decide the margin, so the design cannot pass on these samples. Use many more, or let `uq run` "
    "search for the rare failures.",
)


@dataclass
class Tailed:
    """A design's population, with what a search has added to the plain draws."""

    criterion: Criterion
    population: Population | JoinedPopulation
    search: TailSearch | None = None  # if one has taken over
    is_trusted: bool = True  # or else the plain draws are known to miss failures, and no search has replaced them
    notices: list[Notice] = field(default_factory=list)
    is_rare: bool = False  # so rare that a population of a confidence would see too few failures

    @property
    def at_the_b_life(self) -> Found | None:
        if self.search is None:
            return None
        life = self.population.life_at(self.criterion.fraction)
        return max(self.search.found, key=lambda it: it.population.effective_draws(life))


def follow_the_tail(
    plan: Plan, criterion: Criterion, plain: Population, samples: int, executor: Executor, need: Need
) -> Tailed:
    if not plan.uncertain:
        return Tailed(criterion, plain)
    is_plain_life = not (plan.limit or plan.needs_populations) and plain.resolves(criterion.fraction)
    if need == "verdict" and is_plain_life and _is_clear(criterion, plain, samples):
        return Tailed(criterion, plain)
    untouched = copy.copy(plain)  # its solver starts from the last answer, which would move the last digits
    is_quick = plan.system.vectorised or samples >= _MANY_SAMPLES
    most_runs = plan.settings.rare_event_runs
    usual = _USUAL_RUNS if is_quick else _RUNS_OF_A_SLOW_MODEL
    search = TailSearch(plan, criterion, executor, usual if most_runs is None else most_runs)
    is_starved = _is_starved(criterion, plain, samples)
    if not search.most_runs:
        return Tailed(criterion, untouched, is_trusted=not is_starved, notices=[_STARVED] * is_starved)
    try:
        is_blind = is_starved or _is_blind(search, plain, samples, need)
    except OutOfRuns:
        is_blind = False
    is_welcome = bool(most_runs) or (is_quick and not _is_too_dear(plan, criterion, plain, samples))
    if not is_blind and not (is_welcome and _is_thin(plan, criterion, plain, samples, need)):
        return Tailed(criterion, untouched)
    notices = []
    try:
        _search(search, plain, need)
    except OutOfRuns:
        text = (
            f"The search for rare failures stopped at its limit of {search.most_runs} runs. It usually takes 15,000 "
            "to 50,000. Raise rare_event_runs under [analysis]."
        )
        notices.append(Notice("rare_event_runs", text))
    if not search.found:
        return Tailed(criterion, plain, None, not is_blind or not plain.resolves(criterion.fraction), notices)
    joined = JoinedPopulation(plain, samples, [it.population for it in search.found])
    return Tailed(criterion, joined, search, True, notices, is_blind or _is_thin_when_nested(criterion, plain, samples))


def _is_too_dear(plan: Plan, criterion: Criterion, plain: Population, samples: int) -> bool:
    """Tell whether a search would cost many times the study, for precision on which no pass depends."""
    if plan.system.calls <= _CALLS_OF_A_DEAR_DRAW or samples >= _MANY_SAMPLES:
        return False
    fails = plain.failed_by(criterion.required).low > criterion.fraction
    return fails or _effective_draws(criterion, plain, samples) >= _FEW_FAILURES


def _is_clear(criterion: Criterion, plain: Population, samples: int) -> bool:
    """Tell whether the plain draws give the verdict, whatever they may have missed."""
    failed = plain.failed_by(criterion.required)
    return failed.low > criterion.fraction or failed.high + _UNSEEN / samples < criterion.fraction


def _is_starved(criterion: Criterion, plain: Population, samples: int) -> bool:
    """Tell whether a handful of extreme draws make up the failures, so that their interval cannot be relied on."""
    if criterion.is_exact or _is_clear(criterion, plain, samples):
        return False
    life = plain.life_at(criterion.fraction)
    return 0 < life < math.inf and plain.effective_draws(life) < min(_FEW_FAILURES, samples / 16)


def _is_blind(search: TailSearch, plain: Population, samples: int, need: Need) -> bool:
    """Tell whether the plain draws miss the failures that decide."""
    criterion, failures = search.criterion, search.criterion.fraction * samples
    if not plain.resolves(criterion.fraction):
        return True
    if failures >= 10 * _UNSEEN or (need == "verdict" and _is_clear(criterion, plain, samples)):
        return False
    if criterion.is_exact:  # a probe would only meet the failures of which these draws have a few
        return False
    is_dear = _PROBES_OF_AN_INPUT * search.state.dimensions > samples
    if not 0 < (life := plain.life_at(criterion.fraction)) < math.inf or (is_dear and failures >= _UNSEEN):
        return False
    reach = min(_UNSEEN / samples, 0.1)
    points, chances = search.failures_out_there(life, -float(ndtri(reach)))
    return bool(((shares_beyond(points) < reach) & (chances > 2 * plain.weakest(life))).any())


def _is_thin(plan: Plan, criterion: Criterion, plain: Population, samples: int, need: Need) -> bool:
    """Tell whether a search would make the figures that are needed much more precise."""
    life = plain.b_life(criterion.fraction)
    if not 0 < life.value < math.inf:
        return False
    if (plan.is_nested or plan.needs_populations) and _is_thin_when_nested(criterion, plain, samples):
        return True
    draws = _effective_draws(criterion, plain, samples)
    if plan.limit:
        failed = plain.failed_by(criterion.required)
        is_undecided = need == "b_life" or failed.low <= criterion.fraction <= failed.high
        is_rough = relative_error(plain.failed_by(life.value)) > _CLOSE_FRACTION
        seen = draws if need == "b_life" else min(draws, samples * failed.value)
        return seen < _ENOUGH_FAILURES or (is_undecided and is_rough)
    if need == "all" and criterion.is_exact and samples * plain.failed_by(criterion.required).value < _ENOUGH_FAILURES:
        return True
    if need != "verdict" and draws < _FEW_FAILURES:
        return True
    if need == "b_life" or plan.has_model_error:  # there the sampling error decides no verdict
        return False
    reach = 3 if draws < _ENOUGH_FAILURES else 1  # the interval of a few draws is itself in doubt
    is_near = (life.low / life.value) ** reach <= criterion.required / life.value <= (life.high / life.value) ** reach
    return is_near and relative_error(life) > _CLOSE


def _effective_draws(criterion: Criterion, plain: Population, samples: int) -> float:
    life = plain.life_at(criterion.fraction)
    return samples * criterion.fraction if criterion.is_exact else plain.effective_draws(life)


def _is_thin_when_nested(criterion: Criterion, plain: Population, samples: int) -> bool:
    enough = _ENOUGH_EXACT_IN_A_POPULATION if criterion.is_exact else _ENOUGH_IN_A_POPULATION
    return _UNITS * _effective_draws(criterion, plain, samples) / samples < enough


def _search(search: TailSearch, plain: Population, need: Need) -> None:
    criterion = search.criterion
    if search.enumerated():
        return
    if criterion.is_exact and need != "b_life":
        search.at(criterion.required, against=criterion.fraction)
    guess = plain.life_at(criterion.fraction) if plain.resolves(criterion.fraction) else math.nan
    found = search.at_the_b_life(guess, _PRECISION_OF_AN_ALLOCATION if need == "b_life" else Goal.precision)
    if not criterion.is_exact and need != "b_life":
        life = found.population.b_life(criterion.fraction)
        if life.low <= criterion.required <= life.high and relative_error(life) > _CLOSE:
            search.at(criterion.required, against=criterion.fraction)


def nested_job(plan: Plan, tailed: Tailed, executor: Executor) -> NestedJob:
    """Return the job that gives each draw of the unknowns a population, whose units go where its failures are."""
    criterion, search, found = tailed.criterion, tailed.search, tailed.at_the_b_life
    job = NestedJob.from_plan(plan, criterion.output_law)
    if search is None or found is None or not (job.nominal and tailed.is_rare):
        return job
    job = NestedJob.from_plan(search.plan, criterion.output_law)
    rows = [search.space.coordinates.index(it) for it in ScoreSpace(job.tolerances).coordinates]
    pooled = found.mixture
    parts = [
        (0.2, Mixture.centred(len(rows))),
        (0.3, Mixture(pooled.shares, pooled.means[:, rows], pooled.stds[:, rows])),
    ]
    within = TailSearch(
        plan, criterion, executor, search.most_runs - search.runs, _unknowns_at_risk(search, found, rows)
    )
    try:
        parts.append((0.5, within.at_the_b_life(math.nan if criterion.is_exact else found.life).mixture))
    except OutOfRuns:
        text = (
            f"The search for rare failures at {share(criterion.confidence or 0.9)} confidence reached rare_event_runs."
        )
        tailed.notices.append(Notice("rare_event_runs", text))
    search.runs += within.runs
    mixture = Mixture.blend(parts)
    units = plan.settings.inner_samples or (2 * _UNITS if criterion.is_exact else max(job.population, _UNITS // 2))
    scores = mixture.draw(plan.seed + 2**64, SCRAMBLES * units)
    weights = np.exp(mixture.log_weights(scores.reshape(len(rows), -1))).reshape(SCRAMBLES, -1)
    return WeightedNestedJob(
        **vars(job), scores=scores, weights=weights, skip_failed_runs=plan.settings.skip_failed_runs
    )


def _unknowns_at_risk(search: TailSearch, found: Found, tolerances: list[int]) -> dict[str, float]:
    """Return values of the unknowns that lie towards the failures, about as far out as the confidence asks."""
    terms = found.population.terms(found.life).ravel()
    scores = found.tail.draws.flat_points @ terms / (terms.sum() or 1.0)
    scores[tolerances] = 0.0
    scores *= ndtri(search.criterion.confidence or 0.9) / (np.linalg.norm(scores) or 1.0)
    columns = search.space.draw(scores[:, None])
    return {name: float(columns[name][0]) for name in search.plan.uncertain if search.plan.inputs[name].epistemic}


def focus_of(tailed: Tailed | None) -> Mixture | None:
    """Return a mixture that also reaches the failures of designs near this one, if its plain draws miss them."""
    if tailed is None or (found := tailed.at_the_b_life) is None or found.population.complete:
        return None
    return _broadened(found.mixture)


def find_focus(plan: Plan, criterion: Criterion, executor: Executor) -> Mixture | None:
    """As `focus_of`, for a design that has not been run."""
    search = TailSearch(
        plan,
        criterion,
        executor,
        _USUAL_RUNS if plan.settings.rare_event_runs is None else plan.settings.rare_event_runs,
    )
    try:
        return _broadened(search.at_the_b_life(math.nan).mixture)
    except OutOfRuns:
        return None


def _broadened(mixture: Mixture) -> Mixture:
    wide = 1 + 1 / math.sqrt(mixture.means.shape[1])
    return Mixture.blend([(0.6, mixture), (0.4, replace(mixture, stds=np.maximum(mixture.stds, wide)))])
