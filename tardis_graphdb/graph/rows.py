"""Bad rows: a blank id or time, or an end before the start."""

from collections.abc import Iterable, Sequence

from ..errors import InputError, counted, some, warn
from ..options.spelling import named
from ..options.values import is_blank, is_empty

BAD = "a blank id or time, or an end before the start"


def report_bad_rows(
    count: int, first: Sequence[int], *, skip: bool, unit: str = "line", cells: Iterable[object] = ()
) -> None:
    """Stop with the count and the ``first`` line numbers, or with ``skip`` warn and go on.

    Marks for a missing value are named, if any are among the rows' ``cells``.
    """
    if not count:
        return
    shown = some(first[:5]) + (" and more" if count > 5 else "")
    rows = counted(count, "bad row")
    why = f"a blank or NA id or time, or an end before the start: {unit}{'s' * (count > 1)} {shown}"
    if marks := sorted({str(cell).strip() for cell in cells if is_blank(cell) and not is_empty(cell)}):
        why += f" ({some(marks)} {'counts' if len(marks) == 1 else 'count'} as blank)"
    if not skip:
        raise InputError(
            f"Found {rows}, with {why}. Correct them, or go on without them: {named('skip_bad_rows', True)} "
            "keeps the people whom they name."
        )
    warn(f"Skipped {rows}, with {why}.")
