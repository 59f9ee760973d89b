"""CSV that R and spreadsheets read as it was meant."""

import errno
import json
import os
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time
from pathlib import Path

import polars as pl

from ..errors import InputError

_FORMULA = r"^(\s*[=+\-@＝＋－＠]|[\t\r])"
_NUMBER = r"^-[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?$"


def csv_text(frame: pl.DataFrame) -> str:
    """A table as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.

    >>> print(csv_text(pl.DataFrame({"id": ["=1+1", "-7"], "n": [-1, 2], "of": [["a", "b"], []]})), end="")
    id,n,of
    '=1+1,-1,a; b
    -7,2,
    """
    if not frame.width:
        return ""
    names = _inert(pl.Series(frame.columns)).to_list()
    header = pl.DataFrame([names], orient="row").write_csv(include_header=False)
    return header + pl.DataFrame([_flat(column) for column in frame]).write_csv(include_header=False)


def save_table(frame: pl.DataFrame, path: str | os.PathLike[str]) -> None:
    """Save :func:`csv_text` as UTF-8. A failure leaves the old file as it was."""
    require_table_path(path)
    save_bytes(csv_text(frame).encode(), path)


def require_table_path(path: str | os.PathLike[str]) -> None:
    """Refuse a path that :func:`save_table` could not use. Call it before the work whose answer goes there."""
    if Path(path).suffix.lower() in (".xlsx", ".xls", ".ods", ".parquet", ".json", ".jsonl", ".gz", ".zip"):
        raise InputError(f"Tables are saved as CSV, and {str(path)!r} names another format. End it in .csv.")
    require_writable(path)


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that :func:`save_bytes` could not use, by trying. It leaves nothing behind."""
    target = Path(path).expanduser()
    with _explained(path):
        if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if not target.parent.is_dir():
            raise FileNotFoundError(errno.ENOENT, "its folder does not exist")
        if target.is_file() or not target.exists():
            tempfile.TemporaryFile(dir=target.resolve().parent).close()


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot save {str(path)!r}: {error.strerror}. Choose another place.") from None


def save_bytes(content: bytes, path: str | os.PathLike[str]) -> None:
    """Write a whole file, or leave the old one as it was."""
    target = Path(path).expanduser()
    with _explained(path):
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            target.write_bytes(content)
        else:
            _replace(target.resolve(), content)


def _replace(target: Path, content: bytes) -> None:
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _flat(column: pl.Series) -> pl.Series:
    """A column of numbers or of harmless text."""
    kind = column.dtype
    if isinstance(kind, pl.Datetime):
        return column.dt.to_string("%Y-%m-%dT%H:%M:%S%.f" + "%:z" * bool(kind.time_zone))
    if isinstance(kind, pl.Duration):
        column = column.dt.to_string("iso")
    elif kind.is_numeric() or kind.is_temporal() or kind == pl.Boolean:
        return column
    elif kind.is_nested() or kind in (pl.Object, pl.Binary):
        column = pl.Series(column.name, [_text(cell) for cell in column.to_list()], pl.String)
    return _inert(column.cast(pl.String).replace("", None))


def _text(cell: object) -> str:
    if isinstance(cell, list):
        return "; ".join(_text(item) for item in cell)
    if isinstance(cell, dict):
        return json.dumps(cell, default=_text, ensure_ascii=False)
    if isinstance(cell, bytes):
        return cell.hex()
    return "" if cell is None else cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _inert(text: pl.Series) -> pl.Series:
    risky = text.str.contains(_FORMULA) & ~text.str.contains(_NUMBER)
    return pl.select(pl.when(risky).then("'" + text).otherwise(text)).to_series().alias(text.name)
