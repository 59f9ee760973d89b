"""The option of ``vary``: other options, each with the values to try."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..errors import InputError
from .option import Group, Kind, option, storable
from .spelling import named

Variations: TypeAlias = str | Iterable[str] | Mapping[str, Iterable[object]]


@dataclass(frozen=True)
class Variation:
    """As text it is ``name=a,b``. A value with a comma goes in double quotes, and an empty one leaves the option out.

    >>> Variation.parse('max-distance=1,"a,b",')
    Variation(name='max_distance', values=('1', 'a,b', None))
    """

    name: str
    values: tuple[object, ...]

    @classmethod
    def parse(cls, text: str) -> "Variation":
        name, sign, listed = text.partition("=")
        try:
            [cells] = csv.reader([listed], skipinitialspace=True, strict=True)
        except (csv.Error, ValueError):
            cells = []
        if not (sign and cells):
            raise InputError(
                f"{text!r} does not list an option's values. Write {named('over', 'latency=1d,2d')}."
            )
        return cls(name.strip().lstrip("-").replace("-", "_"), tuple(cell.strip() or None for cell in cells))

    def __str__(self) -> str:
        line = io.StringIO()
        csv.writer(line, lineterminator="").writerow(
            map(storable, ("" if v is None else v for v in self.values))
        )
        return f"{self.name}={line.getvalue()}"


def _variations(value: Any) -> tuple[Variation, ...]:
    if isinstance(value, Mapping):
        return tuple(
            Variation(name, tuple(own))
            if isinstance(own, Iterable) and not isinstance(own, str)
            else Variation.parse(f"{name}={own}")
            for name, own in value.items()
        )
    listed = [value] if isinstance(value, str) else value
    return tuple(one if isinstance(one, Variation) else Variation.parse(one) for one in listed)


VARIATIONS = Kind(
    "option=a,b, a list of those, or a mapping from options to their values",
    "Variations",
    _variations,
    "OPTION=A,B",
    repeats=True,
)


@dataclass(frozen=True, kw_only=True)
class VariationOptions(Group):
    title = "What to vary"

    over: tuple[Variation, ...] = option(
        VARIATIONS,
        "An option and the values to try, as in latency=1d,2d. Repeated, it tries each combination.",
        (),
    )
