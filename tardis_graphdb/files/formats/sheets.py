"""What a sheet shows beyond its values: merged ranges, and which cells are formatted as plain dates."""

import posixpath
import re
import zipfile
from dataclasses import dataclass
from xml.etree import ElementTree

import polars as pl

_BUILT_IN_DATES = {"14", "15", "16", "17"}
_MERGED = re.compile(rb"""mergeCell\s+ref\s*=\s*["']([A-Z]{1,3})(\d{1,9}):([A-Z]{1,3})(\d{1,9})["']""")
_CELL = r"""[<:]c\s[^<>]*[^/<>]>"""


@dataclass(frozen=True)
class Looks:
    """Rows and columns count from 0 at A1. ``merged`` holds the first and last row and column of each range."""

    merged: list[tuple[int, int, int, int]]
    xml: bytes
    date_styles: list[str]

    @classmethod
    def of(cls, archive: zipfile.ZipFile, sheet: str) -> "Looks":
        try:
            xml, styles = archive.read(_part(archive, sheet)), _date_styles(archive)
        except (KeyError, StopIteration, ElementTree.ParseError):
            return cls([], b"", [])
        merged = [
            (int(top) - 1, int(bottom) - 1, column_at(left.decode()), column_at(right.decode()))
            for left, top, right, bottom in _MERGED.findall(xml, max(0, xml.find(b"mergeCell")))
        ]
        return cls(merged, xml, styles)

    def cells(self) -> pl.DataFrame:
        """The ``row`` and ``column`` of each cell that is not empty, and whether it shows a plain ``date``."""
        tags = pl.Series([self.xml.decode(errors="replace")]).str.extract_all(_CELL)[0]
        letters = tags.str.extract(r"""\sr\s*=\s*["']([A-Z]{1,3})\d""")
        numbers = {word: column_at(word) for word in letters.drop_nulls().unique()}
        return pl.DataFrame(
            {
                "row": tags.str.extract(r"""\sr\s*=\s*["'][A-Z]+(\d{1,9})""").cast(pl.Int64) - 1,
                "column": letters.replace_strict(numbers, default=None, return_dtype=pl.Int64),
                "date": tags.str.extract(r"""\ss\s*=\s*["'](\d+)""").is_in(self.date_styles).fill_null(False),
            }
        ).drop_nulls()


def column_at(letters: str) -> int:
    """
    >>> column_at("A"), column_at("AB")
    (0, 27)
    """
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters))) - 1


def _elements(archive: zipfile.ZipFile, part: str, tag: str) -> list[ElementTree.Element]:
    return ElementTree.fromstring(archive.read(part)).findall(".//{*}" + tag)


def _part(archive: zipfile.ZipFile, sheet: str) -> str:
    listed = next(one for one in _elements(archive, "xl/workbook.xml", "sheet") if one.get("name") == sheet)
    key = next(value for name, value in listed.items() if name.endswith("}id"))
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    target = next(link.get("Target", "") for link in links if link.get("Id") == key)
    return posixpath.normpath(posixpath.join("/xl", target))[1:]


def _date_styles(archive: zipfile.ZipFile) -> list[str]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    dates = set(_BUILT_IN_DATES)
    for form in _elements(archive, "xl/styles.xml", "numFmt"):
        code = re.sub(r'"[^"]*"|\[[^]]*\]|\\.', "", form.get("formatCode", "")).lower()
        if "d" in code and "h" not in code:
            dates.add(form.get("numFmtId", ""))
    styles = _elements(archive, "xl/styles.xml", "cellXfs/{*}xf")
    return [str(i) for i, style in enumerate(styles) if style.get("numFmtId") in dates]
