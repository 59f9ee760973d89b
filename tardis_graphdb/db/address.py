"""A server's ``NEO4J_*`` settings, from wherever they are kept."""

import io
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ..errors import InputError
from ..options.spelling import named

_SCHEMES = [f"{base}{tls}" for base in ("bolt", "neo4j") for tls in ("", "+s", "+ssc")]
_ENV_FILE_BYTES = 2**20


def filled(settings: Mapping[str, str | None]) -> dict[str, str]:
    return {name: value for name, value in settings.items() if value}


def read_env_file(path: str) -> dict[str, str]:
    from charset_normalizer import from_bytes
    from dotenv import dotenv_values

    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(_ENV_FILE_BYTES)
    except OSError as error:
        raise InputError(f"Cannot read the env file {path}: {error.strerror}.") from None
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = str(from_bytes(content).best() or "")
    # Without interpolation, so that a $ in a password stays a $.
    return filled(dotenv_values(stream=io.StringIO(text), interpolate=False))


def py2neo_settings(graph: Any) -> dict[str, str]:
    profile = graph.service.profile
    if profile.protocol != "bolt":
        raise InputError("This py2neo Graph uses HTTP. Open it with a bolt:// or neo4j:// address.")
    scheme = "neo4j" if getattr(profile, "routing", False) else "bolt"
    tls = "" if not profile.secure else "+s" if profile.verify else "+ssc"
    host = f"[{profile.host}]" if ":" in profile.host else profile.host
    return filled(
        {
            "NEO4J_URI": f"{scheme}{tls}://{host}:{profile.port_number}",
            "NEO4J_USERNAME": profile.user,
            "NEO4J_PASSWORD": profile.password,
            "NEO4J_DATABASE": graph.name,
        }
    )


def printable(uri: str) -> str:
    """Scheme, host and port. A malformed address is never repeated, as it may hold a password."""
    if "@" in uri:
        raise InputError(
            "The address holds a user name or password, where others could see it. "
            "Leave them out, and set NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    with suppress(ValueError):
        parts = urlsplit(uri)
        if parts.scheme in _SCHEMES and parts.hostname and parts.port != 0 and parts.path in ("", "/"):
            return f"{parts.scheme}://{parts.netloc}"
    raise InputError(
        f"The address of Neo4j must look like bolt://localhost:7687 or neo4j+s://HOST. Check {named('uri')} or "
        "NEO4J_URI."
    )
