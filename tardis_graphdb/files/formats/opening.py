"""From a path, standard input or a frame to a table. The content decides the format, never the name."""

import io
import lzma
import os
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import IO

from ...errors import InputError, LimitError, some, suggestion
from ..table import Request, Table
from . import decoding, delimited, frames, jsonlines, limits, pace, statistics, workbook

_HEAD = 512
_AHEAD = 8_000_000
_COMPRESSIONS = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY&SY": "bz2", rb"\xfd7zXZ\0": "lzma"}
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password",
    rb"%PDF-": "a PDF document",
    rb"SQLite format 3\0": "an SQLite database",
    rb"ARROW1\0": "an Arrow file",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar[\0 ]": "a zstd, 7z, rar or tar archive",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table|graphml)": "a web page or an XML document",
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@contextmanager
def open_table(file: object, request: Request) -> Iterator[Table]:
    """Open a table for one pass. Damage that shows only while it is read is reported here too."""
    if frames.is_frame(file):
        yield frames.frame_table(file, request.name)
        return
    if not isinstance(file, str | os.PathLike):
        raise InputError(
            f"Cannot read a {type(file).__name__}. Give a file's path, or a pandas or polars frame."
        )
    name = "standard input" if file == "-" else repr(os.fspath(file))
    with ExitStack() as stack:
        stream = _standard_input() if file == "-" else stack.enter_context(_open(Path(file), name))
        try:
            yield _Unpacker(stream, name, request, stack).table()
        except _DAMAGE as error:
            cause = getattr(error, "strerror", None) or str(error).rstrip(".")
            raise InputError(f"Cannot read all of {name}: {cause}. Copy or export it again.") from None


def _standard_input() -> IO[bytes]:
    if sys.stdin is None or sys.stdin.isatty():
        raise InputError("- reads standard input, and nothing is piped in. Pipe a table in, or name a file.")
    return sys.stdin.buffer


