"""Bad rows: a blank id or time, or an end before the start."""

from collections.abc import Sequence

from ..errors import InputError, counted, some, warn
from ..options.spelling import named


def report_bad_rows(count: int, first: Sequence[int], *, skip: bool, unit: str = "line") -> None:
    """Stop with the count and the ``first`` line numbers, or with ``skip`` warn and go on."""
    if not count:
        return
    shown = some(first[:5]) + (" and more" if count > 5 else "")
    rows = counted(count, "bad row")
    why = f"a blank or NA id or time, or an end before the start: {unit}{'s' * (count > 1)} {shown}"
    if not skip:
        raise InputError(
            f"Found {rows}, with {why}. Correct them, or go on without them: {named('skip_bad_rows', True)}."
        )
    warn(f"Skipped {rows}, with {why}.")
