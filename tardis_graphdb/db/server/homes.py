"""Where a Neo4j that somebody else set up looks for plugins."""

import os
import re
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path

from ...errors import InputError, warn
from ...options.procedures import PROCEDURES
from ..failures import OLDEST_SERVER

_PACKAGED_HOME, _PACKAGED_CONF = Path("/var/lib/neo4j"), Path("/etc/neo4j")


def plugins_folder(neo4j_home: str) -> Path:
    """The folder, which exists afterwards. A server that could not load the plugin is refused or warned of."""
    home = Path(neo4j_home).expanduser().resolve()
    if not any((home / name).is_dir() for name in ("plugins", "conf", "lib")):
        raise InputError(
            f"{home} is not the home of a Neo4j server: it has no folder plugins, conf or lib. "
            "SHOW SETTINGS 'server.directories.neo4j_home' names a running server's."
        )
    for kernel in home.glob("lib/neo4j-kernel-[0-9]*.jar"):
        if _numbers(kernel.name.removeprefix("neo4j-kernel")) < _numbers(OLDEST_SERVER):
            raise InputError(
                f"{home} has {kernel.name}, and the plugin needs Neo4j {OLDEST_SERVER} or later."
            )
    settings = _settings(home)
    allowed = [
        pattern.strip() for pattern in settings.get("dbms.security.procedures.allowlist", "*").split(",")
    ]
    if not all(any(fnmatchcase(name, pattern) for pattern in allowed) for name in PROCEDURES):
        warn(
            "Add tardis.* to dbms.security.procedures.allowlist in neo4j.conf, or the procedures will not load."
        )
    folder = home / settings.get("server.directories.plugins", "plugins")
    folder.mkdir(exist_ok=True)
    return folder


def _numbers(version: str) -> list[int]:
    return list(map(int, re.findall(r"\d+", version)))


def _settings(home: Path) -> dict[str, str]:
    conf = Path(os.environ.get("NEO4J_CONF") or (_PACKAGED_CONF if home == _PACKAGED_HOME else home / "conf"))
    with suppress(OSError):
        text = (conf / "neo4j.conf").read_text("utf-8", errors="replace")
        return dict(re.findall(r"(?m)^[ \t]*([\w.]+)[ \t]*=[ \t]*(.*?)\s*$", text))
    return {}
