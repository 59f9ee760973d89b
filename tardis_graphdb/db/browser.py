"""Neo4j Browser, served from its jar on loopback. The page may talk to the local Neo4j, and to nothing else."""

import json
import mimetypes
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Self
from urllib.parse import urlsplit

from ..errors import DatabaseError
from ..options.commands import COMMANDS
from .connection import Connection
from .model import Model
from .pages import value
from .runs import SOLVE
from .server import jars
from .server.processes import HOST

# Stock Browser asks three other hosts for scripts, fonts and news. The user's browser enforces this instead.
_POLICY = (
    "default-src 'self'; connect-src 'self' ws://{bolt}; img-src 'self' data: blob:; font-src 'self' data:; "
    "style-src 'self' 'unsafe-inline'; worker-src 'self' blob:; object-src 'none'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'"
)
# Without autoComplete it draws the relationships that a query returns, not all those between its nodes.
# The password stays out of the page's storage, which whoever next serves on this port could read.
_PREFERENCES = """localStorage["neo4j.settings"] ??= JSON.stringify(
  {autoComplete: false, allowUserStats: false, allowCrashReports: false, initCmd: "", initialNodeDisplay: 500});
const store = Storage.prototype.setItem;
Storage.prototype.setItem = function (key, text) { if (key !== "neo4j.connections") store.call(this, key, text); };
"""
_CHAINS = """CALL tardis.solve({{{options}}}) YIELD node, via, arrival
OPTIONAL MATCH hop = allShortestPaths((via)-[*..2]-(node))
WITH node, hop ORDER BY any(r IN relationships(hop) WHERE arrival IN [k IN keys(r) | r[k]]) DESC
RETURN node, head(collect(hop)) AS hop"""


@dataclass(frozen=True)
class Drawing:
    """Cypher that draws each node with the contact that reaches it, and the property to show on each label."""

    query: str
    captions: dict[str, str]

    @classmethod
    def of(cls, connection: Connection) -> Self:
        """It follows the options of the newest written set, if there is one."""
        newest = (
            "MATCH (r:TardisRun {part: $part, current: true}) WITH r ORDER BY r.written DESC LIMIT 1 "
            "RETURN properties(r)"
        )
        run = connection.read(value, newest, part=SOLVE) or {}
        model, row = Model.stored(run), COMMANDS[SOLVE]
        stored = {name: it for name, it in model.options().items() if it} | json.loads(
            run.get("options", "{}")
        )
        asked = [name for name in row.on_neo4j if name in stored and name not in row.writes]
        options = ", ".join(f"{name}: {json.dumps(stored[name])}" for name in asked)
        return cls(_CHAINS.format(options=options), model.id_properties)


class BrowserServer(ThreadingHTTPServer):
    """It serves only Browser's own files. The data and the password go straight to Neo4j's Bolt port."""

    def __init__(self, bolt_uri: str, drawing: Drawing, port: int = 0) -> None:
        self.bolt_uri, self.drawing = bolt_uri, drawing
        self.jar = zipfile.ZipFile(jars.fetch("browser") / jars.listed("browser")[0].name)
        try:
            super().__init__((HOST, port), _Files)
        except OSError as error:
            raise DatabaseError(f"Cannot serve on port {port}: {error.strerror}. Choose another.") from None

    @property
    def address(self) -> str:
        """The page, with the server's address and the user filled in."""
        return f"http://{HOST}:{self.server_port}/?connectURL={self.bolt_uri.replace('://', '://neo4j@')}"

    def server_close(self) -> None:
        super().server_close()
        self.jar.close()


class _Files(BaseHTTPRequestHandler):
    server: BrowserServer

    def do_GET(self) -> None:
        name = urlsplit(self.path).path.lstrip("/") or "index.html"
        try:
            content = self._content(name)
        except KeyError:
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        kind = "text/javascript" if name.endswith(".js") else mimetypes.guess_type(name)[0]
        with suppress(ConnectionError):
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", kind or "application/octet-stream")
            self.send_header("Content-Length", str(len(content)))
            self.send_header(
                "Content-Security-Policy", _POLICY.format(bolt=urlsplit(self.server.bolt_uri).netloc)
            )
            self.send_header("Referrer-Policy", "no-referrer")
            self.send_header("X-DNS-Prefetch-Control", "off")
            self.end_headers()
            self.wfile.write(content)

    def _content(self, name: str) -> bytes:
        if name == "preferences.js":
            # Left to itself it shows whichever property comes first, such as the id of a node's source.
            captions = self.server.drawing.captions.items()
            style = {f"node.{label}": {"caption": f"{{{shown}}}"} for label, shown in captions}
            return (
                f'{_PREFERENCES}localStorage["neo4j.grass"] ??= JSON.stringify({json.dumps(style)});'.encode()
            )
        content = self.server.jar.read(f"browser/{name}")
        if name == "index.html":
            return content.replace(b"</head>", b'<script src="preferences.js"></script></head>')
        return content

    def log_message(self, *_: object) -> None:
        pass
