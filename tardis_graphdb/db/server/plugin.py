"""Build the procedures' jar, and put it into a server's folder of plugins.

The Java in ``plugin/java`` only carries messages. The class that declares the procedures is generated from
:data:`PROCEDURES`. Beside the jar, ``tardis.json`` tells it how to start a solver.
"""

import hashlib
import json
import os
import shutil
import site
import subprocess
import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

from ...errors import DatabaseError
from ...options.procedures import PROCEDURES, Procedure
from ...runtime.progress import task
from ...runtime.workers import cores
from . import jars

JAR, SETTINGS = "tardis.jar", "tardis.json"

_PACKAGE = Path(__file__).parents[2]
# Neo4j 5.26 also runs on Java 17.
_COMPILER = ("org.eclipse.jdt.internal.compiler.batch.Main", "-17", "-encoding", "UTF-8", "-proc:none")
_STRICT = ("-warn:+allDeprecation,resource", "-failOnWarning")
_JAVA_TYPES = {
    "NODE": "Node",
    "NODES": "List<Node>",
    "BOOLEAN": "Boolean",
    "INTEGER": "Long",
    "NUMBER": "Number",
    "STRING": "String",
    "LIST": "List<Object>",
    "MAP": "Map<String, Object>",
    "ANY": "Object",
}
_CLASS = """package tardis;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.*;
import org.neo4j.procedure.*;

public class Procedures {{
    @Context public Transaction transaction;
    @Context public TerminationGuard guard;
{}}}
"""
_PROCEDURE = """
    public record Row{number}({fields}) {{}}

    @Procedure(name = {name}, mode = Mode.{mode}, eager = true)
    @Description({description})
    public Stream<Row{number}> call{number}(
            @Name(value = "options", defaultValue = "{{}}") Map<String, Object> options) {{
        return new Call(transaction, guard).rows({name}, List.of({names}), options)
                .map(row -> new Row{number}({cells}));
    }}
"""


def _declaration(number: int, procedure: Procedure) -> str:
    columns = procedure.columns
    getters = {"NODE": "node", "NODES": "nodes"}
    return _PROCEDURE.format(
        number=number,
        name=json.dumps(procedure.name),
        mode="WRITE" if procedure.mode == "write" else "READ",
        description=json.dumps(procedure.description),
        fields=", ".join(f"{_JAVA_TYPES[column.type]} {column.name}" for column in columns),
        names=", ".join(json.dumps(f"{column.name} {column.type}") for column in columns),
        cells=", ".join(f"row.{getters.get(column.type, 'value')}({i})" for i, column in enumerate(columns)),
    )


def _sources() -> dict[str, str]:
    written = {
        file.name: file.read_text("utf-8") for file in sorted((_PACKAGE / "plugin/java").glob("*.java"))
    }
    declared = "".join(_declaration(*numbered) for numbered in enumerate(PROCEDURES.values()))
    return written | {"Procedures.java": _CLASS.format(declared)}


def build() -> Path:
    """The jar, for every supported version of Neo4j. It is compiled once for each state of its inputs."""
    sources = _sources()
    inputs = repr((sources, _COMPILER, jars.listed("compiler")))
    jar = jars.cache() / "procedures" / f"{hashlib.sha256(inputs.encode()).hexdigest()[:24]}.jar"
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(jar) as built:
        if built.testzip() is None:
            return jar
    libraries = os.pathsep.join(map(str, sorted(jars.fetch("compiler").glob("*.jar"))))
    jar.parent.mkdir(exist_ok=True)
    with task("Compiling the procedures"), tempfile.TemporaryDirectory(dir=jar.parent) as name:
        scratch = Path(name)
        for file, text in sources.items():
            (scratch / file).write_text(text, "utf-8")
        java = [str(jars.java()), "-XX:TieredStopAtLevel=1", "-cp", libraries]
        command = [*java, *_COMPILER, *_STRICT, "-cp", libraries, "-d", ".", *sources]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise DatabaseError(f"Java's compiler said: {' '.join(done.stderr.split())[:2000]}")
        with zipfile.ZipFile(scratch / JAR, "w") as packed:
            for compiled in sorted(scratch.glob("tardis/*.class")):
                packed.writestr(zipfile.ZipInfo(f"tardis/{compiled.name}"), compiled.read_bytes())
        (scratch / JAR).replace(jar)
    return jar


def install(jar: Path, plugins: Path) -> bool:
    """Put the jar and its settings in place. Returns whether it is new, so that the server needs a restart."""
    configure(plugins)
    if (plugins / JAR).exists() and (plugins / JAR).read_bytes() == jar.read_bytes():
        return False
    _publish(shutil.copyfile(jar, plugins / f"{JAR}.new"))
    return True


def configure(
    plugins: Path, *, solvers: int | None = None, allow_query: bool | None = None
) -> dict[str, object]:
    """Point the jar at this Python, and return its settings. Those that are not given stay as they were."""
    settings: dict[str, object] = {"solvers": min(max(cores(), 2), 4), "allow_query": False}
    with suppress(OSError, ValueError, TypeError, KeyError):
        kept = json.loads((plugins / SETTINGS).read_text("utf-8"))
        settings = {"solvers": max(int(kept["solvers"]), 1), "allow_query": kept["allow_query"] is True}
    given = {"solvers": solvers, "allow_query": allow_query}
    settings |= {name: value for name, value in given.items() if value is not None}
    is_on_path = any(_PACKAGE.parent == Path(folder) for folder in site.getsitepackages())
    settings["command"] = [sys.executable, "-P", "-m", f"{_PACKAGE.name}.plugin.solver"]
    settings["environment"] = {"PYTHONPATH": "" if is_on_path else str(_PACKAGE.parent)}
    draft = plugins / f"{SETTINGS}.new"
    draft.write_text(json.dumps(settings, indent=2) + "\n", "utf-8")
    _publish(draft)
    return settings


def _publish(draft: Path) -> None:
    """The server may be another user's, and runs what these files say: all may read them, and one write."""
    draft.chmod(0o644)
    draft.replace(draft.with_suffix(""))
