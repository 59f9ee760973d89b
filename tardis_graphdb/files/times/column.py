"""A column of times, decided as a whole: each batch rules readings out, and one must be left at the end."""

import re
from dataclasses import dataclass, field
from datetime import UTC

import numpy as np
import polars as pl

from ...errors import InputError
from ...graph.zones import DAY
from ...options.files import DATE_ORDERS
from ...options.spelling import named
from ...options.values import MISSING, Time
from ..numerals import MARKS, as_integers, read_numbers
from ..table import clipped, drained, held, nulled, trimmed
from .dates import FIRST, LAST, Parsed, read_dates, read_pattern

_UNIX_UNITS = {"unix": 1_000_000, "unix-ms": 1_000}
_DAY_ZERO = {"excel": 25_569, "unix-days": 0}
_CHUNK = 1_000_000
_NO_TIME = MISSING | {
    "na",
    "Na",
    "Nan",
    "nat",
    "NAT",
    "NK",
    "nk",
    "UN",
    "U",
    "1900-01-00",
    "00/01/1900",
    "1/0/1900",
}
# No program writes decimals as both 800 and 1.500, but that is how thousands look.
_SIGNS_OF_THOUSANDS = {"no mark": r"^[^.,]*$", "last zero": r"[.,]\d\d0$"}
NUMERIC_FORMATS = ("number", "yyyymmdd", *_DAY_ZERO, *_UNIX_UNITS)


class AmbiguousError(InputError):
    """More than one reading fits every cell."""


@dataclass(frozen=True)
class Times:
    """Numbers, or with ``calendar`` microseconds since 1970. The masks are those of :class:`Parsed`."""

    values: np.ndarray
    calendar: bool = False
    timed: np.ndarray | bool = False
    zoned: np.ndarray | bool = False

    def to_list(self) -> list[Time]:
        """As Python numbers, dates and date-times."""
        if not self.calendar:
            return self.values.tolist()
        timed, zoned = (
            np.broadcast_to(mask, self.values.shape).tolist() for mask in (self.timed, self.zoned)
        )
        return [
            moment.replace(tzinfo=UTC) if instant else moment if clocked else moment.date()
            for moment, clocked, instant in zip(
                self.values.astype("datetime64[us]").tolist(), timed, zoned, strict=True
            )
        ]


def present(cells: pl.Series) -> pl.Series:
    """A column of times or numbers with null for every kind of blank."""
    if cells.dtype != pl.String or as_integers(cells) is not None:
        return cells
    return trimmed(cells, _NO_TIME)


@dataclass
class _Column:
    """What has been read of one column. ``spellings`` holds an example with an open order, and one without."""

    chunks: dict[str, list[np.ndarray]] = field(default_factory=dict)
    sizes: list[int] = field(default_factory=list)
    timed: list[np.ndarray | bool] = field(default_factory=list)
    zoned: list[np.ndarray | bool] = field(default_factory=list)
    spellings: dict[bool, str] = field(default_factory=dict)


