"""A result's folder: written whole or not at all, and never over a file that is not ours."""

import itertools
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Mapping
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

import dask.config
import dask.local

from uq.errors import InputError, MachineError
from uq.execution import journal
from uq.result.packing import packed, unpacked
from uq.result.record import Record
from uq.result.summary import FORMAT, GENERATOR
from uq.result.sweep_table import sweep_csv
from uq.startup import not_imported

DATASET, SUMMARY, REPORT = "result.nc", "summary.json", "report.html"
REPORT_MARK = f'<meta name="generator" content="{GENERATOR}">'
TABLE = "sweep.csv"
_FILES = (DATASET, SUMMARY, REPORT)
_PREVIOUS = "previous"


def load(folder: str | os.PathLike[str]) -> Record:
    """Read a stored result. It is held in memory, so a later run can replace the files."""
    path = Path(folder) if Path(folder).is_file() else Path(folder) / DATASET
    if not path.is_file():
        if (Path(folder) / journal.FILE_NAME).exists():
            raise InputError(f"{folder}: the run has not finished. `uq status` tells how far it is.")
        raise InputError(f"{folder}: there is no {DATASET} here. Name the folder that a run wrote.")
    import xarray as xr

    try:
        # Units such as "days" are labels here, and must not turn numbers into dates.
        with path.open("rb") as file:  # given a path, HDF5 would ask for a lock, which a cluster's disks may not have
            dataset = xr.load_dataset(file, engine="h5netcdf", decode_times=False, decode_timedelta=False)
        if dataset.attrs.get("generator") != GENERATOR:
            raise InputError(f"{path}: this is not a result of {GENERATOR}.")
        if dataset.attrs["format"] > FORMAT:
            raise InputError(f"{path}: this result has format {dataset.attrs['format']}. Upgrade {GENERATOR}.")
        return Record(unpacked(dataset))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: the file is damaged, or no result ({type(error).__name__}: {error}).") from error


def check_folder(folder: Path, *, for_a_sweep: bool) -> None:
    """Refuse, before the run, a folder that cannot take a result."""
    existing = next(it for it in (folder, *folder.absolute().parents) if os.path.lexists(it))
    if not existing.is_dir():
        raise InputError(f"cannot write the result to {folder}: {existing} is not a folder.")
    try:
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"cannot write the result to {folder}: {error.strerror}.") from error
    if foreign := _foreign_files(folder, with_table=for_a_sweep):
        raise InputError(*(f"{it} is not from {GENERATOR}. Move it, or choose another folder." for it in foreign))


def netcdf_of(result: Record) -> bytes:
    # Else xarray asks a default client for a lock, and fails. Without distributed there can be no client.
    no_client = not_imported("dask.distributed") if "distributed" not in sys.modules else nullcontext()
    with dask.config.set(scheduler=dask.local.get_sync), no_client:
        return bytes(packed(result.dataset).to_netcdf(engine="h5netcdf"))


def save(result: Record, folder: Path, report: str | None, netcdf: bytes | None = None) -> Path | None:
    """Store a result in place of the one before, and give the folder where that one is kept."""
    check_folder(folder, for_a_sweep="cases" in result.summary)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-", ignore_cleanup_errors=True) as name:
            staging = Path(name)
            _write(staging / DATASET, netcdf or netcdf_of(result))
            _write(staging / SUMMARY, summary_text(result.summary).encode())
            if "cases" in result.summary:
                _write(staging / TABLE, sweep_csv(result.summary).encode("utf-8-sig"))
            if report is not None:
                _write(staging / REPORT, report.encode())
            return _replace_result(folder, staging, result.summary)
    except OSError as error:
        raise MachineError(
            f"cannot save to {folder}: {error.strerror or error}. Any earlier result is whole."
        ) from error


