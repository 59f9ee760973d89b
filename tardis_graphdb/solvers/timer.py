"""The time limit."""

import math
import time

GRACE = 1.5
"""Seconds past the limit in which quick rounds may still find a first valid set."""


class Timer:
    """Counts down from its creation. It runs out at once when its ``with`` block ends, as on Ctrl-C, which
    stops optimisers on other threads. On another machine it goes on from the time that was left."""

    def __init__(self, seconds: float = math.inf) -> None:
        self.stop = time.monotonic() + seconds

    @property
    def left(self) -> float:
        return self.stop - time.monotonic()

    @property
    def over(self) -> bool:
        return self.left <= 0

    def __enter__(self) -> "Timer":
        return self

    def __exit__(self, *_: object) -> None:
        self.stop = -math.inf

    def __reduce__(self) -> tuple[type["Timer"], tuple[float]]:
        return Timer, (self.left,)
