"""Under which names an import stores its contacts."""

from dataclasses import replace

from ...errors import InputError, warn
from ...graph.temporal import TemporalGraph
from ...options.analysis import Analysis
from ...options.database import join_names, split_names
from ...options.spelling import named
from ..model import ELEMENT_ID, Model, stored_options
from ..names import IMPORTED, readable
from ..records import Record


def under_saved_model(saved: Record, analysis: Analysis, graph: TemporalGraph) -> Analysis:
    """The analysis with the names that it leaves out taken from the saved model, as far as that can hold rows."""
    if not saved:
        return analysis
    model, given = Model.from_options(saved), analysis.given()
    label = given.get("node_label", model.node_label)
    if "node_label" in given and label not in model.node_labels:
        return analysis
    names: Record = {}
    if label in model.node_labels and model.id_properties[label] != ELEMENT_ID:
        names = {"node_label": label, "id_property": join_names([model.id_properties[label]])}
    kind = given.get("relationship", model.relationship)
    plain = not (model.event_label or model.query or model.time_format or model.place_labels[1:])
    same_shape = bool(model.visits or model.place_label) == (graph.places is not None)
    if names and plain and same_shape and kind in model.relationships:
        names |= {"relationship": kind, "time_property": join_names([model.start_properties[kind]])}
        names |= {"end_property": model.end_properties.get(kind), "place_label": model.place_label}
    elif not {"node_label", "relationship"} <= given.keys():
        warn(
            f"The saved model, {model}, will not read this import. To read it, give its {named('node_label')} and "
            f"{named('relationship')}, or run `tardis model forget`."
        )
    return replace(analysis, **{name: value for name, value in names.items() if name not in given})


def require_importable(model: Model, *, contacts: bool) -> None:
    """Refuse a model that does not say where each row would go."""
    for option in ("node_label", *(("relationship", "place_label") if contacts else ())):
        if len(set(split_names(getattr(model, option)))) > 1:
            raise InputError(
                f"An import has one {named(option)}, and {getattr(model, option)!r} names several. Give one, and "
                "import a file for each. Other commands can then read them together."
            )
    for option in ("standing", "event_label") if contacts else ():
        if getattr(model, option) is not None:
            raise InputError(
                f"{named(option)} describes a graph of your own. An import makes a relationship for each row: "
                "leave it out."
            )
    if model.id_property == ELEMENT_ID:
        raise InputError(f"An import needs a property to put ids in. Name one with {named('id_property')}.")


def stored_model(graph: TemporalGraph, asked: Model, analysis: Analysis, earlier: Record) -> Model:
    """Where the graph goes. Contacts that join an earlier import are stored as it was."""
    model = replace(asked, visits=graph.places is not None, time_format=None)
    given, earlier = analysis.given() | {"visits": model.visits}, stored_options(earlier)
    for name in ("id_property", "time_property", "end_property", "visits"):
        if name in earlier and given.get(name, earlier[name]) != earlier[name]:
            raise InputError(
                f"The earlier import under :{readable(model.node_labels[0])} has {name} {earlier[name]!r}, and "
                f"this one {given[name]!r}. Use another {named('node_label')} or {named('relationship')}, or "
                f"swap it with {named('replace', True)}."
            )
        if name in earlier:
            model = replace(model, **{name: earlier[name]})
    if model.visits:
        model = replace(model, place_label=model.place_label or earlier.get("place_label", "Place"))
    if graph.end is not None and model.end_property is None:
        model = replace(model, end_property="end")
    if len({IMPORTED, *model.time_properties}) <= len(model.time_properties) or model.id_property == IMPORTED:
        raise InputError(
            f"{named('time_property')} and {named('end_property')} must differ, and no name may be {IMPORTED}."
        )
    return model
