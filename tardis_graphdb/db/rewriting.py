"""Put a result's label and a model into the text of a shipped query.

A label given as a parameter is matched without its index. So the files spell out the default names, which lets
them be pasted as they are. First their patterns are changed to the model's shape, and then every name at once.
"""

import re
from collections.abc import Mapping

from ..options.values import NodeId
from .model import ELEMENT_ID, Model, any_of
from .names import literal, readable

_STRAINS = re.compile(r"/\* with strains: (.*?) \*/")
_DEFAULTS = re.compile(
    r"""//.*
    | :Person:\$\('(?P<dynamic>TaRDiS_|Reaches_)'\ \+\ toString\(\$id\)\)
    | :Person:(?P<both>TaRDiS)\b
    | :(?P<label>TaRDiS|Person|CONTACT|STANDING|Event|Place)\b(?P<also>\|STANDING)?
    | 'TaRDiS(?P<text>_?)'
    | \.tardis(?P<written>_\w+)
    | WHERE\ (?!job)(?P<sought>\w+)\.id\ (?:=\ (?P<value>[$\w]+$|\w+\b(?=\ RETURN))|IN\ \[(?P<listed>\w+),.*)
    | \b(?!job)(?P<node>\w+)\.id\b
    | \br\.(?P<time>time|end)\b""",
    re.VERBOSE | re.MULTILINE,
)
_PAIR_OF_VISITS = "(a)-[:CONTACT]-()-[:CONTACT]-(b)"
_OWN_CONTACTS = "(person:Person)-[r:CONTACT]-(other)"
_FIELDS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}


def rewritten(
    text: str, label: str, model: Model, node: NodeId | None = None, *, strains: bool = False
) -> str:
    """A query's text for a label and a model. Knowing the ``node`` of ``$id`` lets it find labels by their index."""
    several = len(model.node_labels) > 1
    people = f"({model.label})" if several else model.label
    names = {
        "TaRDiS": readable(label),
        "Person": model.label,
        "CONTACT": model.type,
        "STANDING": any_of(model.standing_types),
        "Event": any_of(model.event_labels),
        "Place": any_of(model.place_labels),
    }

    def renamed(found: re.Match[str]) -> str:
        if found["dynamic"]:
            start = f"{label}_" if found["dynamic"] == "TaRDiS_" else found["dynamic"]
            if node is None or "\\" in f"{node}":
                return f":{people}{'&' if several else ':'}$({literal(start)} + toString($id))"
            return f":{readable(f'{start}{node}')}"
        if found["both"]:
            return f":{people}{'&' if several else ':'}{names['TaRDiS']}"
        if found["label"]:
            return f":{names[found['label']]}" + f"|{names['STANDING']}" * bool(found["also"])
        if found["text"] is not None:
            return literal(label + found["text"])
        if found["written"]:
            return f".{readable(label.lower() + found['written'])}"
        if found["sought"] and several:
            return f"WHERE {has_id(model, found['sought'], found['value'] or found['listed'])}"
        if found["sought"]:
            return found[0].replace(f"{found['sought']}.id", model.id_of(found["sought"]), 1)
        if found["time"]:
            return _property(
                model, model.start_properties if found["time"] == "time" else model.end_properties
            )
        return model.id_of(found["node"]) if found["node"] else found[0]

    text = _STRAINS.sub(r"\1", text) if strains else text
    return _DEFAULTS.sub(renamed, _reshaped(text, model))


def has_id(model: Model, node: str, text: str) -> str:
    """Cypher for whether a node has the id ``Label:id`` in ``text``, such that each label's index can serve."""
    tests = []
    for label, name in model.id_properties.items():
        rest = f"substring({text}, {len(label) + 1})"
        own = f"elementId({node})" if name == ELEMENT_ID else f"{node}.{readable(name)}"
        tests.append(
            f"({node}:{readable(label)} AND {own} IN [{rest}, toIntegerOrNull({rest}), toFloatOrNull({rest})])"
        )
    return f"({' OR '.join(tests)}) AND {model.id_of(node)} = {text}"


