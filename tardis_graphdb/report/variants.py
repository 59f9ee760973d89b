"""The figure of ``vary``: the answer under each value of a guess."""

from ..options.option import storable
from ..questions.result import shown
from ..questions.vary import Variant
from . import style
from .names import capital
from .settings import IMPERSONAL
from .style import Spec
from .subject import Subject

MOST_COLUMNS, MOST_ROWS = 24, 30


def left_out(subject: Subject) -> int:
    """How many combinations the figure has no room for."""
    return 0 if subject.vary is None else len(subject.vary.variants) - sum(map(len, _grid(subject)))


def budgeted(subject: Subject) -> bool:
    """Whether the figure counts who is reached, not members."""
    varied = () if subject.vary is None else subject.vary.variants[0].options
    return subject.analysis.budget is not None or "budget" in varied


def marked(subject: Subject) -> bool:
    """Whether the figure has the page's own settings."""
    return subject.vary is not None and any(
        _is_the_pages(subject, one) for row in _grid(subject) for one in row
    )


def variants(subject: Subject) -> Spec | None:
    """Bars for one option. With more, a grid with the last option across."""
    if subject.vary is None:
        return None
    grid = _grid(subject)
    *outer, inner = names = list(grid[0][0].options)
    budget = budgeted(subject)
    unit = (
        f"{style.text(subject.target.many)} reached"
        if budget
        else "sentinels"
        if subject.analysis.sentinels
        else "introductions"
    )
    values = [[one.reached if budget else one.size for one in row] for row in grid]
    texts = [[_text(one, budget) for one in row] for row in grid]
    hovers = [[_hover(subject, one, unit, budget) for one in row] for row in grid]
    columns = list(range(len(grid[0])))
    across = style.axis(
        _option(inner),
        tickvals=columns,
        ticktext=[_value(subject, one, inner) for one in grid[0]],
        showgrid=False,
    )
    title = f"How the number depends on {' and '.join(f'“{_option(name)}”' for name in names)}"
    here = [(x, y) for y, row in enumerate(grid) for x, one in enumerate(row) if _is_the_pages(subject, one)]
    if not outer:
        colours = [style.COLOURS[0] if (x, 0) in here or not here else "#9cc4dd" for x in columns]
        bar: Spec = {
            "type": "bar",
            "x": columns,
            "y": [value or 0 for value in values[0]],
            "marker": {"color": colours},
        }
        bar |= {"text": texts[0], "textposition": "outside", "cliponaxis": False, "constraintext": "none"}
        most = max(value or 0 for value in values[0])
        up = style.axis(
            capital(unit), range=[0, 1.15 * max(most, 1)], tickformat=",d", **{"dtick": 1} if most < 6 else {}
        )
        data = [bar | {"width": 0.6, "name": capital(unit), "hovertext": hovers[0], "hoverinfo": "text"}]
        return {"data": data, "layout": style.layout(title, 260, xaxis=across, yaxis=up)}
    rows = list(range(len(grid)))
    cells: Spec = {
        "type": "heatmap",
        "x": columns,
        "y": rows,
        "z": values,
        "text": texts,
        "texttemplate": "%{text}",
    }
    cells |= {"colorscale": [[0, "#eaf3f9"], [1, "#6fb0d8"]], "showscale": False, "xgap": 3, "ygap": 3}
    cells |= {"name": capital(unit), "textfont": {"color": style.INK, "size": 13}}
    labels = [", ".join(_value(subject, row[0], name) for name in outer) for row in grid]
    up = style.axis(
        ", ".join(map(_option, outer)), tickvals=rows, ticktext=labels, autorange="reversed", showgrid=False
    )
    frames = [
        {"type": "rect", "x0": x - 0.48, "x1": x + 0.48, "y0": y - 0.46, "y1": y + 0.46}
        | {"line": {"color": style.INK, "width": 2}}
        for x, y in here
    ]
    layout = style.layout(title, max(150, 70 + 36 * len(grid)), xaxis=across, yaxis=up, shapes=frames)
    return {"data": [cells | {"hovertext": hovers, "hoverinfo": "text"}], "layout": layout}


def _is_the_pages(subject: Subject, variant: Variant) -> bool:
    """Whether a variant has the values that the rest of the page has."""
    asked = subject.problem.analysis
    return all(_spelt(value) == _spelt(getattr(asked, name)) for name, value in variant.options.items())


def _spelt(value: object) -> str:
    return "not set" if value is None or value == () else shown(storable(value), 3)


def _grid(subject: Subject) -> list[list[Variant]]:
    assert subject.vary is not None
    rows: dict[tuple[str, ...], list[Variant]] = {}
    for one in subject.vary.variants:
        rows.setdefault(tuple(map(repr, one.options.values()))[:-1], []).append(one)
    return [row[:MOST_COLUMNS] for row in rows.values()][:MOST_ROWS]


def _option(name: str) -> str:
    return name.replace("_", " ")


def _value(subject: Subject, variant: Variant, name: str) -> str:
    """Under pseudonyms, a value that may name somebody is only numbered."""
    assert subject.vary is not None
    value = variant.options[name]
    if subject.pseudonyms and name not in IMPERSONAL and value is not None:
        tried = list(dict.fromkeys(repr(one.options[name]) for one in subject.vary.variants))
        return f"value {tried.index(repr(value)) + 1}"
    return style.text(_spelt(value), 24)


def _text(variant: Variant, budget: bool) -> str:
    """One that is not proven is only the best found."""
    if variant.size is None:
        return "none"
    return f"{variant.reached if budget else variant.size:,}{'' if variant.optimal else '?'}"


def _hover(subject: Subject, variant: Variant, unit: str, budget: bool) -> str:
    values = "<br>".join(f"{_option(name)}: {_value(subject, variant, name)}" for name in variant.options)
    return f"{values}<br>{capital(unit)}: <b>{_text(variant, budget)}</b>"
