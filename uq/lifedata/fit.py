"""Fitting life data, as a user calls it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from uq.arrays import Floats
from uq.errors import InputError
from uq.lifedata import summary as sections
from uq.lifedata.checks import check_cells
from uq.lifedata.data import LifeData
from uq.lifedata.likelihood import FAMILIES, Family, Weibull
from uq.lifedata.model_fit import ModelFit
from uq.lifedata.ranks import RankFit
from uq.lifedata.reader import Columns, Reading, describe, read_life_data
from uq.lifedata.reading.arrays import from_arrays
from uq.lifedata.three_parameter import ThreeParameterFit
from uq.lifedata.use import extrapolation_warnings, use_as_read, use_levels
from uq.tables.frames import is_frame, is_series
from uq.units.quantity import read_quantity
from uq.wording import suggestion

DISTRIBUTIONS = (*FAMILIES, "weibull3")
METHODS = ("mle", "rrx", "rry")
_FEW_FAILURES = 5
_Fitted = ModelFit | RankFit | ThreeParameterFit


class Fit:
    """A life distribution fitted to test data, as `fit` returns it.

    Attributes
    ----------
    summary : dict
        What ``uq fit --json`` prints, apart from the ranking: the `parameters`, and under `life` the B-lives with their
        `lower_bound`, in the unit of the data.
    """

    def __init__(self, summary: dict[str, Any], fitted: _Fitted, terms: Floats | None) -> None:
        self.summary, self._fitted, self._terms = summary, fitted, terms

    def ranking(self) -> list[dict[str, Any]]:
        """Compare the distributions that could describe these data.

        Returns
        -------
        list of dict
            The `distribution`, `log_likelihood` and `aicc` of each candidate, with the best (the lowest AICc) first.
        """
        return sections.ranking(self._fitted.data)

    def __repr__(self) -> str:
        values = ", ".join(
            f"{name} {it['value']:.6g}" for name, it in self.summary["parameters"].items() if it["value"]
        )
        return f"<uq.Fit {self.summary['distribution']}: {values}>"


def fit(
    data: str | os.PathLike[str] | ArrayLike,
    survivors: ArrayLike | None = None,
    *,
    distribution: str = "weibull",
    method: str = "mle",
    beta: float | None = None,
    sigma: float | None = None,
    confidence: float | str = 90,
    stress: Mapping[str, str] | None = None,
    use: Mapping[str, Any] | None = None,
    exclude: Mapping[str, Any] | None = None,
    time: str | None = None,
    status: str | None = None,
    count: str | None = None,
    mode: str | None = None,
    units: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    roles: Mapping[str, str] | None = None,
    select: Mapping[str, Any] | None = None,
    tested: int | None = None,
    until: float | str | None = None,
    date_order: str | None = None,
) -> Fit:
    """Fit a life distribution to the failures and survivors of a test.

    Parameters
    ----------
    data : path, pandas.DataFrame or array
        A CSV, TSV or xlsx table; a data frame, which is read as such a table is; or the times at which units failed,
        as a list, an array or a series. The lives come out in the unit of the times, and in days for timedeltas.
    survivors : array, optional
        With an array of failures, the times up to which the other units survived.
    distribution : {"weibull", "lognormal", "weibull3"}, default "weibull"
        The distribution to fit. "weibull3" adds a failure-free time.
    method : {"mle", "rrx", "rry"}, default "mle"
        Maximum likelihood, or rank regression on X or on Y.
    beta, sigma : float, optional
        A stated shape of the Weibull or the lognormal. A test with one failure or none needs it.
    confidence : float or str, default 90
        The confidence of the one-sided lower bounds, as 90, 0.9 or "90 %".
    stress : dict, optional
        For each column that holds a stress, its law: "arrhenius", "power" or "linear".
    use : dict, optional
        Each stress's value in use, at which the lives are given. A plain number is in the unit of its column.
    exclude : dict, optional
        For a column, the value whose rows are left out.
    time, status, count, mode : str, optional
        The headers of the times, of who failed, of the number of units in a row and of the failure mode, where they
        are not recognised.
    units : dict, optional
        The unit of each column whose header does not give one.
    sheet : str, optional
        The sheet of a workbook. The default is the first visible one that has such a table.
    decimal : {"point", "comma"}, optional
        The decimal mark, where the file leaves it in doubt.
    roles : dict, optional
        For a column, what it holds, as in ``{"Failed": "cumulative", "Lot": "ignore"}``. A question names the choices.
    select : dict, optional
        For a column, the value whose rows are kept.
    tested : int, optional
        The number of units on test. Those that the table does not list survived.
    until : float or str, optional
        The time, or the date, up to which the units without a time survived.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, where the dates leave it in doubt.

    Returns
    -------
    Fit
        The estimates, with their limits and bounds.

    Raises
    ------
    InputError
        If a cell cannot be read, the table has several readings, or the data cannot determine the distribution.

    Examples
    --------
    >>> import uq
    >>> fit = uq.fit([54, 187, 216, 240, 244, 335, 361, 373, 375, 386], survivors=[500] * 10)
    >>> round(fit.summary["parameters"]["beta"]["value"], 1)
    1.7
    """
    if distribution not in DISTRIBUTIONS or method not in METHODS:
        word, valid = (method, METHODS) if distribution in DISTRIBUTIONS else (distribution, DISTRIBUTIONS)
        raise InputError(f"'{word}' is not available. {suggestion(str(word), valid)}")
    level, family = read_confidence(confidence), FAMILIES.get(distribution, Weibull)
    shape = stated_shape(family, beta, sigma)
    columns = Columns(time, status, count, mode, stress or {}, exclude or {}, units or {}, sheet, decimal)
    columns = replace(
        columns, roles=roles or {}, select=select or {}, tested=tested, until=until, date_order=date_order
    )
    reading = _read(data, survivors, columns)
    terms = use_terms(reading.data, use or {})
    if method != "mle" and reading.data.entry is not None:
        raise InputError("rank regression takes no late entry. Use maximum likelihood.")
    is_plain = shape is None and not reading.data.stresses
    if (method != "mle" and (distribution == "weibull3" or not is_plain)) or (distribution == "weibull3" and shape):
        raise InputError("rank regression and weibull3 go with no stress, no stated shape, and not with each other.")

    fitted: _Fitted
    if distribution == "weibull3":
        fitted = ThreeParameterFit(reading.data)
        found, warnings = sections.three_parameter_estimates(fitted, level), []
        if not fitted.failure_free:
            warnings.append("The data show no failure-free time, so this is the two-parameter fit.")
    else:
        fitted = ModelFit(reading.data, family, shape)
        found, warnings = _with_two_parameters(fitted, shape, terms, level)
        if method != "mle":
            fitted = RankFit(fitted, on_x=method == "rrx")
            found |= sections.rank_estimates(fitted, level)
    if 0 < reading.data.failures < _FEW_FAILURES and shape is None:
        warnings.append(
            f"The fit rests on {reading.data.failures:.0f} failures. Rely on its bounds, not its estimates."
        )
    if _has_null(found) and reading.data.failures:
        warnings.append("Some limits are undefined, because the data do not bound them.")
    about = {
        "units": int(reading.data.units),
        "failures": int(reading.data.failures),
        "reading": list(reading.note.reading if reading.note else [describe(reading.data)]),
    }
    opening = {"distribution": distribution, "method": method, "confidence": level, "data": about}
    used = {"use": {name: str(value) for name, value in use.items()}} if use else {}
    if use:
        used["use_as_read"] = use_as_read(reading.data, use)
        warnings += extrapolation_warnings(reading.data, use)
    return Fit(opening | used | found | {"warnings": reading.warnings + warnings}, fitted, terms)


def _read(data: Any, survivors: ArrayLike | None, columns: Columns) -> Reading:
    is_file = isinstance(data, str | os.PathLike)
    is_text = is_series(data) and survivors is None and any(isinstance(it, str) for it in data[:100].tolist())
    if is_file or is_frame(data) or is_text:
        if survivors is not None:
            raise InputError(f"a {'file' if is_file else 'data frame'} holds its own survivors.")
        return read_life_data(Path(data) if is_file else data, columns)
    if columns != Columns():
        raise InputError("columns and stresses need a file or a data frame. Arrays give failures and survivors.")
    return Reading(from_arrays(data, survivors), None, [])


def _with_two_parameters(
    fitted: ModelFit, shape: float | None, terms: Floats | None, level: float
) -> tuple[dict[str, Any], list[str]]:
    found, warnings = sections.estimates(fitted, terms, level), []
    if not fitted.data.failures:
        warnings.append("No unit failed, so the estimates are undefined. The bounds hold for the stated shape only.")
    if fitted.data.stresses:
        found["intercept"] = float(fitted.estimate[0][0])
        found["checks"], warnings = check_cells(fitted)
    if len(fitted.data.mode_names) > 1:
        modes, more = sections.competing_modes(fitted, shape, terms, level)
        found, warnings = found | modes, warnings + more
    return found, warnings


def read_confidence(written: Any) -> float:
    """90, 0.9 and "90 %" are the same."""
    read = read_quantity(written)
    level = read.value / 100 if read.unit == "%" or read.value > 1 else read.value
    if read.unit not in ("", "%") or not 0.5 <= level <= 0.999:
        raise InputError(f"the confidence must be from 50 % to 99.9 %, not {written}.")
    return level


def stated_shape(family: Family, beta: Any, sigma: Any) -> float | None:
    given = {name: value for name, value in (("beta", beta), ("sigma", sigma)) if value is not None}
    if wrong := given.keys() - {family.shape_name}:
        raise InputError(f"the shape of a {family.name} is {family.shape_name}, not {wrong.pop()}.")
    if not given:
        return None
    read = read_quantity(given[family.shape_name])
    if read.unit or not 0.01 <= read.value <= 100:
        raise InputError(f"{family.shape_name} must be a number from 0.01 to 100, not {given[family.shape_name]}.")
    return read.value


def use_terms(data: LifeData, use: Mapping[str, Any]) -> Floats | None:
    """The terms of the stresses in use. A value without a unit is in that of its column."""
    return None if data.stresses and not use else data.terms(use_levels(data, use))


def _has_null(section: Any) -> bool:
    if isinstance(section, Mapping):
        return any(map(_has_null, section.values()))
    return section is None or (isinstance(section, Sequence) and not isinstance(section, str) and None in section)
