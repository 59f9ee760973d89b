"""JSON Lines, or one JSON list of objects. Numbers keep their spelling, so that ids are not reinterpreted."""

import json
import re
from collections.abc import Iterator
from itertools import accumulate, chain

import numpy as np
import polars as pl

from ...errors import InputError, LimitError
from ...runtime import memory
from ..table import Table
from . import limits
from .decoding import Block
from .frames import memory_table

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
_Numbered = tuple[list[int], list[dict[str, object]]]


def is_json(data: bytes) -> bool:
    return re.match(rb'\s*+(\[\s*+)?\{\s*+["}]', data) is not None


def json_table(blocks: Iterator[Block], name: str) -> Table:
    first = next(blocks)
    listed = first.data.lstrip().startswith(b"[")
    records = (_listed if listed else _by_line)(chain([first], blocks), name)
    frames, lines, rows = [], [], 0
    keys: dict[str, None] = {}
    for numbers, objects in records:
        own = dict.fromkeys(chain.from_iterable(objects))
        keys |= own
        rows += len(objects)
        limits.check_columns(len(keys), name)
        memory.require(16 * rows * len(keys), f"Reading {name}", "Save it as CSV or Parquet.")
        try:
            columns = {
                key: pl.Series([_text(item.get(key)) for item in objects], dtype=pl.String) for key in own
            }
            frames.append(
                pl.DataFrame({f"_{key}": cells for key, cells in columns.items()} | {"row": numbers})
            )
        except UnicodeError:
            raise InputError(
                f"{name} holds half of a \\u escape pair, which is no character. Correct it."
            ) from None
        lines.append(np.array(numbers, np.int64))
    if not keys:
        raise InputError(f"{name} has only empty objects. Check the export that made it.")
    frame = pl.concat([frame for frame in frames if frame.height], how="diagonal").select(pl.exclude("row"))
    table = memory_table(frame, [key[1:] for key in frame.columns], name, np.concatenate(lines))
    table.remarks, table.unit = ["JSON" if listed else "JSON Lines"], "item" if listed else "line"
    return table


def _text(value: object) -> str | None:
    return value if value is None or type(value) is str else json.dumps(value, ensure_ascii=False)


_decode = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda word: None).decode


def _value(text: str, name: str, line: int) -> object:
    if text.count("[") + text.count("{") > limits.JSON_DEPTH:
        brackets = re.finditer(r"[\[\]{}]", _STRING.sub("", text))
        if any(
            depth > limits.JSON_DEPTH for depth in accumulate(1 if b[0] in "[{" else -1 for b in brackets)
        ):
            raise LimitError(
                f"The JSON from line {line:,} of {name} nests deeper than the limit of {limits.JSON_DEPTH}. "
                "Save one flat object a line."
            )
    try:
        return _decode(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {line + error.lineno - 1:,} of {name} is not valid JSON: {error.msg.removesuffix(' at')}. "
            "Save one whole object a line."
        ) from None


def _objects(values: list[object], numbers: list[int], unit: str, name: str) -> _Numbered:
    objects = []
    for number, value in zip(numbers, values, strict=True):
        if not isinstance(value, dict):
            raise InputError(
                f"{unit} {number:,} of {name} is not a JSON object. "
                'Write each row as in {"source": "a", "target": "b", "time": 1}.'
            )
        objects.append(value)
    return numbers, objects


def _by_line(blocks: Iterator[Block], name: str) -> Iterator[_Numbered]:
    for block in blocks:
        lines = {
            n: line for n, line in enumerate(block.data.decode().split("\n"), block.line) if line.strip()
        }
        yield _objects([_value(line, name, n) for n, line in lines.items()], list(lines), "Line", name)


def _listed(blocks: Iterator[Block], name: str) -> Iterator[_Numbered]:
    data = bytearray()
    for block in blocks:
        data += block.data
        if len(data) > limits.JSON_ARRAY_BYTES:
            raise LimitError(
                f"{name} is one JSON list of more than the limit of {limits.JSON_ARRAY_BYTES // 10**6} MB. "
                "Save it as JSON Lines, one object a line."
            )
    memory.require(30 * len(data), f"Reading {name}", "Save it as JSON Lines, one object a line.")
    found = _value(data.decode(), name, 1)
    values = found if isinstance(found, list) else [found]
    yield _objects(values, list(range(1, len(values) + 1)), "Item", name)
