"""Say what else a database holds that could change the answer, and that the question does not read."""

from ...errors import counted, some, warn
from ...options.analysis import Analysis
from ...options.evidence import stored_under
from ...options.spelling import named
from ..model import Model, any_of
from ..names import quoted
from ..pages import Tx, value
from ..saved import Catalogue
from ..survey import PEOPLE, SAMPLE, TESTS, ends, holds_tests, like, likely_start, shape

NEVER_CONTACTS = ("HAD_TEST", "DISTANCE")


def mind_other_types(tx: Tx, catalogue: Catalogue, model: Model, analysis: Analysis) -> None:
    """Timed relationships between the same people, or to the same places."""
    used = {*model.relationships, *model.standing_types, *NEVER_CONTACTS, stored_under(analysis.distances)}
    links = ends(tx, model.node_labels, (name for name in catalogue.types if name not in used))
    timed = []
    for name, found in links.items():
        far = model.label if found.arriving else None
        if far is None and model.visits and not model.event_labels:
            far = any_of(
                tuple(model.place_labels or _far_labels(tx, f"(:{model.label})-[:{model.type}]->(x)"))
            )
        if found.leaving and far:
            start = likely_start(shape(tx, f"(:{model.label})-[x:{quoted(name)}]->(:{far})"))
            timed += [f"{name!r} ({start.name})"] if start else []
    if timed:
        warn(
            f"Other relationships with times join the {model.node_label!r} nodes too, and are not read: "
            f"{', '.join(timed)}. If they are contacts, repeat {named('relationship')} for each type."
        )


def mind_other_people(tx: Tx, catalogue: Catalogue, model: Model) -> None:
    """People of other labels at the same events, or visiting the same places."""
    others = tuple(name for name in catalogue.labels if name not in model.node_labels and like(PEOPLE, name))
    if not others or catalogue.imported(model):
        return
    far = f"(:{any_of(model.event_labels)})" if model.event_labels else "()"
    labels = _far_labels(tx, f"(x:{any_of(others)})-[:{model.type}]-{far} WHERE NOT x:{model.label}")
    if people := [name for name in labels if name in others]:
        warn(
            f"{some(people)} nodes are at {'the events' if model.event_labels else 'places'} too, and are not read, "
            f"so no chain passes through them. To read them, repeat {named('node_label')}."
        )


def _far_labels(tx: Tx, pattern: str) -> list[str]:
    cypher = f"MATCH {pattern} WITH x LIMIT {SAMPLE} UNWIND labels(x) AS name RETURN collect(DISTINCT name)"
    return sorted(value(tx, cypher))


def test_labels(tx: Tx, catalogue: Catalogue, model: Model) -> list[str]:
    """The labels of nodes that look like tests of the model's nodes."""
    return [
        label
        for label in catalogue.labels
        if like(TESTS, label)
        and label not in (*model.node_labels, *model.event_labels)
        and holds_tests(label, shape(tx, f"(x:{quoted(label)}) WHERE EXISTS {{ (x)--(:{model.label}) }}"))
    ]


def mind_tests(tx: Tx, catalogue: Catalogue, model: Model) -> None:
    for label in test_labels(tx, catalogue, model):
        count = value(tx, f"MATCH (x:{quoted(label)}) RETURN count(x)")
        warn(
            f"The database has {counted(count, f'{label!r} node')} with results, which are not used. "
            f"To use them, say {named('tests', ':' + label)}."
        )