class TimeReader:
    """Reads columns that share one format, such as starts and ends. ``where`` names them in messages."""

    def __init__(
        self,
        where: str,
        unit: str,
        form: str | None,
        decimal: str | None,
        *,
        semicolons: bool,
        columns: int = 1,
        option: str = "time_format",
    ) -> None:
        self.option = option
        self.where, self.unit, self.form, self.decimal, self.semicolons = (
            where,
            unit,
            form,
            decimal,
            semicolons,
        )
        self.numeric: bool | None = None if form is None else form in NUMERIC_FORMATS
        self.reading = ""
        """After :meth:`finish`, the date order or decimal mark that the cells needed, if any."""
        self._columns = [_Column() for _ in range(columns)]
        self._alive: list[str] = []
        self._misfits: dict[str, str] = {}
        self._contested: dict[frozenset[str], str] = {}
        self._marks: set[str] = set()
        self._signs_of_thousands: set[str] = set()
        self._first = ""

    def another(self, form: str | None) -> "TimeReader":
        """A fresh reader for the same columns."""
        return TimeReader(
            self.where,
            self.unit,
            form,
            self.decimal,
            semicolons=self.semicolons,
            columns=len(self._columns),
            option=self.option,
        )

    def add(self, cells: pl.Series, lines: np.ndarray | None, column: int = 0) -> None:
        """Take cells from :func:`present`, without the nulls."""
        if cells.is_empty():
            return

        def example(row: int) -> str:
            return clipped(cells[row]) + ("" if lines is None else f" on {self.unit} {lines[row]:,}")

        if not self._alive:
            self._begin(cells)
            self._first = example(0)
        parsed, store = self._parse(cells), self._columns[column]
        misfits = {name: parsed.readings[name].is_null() for name in self._alive}
        hopeless = pl.select(pl.all_horizontal(misfits.values())).to_series()
        if hopeless.any():
            row = hopeless.arg_true()[0]
            self._misfits |= dict.fromkeys(self._alive, example(row))
            raise self._no_reading(cells[row : row + 1], example(row))
        self._misfits |= {name: example(rows.arg_true()[0]) for name, rows in misfits.items() if rows.any()}
        self._alive = [name for name in self._alive if name not in self._misfits]
        if not self._alive:
            raise self._conflict()
        distinct = {id(values): values for values in map(parsed.readings.__getitem__, self._alive)}
        arrays = {key: held(values.to_numpy()) for key, values in distinct.items()}
        kept = {name: arrays[id(parsed.readings[name])] for name in self._alive}
        for name, values in kept.items():
            store.chunks.setdefault(name, []).append(values)
            for other in self._alive:
                if values is not kept[other] and (differ := values != kept[other]).any():
                    self._contested.setdefault(frozenset((name, other)), example(int(differ.argmax())))
        store.chunks = {name: store.chunks[name] for name in self._alive}
        store.sizes.append(len(cells))
        store.timed.append(_mask(parsed.timed))
        store.zoned.append(_mask(parsed.zoned))
        open_order = np.atleast_1d(_mask(parsed.open_order))
        for row in (int(open_order.argmax()), int(open_order.argmin())):
            store.spellings.setdefault(bool(open_order[row]), example(row))

    def finish(self) -> list[Times]:
        """Each column under the one reading that is left."""
        name = self._choose() if self._alive else ""
        open_order = any(True in column.spellings for column in self._columns)
        self.reading = name if open_order or (name == "comma" and self._marks) else ""
        calendar = bool(self._alive) and not self.numeric
        results = []
        for column in self._columns:
            chunks = column.chunks.pop(name, [])
            column.chunks.clear()  # other readings may share the chunks
            values = drained(chunks, np.int64)
            times = Times(
                values, calendar, _joined(column.timed, column.sizes), _joined(column.zoned, column.sizes)
            )
            results.append(self._converted(times) if self.numeric and self.form else times)
        return results

    def _begin(self, cells: pl.Series) -> None:
        if cells.dtype in (pl.Date, pl.Datetime):
            self.numeric, self.form = False, None if self.numeric else self.form
        elif self.numeric is None:
            head = cells.head(1)
            self.numeric = head.dtype.is_numeric() or (
                head.dtype == pl.String and any(read_numbers(head, mark).count() for mark in MARKS)
            )
        if self.numeric:
            self._alive = [self.decimal] if self.decimal else list(MARKS)
        else:
            self._alive = [self.form] if self.form else list(DATE_ORDERS)

    def _parse(self, cells: pl.Series) -> Parsed:
        kind = cells.dtype
        if kind in (pl.Date, pl.Datetime) and not self.numeric:
            micros = cells.dt.epoch("us")
            micros = nulled(micros, ~micros.is_between(FIRST, LAST))
            return Parsed(
                dict.fromkeys(self._alive, micros), kind != pl.Date, bool(getattr(kind, "time_zone", None))
            )
        if kind.is_numeric() and self.numeric:
            self._signs_of_thousands.add("no mark")
            numbers = (
                cells.cast(pl.Int64, strict=False) if kind.is_integer() else nulled(cells, ~cells.is_finite())
            )
            return Parsed(dict.fromkeys(self._alive, numbers))
        if kind != pl.String and not kind.is_numeric():
            raise InputError(
                f"{self.where} holds values of the type {kind}. Use numbers, dates or date-times."
            )
        text = cells.cast(pl.String)
        if self.numeric and (whole := as_integers(text)) is not None:
            self._signs_of_thousands.add("no mark")
            return Parsed(dict.fromkeys(self._alive, whole))
        if self.numeric:
            self._marks |= {
                name for name, mark in MARKS.items() if text.str.contains(mark, literal=True).any()
            }
            if len(self._alive) > 1:
                signs = _SIGNS_OF_THOUSANDS.items()
                self._signs_of_thousands |= {
                    sign for sign, pattern in signs if text.str.contains(pattern).any()
                }
            return Parsed({name: read_numbers(text, name) for name in self._alive})
        if self.form and self.form not in DATE_ORDERS:
            return read_pattern(text, self.form)
        return read_dates(text)

    def _choose(self) -> str:
        alive = self._alive
        for column in self._columns:
            if len(column.spellings) > 1 and not self.form:
                raise AmbiguousError(
                    f"{self.where} mixes dates such as {column.spellings[False]} and {column.spellings[True]}. "
                    "A spreadsheet may have converted some of them, and swapped day and month. Check them, "
                    f"then say how to read the second kind: {named(self.option, 'day-first')} or month-first."
                )
        if (
            len(alive) > 1
            and "year-first" in alive
            and self._span("year-first") > min(map(self._span, alive))
        ):
            alive = [name for name in alive if name != "year-first"]
        doubt = next((cell for pair, cell in self._contested.items() if pair <= set(alive)), None)
        if doubt is None:
            return alive[0]
        if not self.numeric:
            raise AmbiguousError(
                f"{self.where} has dates such as {doubt}, and all of them fit {' as well as '.join(alive)}. "
                f"Say which: {' or '.join(named(self.option, order) for order in alive)}. "
                "Or write them as in 2024-03-01."
            )
        usual = "comma" if self.semicolons else "point"
        if self._marks == {usual} and self._signs_of_thousands != set(_SIGNS_OF_THOUSANDS):
            return usual
        raise AmbiguousError(
            f"{self.where} has numbers such as {doubt}, whose mark may set off decimals or thousands. "
            f"Say what the decimal mark is: {named('decimal', 'point')} or {named('decimal', 'comma')}."
        )

    def _span(self, name: str) -> int:
        chunks = [chunk for column in self._columns for chunk in column.chunks.get(name, ())]
        return int(max(chunk.max() for chunk in chunks)) - int(min(chunk.min() for chunk in chunks))

    def _no_reading(self, cell: pl.Series, example: str) -> InputError:
        text = cell.cast(pl.String)
        if self.form:
            return InputError(
                f"{self.where} has {example}, which does not fit {named(self.option, self.form)}. Correct "
                "one of them."
            )
        number = any(read_numbers(text, mark).count() for mark in MARKS)
        day = any(values.count() for values in read_dates(text).readings.values())
        if number if self.numeric else day:
            return (
                self._conflict()
                if len(self._misfits) > 1
                else InputError(
                    f"{self.where} has {example}, which does not fit {named('decimal', self.decimal)}. Correct "
                    "one of them."
                )
            )
        if number or day:
            return InputError(
                f"{self.where} mixes numbers and dates: {self._first} and {example}. Use one kind."
            )
        if re.fullmatch(r"(?i)\d\d?:\d\d[\d:. apm]*", text[0]):
            advice = f"An hour needs its date: join the two columns, as in {named('time', 'date+hour')}."
        elif re.search(r"\d:\d\d.* [A-Z]{3,4}$", text[0]):
            advice = f"Zone abbreviations are ambiguous: write an offset such as +01:00, or give {named('timezone')}."
        else:
            advice = (
                f"Correct it, leave it blank, or give its layout: {named(self.option, '%d.%m.%Y %H:%M')}."
            )
        return InputError(f"{self.where} has {example}, which is not a time. {advice}")

    def _conflict(self) -> InputError:
        names = [f"with a decimal {name}" for name in MARKS] if self.numeric else DATE_ORDERS[:2]
        cells = [self._misfits[name] for name in (MARKS if self.numeric else names)]
        return InputError(
            f"{self.where} has no one layout: {cells[0]} cannot be read {names[0]}, "
            f"and {cells[1]} cannot be read {names[1]}. Write them all one way."
        )

    def _converted(self, times: Times) -> Times:
        """Numbers as the dates that ``--time-format`` says they are."""
        numbers = times.values
        if self.form == "number":
            return times
        if self.form == "yyyymmdd":
            times, fits = compact_dates(numbers)
        elif self.form in _DAY_ZERO:
            zero = _DAY_ZERO[self.form]
            fits = (numbers > (60 if zero else FIRST // DAY)) & (numbers < LAST // DAY + zero + 1)
            millis = np.round((np.where(fits, numbers, 0) - zero) * (DAY / 1000)).astype(np.int64)
            times = Times(millis * 1000, True, numbers % 1 != 0)
        else:
            unit = _UNIX_UNITS[str(self.form)]
            fits = (numbers > FIRST // unit) & (numbers < LAST // unit)
            whole, part = np.divmod(np.where(fits, numbers, 0), 1)
            times = Times(
                whole.astype(np.int64) * unit + np.round(part * unit).astype(np.int64), True, True, True
            )
        if not fits.all():
            hint = (
                "If it counts milliseconds, say unix-ms." if self.form == "unix" else "Correct one of them."
            )
            raise InputError(
                f"{self.where} has {numbers[fits.argmin()]}, which is no date under "
                f"{named(self.option, self.form)}. {hint}"
            )
        return times


def compact_dates(numbers: np.ndarray) -> tuple[Times, np.ndarray]:
    """Numbers read as YYYYMMDD, YYYYMMDDhhmm or YYYYMMDDhhmmss, and the mask of those that can be."""
    micros, fits = np.zeros(len(numbers), np.int64), np.zeros(len(numbers), bool)
    for start in range(0, len(numbers), _CHUNK):
        chunk = numbers[start : start + _CHUNK]
        text = pl.Series(np.where((chunk % 1 == 0) & (abs(chunk) < 10**14), chunk, 0).astype(np.int64)).cast(
            pl.String
        )
        moments = text.str.pad_end(14, "0").str.to_datetime("%Y%m%d%H%M%S", time_unit="us", strict=False)
        micros[start : start + _CHUNK] = moments.to_physical().fill_null(0)
        fits[start : start + _CHUNK] = moments.is_not_null() & text.str.contains(
            r"^(19|20|99)\d{6}(\d{4}|\d{6})?$"
        )
    return Times(micros, True, numbers >= 10**8), fits


def _mask(mask: pl.Series | bool) -> np.ndarray | bool:
    """One truth value if all rows agree."""
    if isinstance(mask, bool):
        return mask
    return mask.any() if mask.any() == mask.all() else mask.to_numpy()


def _joined(masks: list[np.ndarray | bool], sizes: list[int]) -> np.ndarray | bool:
    if all(isinstance(mask, bool) and mask is masks[0] for mask in masks):
        return bool(masks and masks[0])
    return np.concatenate([np.broadcast_to(mask, size) for mask, size in zip(masks, sizes, strict=True)])
