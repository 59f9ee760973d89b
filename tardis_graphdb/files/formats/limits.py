"""The most that a file may hold. Each limit is far above real use, and bounds what a broken file can cost."""

from ...errors import LimitError

LINE_BYTES = 8_000_000
COLUMNS = 20_000
JSON_DEPTH = 64
JSON_ARRAY_BYTES = 256_000_000
SHEET_CELLS = 100_000_000
PACKINGS = 3
PACKING_RATIO = 200
ALWAYS_UNPACKED_BYTES = 64_000_000


def long_line(name: str, line: int) -> LimitError:
    return LimitError(
        f"Line {line:,} of {name} is longer than the limit of {LINE_BYTES // 10**6} MB. "
        "Check that the file is a table with one row a line, and that every quote is closed."
    )


def check_columns(count: int, name: str) -> None:
    if count > COLUMNS:
        raise LimitError(
            f"{name} has more columns than the limit of {COLUMNS:,}. Save only the columns that you need."
        )


def tightly_packed(unpacked: int, packed: int) -> bool:
    return unpacked > PACKING_RATIO * packed


def check_unpacked(unpacked: int, packed: int, name: str) -> None:
    if unpacked > ALWAYS_UNPACKED_BYTES and tightly_packed(unpacked, packed):
        raise LimitError(
            f"{name} unpacks to more than {ALWAYS_UNPACKED_BYTES // 10**6} MB and {PACKING_RATIO} times its "
            "size, which is the limit. If you trust it, unpack it yourself, or save it as plain CSV."
        )
