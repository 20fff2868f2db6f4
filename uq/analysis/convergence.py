"""The leading estimates as they stood after some of the scrambles."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from uq.analysis.population import Population
from uq.analysis.sample import Sample
from uq.analysis.sobol import sobol_indices
from uq.arrays import Floats
from uq.jobs.sobol_sums import SobolSums
from uq.plan import Plan
from uq.sampling.design import SCRAMBLES

_STAGES = (3, 4, 6, 8, 11, SCRAMBLES)


@dataclass(frozen=True)
class Convergence:
    samples: list[int]
    headline: Floats  # (stage, bound): the B-life at the allowed fraction or, without a life, the mean
    total: Floats | None  # (stage, input, bound): Sobol' total indices


def trace_convergence(plan: Plan, values: Mapping[str, Floats], lead: str, sums: Sequence[SobolSums]) -> Convergence:
    """For the output `lead`. `sums` is empty where it has no Sobol' indices."""
    if plan.life:
        populations = (
            Population(
                plan.life,
                {name: values[name][..., :stage, :] for name in plan.life.names},
                scatters=bool(plan.uncertain),
            )
            for stage in _STAGES
        )
        headline = [population.b_life(plan.allowed_fraction) for population in populations]
    else:
        headline = Sample(values[lead]).plain_means(_STAGES)
    position, inputs = list(values).index(lead), len(plan.ranked)
    total = [sobol_indices(sums[:stage])[position].total[:inputs] for stage in _STAGES] if sums else None
    samples = [stage * values[lead].shape[1] for stage in _STAGES]
    return Convergence(samples, np.array(headline), np.array(total) if total else None)
