"""Parquet files that are read only when a question is asked, so that it can choose how."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from ..errors import InputError, some
from ..options.analysis import Analysis
from ..options.commands import CONTACTS
from ..options.files import FileOptions
from ..options.keywords import takes

Paths: TypeAlias = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]
_READING = (*FileOptions.options(), "directed", *CONTACTS)


@takes(_READING)
def scan(files: Paths, *, options: Analysis) -> "Scan":
    """Name contacts in Parquet files without reading them. Any question takes the result in place of a graph.

    With ``scheduler``, ``solve``, ``reach`` and ``reach_sizes`` then leave the contacts on the Dask workers, in
    partitions. Without it, they go through a temporary file if memory is short. Each question reads the files anew.

    Args:
        files: The path of a Parquet file or of a folder of them, or a list of paths.

    >>> import polars as pl, tempfile, tardis_graphdb as tg
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pl.DataFrame({"source": ["a"], "target": ["b"], "time": [1]}).write_parquet(f"{folder}/1.parquet")
    ...     tg.solve(scan(folder)).members
    ['a']
    """
    given = list(files) if isinstance(files, list | tuple) else [files]
    if not given or not all(isinstance(one, str | os.PathLike) for one in given):
        raise InputError(f"Cannot scan a {type(files).__name__}. Give paths; a frame goes to tg.read.")
    paths = expanded(tuple(os.fspath(one) for one in given if isinstance(one, str | os.PathLike)))
    if other := [path for path in paths if not is_parquet(path)]:
        raise InputError(
            f"{other[0]!r} is not a Parquet file, or cannot be opened. Other tables go to tg.read."
        )
    return Scan(paths, options)


def expanded(paths: tuple[str, ...]) -> tuple[str, ...]:
    """The paths, with the files in and below each folder in its place. Names that start with . or _ are no data."""
    found = []
    for path in paths:
        if not (folder := Path(os.path.expanduser(path))).is_dir() or path in ("", "-"):  # noqa: PTH111
            found.append(path)
            continue
        inside = sorted(file.relative_to(folder) for file in folder.rglob("*") if not file.is_dir())
        files = [str(Path(path, file)) for file in inside if not any(part[0] in "._" for part in file.parts)]
        if (other := next((file for file in files if not is_parquet(file)), None)) or not files:
            what = f"{other!r} is not one" if files else "there are none"
            raise InputError(
                f"{path!r} is a folder, which is read as the Parquet files in it, and {what}. Name the files to read."
            )
        found += files
    return tuple(found)


def is_parquet(path: str) -> bool:
    try:
        if path == "-" or not (file := Path(path).expanduser()).is_file():
            return False
        with file.open("rb") as stream:
            return re.match(rb"PAR1[\0-\x08\x15-\x19]", stream.read(5)) is not None
    except (OSError, ValueError, RuntimeError):
        return False


@dataclass(frozen=True, eq=False, repr=False)
class Scan:
    """Contacts in Parquet files, from :func:`scan`. ``options`` say how to read them."""

    paths: tuple[str, ...]
    options: Analysis | None = None
    warnings: tuple[str, ...] = ()

    def applied_to(self, analysis: Analysis) -> Analysis:
        """A question's options with these. Its own come first, and the conditions of both hold."""
        if self.options is None:
            return analysis
        own = {name: value for name, value in self.options.given().items() if name in _READING}
        own = {name: value for name, value in own.items() if name not in analysis.given()}
        own["where"] = (*self.options.where, *analysis.where)
        return replace(analysis, **own)

    def __repr__(self) -> str:
        return f"<Scan: {some(self.paths, 3)}>"
