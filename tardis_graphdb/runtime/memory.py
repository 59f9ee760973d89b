"""Refuse work that cannot fit, before it starts."""

from pathlib import Path

from ..errors import LimitError

_ALWAYS_FITS = 64 << 20
_CONTROL_GROUP = Path("/sys/fs/cgroup")


class NoRoomError(LimitError):
    """Work would not fit in memory."""


def available() -> int:
    """Bytes that this process can still use, within its container's limit if it has one."""
    import psutil

    free: int = psutil.virtual_memory().available
    try:
        limit = int((_CONTROL_GROUP / "memory.max").read_text())
    except (OSError, ValueError):
        return free
    return min(free, limit - psutil.Process().memory_info().rss)


def require(size: float, work: str, way_out: str) -> None:
    """Raise :class:`NoRoomError` unless ``size`` more bytes are available for ``work``."""
    if size > _ALWAYS_FITS and size > (free := available()):
        raise NoRoomError(
            f"{work} needs about {size / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free. {way_out}"
        )
