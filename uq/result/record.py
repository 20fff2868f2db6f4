"""A result's data."""

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from uq.startup import new_dataset

if TYPE_CHECKING:
    import xarray as xr


class Contents(NamedTuple):
    """What a dataset is made of. In this form a result can go to be drawn before xarray has loaded."""

    variables: dict[str, Any]
    coordinates: dict[str, Any]
    attrs: dict[str, Any]


class Record:
    def __init__(self, dataset: "xr.Dataset | Contents", summary: dict[str, Any] | None = None) -> None:
        self._given = dataset
        self.summary: dict[str, Any] = summary or json.loads(dataset.attrs["summary"])

    @cached_property
    def dataset(self) -> "xr.Dataset":
        if isinstance(self._given, Contents):
            self._given = new_dataset(*self._given)
        return self._given


def draws_of(record: Record, role: str, name: str) -> "xr.DataArray":
    """The draws of an input or an output, whose variable may have had to take another name."""
    return next(it for it in record.dataset.data_vars.values() if it.attrs.get(role) == name)
