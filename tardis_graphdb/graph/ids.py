"""Ids that are probably not what was meant: mangled twins, and several in one cell."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import counted, some, warn
from ..options.values import NodeId, as_number, tidy
from .arrays import G, GraphArrays, position_of, with_nodes, with_rows

_MANY = 1000
_BETWEEN = re.compile(r"\s*[,;|&+/\n]\s*|\s+(?:and|or)\s+")
_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")
_EXPONENT = re.compile(r"\d([.,]\d+)?[eE]\+\d\d")


def _number(text: str) -> str:
    number = as_number(text) if text.endswith(".0") or _EXPONENT.fullmatch(text) else None
    return str(int(number)) if number is not None and number == int(number) else text.removesuffix(".0")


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
    suspicions = (
        ("invisibly", tidy, spaced or not whole.isascii()),
        ("in case", str.lower, whole != whole.lower() and whole != whole.upper()),
        ("by a final .0 or an exponent", _number, "+" in whole or ("." in whole and ".0\0" in whole + "\0")),
        ("in leading zeros", lambda text: _ZEROS.sub("", text), _is_padded(whole, len(ids))),
    )
    for how, plain, suspected in suspicions:
        if suspected and len(set(map(plain, spelt := list(dict.fromkeys(map(str, ids)))))) < len(spelt):
            groups = defaultdict(list)
            for text in spelt:
                groups[plain(text)].append(text)
            alike = [text for group in groups.values() if len(group) > 1 for text in group]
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


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def lists_of_ids(graph: GraphArrays) -> dict[int, list[str]]:
    """The nodes whose id looks like a list of others, as ``P1, P2`` does among ``P1`` and ``P3``.

    A mark that most of many ids have is part of how they are spelt.
    """
    whole, ids = _as_one(graph.ids), graph.ids
    marks = [mark for mark in ",;|&+/\n " if mark in whole and whole.count(mark) < max(_MANY, len(ids) / 2)]
    if not marks:
        return {}
    marked = re.compile(f"[{''.join(marks)}]").search
    texts = {i: node for i, node in enumerate(ids) if isinstance(node, str) and marked(node)}
    sample = [str(node) for node in ids[:: len(ids) // _MANY + 1]]
    shapes = {_shape(text) for text in sample if not _BETWEEN.search(text) and re.search(r"\d", text)}

    def is_id(part: str) -> bool:
        return _shape(part) in shapes or position_of(graph, part) is not None

    split = {
        i: list(filter(None, _BETWEEN.split(text))) if _BETWEEN.search(text) else text.split()
        for i, text in texts.items()
    }
    return {i: parts for i, parts in split.items() if len(parts) > 1 and all(map(is_id, parts))}


def mind_lists(ids: Sequence[NodeId]) -> None:
    if ids:
        warn(
            f"The ids include {some(ids, 3)}, each read as one node. If one lists several, give each its own row."
        )


def with_lists_split(graph: G) -> G:
    """The graph with a row for each id in a cell that plainly lists several. The doubtful are left whole."""
    lists = {
        str(graph.ids[i]): parts
        for i, parts in lists_of_ids(graph).items()
        if re.search(r"[,;|&\n]| and | or ", str(graph.ids[i]))
        and not re.fullmatch(r"\d+(,\d{3})+|\d+,0+", str(graph.ids[i]))
        and all(re.search(r"\d", part) for part in parts)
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
