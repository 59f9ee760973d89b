"""A timeline whose rows are in a store."""

from dataclasses import dataclass
from typing import NoReturn, Self, cast

import numpy as np

from ..errors import InputError
from ..graph.axis import FOREVER
from ..graph.rule import PathRule
from ..graph.timeline import Timeline
from .store import Stage, Store
from .sweeps.nodes import Census


class Absent:
    """Stands for an array that was never gathered, so that nothing can take it for an empty one."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise InputError(
            "This needs the contacts themselves, and they stayed in partitions. Read them with tg.read, and ask again."
        )

    __array__ = __len__ = __getitem__ = __iter__ = __lt__ = __le__ = __gt__ = __ge__ = __neg__ = _refuse

    def __getattr__(self, name: str) -> NoReturn:
        if name.startswith("_"):
            raise AttributeError(name)
        self._refuse()


ABSENT = cast(np.ndarray, Absent())


@dataclass(frozen=True, eq=False, kw_only=True)
class PartitionedTimeline(Timeline):
    """Stage ``i`` has the contacts from the step ``begins[i]`` up to the next stage's."""

    store: Store
    stages: list[Stage]
    begins: np.ndarray
    census: Census

    @classmethod
    def of(
        cls, n: int, rule: PathRule, store: Store, stages: list[Stage], begins: np.ndarray, census: Census
    ) -> Self:
        arrays = dict.fromkeys(("source", "target", "start"), ABSENT)
        return cls(n=n, rule=rule, store=store, stages=stages, begins=begins, census=census, **arrays)  # type: ignore[arg-type]

    def __len__(self) -> int:
        return self.census.contacts

    def since(self, time: int = -FOREVER) -> list[Stage]:
        """The stages that have contacts from a time on, all in this timeline's own direction."""
        if time == FOREVER:
            return []
        stage = int(np.searchsorted(self.begins, -time if self.backward else time, side="right")) - 1
        return self.stages[stage::-1] if self.backward else self.stages[stage:]
