"""A server's process and its port, as the operating system sees them."""

import socket
import subprocess
import sys
import time
from collections.abc import Mapping
from pathlib import Path

import psutil

HOST = "127.0.0.1"

_STOP_SECONDS = 30

# Servers outlive this process on purpose. Python warns about a running child that nothing refers to.
_children: list[subprocess.Popen[bytes]] = []


def spawn(
    command: list[str], folder: Path, environment: Mapping[str, str], log: Path
) -> subprocess.Popen[bytes]:
    """Start a process that Ctrl-C and the end of this one leave running."""
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    with log.open("wb") as output:
        child = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            creationflags=flags,
        )
    _children.append(child)
    return child


def free_port(preferred: int) -> int:
    """The port of the last start, so that other tools' settings stay valid, or else any."""
    try:
        probe = socket.create_server((HOST, preferred))
    except OSError:
        probe = socket.create_server((HOST, 0))
    with probe:
        return int(probe.getsockname()[1])


def listens(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(2)
        return probe.connect_ex((HOST, port)) == 0


def is_alive(process: psutil.Process) -> bool:
    """Whether any thread is left. An ended process stays listed until its parent collects it."""
    try:
        return process.is_running() and (
            process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
        )
    except psutil.NoSuchProcess:
        return False


def ends(process: psutil.Process) -> bool:
    deadline = time.monotonic() + _STOP_SECONDS
    while is_alive(process) and time.monotonic() < deadline:
        time.sleep(0.05)
    _children[:] = [child for child in _children if child.poll() is None]
    return not is_alive(process)
