"""Kernels are compiled on first use and cached: beside the package, or in the user's cache if that is read-only."""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import event

from .progress import note


def kernel(function: Callable[..., object]) -> Any:
    """Compile a function of arrays and numbers. It releases the interpreter, so threads run it side by side."""
    try:
        return numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except RuntimeError:  # no folder is writable
        return numba.njit(nogil=True, error_model="numpy")(function)


def part(function: Callable[..., object]) -> Any:
    """A piece of a kernel that allocates nothing. Keep it in its kernel's file: the cache watches only that."""
    # Without reference counts on its arrays, and without wrappers that only Python would call.
    lean: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(forceinline=True, error_model="numpy", **lean)(function)


class _Announcer(event.Listener):
    said = False

    def on_start(self, started: event.Event) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith("tardis_graphdb."):
            self.said = True
            note("Compiling the algorithms for this machine. That takes a few seconds, once.")

    def on_end(self, ended: event.Event) -> None:
        pass


event.register("numba:compile", _Announcer())
