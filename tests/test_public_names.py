"""What a release has made public stays. ``python -m tests.test_public_names`` adds today's names to the list."""

import dataclasses
import inspect
from pathlib import Path

import tardis_graphdb as tg
from tardis_graphdb import constructions
from tardis_graphdb.cli.main import tardis
from tardis_graphdb.options.analysis import Analysis

ROOT = Path(__file__).parent.parent
RELEASED = Path(__file__).with_name("public_names.txt")


def python_names(prefix, thing):
    yield prefix
    if inspect.isclass(thing) and not issubclass(thing, Exception):
        fields = (
            [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
        )
        for name in {*dir(thing), *fields}:
            internal = name == "workings" or (
                thing is tg.TemporalGraph and name in fields and name not in ("ids", "directed")
            )
            if not name.startswith("_") and not internal:
                yield from python_names(f"{prefix}.{name}", getattr(thing, name, None))
    elif inspect.isfunction(thing) or inspect.ismethod(thing):
        for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
            if parameter.kind is parameter.KEYWORD_ONLY:
                yield f"{prefix}({parameter.name}=)"
            elif parameter.kind is not parameter.VAR_KEYWORD and parameter.name != "self":
                yield f"{prefix}({place}: {parameter.name})"


def command_names(prefix, command):
    yield " ".join(
        [
            prefix,
            *sorted(
                flag
                for option in command.params
                for flag in option.opts + option.secondary_opts
                if flag[0] == "-"
            ),
        ]
    )
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from command_names(f"{prefix}.{name}", command.get_command(None, name))


def json_keys():
    graph = tg.TemporalGraph.from_contacts([("a", "b", 1), ("b", "c", 2)])
    tests = [("a", 2, True, "X"), ("c", 3, True, "Y")]
    questions = {"roles": True, "budget": 1, "at_most": 1, "cost": dict.fromkeys("abc", 1)}
    results = {f"solve.{name}": tg.solve(graph, **{name: value}) for name, value in questions.items()} | {
        "verify": tg.verify(graph, ["a"]),
        "reach": tg.reach_sizes(graph),
        "reach.from": tg.reach(graph, "a"),
        "reach.to": tg.reach(graph, to="a"),
        "path": tg.path(graph, "a", "c"),
        "windows": tg.windows(graph, 1),
        "info": tg.info(graph),
        "solve.strains": tg.solve(graph, tests=tests),
        "vary": tg.vary(graph, {"latency": [1]}),
        "check": tg.check(graph),
        "infer": tg.infer(
            graph, tests=tests, latency=1, infectious=2, detectable=(1, 3), expected_introductions=1
        ),
        "maxmin": tg.maxmin(graph, lifetime=2),
    }
    for name, result in results.items():
        value = result.to_json()
        yield " ".join([f"json.{name}", *(value[0] if isinstance(value, list) else value)])
        yield " ".join([f"table.{name}", *result.to_table().columns])


def today():
    """Lines of an owner and its names."""
    python = [name for top in tg.__all__ for name in python_names(f"tg.{top}", getattr(tg, top))]
    python += [
        name
        for top in constructions.__all__
        for name in python_names(f"tg.constructions.{top}", getattr(constructions, top))
    ]
    return [
        *(f"python {name.replace(' ', '')}" for name in python),
        *command_names("tardis", tardis),
        *json_keys(),
        " ".join(["option", *Analysis.options()]),
        " ".join(["query", *(file.stem for file in (ROOT / "cypher").glob("*.cypher"))]),
    ]


def pairs(lines):
    return {(owner, name) for owner, *names in map(str.split, lines) for name in names or [""]}


def test_no_released_name_is_gone_and_no_new_one_is_unlisted():
    released, now = pairs(RELEASED.read_text().splitlines()), pairs(today())
    assert released - now == set(), "These names were released, and must keep working."
    assert now - released == set(), "If these are meant to be public: python -m tests.test_public_names"


if __name__ == "__main__":
    known = pairs([*(RELEASED.read_text().splitlines() if RELEASED.exists() else ()), *today()])
    owners = {owner: sorted(name for other, name in known if other == owner) for owner, _ in sorted(known)}
    lines = [f"python {name}" for name in owners.pop("python")]
    RELEASED.write_text(
        "\n".join([*lines, *(" ".join([owner, *names]).strip() for owner, names in owners.items())]) + "\n"
    )
