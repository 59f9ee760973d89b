"""A graph as plain rows, to compare with what a file was meant to say."""

from datetime import date, datetime

import xlsxwriter

from tardis_graphdb.graph.axis import FOREVER


def rows(graph):
    targets = graph.ids if graph.places is None else graph.places
    columns = [[graph.ids[i] for i in graph.source], [targets[i] for i in graph.target], times(graph)]
    if graph.end is not None:
        columns.append([None if end == FOREVER else graph.axis.value(end) for end in graph.end])
    return list(zip(*columns, strict=True))


def times(graph):
    return graph.axis.values(graph.start)


def table(cells, delimiter=",", name="time"):
    """A chain of contacts at the given times."""
    lines = [["source", "target", name], *([f"n{i}", f"n{i + 1}", cell] for i, cell in enumerate(cells))]
    quoted = ([f'"{cell}"' if delimiter in str(cell) else str(cell) for cell in line] for line in lines)
    return "".join(delimiter.join(line) + "\n" for line in quoted)


def workbook(path, cells, merged=()):
    """A sheet in which dates and date-times each have a format of their own."""
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        forms = {date: "dd/mm/yyyy", datetime: "dd/mm/yyyy hh:mm"}
        styles = {kind: book.add_format({"num_format": form}) for kind, form in forms.items()}
        for span in merged:
            sheet.merge_range(span, None, book.add_format())
        for i, row in enumerate(cells):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell, styles.get(type(cell)))
    return path
