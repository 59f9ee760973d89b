"""Rows that are no data: repeated headers, captions, totals and footers."""

import re
from collections.abc import Callable, Iterator

import numpy as np
import polars as pl

from ..errors import counted, warn
from ..options.values import PADDING, is_blank
from .table import Batch, Table, clipped

REASON = "a header, caption, total or footer"
_TOTAL = (
    r"(?i)^\W*((grand|sub|overall)[ -]?)?(totals?|totale[ns]?|totaal|totaux|sum|summe|gesamt|count|mean|average)"
    r"(\s*[:=(].*|\s.*)?$|\stotal:?$|^n\s*=\s*\d"
)
_FOOTER = (
    r"(?i)^\(?\d[\d,.]* (rows?|records?|results?|patients?|cases?)\b|^[-=_*]{4,}$|^[*†©]|:\s|:$"
    r"|^(exported|generated|printed|created|extracted|downloaded|report|page \d|end of|confidential|notes?)\b"
)
_TAG = r"""^(#\pL[\pL\d_+ ]*|[-=+ ]{3,}|\{"ImportId.*)$"""  # HXL's tags, a rule under the header, Qualtrics's ids
_FIGURE = r"^[-+\d.,%\s]*$"
_EDGE, _SAMPLE = 5, 1000


class StrayRows:
    """Takes them out of a table's batches, and says so at the end. An id that ``is_id`` knows is never stray."""

    def __init__(self, table: Table, is_id: Callable[[str], bool] | None = None) -> None:
        self.table, self.is_id = table, is_id
        self.count = 0
        self._examples: list[str] = []
        self._wordy: bool | None = None

    def without(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        for batch in batches:
            if len(rows := self._find(batch)):
                keep = np.ones(len(batch), bool)
                keep[rows] = False
                batch = batch.only(pl.Series(keep))
            yield batch
        if self.count:
            warn(
                f"Left out {counted(self.count, 'row')} of {self.table.name} as {REASON}: "
                f"{', '.join(self._examples)}{' and more' * (self.count > len(self._examples))}."
            )

    def _find(self, batch: Batch) -> list[int]:
        """Only rows at the edges, with gaps or with a column's name are looked at, so clean tables cost little."""
        frame = batch.frame[:, : self.table.width]
        texts = [cells for cells in frame if cells.dtype == pl.String]
        if not texts or not len(batch):
            return []
        captions = 0
        if self._wordy is None:
            captions = _captions(frame) if self.table.header else 0
            sample = texts[0].slice(captions, _SAMPLE).drop_nulls().str.strip_chars()
            self._wordy = bool(sample.head(max(1, len(sample) // 2)).str.contains(r"\s").mean() or 0)
        suspect = np.zeros(len(batch), bool)
        for row in {*range(len(batch))[:_EDGE], *range(len(batch))[-_EDGE:]}:
            cells = ["" if cell is None else str(cell).strip(PADDING) for cell in frame[:, :3].row(row)]
            titled = (
                self.table.header and cells[0].lower() == self.table.header[int(frame.columns[0])].lower()
            )
            suspect[row] = titled or not all(cells) or not re.fullmatch(r"\w*\d\w*", cells[0])
        for column in frame.get_columns()[:3]:
            if column.has_nulls():
                suspect |= column.is_null().to_numpy()
        if self.table.header:
            last = texts[min(1, len(texts) - 1)]  # the first may carry a byte order mark
            suspect[(last == self.table.header[int(last.name)]).arg_true().to_numpy()] = True
        if not len(rows := np.flatnonzero(suspect)):
            return []
        found = self._judge(frame[rows]).with_columns(row=rows)
        found = found.filter(pl.col("stray") | (pl.col("row") < captions))
        strays = [
            (label, row)
            for label, row in zip(found["label"], found["row"], strict=True)
            if not (self.is_id and self.is_id(label))
        ]
        self.count += len(strays)
        self._examples += [
            f"{clipped(label)} on {self.table.unit} {batch.lines[row]:,}"
            for label, row in strays[: 3 - len(self._examples)]
        ]
        return [row for _, row in strays]

    def _judge(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Each row's first filled cell as ``label``, and whether the row is ``stray``."""
        names = [name for name, kind in frame.schema.items() if not (kind.is_nested() or kind == pl.Duration)]
        text = pl.col(names).cast(pl.String).str.strip_chars(PADDING)
        frame = frame.select(pl.when(text != "").then(text))
        label, filled = pl.coalesce(pl.all()), pl.sum_horizontal(pl.all().is_not_null())
        words = pl.sum_horizontal(~pl.all().str.contains(_FIGURE) | pl.all().str.contains(r"\d-\d"))
        lone = (filled == 1) & pl.first().is_not_null()
        prose = label.str.contains(_FOOTER) | (label.str.contains(r"\pL\s+\S") & (not self._wordy))
        stray = (
            label.str.contains(r"^##\s*\pL") | (label.str.contains(_TOTAL) & (words <= 1)) | (lone & prose)
        )
        stray |= (filled > 1) & (pl.sum_horizontal(pl.all().str.contains(_TAG)) == filled)
        stray |= (
            (filled == 2) & label.str.contains(_FOOTER) & label.str.contains(r"\pL\s") & (not self._wordy)
        )
        if header := self.table.header:
            titled = [name for name in names if header[int(name)]]
            same = [pl.col(name).str.to_lowercase() == header[int(name)].lower() for name in titled]
            if same:
                stray |= pl.sum_horizontal(same) >= max(min(2, len(same)), len(same) - 1)
        return frame.select(label=label, stray=stray.fill_null(False))


def _captions(frame: pl.DataFrame) -> int:
    """1 if the first row describes the columns: words that never recur, above ids that have digits."""
    head = frame.head(_SAMPLE)
    if head.width < 2 or head.height < 3 or set(head.dtypes) != {pl.String}:
        return 0
    words = all(
        not is_blank(cells[0]) and not re.search(r"\d", cells[0]) and (cells == cells[0]).sum() == 1
        for cells in head
    )
    return int(words and head.to_series().slice(1).str.contains(r"\d").sum() > 0.8 * (head.height - 1))
