"""A study file's text, in and out."""

import numbers
import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from uq.errors import InputError
from uq.modeling.declaration import Model
from uq.parsing.frozen import as_table, is_frozen
from uq.tables.encoding import decode

_LARGEST_FILE, _LARGEST_WITH_PARTS = 2**20, 2**23


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_WITH_PARTS + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read the file: {getattr(error, 'strerror', error)}.{_near(path)}") from error
    if len(content) > (_LARGEST_WITH_PARTS if b"[[part]]" in content else _LARGEST_FILE):
        raise InputError(f"{path}: a study file may have 1 MiB, or 8 MiB if it lists parts, and this is larger.")
    decoded = decode(content, path)
    if decoded.is_guess:
        _check_windows_signs(path, content)
    return re.sub(r"\r\n?", "\n", decoded.text)


def _near(path: Path) -> str:
    with suppress(OSError, ValueError):
        if (meant := path.with_suffix(".toml")) != path and meant.is_file():
            return f" Did you mean {meant}?"
    return ""


def parse(text: str, file_name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        if re.match(r"\s*(\(kicad_pcb|<\?xml|<IPC-2581)", text):
            advice = f"To write a study of a board, run: uq board {file_name} --study board.toml"
            raise InputError(f"{file_name}: this looks like a design file, and is not a study. {advice}") from error
        message = f"{file_name}: not valid TOML: {error}."
        if place := re.search(r"at line (\d+)", str(error)):
            line = text.split("\n")[int(place[1]) - 1]
            message += f"\n  {line.strip()[:200]}"
            if re.search("[“”„‘’]", line):
                message += '\n  Use straight quotes: ".'
            elif "\u00a0" in re.sub(r'"[^"]*"|#.*', "", line):
                message += "\n  The line holds a non-breaking space. Type an ordinary one in its place."
            elif re.search(r"=\s*[^\s\"'\[{]", line):
                message += '\n  A text, or a value with a unit or a tolerance, goes in quotes: "5 ± 0.1 mm".'
        raise InputError(message) from error


def to_text(document: Mapping[str, Any]) -> str:
    """The study file that says the same as a study built in Python."""
    import tomli_w

    return tomli_w.dumps(_plain(document))


def _check_windows_signs(path: Path, content: bytes) -> None:
    """Read the signs that a study needs as Windows saves them; any other letter would be a guess."""
    for line_number, line in enumerate(content.split(b"\n"), start=1):
        if set(line) - set(range(128)) - set("±°µ\u00a0·²³".encode("cp1252")):
            raise InputError(f"{path}:{line_number}: the file is not UTF-8. Save it as UTF-8.")


def _plain(value: Any) -> Any:
    if is_frozen(value):
        return as_table(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, bool | str):
        return value
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, Model):
        return value.name
    return f"{getattr(value, '__module__', '')}.{getattr(value, '__qualname__', type(value).__name__)}"
