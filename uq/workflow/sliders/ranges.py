"""Which inputs get sliders, and how far those reach."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from uq.arrays import Floats
from uq.errors import InputError
from uq.inputs.adjust import adjusted, is_adjustable, is_logarithmic, sigma_of
from uq.inputs.distributions import Normal, Tabulated, support
from uq.inputs.study_input import StudyInput
from uq.plan import Plan
from uq.units.conversion import conversion

_MOST_SLIDERS = 8


@dataclass(frozen=True)
class Ranges:
    """For each uncertain input: the sigmas by which its nominal value moves, and the scale of its tolerance."""

    inputs: list[StudyInput]
    reach: Floats
    widest: Floats
    slides: list[bool]

    @classmethod
    def of(cls, plan: Plan, weights: Mapping[str, float], reach: float, widest: float) -> Self:
        inputs, copied = [plan.inputs[name] for name in plan.uncertain], plan.system.copied
        free = [it.name for it in inputs if is_adjustable(it) and not (it.role == "test" or it.name in copied)]
        if len(free) > _MOST_SLIDERS:  # else a datasheet's many unknowns would crowd out what a designer can change
            free = [name for name in free if not plan.inputs[name].epistemic] or free
        chosen = sorted(free, key=lambda name: -weights[name])[:_MOST_SLIDERS]
        ends = np.array([_possible(it, reach, widest) if it.name in chosen else (0.0, 1.0) for it in inputs])
        return cls(inputs, ends[:, 0], ends[:, 1], [it.name in chosen for it in inputs])

    def standardised(self, columns: Mapping[str, Floats]) -> Floats:
        """Return the draws as (input, draw), in standard deviations from the nominal value."""
        rows = [
            np.log(columns[it.name] / it.nominal_number) if is_logarithmic(it) else columns[it.name] - it.nominal_draw
            for it in self.inputs
        ]
        return np.array(rows) / self._sigmas()[:, None]

    def physical(self, variables: Floats) -> dict[str, Floats]:
        """Return the values of the inputs that slide, kept within what is physically possible."""
        columns = {}
        for it, slides, row in zip(self.inputs, self.slides, variables * self._sigmas()[:, None], strict=True):
            if slides:
                values = it.nominal_number * np.exp(row) if is_logarithmic(it) else it.nominal_number + row
                columns[it.name] = np.clip(values, *self._limits(it))
        return columns

    def settings(self, rng: np.random.Generator, signs: Floats, count: int) -> tuple[Floats, Floats]:
        """Shifts and scales as (input, setting), crowded towards the ends. `signs` are the ways to a longer life.

        Among them are settings in which every slider is at or near its worst, or its best.
        """
        shape = (len(self.inputs), count)
        shifts, scales = (np.clip(rng.uniform(-1.5, 1.5, shape), -1, 1) for _ in range(2))
        for start, way, scale in ((0, -1, 1), (1, 1, -1), (2, -1, -1), (3, 1, 1)):
            shifts[:, start::12] = way * signs[:, None] * np.abs(shifts[:, start::12])
            scales[:, start::12] = scale * np.abs(scales[:, start::12])
            shifts[:, start], scales[:, start] = way * signs, scale
        scales = np.where(np.array(self.slides)[:, None], (scales + 1) / 2 * self.widest[:, None], 1.0)
        return shifts * self.reach[:, None], scales

    def changes(self, shifts: Floats, scales: Floats) -> dict[str, StudyInput]:
        rows = zip(self.inputs, self.slides, shifts.tolist(), scales.tolist(), strict=True)
        return {it.name: adjusted(it, scale, shift) for it, slides, shift, scale in rows if slides}

    def records(self) -> list[dict[str, Any]]:
        records: list[dict[str, Any]] = [{"name": it.name, "epistemic": it.epistemic} for it in self.inputs]
        for at in np.flatnonzero(self.slides):
            read, sigma = self.inputs[at], sigma_of(self.inputs[at])
            back, written = conversion(read.unit, read.written_unit), read.uncut or read.distribution
            assert written
            if isinstance(written, Normal):
                tolerance = read.sigmas * written.std
            elif isinstance(written, Tabulated) or np.isinf(support(written)).any():
                tolerance = read.sigmas * sigma
            else:
                tolerance = float(np.ptp(support(written))) / 2
            records[at]["slider"] = {
                "reach": float(self.reach[at]),
                "widest": float(self.widest[at]),
                "unit": read.written_unit,
                "nominal": back(read.nominal_number),
                "sigma": sigma if is_logarithmic(read) else sigma * back.scale,
                "is_logarithmic": is_logarithmic(read),
                "tolerance": None if is_logarithmic(read) else tolerance * back.scale,
            }
        return records

    def _sigmas(self) -> Floats:
        return np.array([sigma_of(it) or 1.0 for it in self.inputs])

    def _limits(self, read: StudyInput) -> tuple[float, float]:
        if not (read.uncut and read.distribution):
            return -np.inf, np.inf
        low, high = support(read.distribution)
        return low + 1e-3 * sigma_of(read), high - 1e-3 * sigma_of(read)


def _possible(read: StudyInput, reach: float, widest: float) -> tuple[float, float]:
    """Return as much of a slider's range as keeps nearly all draws physically possible."""
    for part in (1, 0.5, 0.25):
        ends = part * reach * (not read.epistemic), 1 + part * (widest - 1)
        try:
            if not any(adjusted(read, ends[1], way * ends[0]).uncut for way in (-1, 1)):
                return ends
        except InputError:
            continue
    return 0.0, 1.0
