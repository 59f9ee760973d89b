"""When a cron expression fires."""

from datetime import UTC, datetime, timedelta

from cronsim import CronSim, CronSimError

from ..errors import InputError
from ..graph.zones import zone

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
}


def next_firing(cron: object, timezone: object, after: datetime) -> datetime:
    """The first firing later than ``after``, in UTC.

    An expression that names hours follows the wall clock: a time that a clock change repeats fires once,
    and one that it skips fires when the gap ends. One that fires in every hour keeps its pace.

    >>> next_firing("30 2 * * *", "Europe/Paris", datetime(2024, 3, 30, 12, tzinfo=UTC)).isoformat()
    '2024-03-31T01:00:00+00:00'
    """
    tz = zone(str(timezone or "UTC"))
    local = after.astimezone(tz)
    walls = _parsed(cron, local.replace(tzinfo=None))
    if len(walls.hours) == 24:
        # The library keeps to elapsed time when the hour is a star.
        minute, _, *days = _fields(cron)
        walls = CronSim(" ".join([minute, "*", *days]), local)
    for wall in walls:
        if wall.tzinfo is None:
            while wall.replace(tzinfo=tz).astimezone(UTC).astimezone(tz).replace(tzinfo=None) != wall:
                wall += timedelta(minutes=1)
            wall = wall.replace(tzinfo=tz, fold=0)
        if (firing := wall.astimezone(UTC)) > after:
            return firing
    raise InputError(f"The cron expression {cron!r} never fires. Check its day and month.")


def in_words(cron: str) -> str:
    """The expression in English.

    >>> in_words("0 2 * * *")
    'At 02:00 every day'
    """
    return _parsed(cron, datetime.now()).explain()


def _fields(cron: object) -> list[str]:
    return _NICKNAMES.get(str(cron).strip().lower(), str(cron)).split()


def _parsed(cron: object, start: datetime) -> CronSim:
    fields = _fields(cron)
    try:
        if len(fields) != 5:
            raise CronSimError("Wrong number of fields")
        return CronSim(" ".join(fields), start)
    except (CronSimError, ValueError) as error:
        raise InputError(
            f"{cron!r} is not a cron expression ({str(error).lower()}). Give minute, hour, day, month and "
            "weekday, as in '0 2 * * *' for 02:00 every day."
        ) from None
