"""A warning, with a code and a place, so that no program has to read its wording."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

# A code is any short text. These are the codes on which the engine itself decides.
NOTHING_TO_RANK = "nothing_to_rank"
MARGIN_UNRESOLVED = "margin_unresolved"
NOT_VECTORISED = "not_vectorised"
OUTSIDE_RANGE = "outside_range"
STATISTIC_UNDEFINED = "statistic_undefined"
FIXED_SHAPE = "fixed_shape"  # a life's shape that no input moves, which is usual and no fault
THIN_FAR_TAIL = "thin_far_tail"  # of B-lives that are earlier than the requirement's
REPLACED_BY_A_LOG = "replaced_by_a_log"
CAUTION = "caution"  # a model's or a preset's own caveat, which only its text tells from another


@dataclass(frozen=True)
class Notice:
    """`text` is whole by itself. `place` names the input, part, segment, file or what-if that it concerns."""

    code: str
    text: str
    place: str = ""

    def within(self, place: str, opening: str) -> "Notice":
        """Return this notice as seen from outside a part or a what-if, with `opening` before its text."""
        return replace(self, text=opening + self.text, place=f"{place}: {self.place}" if self.place else place)


def notices_of(code: str, texts: Iterable[str], place: str = "") -> list[Notice]:
    return [Notice(code, text, place) for text in texts]


def texts_of(notices: Iterable[Notice], *, without: Iterable[str] = ()) -> list[str]:
    """Return each text once, leaving out the notices that have one of the codes in `without`."""
    left_out = set(without)
    return list(dict.fromkeys(notice.text for notice in notices if notice.code not in left_out))
