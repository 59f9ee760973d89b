"""``where``, piece by piece. What a column of text holds is decided once, from its distinct cells in each file."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from ..files.columns.properties import Property
from ..files.table import Batch
from ..graph.cells import Tally
from ..options.analysis import Analysis
from ..options.conditions import Condition
from ..options.spelling import named
from .pieces import File, NeedsMemoryError, Rows

_MOST_TEXTS, _MOST_VALUES = 1_000_000, 1_000
Seen = pl.DataFrame | Tally
"""What a piece has for one condition: its texts with their counts, or a tally of typed values."""


def _values(file: File, name: str, cells: pl.Series, analysis: Analysis) -> np.ndarray:
    position = file.columns(analysis)[1][name][0]
    column = Property(file.table, [position], analysis, name=name)
    column.add(Batch(cells.to_frame(str(position)), np.empty(0)))
    return column.values()


def _tally(rows: Rows, condition: Condition) -> Tally:
    values = _values(rows.piece.file, condition.name, rows.properties[condition.name], rows.analysis)
    return Tally.of(condition, values, rows.analysis.timezone or "UTC")


def seen_in(rows: Rows) -> list[Seen]:
    """Of typed values, only the commonest and some that match are kept: warnings need no more."""
    found: list[Seen] = []
    for condition in rows.analysis.conditions:
        if (cells := rows.properties[condition.name]).dtype == pl.String:
            found.append(cells.alias("cell").to_frame().group_by("cell", maintain_order=True).len())
            continue
        tally = _tally(rows, condition)
        telling = [value for value, verdict in tally.verdicts.items() if verdict == condition.wants_equal]
        own = {*telling[:_MOST_VALUES], *(value for value, _ in tally.seen.most_common(_MOST_VALUES))}
        seen = Counter({value: count for value, count in tally.seen.items() if value in own})
        verdicts = {value: tally.verdicts[value] for value in seen}
        found.append(replace(tally, verdicts=verdicts, kept=np.unique(tally.kept), seen=seen))
    return found


@dataclass(frozen=True)
class Matching:
    """For each condition, and each file in which its column is text, the cells that match."""

    texts: list[dict[str, pl.Series]]

    def kept(self, rows: Rows) -> np.ndarray:
        """The mask of rows that pass every condition."""
        keep = np.ones(len(rows.source), bool)
        for condition, texts in zip(rows.analysis.conditions, self.texts, strict=True):
            if (matching := texts.get(rows.piece.file.name)) is None:
                keep &= _tally(rows, condition).kept
            else:
                keep &= rows.properties[condition.name].is_in(matching.implode()).fill_null(False).to_numpy()
        return keep


class Tallies:
    """Collects what the pieces have seen."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._texts: list[dict[File, pl.DataFrame]] = [{} for _ in analysis.conditions]
        self._typed: defaultdict[int, list[Tally]] = defaultdict(list)

    def add(self, file: File, seen: list[Seen]) -> None:
        for index, (own, texts) in enumerate(zip(seen, self._texts, strict=True)):
            if isinstance(own, Tally):
                self._typed[index].append(own)
                continue
            own = own.cast({"len": pl.Int64})
            texts[file] = (
                pl.concat([texts.get(file, own.clear()), own]).group_by("cell", maintain_order=True).sum()
            )
            if texts[file].height > _MOST_TEXTS:
                raise NeedsMemoryError(
                    f"{named('where')} on a column with over {_MOST_TEXTS:,} different texts"
                )

    def finish(self) -> tuple[Matching, list[Tally]]:
        """How to filter, and for each condition the tally of all rows, with one entry in ``kept`` for many."""
        analysis, matching, totals = self._analysis, Matching([]), []
        for index, condition in enumerate(analysis.conditions):
            parts = list(self._typed[index])
            matching.texts.append({})
            for file, texts in self._texts[index].items():
                values, seen = _values(file, condition.name, texts["cell"], analysis), Counter[object]()
                tally = Tally.of(condition, values, analysis.timezone or "UTC")
                for value, count in zip(values.tolist(), texts["len"], strict=True):
                    seen[value] += count
                lacking = sum(count for value, count in seen.items() if tally.condition.lacks(value))
                parts.append(replace(tally, seen=seen, lacking=lacking))
                matching.texts[-1][file.name] = texts["cell"].filter(tally.kept)
            totals.append(_total(condition, parts))
        return matching, totals


def _total(condition: Condition, parts: list[Tally]) -> Tally:
    seen, verdicts = Counter[object](), dict[object, bool]()
    for part in parts:
        seen.update(part.seen)
        verdicts |= part.verdicts
    kept = np.concatenate([np.empty(0, bool), *(part.kept for part in parts)])
    return Tally(condition.among(seen), verdicts, kept, sum(part.lacking for part in parts), seen)