def save_file(path: Path, text: str | bytes) -> None:
    """Replace one file, whole or not at all."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".writing-") as staging:
            _write(Path(staging) / path.name, text.encode() if isinstance(text, str) else text)
            (Path(staging) / path.name).replace(path)
    except OSError as error:
        raise MachineError(f"cannot write {path}: {error.strerror or error}.") from error


def summary_text(summary: Mapping[str, Any]) -> str:
    """A sweep's cases take a line each, which is also many times quicker to write."""
    if "cases" not in summary:
        return json.dumps(summary, indent=2, allow_nan=False) + "\n"
    head = summary_text({key: it for key, it in summary.items() if key != "cases"}).removesuffix("\n}\n")
    cases = ",\n    ".join(json.dumps(it, allow_nan=False) for it in summary["cases"])
    return f'{head},\n  "cases": [\n    {cases}\n  ]\n}}\n'


def is_our_report(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return REPORT_MARK.encode() in file.read(1024)
    return False


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _replace_result(folder: Path, staging: Path, summary: Mapping[str, Any]) -> Path | None:
    """`result.nc` holds the whole result, so its one rename decides which result the folder has.

    The files that derive from it leave before that rename and arrive after it, so two results never mix.
    """
    old = [name for name in _files_of(folder) if (folder / name).exists()]
    kept = _keeping_place(folder, summary) if set(old) - {REPORT} else None  # a report alone is of a partial sweep
    if kept:
        copies = staging / _PREVIOUS
        copies.mkdir()
        for name in old:
            shutil.copy2(folder / name, copies / name)
        kept.mkdir(exist_ok=True)
        _swap_in(copies, kept)
    try:
        _swap_in(staging, folder)
    except BaseException:
        for name in {*_FILES, *old, *[TABLE] * ("cases" in summary)}:
            with suppress(OSError):
                if kept and name in old:
                    (kept / name).replace(folder / name)
                else:
                    (folder / name).unlink()
        raise
    return kept


def _swap_in(source: Path, target: Path) -> None:
    for name in _files_of(target)[:0:-1]:
        (target / name).unlink(missing_ok=True)
    for name in (*_FILES, TABLE):
        if (source / name).exists():
            (source / name).replace(target / name)


def _files_of(folder: Path) -> tuple[str, ...]:
    """The table is ours only beside a sweep."""
    is_sweep = (folder / TABLE).exists() and "sweep" in (_stored_summary(folder) or ())
    return (*_FILES, TABLE) if is_sweep else _FILES


def _keeping_place(folder: Path, summary: Mapping[str, Any]) -> Path:
    """`previous` serves the runs of one study. Another study's result gets a folder that no run reuses."""
    old, usual = _identity(_stored_summary(folder)), folder / _PREVIOUS
    free = not os.path.lexists(usual) or (
        usual.is_dir()
        and not _foreign_files(usual, with_table=True)
        and _identity(_stored_summary(usual)) in (old, None)
    )
    if free and old == _identity(summary):
        return usual
    return next(it for n in itertools.count(1) if not os.path.lexists(it := folder / f"{_PREVIOUS}-{n}"))


def _identity(summary: Mapping[str, Any] | None) -> tuple[Any, ...] | None:
    return None if summary is None else tuple(summary.get("study", {}).get(it) for it in ("name", "title", "model"))


def _stored_summary(folder: Path) -> dict[str, Any] | None:
    with suppress(OSError, ValueError, AttributeError):
        with (folder / SUMMARY).open("rb") as file:  # without a sweep's cases, which may be long
            head = b"".join(itertools.takewhile(lambda line: line != b'  "cases": [\n', file)).rstrip()
        summary: dict[str, Any] = json.loads(head[:-1] + b"}")
        if summary.get("generator") == GENERATOR:
            return summary
    return None


def _foreign_files(folder: Path, *, with_table: bool) -> list[Path]:
    has_our_summary = _stored_summary(folder) is not None
    ours = {
        SUMMARY: lambda: has_our_summary,
        REPORT: lambda: is_our_report(folder / REPORT),
        DATASET: lambda: has_our_summary or _loads(folder),
        TABLE: lambda: not with_table or TABLE in _files_of(folder),
    }
    return [folder / name for name in ours if os.path.lexists(folder / name) and not ours[name]()]


def _loads(folder: Path) -> bool:
    with suppress(InputError):
        return bool(load(folder))
    return False
