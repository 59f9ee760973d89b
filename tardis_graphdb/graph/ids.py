"""Ids that are probably not what was meant: mangled twins, codes for nobody, and several in one cell."""

import re
import unicodedata
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import counted, some, warn
from ..options.values import NodeId, as_number, tidy
from .arrays import G, position_of, with_nodes, with_rows

_MANY = 1000
_BETWEEN = re.compile(r"\s*[,;|&+/\n]\s*|\s+(?:and|or)\s+")
_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")
_EXPONENT = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")
_MARKS = " -_.'\"=[]"
_ORNAMENT = re.compile(r"^[\"=\[]+|[\"\]]+$|['\u0300-\u036f]|(?<=\D)[-_. ]+|(?<=\d)[-_ ]+(?!\d)")
_LOOK_ALIKE = str.maketrans("АВЕКМНОРСТХаеорсхΑΒΕΗΙΚΜΝΟΡΤΧ’‘´`–—−", "ABEKMHOPCTXaeopcxABEHIKMNOPTX''''---")
_NOBODY = (
    "nk|tbc|tbd|nil|other|outside|external|community|import|imported|travel|unclear|unlinked|pending|*|_|/"
)
_NOBODY_CODES = ("0", "-1", "-9", "-99", "-999", "99", "999", "9999", "99999", "999999", "x", "X", "xx", "XX")
_NOBODY_STARTS = ("unk", "Unk", "UNK", "not ", "Not ", "no ", "No ", "?")
_NOBODY_PHRASE = re.compile(r"(?i)(unknown|unk\b|not? |\?)\D*")


def _number(text: str) -> str:
    number = as_number(text) if text.endswith(".0") or _EXPONENT.fullmatch(text) else None
    return str(int(number)) if number is not None and number == int(number) else text.removesuffix(".0")


def _skeleton(text: str) -> str:
    """Without what is easily typed another way. A mark between two digits stays: ``1-12`` is not ``11-2``."""
    return _ORNAMENT.sub(
        "", text if text.isascii() else unicodedata.normalize("NFKD", text).translate(_LOOK_ALIKE)
    )


def _as_one(ids: Sequence[Any]) -> str:
    """The ids that are text, in one text. Searching that is far quicker than looking at each."""
    try:
        return "\0".join(ids)
    except TypeError:
        return "\0".join([node for node in ids if isinstance(node, str)])


def mind_ids(ids: Sequence[NodeId]) -> None:
    """Warn of ids that a program or a typist may have mangled. They are kept as they are."""
    whole = _as_one(ids)
    spaced = " " in whole and any(mark in f"\0{whole}\0" for mark in ("  ", "\0 ", " \0"))
    uneven = any(mark in whole and whole.count(mark) % len(ids) for mark in _MARKS)
    suspicions = (
        ("invisibly", tidy, spaced or not whole.isascii()),
        ("in case", str.lower, whole != whole.lower() and whole != whole.upper()),
        ("by a final .0 or an exponent", _number, "+" in whole or ("." in whole and ".0\0" in whole + "\0")),
        ("in leading zeros", lambda text: _ZEROS.sub("", text), _is_padded(whole, len(ids))),
        ("in punctuation, accents or alphabet", _skeleton, uneven or not whole.isascii()),
    )
    said: set[str] = set()
    for how, plain, suspected in suspicions:
        if suspected and len(set(map(plain, spelt := list(dict.fromkeys(map(str, ids)))))) < len(spelt):
            groups = defaultdict(list)
            for text in spelt:
                groups[plain(text)].append(text)
            alike = [
                text
                for group in groups.values()
                if len(group) > 1 and not said.issuperset(group)
                for text in group
            ]
            if not alike:
                continue
            said.update(alike)
            warn(
                f"{counted(len(alike), 'id')} differ from another only {how}, such as {alike[0]!r} and "
                f"{alike[1]!r}. They are kept apart. If they are one node, spell them alike."
            )
    if "+" in whole and (rounded := [text for text in whole.split("\0") if _EXPONENT.fullmatch(text)]):
        warn(
            f"The ids include {some(rounded, 2)}. A spreadsheet may have rounded long numbers, which merges "
            "nodes. If so, export that column again as text."
        )


def _is_padded(whole: str, count: int) -> bool:
    """Whether some number starts with a zero, unless all ``count`` ids are text of one length."""
    data = np.frombuffer(f"\0{whole}\0".encode(errors="replace"), np.uint8)
    digit = (data - ord("0")) < 10
    if not ((data[1:-1] == ord("0")) & ~digit[:-2] & digit[2:]).any():
        return False
    lengths = np.diff(np.flatnonzero(data == 0))
    return bool(len(lengths) < count or lengths.min() < lengths.max())


