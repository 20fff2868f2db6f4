"""A large board without the parts that hardly ever fail first, so that its many levers are quick to try."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from uq.arrays import Floats
from uq.plan import Plan
from uq.system.series import SeriesLaw

REACH = 2.0  # times the B-life: up to this age, the parts that are kept stand for the whole board
_KEPT_FAILURES = 0.998
_FEWEST_PARTS = 64


def weak_parts_of(plan: Plan, values: Mapping[str, Floats], b_life: float) -> Plan | None:
    """Return the board with only the parts that cause its early failures, unless that saves little.

    `values` are those of the plain draws. The board that is returned draws the same random points.
    """
    law = plan.life
    if not (plan.board and isinstance(law, SeriesLaw) and 0 < b_life < math.inf):
        return None
    if len(plan.parts) < _FEWEST_PARTS or law.has_exact_lives or plan.limit:
        return None
    kept = _causing_the_failures(law, values, b_life) | _causing_the_failures(law, values, REACH * b_life)
    if len(kept) > len(plan.parts) / 2:
        return None
    parts = tuple(part for part in plan.parts if part.name in kept or part.anchor)
    unused = {part.name for part in plan.parts} - {part.name for part in parts}
    sources = {name for part in parts for it in (*part.exposures, *part.idle) for name in it.sources}
    unused -= {plan.inputs[name].origin.part for name in sources}
    inputs = {name: it for name, it in plan.inputs.items() if not (it.is_typical and it.origin.part in unused)}
    return replace(plan, parts=parts, inputs=inputs, nominal=None, shared_coordinates=plan.coordinates)


def _causing_the_failures(law: SeriesLaw, values: Mapping[str, Floats], age: float) -> set[str]:
    by_bank = {bank: bank.rows(values).hazard(age).reshape(len(bank.weights), -1) for bank in law.banks}
    hazards = np.array(
        [np.einsum("c,cd->d", it.bank.weights[it.rows], by_bank[it.bank][it.rows]) for it in law.members]
    )
    order = np.argsort(np.expm1(-hazards).sum(axis=1), kind="stable")
    failed = -np.expm1(-np.cumsum(hazards[order], axis=0)).sum(axis=1)
    count = int(np.searchsorted(failed, _KEPT_FAILURES * failed[-1])) + 1
    return {law.members[at].name for at in order[:count]}