def _property(model: Model, names: Mapping[str, str]) -> str:
    """The time or end of ``r``, by its type or its label."""
    if len(set(names.values())) < 2:
        return f"r.{readable(next(iter(names.values()), 'end'))}"
    return f"CASE {' '.join(f'WHEN r:{readable(owner)} THEN r.{readable(name)}' for owner, name in names.items())} END"


def _reshaped(text: str, model: Model) -> str:
    if model.event_labels:
        shared = "(a)-[:CONTACT]-(:Event)-[:CONTACT]-(b)"
        if model.place_labels:
            shared += "\n    RETURN path\n    UNION ALL\n    MATCH path = "
            shared += "(a)-[:CONTACT]-(:Event)--(:Place)--(:Event)-[:CONTACT]-(b)"
        own = "(person:Person)-[:CONTACT]-(r:Event)" + (
            "--(other:Place)" if model.place_labels else "-[:CONTACT]-(other:Person)"
        )
        text = text.replace(_PAIR_OF_VISITS, shared).replace(
            "r IN relationships(path)", "r IN nodes(path) WHERE r:Event"
        )
        text = text.replace("startNode(r) = person", "null")
        if model.standing and _OWN_CONTACTS in text:
            own = "(person:Person)\nWHERE person.id = $id\nCALL (person) {\n  MATCH " + own.replace(
                ":Person", "", 1
            )
            own += " RETURN r, other\n  UNION\n  MATCH (person)-[:STANDING]-(other) RETURN null AS r, other\n}\nWITH *"
        text = text.replace(_OWN_CONTACTS, own)
    if model.standing:
        standing = "  CALL (run, a, b) {\n    MATCH path = (a)-[:STANDING*1..2]-(b)\n    RETURN path\n    UNION ALL\n"
        text = text.replace("  CALL (run, a, b) {\n", standing)
        text = text.replace(_OWN_CONTACTS, _OWN_CONTACTS.replace(":CONTACT", ":CONTACT|STANDING"))
    if model.time_format:
        read = ", ".join(f"{_moment(name, model.time_format)} AS {name}" for name in ("start", "over"))
        text = re.sub(r"(?m)^( *)(.* AS over)$", lambda line: f"{line[0]}\n{line[1]}WITH *, {read}", text)
    return text


def _moment(cell: str, form: str) -> str:
    """Cypher for the time that a number or a text spells in a format. What it cannot read stays as it is."""
    number = f"toFloatOrNull({cell})"
    if form in ("unix", "unix-ms", "excel"):
        millis = {"unix": f"{number} * 1000", "unix-ms": number, "excel": f"({number} - 25569) * 86400000"}[
            form
        ]
        test, moment = f"{number} IS NOT NULL", f"datetime({{epochMillis: toInteger(round({millis}))}})"
    elif form == "yyyymmdd":
        test, moment = f"toString({cell}) =~ '[0-9]{{8}}'", f"date(toString({cell}))"
    else:
        order = _FIELDS.get(form) or "".join(re.findall("%([dmYy])", form)).lower()
        if sorted(order) != ["d", "m", "y"]:
            return cell
        day, month, year = (f"p[{order.index(field)}]" for field in "dmy")
        fields = f"year: {year} + CASE WHEN {year} < 69 THEN 2000 WHEN {year} < 100 THEN 1900 ELSE 0 END, "
        fields += f"month: {month}, day: {day}"
        clock = ", ".join(
            f"{name}: coalesce(p[{i}], 0)" for i, name in enumerate(("hour", "minute", "second"), 3)
        )
        parts = f"[part IN split(toString({cell}), ['/', '.', '-', ' ', ':']) | toInteger(part)]"
        shape = "[0-9]{4}([-/.][0-9]{1,2}){2}" if order[0] == "y" else "([0-9]{1,2}[-/.]){2}[0-9]{2,4}"
        test = f"toString({cell}) =~ '{shape}( [0-9]{{1,2}}(:[0-9]{{2}}){{1,2}})?'"
        either = f"CASE size(p) WHEN 3 THEN date({{{fields}}}) ELSE localdatetime({{{fields}, {clock}}}) END"
        moment = f"[p IN [{parts}] | {either}][0]"
    return f"CASE WHEN {cell} IS :: STRING | INTEGER | FLOAT AND {test} THEN {moment} ELSE {cell} END"
