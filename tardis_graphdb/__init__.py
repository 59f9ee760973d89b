"""The fewest introductions that could explain an outbreak, from timestamped contacts.

The names in ``__all__`` are the public interface. With ``constructions``, that is all: other submodules are
internal.

>>> import tardis_graphdb as tg
>>> g = tg.TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)], nodes=["z"])
>>> tg.solve(g).members
['a', 'z']
"""

from importlib import import_module

from .version import __version__ as __version__

# Loaded on first use, so that `tardis --help` does not wait for numpy and numba. Editors read __init__.pyi.
_MODULES = {
    "graph.temporal": ["TemporalGraph"],
    "files.contacts": ["read"],
    "partitions.scan": ["scan"],
    "questions.solve": ["solve", "Solution", "Introduction", "Role"],
    "questions.reasons": ["Stage", "Separation"],
    "questions.verify": ["verify", "is_tardis", "Verdict"],
    "questions.reach": ["reach", "reach_sizes", "Reach", "ReachSizes"],
    "questions.path": ["path", "Chain"],
    "questions.windows": ["windows", "Series", "Window"],
    "questions.vary": ["vary", "Variants", "Variant"],
    "questions.infer": ["infer", "Inference", "Count", "Individual"],
    "questions.check": ["check", "Check"],
    "questions.info": ["info", "Info"],
    "questions.maxmin": ["maxmin", "Timetable"],
    "questions.canonical": ["canonical_tardis", "locally_earliest_edges"],
    "db.database": ["connect", "Database"],
    "report": ["write_report", "figures"],
    "errors": ["TardisError", "InputError", "LimitError", "DatabaseError", "TardisWarning"],
}

__all__ = [name for names in _MODULES.values() for name in names]


def __getattr__(name: str) -> object:
    if name == "constructions":
        return import_module(f"{__name__}.constructions")
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "constructions"]
