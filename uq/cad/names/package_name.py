"""The facts in a package's name."""

from dataclasses import dataclass

Size = tuple[float, float]

CHIPS = ("chip_resistor", "chip_capacitor")
PERIMETERS = ("qfn", "gull_wing", "lccc")
ARRAYS = ("wlcsp", "bga", "tape_bga", "flip_chip_bga", "ceramic_bga")
MODELLED = (*CHIPS, *PERIMETERS, *ARRAYS)
ANY_CHIP = "chip"  # a size code that does not say what the part is
NOT_A_PART = "not_a_part"


@dataclass(frozen=True)
class PackageName:
    """Lengths are in millimetres, and `None` is what the name does not say."""

    family: str | None = None
    style: str = ""  # the word that gave the family, such as "LQFP" or "SOT-23"
    pins: int | None = None  # without an exposed pad
    pitch: float | None = None
    body: Size | None = None  # in the name's own order; a chip's length, between its ends, comes first
    height: float | None = None
    lead_span: float | None = None  # from the tip of a lead to that of the opposite one
    sides: int | None = None  # that have terminals
    has_exposed_pad: bool | None = None
    exposed_pad: Size | None = None
    ball_diameter: float | None = None
    pad_diameter: float | None = None
    grid: tuple[int, int] | None = None  # of an array: its columns and rows
    notes: tuple[str, ...] = ()  # how an ambiguous name was read


_FAMILY_WORDS = {
    "qfn": "QFN",
    "gull_wing": "gull-wing package",
    "lccc": "LCCC",
    "wlcsp": "wafer-level package",
    "bga": "plastic BGA",
    "tape_bga": "tape BGA",
    "flip_chip_bga": "flip-chip BGA",
    "ceramic_bga": "ceramic BGA",
    "electrolytic_smd": "electrolytic capacitor",
    "inductor_smd": "inductor",
    "power_smd": "power package",
}


def family_in_words(family: str) -> str:
    """Return a family as an engineer calls one of its parts. That of a modelled family takes a plain "s" as plural."""
    return _FAMILY_WORDS.get(family, family.replace("_", " "))
