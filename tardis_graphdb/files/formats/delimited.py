"""Delimited text. Polars parses the blocks that are regular, and the csv module the rest."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np
import polars as pl

from ...errors import InputError, counted, warn
from ...options.files import DELIMITERS
from ...options.spelling import named
from ...options.values import PADDING
from ..table import BATCH_CELLS, FIRST_ROWS, Batch, Request, Table, text_frame, without_empty_rows
from . import limits
from .decoding import Block, count_lines
from .layout import COMMENT_MARKS, SAMPLE_ROWS, find_layout

_SAMPLE_BYTES = 500_000
_BLOCKS_AS_TEXT = 8  # a smaller file is read before a kernel would be loaded
_DECLARED = re.compile(r'(?i)"?sep=(.)"?\W*')
_COMMENT = re.compile(r"(?m)^(# .*|#|```\w*)$")


def text_table(first: Block, blocks: Iterator[Block], name: str, request: Request) -> Table:
    """``blocks`` starts with ``first``, which settles the delimiter and the header."""
    csv.field_size_limit(max(csv.field_size_limit(), 2 * limits.LINE_BYTES))
    lines = _first_lines(first.data)
    delimiter = request.delimiter
    if (declared := _DECLARED.fullmatch(lines[0])) and declared[1].isascii() and declared[1] != '"':
        delimiter, lines[0] = delimiter or declared[1], "\n"
    delimiter = delimiter or _delimiter(lines, request)
    records = list(_records(_without_remarks(lines, delimiter), delimiter))
    layout = find_layout([row for row, _, _ in records], name, request)
    body = [(row, start) for row, start, _ in records[layout.start :] if any(row)]
    header, width = layout.header, layout.width
    if header and body and all(len(row) == width + 1 and row[-1] for row, _ in body):
        numbered = all(re.match(r'"\d+"', lines[start]) for _, start in body)
        if numbered and len({row[0] for row, _ in body}) == len(body):  # R's row names have no header
            header, width = ["", *header], width + 1
    word = {mark: word for word, mark in DELIMITERS.items()}.get(delimiter, repr(delimiter))
    remarks = [f"{word}-separated" if width > 1 else "one column"] + ["no header"] * (header is None)
    remarks += [f"{counted(layout.skipped, 'title or comment line')} skipped"] * bool(layout.skipped)
    span = max([width, *(len(row) for row, _ in body)])
    skip = records[layout.start][1] if layout.start < len(records) else len(lines)
    parser = _Parser(name, delimiter, width, span, remarks)
    return Table(
        name=name,
        header=header,
        width=width,
        first_rows=lambda: [row for row, _ in body[:FIRST_ROWS]],
        batches=lambda wanted: parser.batches(blocks, skip, wanted),
        remarks=remarks,
        unit="line",
        semicolons=delimiter == ";",
    )


def raw_table(blocks: Iterator[Block], name: str) -> Table:
    """Text whose rows need not be of one length, as lines."""

    def lines() -> list[str]:
        return [line for block in blocks for line in block.data.decode().split("\n")[:-1]]

    return Table(
        name=name, header=None, width=0, first_rows=list, batches=lambda wanted: iter(()), lines=lines
    )


def _first_lines(data: bytes) -> list[str]:
    """The comments and empty lines at the top, however many, and a sample of what follows."""
    top = re.match(rb"(?:[#%].*\n|\s*\n){0,5000}+", data[:_SAMPLE_BYTES])
    start = top.end() if top else 0
    end = data.find(b"\n", start + _SAMPLE_BYTES) + 1 or len(data)
    lines = data[:end].decode().split("\n")[:-1]
    return [line + "\n" for line in lines[: data.count(b"\n", 0, start) + SAMPLE_ROWS]]


def _without_remarks(lines: list[str], delimiter: str) -> Iterator[str]:
    """Keep a comment's quotes from opening a cell, and its mark from counting as one."""
    for line in lines:
        if line.startswith(("# ", "% ", "#\t")):
            line = line.replace('"', "")
            line = line[0] + "\xa0" + line[1:].lstrip() if delimiter == " " else line
        yield line


def _records(lines: Iterable[str], delimiter: str) -> Iterator[tuple[list[str], int, int]]:
    """Each row, with the positions of its first line and of the line after it."""
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    reader, start = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    for row in reader:
        yield row, start, reader.line_num
        start = reader.line_num


