"""Gives a board one warning of each kind, where its designs would each have their own."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import zip_longest

from uq.cad.names.package_name import MODELLED, family_in_words
from uq.cad.parts_table import natural_order
from uq.modeling.trace import share_outside
from uq.notices import CAUTION, OUTSIDE_RANGE, Notice
from uq.system.board import StudiedBoard
from uq.wording import listed

_MOST_NAMED = 4
_FAMILIES = re.compile("|".join(f"{family_in_words(it)}s" for it in MODELLED))


@dataclass
class _Kind:
    body: str  # of the warning that concerns most draws
    references: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))  # by the family that is named
    has_unnamed: bool = False


def grouped_by_kind(notices: Iterable[Notice], board: StudiedBoard) -> list[Notice]:
    """A model's warning opens with the parts of one call, such as "U1, U2 and 5 more parts: ".

    Cautions that differ only in the family that they name are of one kind.
    """
    others, kinds = [], dict[tuple[str, str], _Kind]()
    for notice in notices:
        opening, _, body = notice.text.partition(": ")
        designs = [it for it in re.split(r"^Among |, | and ", opening) if it in board.designs]
        if not designs or notice.code not in (CAUTION, OUTSIDE_RANGE):
            others.append(notice)
            continue
        is_caution = notice.code == CAUTION
        key = _FAMILIES.sub("", body, count=1) if is_caution else notice.place.removeprefix(f"{opening}: ")
        kind, family = kinds.setdefault((notice.code, key), _Kind(body)), _FAMILIES.search(body) if is_caution else None
        kind.references[family[0] if family else ""].update(
            name for it in designs for name in board.designs[it].references
        )
        kind.body = max(kind.body, body, key=share_outside)
        kind.has_unnamed |= len(designs) < len(re.split(", | and ", opening))
    return others + [_notice(code, key, kind) for (code, key), kind in kinds.items()]


def _notice(code: str, key: str, kind: _Kind) -> Notice:
    by_family = [sorted(names, key=natural_order) for names in kind.references.values()]
    in_turn = list(dict.fromkeys(name for names in zip_longest(*by_family) for name in names if name))
    is_cut = len(in_turn) > _MOST_NAMED or kind.has_unnamed
    names = sorted(in_turn[: _MOST_NAMED - is_cut], key=natural_order) + ["others"] * is_cut
    body = _FAMILIES.sub(listed(kind.references, "or"), kind.body, count=1) if code == CAUTION else kind.body
    return Notice(code, f"{listed(names)}: {body}", "" if code == CAUTION else key)
