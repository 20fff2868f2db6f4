"""A result's data."""

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from uq.startup import new_dataset

if TYPE_CHECKING:
    import xarray as xr


class Contents(NamedTuple):
    variables: dict[str, Any]
    coordinates: dict[str, Any]
    attrs: dict[str, Any]


class Record:
    def __init__(self, dataset: "xr.Dataset", summary: dict[str, Any] | None = None) -> None:
        self.dataset = dataset
        self.summary: dict[str, Any] = summary or json.loads(dataset.attrs["summary"])


class FreshRecord(Record):
    """Its dataset is made when it is first used. Until then the record can go to be drawn, without loading xarray."""

    def __init__(self, contents: Contents, summary: dict[str, Any]) -> None:
        self._contents, self.summary = contents, summary

    @cached_property
    def dataset(self) -> "xr.Dataset":  # type: ignore[override]
        return new_dataset(*self._contents)


def draws_of(record: Record, role: str, name: str) -> "xr.DataArray":
    """The draws of an input or an output, whose variable may have had to take another name."""
    return next(it for it in record.dataset.data_vars.values() if it.attrs.get(role) == name)