def _delimiter(lines: list[str], request: Request) -> str:
    """The mark that splits most rows into enough columns. Spaces are common in cells, so they come last."""
    lines = [line for line in lines if line.strip()]
    lines = [line for line in lines if not line.startswith(COMMENT_MARKS)] or lines

    def merit(mark: str, least: int) -> tuple[int, int]:
        widths = Counter(len(row) for row, _, _ in _records(lines, mark) if len(row) >= least)
        return widths.total(), max(widths.values(), default=0)

    for least in dict.fromkeys((max(request.least, 2), 2)):
        merits = {mark: merit(mark, least) for mark in DELIMITERS.values()}
        spaced = merits.pop(" ")[0]
        best = max(merits, key=merits.__getitem__)
        if request.is_id and spaced < len(lines):
            spaced = 0  # a list of names, some of several words
        if spaced > 2 * merits[best][0] and not _ends_in(lines, best, least):
            return " "
        if merits[best][0]:
            return best
    return ","


def _ends_in(lines: list[str], mark: str, least: int) -> bool:
    """Whether the last rows use a mark, as they do when a short table has a long title."""
    return all(len(row) >= least for row, _, _ in _records(lines[-2:], mark))


def _matches(data: bytes, pattern: str) -> bool:
    return bool(pl.Series([data]).cast(pl.String).str.contains(pattern).item())


def single_spaced(data: bytes) -> bytes:
    """Lines with exactly one space between their cells."""
    if not _matches(data, r"\t|^ | [ \n]|\n "):
        return data
    text = pl.Series([data]).cast(pl.String).str.replace_all(r"[ \t]+", " ")
    return text.str.replace_all(r"(?m)^ | $", "").cast(pl.Binary).item()


def parse(data: bytes, delimiter: str, width: int) -> pl.DataFrame | None:
    """One row of text cells a line, or None if a line has too many."""
    header = delimiter.join(map(str, range(width))).encode() + b"\n"
    with suppress(pl.exceptions.PolarsError):
        return pl.read_csv(
            header + data,
            separator=delimiter,
            quote_char='"' if b'"' in data else None,
            infer_schema=False,
            truncate_ragged_lines=False,
        )
    return None


