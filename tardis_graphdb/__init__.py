"""The fewest introductions that could explain an outbreak, from timestamped contacts.

The names in ``__all__`` are the public interface. Submodules are internal.

>>> import tardis_graphdb as tg
>>> g = tg.TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)], nodes=["z"])
>>> tg.solve(g).members
['a', 'z']
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

if TYPE_CHECKING:
    from .api import is_tardis, path, reach, reach_sizes, solve, verify, windows
    from .db.database import Database, connect
    from .errors import DatabaseError, InputError, LimitError, TardisError, TardisWarning
    from .files.contacts import read
    from .graph.temporal import TemporalGraph
    from .report import figures, write_report
    from .results.info import Info
    from .results.reach import Chain, Reach, ReachSizes, Verdict
    from .results.series import Series, Window
    from .results.solution import Role, Solution
    from .results.timetable import Timetable
    from .theory import canonical_tardis, info, locally_earliest_edges, maxmin

# Loaded on first use, so that `tardis --help` does not wait for numpy and numba.
_MODULES = {
    "api": ["is_tardis", "path", "reach", "reach_sizes", "solve", "verify", "windows"],
    "db.database": ["Database", "connect"],
    "errors": ["DatabaseError", "InputError", "LimitError", "TardisError", "TardisWarning"],
    "files.contacts": ["read"],
    "graph.temporal": ["TemporalGraph"],
    "report": ["figures", "write_report"],
    "results.info": ["Info"],
    "results.reach": ["Chain", "Reach", "ReachSizes", "Verdict"],
    "results.series": ["Series", "Window"],
    "results.solution": ["Role", "Solution"],
    "results.timetable": ["Timetable"],
    "theory": ["canonical_tardis", "info", "locally_earliest_edges", "maxmin"],
}

__all__ = [
    "Chain",
    "Database",
    "DatabaseError",
    "Info",
    "InputError",
    "LimitError",
    "Reach",
    "ReachSizes",
    "Role",
    "Series",
    "Solution",
    "TardisError",
    "TardisWarning",
    "TemporalGraph",
    "Timetable",
    "Verdict",
    "Window",
    "canonical_tardis",
    "connect",
    "figures",
    "info",
    "is_tardis",
    "locally_earliest_edges",
    "maxmin",
    "path",
    "reach",
    "reach_sizes",
    "read",
    "solve",
    "verify",
    "windows",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
