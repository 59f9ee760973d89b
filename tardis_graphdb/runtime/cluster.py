"""Workers on a Dask cluster."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from uuid import uuid4

from ..errors import InputError, TardisError
from ..options.spelling import Spelling, current, named, spelt_as
from .workers import P, S, T, Workers, in_order

try:
    import distributed
    from distributed.client import ClosedClientError
    from distributed.comm import CommClosedError
except ImportError:
    raise InputError(
        f"{named('scheduler')} needs Dask. Install this package with its extra: pip install '.[dask]'."
    ) from None

_CONNECT_SECONDS = 10


class _Shared(distributed.WorkerPlugin):
    """Data that each worker gets once. Unlike scattered data, it also reaches workers that join or restart."""

    def __init__(self, name: str, value: object) -> None:
        self.name, self.value = name, value


def _call(function: Callable[..., T], name: str | None, item: object, caller: Spelling) -> T:
    shared = name and distributed.get_worker().plugins[name].value  # type: ignore[attr-defined]
    with spelt_as(*caller):
        return function(shared, item)


@contextmanager
def giving_up() -> Iterator[None]:
    """Turn the ways in which a cluster fails into an error that says so."""
    try:
        yield
    except (
        distributed.KilledWorker,
        distributed.CancelledError,
        CommClosedError,
        ClosedClientError,
    ) as error:
        raise TardisError(
            f"The Dask cluster gave up: {str(error).rstrip('.')}. Check its workers' memory and logs."
        ) from None


class Cluster(Workers):
    """Takes a scheduler's address, or a client, which it leaves open."""

    def __init__(self, scheduler: object, threads: int) -> None:
        super().__init__(threads)
        self.client: distributed.Client
        self._own = not isinstance(scheduler, distributed.Client)
        self._sent: dict[tuple[int, ...], _Shared] = {}
        try:
            self.client = (
                scheduler
                if isinstance(scheduler, distributed.Client)
                else distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
            )
        except (OSError, ValueError, TypeError):
            raise InputError(
                f"No Dask scheduler answers at {scheduler!r}. Start one with `dask scheduler`, or leave "
                f"{named('scheduler')} out to use this machine."
            ) from None
        patience = time.monotonic() + _CONNECT_SECONDS
        while not (slots := sum(self.client.nthreads().values())):
            if time.monotonic() > patience:
                self.close()
                raise InputError("The Dask scheduler has no workers. Start some with `dask worker ADDRESS`.")
            time.sleep(0.1)
        self._ahead = 2 * slots

    def map(self, function: Callable[[S, P], T], shared: S, items: Iterable[P]) -> Iterator[T]:
        key = tuple(map(id, shared)) if isinstance(shared, tuple) else (id(shared),)
        if shared is not None and key not in self._sent:
            self._sent[key] = _Shared(f"tardis-{uuid4().hex}", shared)
            self.client.register_plugin(self._sent[key])
        name = None if shared is None else self._sent[key].name
        futures = (self.client.submit(_call, function, name, item, current(), pure=False) for item in items)
        with giving_up():
            yield from in_order(futures, self._ahead, distributed.Future.result)

    def close(self) -> None:
        super().close()
        for shared in self._sent.values():
            with suppress(OSError, KeyError, ValueError):  # a worker or the scheduler may be gone
                self.client.unregister_worker_plugin(shared.name)
        if self._own:
            self.client.close()