class _Parser:
    """Turns blocks into batches of ``width`` columns. Up to ``span`` cells are expected, the last empty."""

    def __init__(self, name: str, delimiter: str, width: int, span: int, remarks: list[str]) -> None:
        self.name, self.delimiter, self.width, self.span, self.remarks = name, delimiter, width, span, remarks
        mark = rf"\x{ord(delimiter):02x}"
        plain = rf'[^"{mark}\n]' + ("*" if delimiter != " " else "+")
        cell = rf'(?:"(?:[^"\n]|"")*"|{plain})'
        self._regular = rf"\A(?:(?:{cell}(?:{mark}{cell})*)?\n)*\z"
        loose = rf'(?:[ ]*+"(?:[^"]++|"")*+"[ ]*?|(?![ ]*")[^{mark}\n]*+)'
        self._well_quoted = re.compile(rf"{loose}(?:{mark}{loose})*\n")
        self._unfinished: Block | None = None
        self._comments = 0
        self._warned = False
        self._seems_whole = False

    def batches(self, blocks: Iterator[Block], skip: int, wanted: Sequence[int]) -> Iterator[Batch]:
        for number, block in enumerate(blocks):
            if skip:
                block, skip = Block(block.data.split(b"\n", skip)[-1], block.line + skip), 0
            if number >= _BLOCKS_AS_TEXT and (batch := self._whole_numbers(block, wanted)) is not None:
                yield batch
                continue
            for piece in self._pieces(block):
                if self._unfinished:
                    piece = Block(self._unfinished.data + piece.data, self._unfinished.line)
                    self._unfinished = None
                batch = self._quickly(piece)
                batch = self._checked(without_empty_rows(self._carefully(piece) if batch is None else batch))
                self._seems_whole = len(batch) > 0 and all(
                    (batch[i][-1] or "").isdigit() for i in (0, *wanted)
                )
                yield batch
        if self._unfinished:
            raise self._open_quote(self._unfinished.line)
        if self._comments:
            self.remarks.append(f"{counted(self._comments, 'comment line')} among the rows skipped")

    def _whole_numbers(self, block: Block, wanted: Sequence[int]) -> Batch | None:
        """A row that starts with a number is no comment, total or footer."""
        if not self._seems_whole or self._unfinished or (self.delimiter == " " and b"\t" in block.data):
            return None
        from .integers import integer_frame

        lines = count_lines(block.data)
        frame = integer_frame(block.data, lines, self.delimiter, self.width, wanted)
        return None if frame is None else Batch(frame, np.arange(block.line, block.line + lines))

    def _pieces(self, block: Block) -> Iterator[Block]:
        """Halve a block until its cells fit in a batch, however short its lines."""
        data = block.data
        if len(data) * self.span > 16 * BATCH_CELLS and data.count(b"\n") * self.span > 2 * BATCH_CELLS:
            cut = data.rfind(b"\n", 0, len(data) // 2) + 1 or data.find(b"\n") + 1
            yield from self._pieces(Block(data[:cut], block.line))
            yield from self._pieces(Block(data[cut:], block.line + data.count(b"\n", 0, cut)))
        elif data.strip(b"\n") or self._unfinished:
            yield block

    def _quickly(self, block: Block) -> Batch | None:
        data, comments = block.data, 0
        if b'"' in data:
            if not _matches(data, self._regular) or (self.delimiter == " " and b"\t" in data):
                return None
        elif self.delimiter == " ":
            data = single_spaced(data)
        if b"#" in data or b"`" in data:
            text, comments = _COMMENT.subn("", data.decode())
            data = text.encode()
        frame = parse(data, self.delimiter, self.span)
        if frame is None:
            return None
        self._comments += comments
        return Batch(frame, np.arange(block.line, block.line + frame.height))

    def _carefully(self, block: Block) -> Batch:
        lines = [line + "\n" for line in block.data.decode().split("\n")[:-1]]
        rows, numbers, between_rows = [], [], True

        def feed() -> Iterator[str]:
            nonlocal between_rows
            for line in lines:
                comment, between_rows = between_rows and _COMMENT.match(line), False
                self._comments += bool(comment)
                yield "\n" if comment else line
            yield "\n"  # a row of its own, unless a quote is still open

        for row, start, stop in _records(feed(), self.delimiter):
            between_rows, number = True, block.line + start
            if stop > len(lines):
                if start < len(lines):
                    self._unfinished = Block("".join(lines[start:]).encode(), number)
                    if len(self._unfinished.data) > limits.LINE_BYTES:
                        raise limits.long_line(self.name, number)
                break
            if stop > start + 1 and not self._well_quoted.fullmatch("".join(lines[start:stop])):
                raise self._open_quote(number)
            if any(cell.strip(PADDING) for cell in islice(row, self.width, None)):
                raise self._too_many_cells(number)
            rows.append(row)
            numbers.append(number)
        return Batch(text_frame(rows, self.width), np.array(numbers, np.int64))

    def _checked(self, batch: Batch) -> Batch:
        """Refuse cells beyond the last column: they mean that the others may have shifted."""
        if batch.frame.width > self.width:
            beyond = pl.nth(range(self.width, batch.frame.width)).str.strip_chars(PADDING).fill_null("") != ""
            long = batch.frame.select(pl.any_horizontal(beyond)).to_series().arg_true()
            if len(long):
                raise self._too_many_cells(batch.lines[long[0]])
        if self.delimiter == " " and not self._warned and batch[self.width - 1].has_nulls():
            self._warned = True
            line = batch.lines[batch[self.width - 1].is_null().arg_true()[0]]
            warn(
                f"Line {line:,} of {self.name} has fewer than {self.width} cells. Spaces cannot show which is "
                "missing, so the last ones are taken to be. If that is wrong, write NA in the gap."
            )
        return batch

    def _too_many_cells(self, line: int) -> InputError:
        return InputError(
            f"Line {line:,} of {self.name} has more cells than the table's {counted(self.width, 'column')}. "
            f"Put a cell that contains {self.delimiter!r} in double quotes, or choose another {named('delimiter')}."
        )

    def _open_quote(self, line: int) -> InputError:
        return InputError(
            f"Line {line:,} of {self.name} opens a quote that is not closed, which would swallow the rows "
            'below. Close it, or write a quote inside a quoted cell as "".'
        )
