"""The fewest introductions that could explain an outbreak, from timestamped contacts.

The names in ``__all__`` are the public interface. Submodules are internal.

>>> import tardis_graphdb as tg
>>> g = tg.TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)], nodes=["z"])
>>> tg.solve(g).members
['a', 'z']
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import DatabaseError, InputError, LimitError, TardisError, TardisWarning
    from .graph.temporal import TemporalGraph

__version__ = "0.1.0"

# Loaded on first use, so that `tardis --help` does not wait for numpy and numba.
_MODULES = {
    "errors": ["DatabaseError", "InputError", "LimitError", "TardisError", "TardisWarning"],
    "graph.temporal": ["TemporalGraph"],
}

__all__ = ["DatabaseError", "InputError", "LimitError", "TardisError", "TardisWarning", "TemporalGraph"]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
