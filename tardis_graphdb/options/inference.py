"""The options of ``infer``."""

import math
from dataclasses import dataclass

from .option import COUNT, SPAN, TEXT, Group, Kind, option
from .values import Span


def _share(value: object) -> float:
    text = str(value).strip()
    share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
    if not 0 <= share <= 1:
        raise ValueError
    return share


def _positive(value: object) -> float:
    if not 0 < (number := float(str(value))) < math.inf:
        raise ValueError
    return number


SHARE = Kind("a share from 0 to 1, such as 0.8 or 80%", "float | str", _share, "SHARE")
POSITIVE = Kind("a number above zero", "float", _positive, "N")
USUAL_SENSITIVITY = 0.9


@dataclass(frozen=True, kw_only=True)
class InferenceOptions(Group):
    title = "How likely"

    weight: str | None = option(
        TEXT,
        "The contacts' column or property of minutes, which add up within a time step. "
        "Default: 1 a contact, and the overlap for those that last.",
        metavar="PROPERTY",
    )
    sensitivity: float | None = option(
        SHARE,
        "The chance that a test within {detectable} is positive.",
        fallback=USUAL_SENSITIVITY,
        needs=("tests",),
    )
    found: float | None = option(
        SHARE, "The share of infections that is tested because of illness. Default: learnt from the data."
    )
    test_delay: Span | None = option(
        SPAN, "The range from exposure to that test. Default: {detectable}, else {incubation}."
    )
    expected_introductions: float | None = option(
        POSITIVE, "How many introductions you would expect before seeing the data. Default: a vague prior."
    )
    seed: int = option(COUNT, "The same seed gives the same answer.", 0)