def mind_stand_ins(ids: Sequence[NodeId], kind: str, columns: Sequence[np.ndarray]) -> None:
    """Warn of an id that may stand for nobody, such as ``999`` or ``community`` among ``P1`` and ``P2``.

    The ``ids`` are in the order of their text, and ``columns`` hold their positions. In one row, it links nobody.
    """

    def from_on(start: str) -> list[str]:
        at = bisect_left(ids, start, key=str)
        return [text for text in map(str, ids[at : at + 5]) if text.startswith(start)]

    words = {case(word) for word in _NOBODY.split("|") for case in (str, str.title, str.upper)}
    found = {text for text in (*words, *_NOBODY_CODES) if from_on(text)[:1] == [text]}
    phrases = {text for start in _NOBODY_STARTS for text in from_on(start) if _NOBODY_PHRASE.fullmatch(text)}
    others = [text for text in map(str, ids[:: len(ids) // _MANY + 1]) if text not in found | phrases]
    largest = max((int(text) for text in others if re.fullmatch("[0-9]{1,18}", text)), default=None)
    negative = any(text.startswith("-") for text in others)

    def stands_out(text: str) -> bool:
        if as_number(text) is None:
            return all(re.search(r"\d", other) for other in others)
        return largest is None or (not negative if text[0] == "-" else int(text) > 5 * largest)

    def links(text: str) -> bool:
        return sum(int((column == bisect_left(ids, text, key=str)).sum()) for column in columns) > 1

    if len(others) > 1 and (odd := sorted(filter(links, phrases | set(filter(stands_out, found))))):
        warn(
            f"{some(odd)} {'is' if len(odd) == 1 else 'are each'} read as one {kind}, like {others[0]!r}, which links "
            "all the rows that have it. If it stands for unknown, leave those cells blank."
        )


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def lists_of_ids(ids: Sequence[NodeId]) -> dict[str, list[str]]:
    """The ids that look like a list of others, as ``P1, P2`` does among ``P1`` and ``P3``.

    A mark that most of many ids have is part of how they are spelt. The ``ids`` are in the order of their text.
    """
    whole = _as_one(ids)
    marks = [mark for mark in ",;|&+/\n " if mark in whole and whole.count(mark) < max(_MANY, len(ids) / 2)]
    if not marks:
        return {}
    marked = re.compile(f"[{''.join(marks)}]").search
    texts = [node for node in ids if isinstance(node, str) and marked(node)]
    sample = [str(node) for node in ids[:: len(ids) // _MANY + 1]]
    shapes = {_shape(text) for text in sample if not _BETWEEN.search(text) and re.search(r"\d", text)}
    rare = 2 * sum(bool(_BETWEEN.search(text)) for text in sample) <= len(sample)

    def is_id(part: str) -> bool:
        at = bisect_left(ids, part, key=str)
        return _shape(part) in shapes or (at < len(ids) and str(ids[at]) == part)

    def is_list(text: str, parts: list[str]) -> bool:
        plainly = bool(re.search(r"[;|]|,.*,|^\[", text)) or ("," in text and any(map(is_id, parts)))
        return len(parts) > 1 and ((rare and plainly) or all(map(is_id, parts)))

    def parts_of(text: str) -> list[str]:
        parts = _BETWEEN.split(text) if _BETWEEN.search(text) else text.split()
        return list(filter(None, (part.strip("[]{}'\" ") for part in parts)))

    return {text: parts for text in texts if is_list(text, parts := parts_of(text))}


def mind_lists(ids: Sequence[NodeId], kind: str) -> None:
    if lists := list(lists_of_ids(ids)):
        warn(
            f"The ids include {some(lists, 3)}, each read as one {kind}. If one lists several, give each its own row."
        )


def with_lists_split(graph: G) -> G:
    """The graph with a row for each id in a cell that plainly lists several. The doubtful are left whole."""
    found = lists_of_ids(graph.ids)
    shapes = {_shape(str(node)) for node in graph.ids[:: len(graph) // _MANY + 1]} if found else set()
    lists = {
        text: parts
        for text, parts in found.items()
        if re.search(r"[,;|&\n]| and | or ", text)
        and not re.fullmatch(r"\d+(,\d{3})+|\d+,0+", text)
        and all(
            re.search(r"\d", part) and (_shape(part) in shapes or position_of(graph, part) is not None)
            for part in parts
        )
    }
    if not lists:
        return graph
    warn(
        f"{counted(len(lists), 'cell lists', 'cells list')} several ids, such as {some(list(lists), 2)}. Each "
        "id gets the row."
    )
    graph = with_nodes(graph, [part for parts in lists.values() for part in parts])
    ids = [node for node in graph.ids if node not in lists]
    position = {node: i for i, node in enumerate(ids)}
    members = [[position[part] for part in lists.get(str(node), [node])] for node in graph.ids]
    sizes = np.array(list(map(len, members)))
    flat, firsts = np.concatenate(members).astype(np.int32), np.cumsum(sizes) - sizes
    for side in ("source", "target")[: 1 if graph.places is not None else 2]:
        counts = sizes[getattr(graph, side)]
        graph = with_rows(graph, np.repeat(np.arange(len(counts)), counts))
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        graph = replace(graph, **{side: flat[firsts[getattr(graph, side)] + within]})
    return replace(graph, ids=ids)
