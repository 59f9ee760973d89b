"""A solver's process: answer the server's calls, one at a time, and never outlive it."""

import ctypes
import gc
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from itertools import count
from pathlib import Path

import psutil

from ..errors import InputError, TardisError
from ..options.spelling import spelt_as
from ..options.values import Json
from .wire import Channel

_IDLE_SECONDS = 900
_PR_SET_PDEATHSIG = 1


def main() -> None:
    began = time.time()
    # Standard output is for messages alone, whatever an optimiser prints.
    channel = Channel(sys.stdin.buffer, os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)
    _end_with_the_server()
    warnings.simplefilter("ignore")
    gc.set_threshold(200_000)
    from . import calls  # noqa: F401  (a broken installation fails here, before a call is accepted)

    for served in count():
        leaving = threading.Timer(_IDLE_SECONDS, os._exit, [0])
        leaving.daemon = True
        leaving.start()
        request = channel.receive()
        leaving.cancel()
        if served and _has_changed_since(began):
            return
        # Until the server has this, it may give the call to another solver.
        channel.send({})
        channel.receive()
        channel.send(_reply(channel, request))


def _reply(channel: Channel, request: Json) -> Json:
    from .calls import answer

    try:
        with spelt_as("property"):
            return answer(channel, request)
    except TardisError as error:
        return {"error": str(error), "bad_input": isinstance(error, InputError)}
    except MemoryError:
        return {"error": "Out of memory. Narrow the window, or use a larger machine.", "bad_input": False}
    except Exception as error:
        traceback.print_exc()
        return {"error": f"Unexpected {type(error).__name__}: {error}", "bad_input": False}


def _has_changed_since(moment: float) -> bool:
    """Whether the package was upgraded. Modules that are imported only now would not fit the earlier ones."""
    package = __package__.partition(".")[0] + "."
    files = [module.__file__ for name, module in sys.modules.copy().items() if name.startswith(package)]
    try:
        return any(moment < Path(file).stat().st_ctime <= time.time() for file in files if file)
    except OSError:
        return True


def _end_with_the_server() -> None:
    """An optimiser can hold Python's lock for minutes, so where the kernel can do this, it does."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        return
    server = psutil.Process().parent()

    def watch() -> None:
        while server is not None and server.is_running():
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    main()
