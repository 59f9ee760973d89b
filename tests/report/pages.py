"""Read a written page back without a browser."""

import html
import json
import re
from collections import Counter

import tardis_graphdb as tg


def plain(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


class Page:
    """``own`` is the file without the scripts that every page has."""

    def __init__(self, path):
        self.own = path.read_text(encoding="utf-8").partition("\n<script>")[0]
        body, _, data = self.own.partition("<body>")[2].partition(
            '<script id="data" type="application/json">'
        )
        self.body, self.text, self.data = body, plain(body), json.loads(data.removesuffix("</script>"))
        self.headline = plain(re.search("<h1>(.*?)</h1>", body, re.S)[1])
        self.figures = self.data["figures"]

    @classmethod
    def of(cls, solution, folder, **options):
        return cls(tg.write_report(solution, folder / "page.html", **options))

    def __getitem__(self, name):
        """The text of the element with an id."""
        return plain(re.search(rf'<(\w+)[^>]* id="{name}"[^>]*>(.*?)</\1>', self.body, re.S)[2])

    @property
    def table(self):
        """Member → column → text."""
        return dict(self.members)

    @property
    def members(self):
        rows = [
            [plain(cell) for cell in re.findall(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", row, re.S)]
            for row in re.findall("<tr>(.*?)</tr>", self.body, re.S)
        ]
        return [(row[0], dict(zip(rows[0][1:], row[1:], strict=True))) for row in rows[1:]]

    def walk(self, hop):
        """The names and the times from a member out to a hop."""
        hops, names, times = self.data["hops"], [], []
        while hop >= 0:
            names.append(self.data["names"][hops["person"][hop]])
            times += [self.data["times"][hops["time"][hop]]] if hops["before"][hop] >= 0 else []
            hop = hops["before"][hop]
        return names[::-1], times[::-1]

    def chain(self, name):
        return self.walk(self.data["own"][self.data["names"].index(name)])

    def chains(self, name):
        """Each of somebody's own chains, as its strain, its names and its times."""
        person, found = self.data["names"].index(name), []
        for hop in [self.data["own"][person], *self.data["more"].get(str(person), [])]:
            if hop >= 0:
                found.append((self.strain(hop), *self.walk(hop)))
        return found

    def strain(self, hop):
        while (before := self.data["hops"]["before"][hop]) >= 0:
            hop = before
        strain = self.data["strains"].get(str(hop), "untyped")
        return None if strain == "untyped" else strain.removeprefix("strain ")

    def traces(self, figure, name):
        return [trace for trace in self.figures[figure]["data"] if trace.get("name") == name]

    def name_at(self, y):
        """Whose row of the timeline a height is in."""
        axes = [axis for name, axis in self.figures["timeline"]["layout"].items() if name.startswith("yaxis")]
        labels = {
            at: text for axis in axes for at, text in zip(axis["tickvals"], axis["ticktext"], strict=True)
        }
        return plain(labels[round(y)])

    def pins(self, meaning):
        """(name, time) for each test or onset of one kind."""
        traces = self.traces("timeline", meaning)
        return {(self.name_at(y), x) for one in traces for x, y in zip(one["x"], one["y"], strict=True)}

    @property
    def curve(self):
        """Each colour's name → the start of a bar → its height."""
        found = {}
        for trace in self.figures["epidemic_curve"]["data"]:
            bars = found.setdefault(trace["name"], Counter())
            for start, height in zip(trace["x"], trace["y"], strict=True):
                bars[start] += height
        return found

    @property
    def rows(self):
        """The names down the timeline."""
        return [self.walk(hop)[0][-1] for hop in self.data["slots"] if hop is not None]

    def marks(self, meaning):
        """Name → time, for one kind of mark on the timeline."""
        traces = self.traces("timeline", meaning)
        points = [point for trace in traces for point in zip(trace["x"], trace["y"], strict=True)]
        return {self.walk(self.data["slots"][slot])[0][-1]: time for time, slot in points}
