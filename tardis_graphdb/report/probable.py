"""What ``infer`` makes probable. The page keeps it apart from what is proven."""

from datetime import datetime, time
from typing import NamedTuple

from ..errors import InputError, counted
from ..options.values import NodeId
from ..questions.infer import Individual, Inference, percent
from . import style
from .names import written
from .style import Spec
from .subject import Subject

MOST_LISTED, MOST_CASES = 10, 200
_LEAST = 0.05


class Chance(NamedTuple):
    name: str
    probability: float
    note: str = ""


class Infected(NamedTuple):
    """A case, when it was probably infected, and from where, the likeliest first."""

    name: str
    between: str
    origins: list[Chance]


class Probable(NamedTuple):
    """Each list has only its first few, of the number beside it."""

    result: Inference
    headline: str
    sources: list[Chance]
    all_sources: int
    swab: list[Chance]
    cases: list[Infected]
    all_cases: int


def of(subject: Subject) -> Probable | None:
    if (result := subject.infer) is None:
        return None
    graph, names = subject.problem.graph, subject.names
    at = {node: position for position, node in enumerate(graph.ids)}
    if strangers := [one.id for one in result.individuals if one.id not in at]:
        raise InputError(
            f"infer= has nodes that the solution's graph lacks, such as {strangers[0]!r}. Ask both of the same data."
        )

    def likeliest(chances: list[tuple[NodeId, float]]) -> list[tuple[NodeId, float]]:
        return sorted(chances, key=lambda chance: (-chance[1], names.rank[at[chance[0]]]))

    def origins(one: Individual) -> list[Chance]:
        found = [Chance(names[at[node]], chance) for node, chance in likeliest(one.infectors)]
        if not found and one.infector is not None:
            found = [Chance(names[at[one.infector]], one.infector_probability)]
        found += [Chance("outside", one.introduction)] * (one.introduction >= _LEAST or one.infector is None)
        return sorted(found, key=lambda chance: -chance.probability)[:3]

    by_id = {one.id: one for one in result.individuals}
    sources = likeliest(
        [(one.id, one.introduction) for one in result.individuals if one.introduction >= _LEAST]
    )
    swab = [(node, by_id[node].infected) for node in result.swab]
    cases = sorted((one for one in result.individuals if one.case), key=lambda one: names.rank[at[one.id]])
    if not subject.pseudonyms:  # the likely times follow onsets and deadlines closely
        cases.sort(key=lambda one: (one.likely_at is None, one.likely_at or 0))
    count = result.introductions
    return Probable(
        result,
        f"Probably {counted(count.median, 'introduction')} (90% interval {count.low:,} to {count.high:,}).",
        [
            Chance(names[at[node]], p, "" if by_id[node].case else "not a known case")
            for node, p in sources[:MOST_LISTED]
        ],
        len(sources),
        [
            Chance(names[at[node]], p)
            for node, p in (likeliest(swab) if subject.pseudonyms else swab)[:MOST_LISTED]
        ],
        [Infected(names[at[one.id]], _between(subject, one), origins(one)) for one in cases[:MOST_CASES]],
        len(cases),
    )


def _between(subject: Subject, one: Individual) -> str:
    if subject.pseudonyms or one.likely_from is None:
        return ""
    ends = (one.likely_from, one.likely_until)
    days = [end.date() if isinstance(end, datetime) and end.time() == time() else end for end in ends]
    return " to ".join(dict.fromkeys(map(written, days)))


def distribution(subject: Subject) -> Spec | None:
    """How probable each number of introductions is, with the proven minimum as a line."""
    if (result := subject.infer) is None:
        return None
    x, y, count = list(result.distribution), list(result.distribution.values()), result.introductions
    bars = {"type": "bar", "name": "Probability", "x": x, "y": y, "width": 0.8, "hoverinfo": "text"}
    bars["marker"] = {"color": [style.PROBABLE if count.low <= k <= count.high else "#cdc1df" for k in x]}
    bars["hovertext"] = [
        f"{counted(k, 'introduction')}: <b>{style.text(percent(p))}</b>" for k, p in zip(x, y, strict=True)
    ]
    marks: Spec = {}
    ends = [*x, *([] if result.minimum is None else [result.minimum])]
    if result.minimum is not None:
        edge, words = result.minimum - 0.5, f"<b>Proven: at least {result.minimum:,}</b>"
        line = {"type": "line", "x0": edge, "x1": edge, "yref": "paper", "y0": 0, "y1": 1}
        side = "left" if 2 * edge < min(ends) + max(ends) else "right"
        label = {"x": edge, "yref": "paper", "y": 1, "xanchor": side, "yanchor": "top", "showarrow": False}
        marks["shapes"] = [line | {"line": {"color": "#04503a", "width": 2}}]
        marks["annotations"] = [label | {"text": words, "font": {"color": "#04503a"}}]
    whole = {"dtick": 1} if max(ends) - min(ends) < 16 else {"nticks": 8}
    across = style.axis("Introductions", range=[min(ends) - 1.2, max(ends) + 0.8], showgrid=False, **whole)
    up = style.axis("Probability", tickformat=".0%", range=[0, 1.25 * max(y)])
    title = "How many introductions, probably"
    return {"data": [bars], "layout": style.layout(title, 240, xaxis=across, yaxis=up, **marks)}