def _open(path: Path, name: str) -> IO[bytes]:
    try:
        return path.expanduser().open("rb")
    except FileNotFoundError:
        near = suggestion(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError(f"There is no file {name}.{near or ' Check the path.'}") from None
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot open {name}: {cause}. Name a file that you can read.") from None


class _Counted(io.RawIOBase):
    """A stream that counts its bytes, and whose head can be looked at even if it is a pipe.

    It reads ahead while the count is ``suspect``, so that a limit is met before time goes into parsing.
    """

    def __init__(self, stream: IO[bytes], suspect: Callable[[int], bool] = lambda count: False) -> None:
        self.stream, self.suspect, self.count = stream, suspect, 0
        self.head = self._unread = stream.read(_HEAD)

    def read(self, size: int = -1) -> bytes:
        data, self._unread = self._unread[:size], self._unread[size:]
        data += self.stream.read(size - len(data))
        self.count += len(data)
        while self.suspect(self.count + len(self._unread)) and (more := self.stream.read(_AHEAD)):
            self._unread += more
        return data


class _Unpacker:
    """Takes off compression and archives, layer by layer, until a table shows."""

    def __init__(self, stream: IO[bytes], name: str, request: Request, stack: ExitStack) -> None:
        self.name, self.request, self.stack = name, request, stack
        self.size = 0
        if stream.seekable():
            start = stream.tell()
            self.size = stream.seek(0, os.SEEK_END) - start
            stream.seek(start)
        self.outer = self.inner = self.measured = _Counted(stream)
        self.remarks: list[str] = []

    def table(self) -> Table:
        while (table := self._next_layer()) is None:
            if len(self.remarks) > limits.PACKINGS:
                raise LimitError(f"{self.name} is packed more than {limits.PACKINGS} times. Unpack it first.")
        table.remarks[:0] = self.remarks
        return table

    def _next_layer(self) -> Table | None:
        head = self.inner.head
        for mark, what in _OTHER_FORMATS.items():
            if re.match(mark, head):
                raise InputError(f"{self.name} is {what}, which cannot be read. Save it as CSV or .xlsx.")
        for mark, module in _COMPRESSIONS.items():
            if re.match(mark, head):
                self._enter(import_module(module).open(self.inner), module.replace("lzma", "xz"))
                return None
        if head.startswith((b"PK\3\4", b"PK\5\6")):
            return self._archive(self._seekable())
        if found := statistics.statistics_format(head):
            return statistics.statistics_table(self._seekable(), *found, self.name, self.request)
        if self.request.sheet is not None:
            raise InputError(f"{self.name} is not a workbook, so it has no sheets. Leave the sheet out.")
        if re.match(rb"PAR1[\0-\x08\x15-\x19]", head):
            return frames.parquet_table(self._seekable(), self.name)
        return self._text()

    def _enter(self, stream: IO[bytes], remark: str) -> None:
        self.remarks.append(remark)
        self.inner = _Counted(self.stack.enter_context(stream), self._suspect)

    def _suspect(self, unpacked: int) -> bool:
        limits.check_unpacked(unpacked, self.outer.count, self.name)
        return limits.tightly_packed(unpacked, self.outer.count)

    def _seekable(self) -> IO[bytes]:
        if self.inner is self.outer and self.size:
            self.outer.count = self.size
            self.outer.stream.seek(0)
            return self.outer.stream
        copy = self.stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        shutil.copyfileobj(self.inner, copy)
        copy.seek(0)
        return copy

    def _archive(self, file: IO[bytes]) -> Table | None:
        try:
            archive = self.stack.enter_context(zipfile.ZipFile(file))
            names = archive.namelist()
            if "xl/workbook.xml" in names:
                limits.check_unpacked(
                    sum(i.file_size for i in archive.infolist()), self.outer.count, self.name
                )
                return workbook.sheet_table(file, archive, self.name, self.request)
            if "[Content_Types].xml" in names or "mimetype" in names:
                raise InputError(
                    f"{self.name} is an office document, but not .xlsx. Save it as CSV or .xlsx."
                )
            member = archive.getinfo(self._only_table(names))
            limits.check_unpacked(member.file_size, self.outer.count, self.name)
            self._enter(archive.open(member), f"{member.filename!r} in a zip")
        except (RuntimeError, UnicodeDecodeError):  # how zipfile refuses passwords and rare methods
            raise InputError(
                f"{self.name} has a password, or is packed unusually. Unpack it first."
            ) from None
        self.measured, self.size = self.inner, member.file_size
        return None

    def _only_table(self, names: list[str]) -> str:
        clutter = re.compile(r"(?i)\.|readme|licen[cs]e|thumbs\.db|desktop\.ini")
        files = [name for name in names if not name.endswith("/") and not name.startswith("__MACOSX/")]
        tables = [name for name in files if not clutter.match(PurePosixPath(name).name)]
        if len(tables) != 1:
            raise InputError(
                f"{self.name} must hold one table, and holds {some(tables) or 'none'}. "
                "Unpack it, and name the file to read."
            )
        return tables[0]

    def _text(self) -> Table:
        text = decoding.Text(self.inner.read, self.name, self.request.encoding)
        blocks = text.blocks()
        first = next(blocks, None)
        if first is None:
            raise InputError(f"{self.name} is empty. Check the export that made it.")
        blocks = chain([first], blocks)
        if jsonlines.is_json(first.data):
            table = jsonlines.json_table(blocks, self.name)
        elif self.request.raw:
            table = delimited.raw_table(blocks, self.name)
        else:
            if pace.is_pace(first.data):
                table = pace.pace_table(first, blocks, self.name)
            else:
                table = delimited.text_table(first, blocks, self.name, self.request)
            table.done = lambda: self.measured.count / self.size if self.size else 0.0
        table.remarks[:0] = text.remarks
        text.remarks = table.remarks
        return table
