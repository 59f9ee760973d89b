"""Happy timetables are proper edge colourings, with times for colours."""

import itertools
import random
import time
from collections.abc import Collection
from contextlib import suppress

from ...errors import InputError, LimitError, counted
from ...options.spelling import named
from .meetings import Meetings, Slots
from .sat import MOST_CLAUSES, TimetableFormula


class Colouring:
    """A proper colouring of some of the edges. The others have colour 0."""

    def __init__(self, meetings: Meetings, slots: Slots) -> None:
        self.meetings, self.slots = meetings, [0] * len(meetings.edges)
        self.edge_at: list[dict[int, int]] = [{} for _ in range(meetings.n)]
        for edge, colour in enumerate(slots):
            self.paint(edge, colour)

    def paint(self, edge: int, colour: int) -> None:
        for node in self.meetings.edges[edge]:
            self.edge_at[node].pop(self.slots[edge], None)
            if colour:
                self.edge_at[node][colour] = edge
        self.slots[edge] = colour

    def chain(self, node: int, first: int, second: int) -> tuple[list[int], int]:
        """The edges that alternate two colours from a node on, and the node where they end or come back."""
        edges: list[int] = []
        while (edge := self.edge_at[node].get(first)) is not None and not (edges and edge == edges[0]):
            edges.append(edge)
            node, first, second = self.meetings.across(edge, node), second, first
        return edges, node

    def swap(self, edges: Collection[int], first: int, second: int) -> None:
        """Exchange two colours along a whole chain, which keeps the colouring proper."""
        swapped = [first + second - self.slots[edge] for edge in edges]
        for edge in edges:
            self.paint(edge, 0)
        for edge, colour in zip(edges, swapped, strict=True):
            self.paint(edge, colour)

    def recolour(self, edge: int, colour: int) -> None:
        """Give an edge another colour, and its chain the exchange. Giving it the old one back undoes that."""
        old = self.slots[edge]
        ends = self.meetings.edges[edge]
        self.swap({edge}.union(*(self.chain(node, colour, old)[0] for node in ends)), colour, old)

    def force(self, edge: int, palette: range, rng: random.Random) -> int | None:
        """Colour an edge by a Kempe exchange, or else with a neighbour's colour. Returns that neighbour."""
        u, v = rng.sample(self.meetings.edges[edge], 2)
        free_u, free_v = ([c for c in palette if c not in self.edge_at[end]] for end in (u, v))
        colour, other = rng.choice(free_u), rng.choice(free_v)
        edges, end = self.chain(v, colour, other)
        if end == u:
            self.paint(edges[0], 0)
        else:
            self.swap(edges, colour, other)
        self.paint(edge, colour)
        return edges[0] if end == u else None


def alternate(meetings: Meetings) -> Slots:
    """The best happy timetable of a path or an even cycle at lifetime 1 or 2: time 1 from a leaf on."""
    node = min(range(meetings.n), key=lambda node: len(meetings.incident[node]))
    slots = [0] * len(meetings.edges)
    for step in range(len(slots)):
        edge = next(edge for edge in meetings.incident[node] if not slots[edge])
        slots[edge], node = 1 + step % 2, meetings.across(edge, node)
    return slots


def check_colourable(meetings: Meetings, names: list[object]) -> None:
    """Refuse a connected graph that plainly has no happy timetable."""
    n, lifetime = meetings.n, meetings.lifetime
    if meetings.degree > lifetime:
        raise _impossible(meetings, f"{names[meetings.busiest]!r} meets {meetings.degree:,} others")
    if len(meetings.edges) > lifetime * (n // 2):
        raise _impossible(
            meetings,
            f"the {n:,} nodes connected with {names[0]!r} have {len(meetings.edges):,} meetings, and one time "
            f"holds at most {n // 2:,} of them",
        )


def colour(meetings: Meetings, names: list[object], centres: Collection[int], stop: float) -> Slots:
    """A happy timetable in which the ``centres`` tend to meet early, and everyone else late.

    An edge with no free colour takes one by a Kempe exchange, or displaces a neighbour, at random. If that
    keeps failing with as many colours as the largest degree, where there may be no way, a SAT solver decides.
    """
    palette = range(1, min(meetings.lifetime, 3 * meetings.degree) + 1)
    slots = _greedy(meetings, centres, len(palette))
    if all(slots):
        return slots
    colouring, rng = Colouring(meetings, slots), random.Random(0)
    waiting = [edge for edge, slot in enumerate(slots) if not slot]
    decidable = meetings.lifetime == meetings.degree and TimetableFormula.size(meetings) <= MOST_CLAUSES
    patience = 50 * len(slots)
    while waiting and time.monotonic() < stop and (patience > 0 or not decidable):
        if (displaced := colouring.force(waiting.pop(), palette, rng)) is not None:
            waiting.append(displaced)
            patience -= 1
    if not waiting:
        return colouring.slots
    if decidable and time.monotonic() < stop:
        with suppress(TimeoutError), TimetableFormula(meetings) as formula:
            for slot, edge in enumerate(
                meetings.incident[meetings.busiest], 1
            ):  # colours are interchangeable
                formula.add([formula.at(edge, slot)])
            if (found := formula.solve(stop)) is None:
                raise _impossible(
                    meetings, f"the meetings of the nodes connected with {names[0]!r} always clash"
                )
            return found
    raise LimitError(
        f"No happy timetable of lifetime {meetings.lifetime:,} was found in the time allowed. Raise "
        f"{named('time_limit')}, or {named('lifetime')}: one is found at once from {2 * meetings.degree - 1:,}."
    )


def _greedy(meetings: Meetings, centres: Collection[int], colours: int) -> Slots:
    """The first free colour for the centres' edges, then the last for the others, or 0 if none is free.

    A centre's neighbour lets others in by any edge before their meeting, so those who meet late choose first.
    """
    slots, free = [0] * len(meetings.edges), [(2 << colours) - 2] * meetings.n

    def take(edge: int, *, early: bool) -> None:
        u, v = meetings.edges[edge]
        if not slots[edge] and (both := free[u] & free[v]):
            slots[edge] = (both & -both if early else both).bit_length() - 1
            free[u] ^= 1 << slots[edge]
            free[v] ^= 1 << slots[edge]

    met = []
    for centre in centres:
        others = {edge: meetings.across(edge, centre) for edge in meetings.incident[centre]}
        for edge in sorted(others, key=lambda edge: -len(meetings.incident[others[edge]])):
            take(edge, early=True)
            met.append((slots[edge], others[edge]))
    for edge in itertools.chain(
        *(meetings.incident[node] for _, node in sorted(met, reverse=True)), range(len(slots))
    ):
        take(edge, early=False)
    return slots


def _impossible(meetings: Meetings, why: str) -> InputError:
    return InputError(
        f"There is no happy timetable of lifetime {meetings.lifetime:,}: {why}. It needs a proper edge "
        f"colouring, where nobody meets two others at once. For those nodes {counted(meetings.degree + 1, 'time')} "
        f"are always enough: raise {named('lifetime')}, or use {named('variant', 'nonstrict')}."
    )
