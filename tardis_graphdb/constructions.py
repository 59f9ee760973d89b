"""The reductions of Kutner and Larios-Jones, as generators of temporal graphs with known answers.

A formula is a list of clauses. A clause lists one to three literals: ``3`` for the third variable and ``-3``
for its negation. Each literal may occur at most twice in all.

>>> import tardis_graphdb as tg
>>> from tardis_graphdb import constructions
>>> built = constructions.from_3sat([[1, 2], [-1], [-2]])
>>> built.k, tg.solve(built.graph).size
(10, 11)
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations, count, pairwise
from numbers import Integral
from typing import Any

from .errors import InputError, some
from .graph.temporal import TemporalGraph
from .options.values import NodeId
from .questions.maxmin import static_graph
from .runtime import memory

__all__ = [
    "Construction",
    "from_3sat",
    "from_dominating_set",
    "from_quantified_3sat",
    "from_set_cover",
    "gadget",
]

Formula = Iterable[Iterable[int]]
_Contact = tuple[NodeId, NodeId, int]
_GADGETS = ("U1G", "U2G", "C2G", "U3G")


@dataclass(frozen=True, eq=False)
class Construction:
    """``contacts`` as ``(u, v, time)``, the same as a ``graph``, and the threshold ``k`` if there is one."""

    contacts: list[_Contact] = field(repr=False)
    k: int | None = None
    _nodes: Sequence[NodeId] = field(default=(), repr=False)

    @cached_property
    def graph(self) -> TemporalGraph:
        return TemporalGraph.from_contacts(self.contacts, self._nodes)


def from_dominating_set(graph: Any, lifetime: int = 1) -> Construction:
    """A graph of that lifetime whose minimum strict TaRDiS has the size of ``graph``'s domination number.

    Args:
        graph: A NetworkX graph or a list of pairs. Its edges get time 1.
        lifetime: The number of times. A tail uses those after the first.

    >>> import tardis_graphdb as tg
    >>> tg.solve(from_dominating_set([(1, 2), (2, 3), (3, 4)], lifetime=2).graph).size
    2
    """
    _check("lifetime", lifetime, least=1)
    static = static_graph(graph)
    if not len(static):
        raise InputError("The graph has no nodes. Give a NetworkX graph or a list of pairs.")
    ids, taken = static.ids, set(map(str, static.ids))
    contacts = [
        (ids[u], ids[v], 1) for u, v in zip(static.source.tolist(), static.target.tolist(), strict=True)
    ]
    names = (name for number in count(1) if (name := f"tail{number}") not in taken)
    tail = [ids[0], *(next(names) for _ in range(1, lifetime))]
    return Construction(contacts + [(u, v, t) for t, (u, v) in enumerate(pairwise(tail), 2)], None, ids)


def from_set_cover(sets: Iterable[Iterable[Hashable]], *, happy: bool = False) -> Construction:
    """A graph whose minimum nonstrict TaRDiS has the size of a minimum cover of the sets' union.

    Its lifetime is 2 and its degree at most 4.

    Args:
        sets: The sets. The node ``s1`` stands for the first.
        happy: Give each contact a time of its own instead, so that strict paths give the same answer.

    >>> import tardis_graphdb as tg
    >>> tg.solve(from_set_cover(["ab", "bc", "cd"]).graph, strict=False).size
    2
    """
    holders: dict[Hashable, list[str]] = {}
    early: list[list[str]] = []
    try:
        for j, elements in enumerate(sets, 1):
            early.append([f"s{j}"])
            for i, element in enumerate(dict.fromkeys(elements), 1):
                early[-1].append(f"a{j}.{i}")
                holders.setdefault(element, [f"x{len(holders) + 1}"]).append(f"a{j}.{i}")
    except TypeError:
        raise InputError("Give the sets as lists of hashable elements, such as [[1, 2], [2, 3]].") from None
    if not holders:
        raise InputError("The sets hold no element, so there is nothing to cover. Give at least one.")
    late = [*holders.values(), [group[0] for group in early]]
    if happy:
        pairs = (pair for group in early + late for pair in combinations(group, 2))
        return Construction([(u, v, t) for t, (u, v) in enumerate(pairs, 1)])
    return Construction(
        [(u, v, t) for t, groups in ((1, early), (2, late)) for g in groups for u, v in pairwise(g)]
    )


def from_3sat(clauses: Formula) -> Construction:
    """A happy graph of lifetime 3 whose minimum TaRDiS is ``k`` if the formula is satisfiable, else larger.

    ``k`` is twice the number of clauses and variables. A planar formula gives a planar footprint.

    Args:
        clauses: Lists of one to three literals: ``3`` for the third variable, and ``-3`` for its negation.
            Each literal may occur at most twice in all.

    >>> from_3sat([[1, 2], [-1]]).k
    8
    """
    builder = _Builder()
    variables = builder.clauses(clauses)
    for variable in variables:
        builder.free_variable(variable)
    return Construction(builder.contacts, builder.k)


def from_quantified_3sat(
    clauses: Formula, chosen: Mapping[int, bool], *, alpha: int = 14, beta: int = 4
) -> Construction:
    """The graph of the Σ₂ᵖ proof, under the nice timetable that encodes the ``chosen`` values.

    The minimum TaRDiS is ``k - 1`` if the other variables can then satisfy the formula, else at least ``k``.

    Only the paper's own ``alpha`` and ``beta`` are proven to make every other timetable worse than the nice
    ones, and they give billions of nodes.

    Args:
        clauses: As for :func:`from_3sat`.
        chosen: A value for each variable of the player who sets the timetable.
        alpha: The size of the large gadgets: 2 more than a multiple of 12.
        beta: The size of the small gadgets: an even number.

    >>> import tardis_graphdb as tg
    >>> built = from_quantified_3sat([[1, 2]], {1: False})
    >>> tg.solve(built.graph).size == built.k - 1
    True
    """
    builder = _Builder(alpha, beta, gadgets=True)
    variables = builder.clauses(clauses)
    if not isinstance(chosen, Mapping):
        raise InputError("chosen must map variables to values, such as {1: True}.")
    if unknown := [variable for variable in chosen if variable not in variables]:
        raise InputError(f"chosen names {some(unknown)}, but the formula's variables are {some(variables)}.")
    for variable in variables:
        if variable in chosen:
            builder.chosen_variable(variable, chosen[variable])
        else:
            builder.free_variable(variable)
    return Construction(builder.contacts, builder.k + 1)


def gadget(kind: str, *, time: int | None = None, alpha: int = 14, beta: int = 4) -> Construction:
    """One gadget of the Σ₂ᵖ proof, hanging from the node ``x``.

    ``k`` is how many sources it needs at the default ``time``, given that ``x`` is reached by time 2.

    Args:
        kind: ``U1G``, ``U2G``, ``C2G`` or ``U3G``.
        time: That of the edge at ``x``. Default: the digit in the name, which needs the most sources.
        alpha: As for :func:`from_quantified_3sat`.
        beta: As for :func:`from_quantified_3sat`.

    >>> "x" in gadget("U1G").graph.ids
    True
    """
    if kind not in _GADGETS:
        raise InputError(f"There is no gadget {kind!r}. Choose from {', '.join(_GADGETS)}.")
    times = {"U1G": (1,), "U3G": (1, 3)}.get(kind, (1, 2, 3))
    if time is not None and time not in times:
        raise InputError(f"time is {time!r}, but the edge of a {kind} can only have {some(times)}.")
    builder = _Builder(alpha, beta, gadgets=True)
    builder.attach(kind, "x", time=time)
    return Construction(builder.contacts, builder.k)


def _check(name: str, value: object, least: int, step: int = 1) -> None:
    if not isinstance(value, Integral) or int(value) < least or (int(value) - least) % step:
        raise InputError(
            f"{name} is {value!r}. Give one of {least}, {least + step}, {least + 2 * step} and so on."
        )


class _Builder:
    """Both reductions from formulas. They share the clause and the free variable; one adds the gadgets."""

    def __init__(self, alpha: int = 2, beta: int = 2, *, gadgets: bool = False) -> None:
        _check("alpha", alpha, least=2, step=12)
        _check("beta", beta, least=2, step=2)
        self.alpha, self.beta, self.gadgets = alpha, beta, gadgets
        self.contacts: list[_Contact] = []
        self.occurrences: Counter[int] = Counter()
        self.k = 0
        self._make_room(1)

    def _make_room(self, three_gadgets: int) -> None:
        contacts = three_gadgets * (2 * self.beta + 3) * 3 * (self.alpha + 3)
        memory.require(300 * contacts * self.gadgets, "This construction", "Use a smaller alpha or beta.")

    def path(self, nodes: Sequence[str], times: Sequence[int]) -> None:
        """Join the nodes in turn, going round the times."""
        self.contacts += [(u, v, times[i % len(times)]) for i, (u, v) in enumerate(pairwise(nodes))]

    def clauses(self, formula: Formula) -> list[int]:
        """Add a hexagon for each clause, with two nodes for each literal, and return the variables."""
        try:
            clauses = [list(clause) for clause in formula]
        except TypeError:
            raise InputError("Give the formula as lists of literals, such as [[1, -2], [2]].") from None
        self._make_room(18 * len(clauses))
        for j, clause in enumerate(clauses, 1):
            if not 1 <= len(clause) <= 3 or not all(isinstance(item, Integral) and item for item in clause):
                raise InputError(f"Clause {j} is {clause!r}. Give one to three whole numbers other than 0.")
            ring = [f"q{j}.{i}" for i in range(1, 7)]
            self.path([*ring, ring[0]], (3, 1))
            for corner, literal in zip(ring[::2], [*clause, 0, 0], strict=False):  # 0 is always false
                self.occurrences[literal] += 1
                if literal and self.occurrences[literal] > 2:
                    raise InputError(
                        f"The literal {literal} occurs more than twice. Split its variable into copies that "
                        "imply each other in a ring."
                    )
                ends = [f"{side}{literal}.{self.occurrences[literal]}" for side in ("l", "~l")]
                self.path([corner, *ends], (2, 3))
                self.attach("U1G", *ends)
            self.attach("U2G", *ring[1::2])
            self.k += 2
        return sorted({abs(literal) for literal in self.occurrences if literal})

    def _link(self, node: str, literal: int, occurrence: int) -> bool:
        """Join a node to an occurrence of a literal, if the formula has it."""
        if exists := self.occurrences[literal] >= occurrence:
            self.contacts.append((node, f"~l{literal}.{occurrence}", 2))
        return exists

    def free_variable(self, i: int) -> None:
        """A ring of eight with two sources, one of which reaches the literals of the value that it picks."""
        ring = [f"a{i}", f"v{i}.1", f"v{i}.2", f"b{i}", f"F{i}.1", f"F{i}.2", f"T{i}.2", f"T{i}.1"]
        self.path([*ring, ring[0]], (2, 1, 2, 3, 1, 3, 1, 3))
        for node, literal, occurrence in zip(ring[4:], (-i, -i, i, i), (1, 2, 2, 1), strict=True):
            if not self._link(node, literal, occurrence):
                self.attach("U2G", node)
        self.attach("U1G", ring[0], ring[3])
        self.attach("U3G", ring[1], ring[2])
        self.k += 2

    def chosen_variable(self, i: int, value: bool) -> None:
        """A path of thirteen with two sources, whose times decide which literals those reach."""
        line = [f"x{i}.{p}" for p in range(1, 14)]
        self.path(line, (1, 3) if value else (3, 1))
        for p, literal, occurrence in ((3, i, 1), (5, -i, 1), (9, i, 2), (11, -i, 2)):
            self._link(line[p - 1], literal, occurrence)
        self.attach("U2G", *line[1::2])
        self.attach("C2G", *line[::6])
        self.k += 2

    def attach(self, kind: str, *hosts: str, time: int | None = None) -> None:
        """Hang a gadget from each host. Its nodes are named after the host: ``x/U2G.y``."""
        for host in hosts if self.gadgets else ():
            name = f"{host}/{kind}."
            if kind == "U1G":
                self.contacts.append((host, name + "y", 1))
                self.attach("C2G", name + "y")
                self.attach("U3G", name + "y")
            elif kind == "U3G":
                self.three_gadget(host, name, time or 3)
            else:
                # The paper gives a C2G one more rung. With that, one of its sources can move out to the host.
                self.two_gadget(host, name, time or 2, self.alpha + 2 * (kind == "C2G"))

    def two_gadget(self, host: str, name: str, time: int, rungs: int) -> None:
        """A ladder closed at both ends. Its rungs take the time of its edge, and its rails the other two."""
        u, v = ([f"{name}{rail}{i}" for i in range(1, rungs + 1)] for rail in "uv")
        others = [t for t in (1, 2, 3) if t != time]
        self.contacts += [(host, name + "y", time), *((a, b, time) for a, b in zip(u, v, strict=True))]
        self.path([name + "y", *u, name + "w"], others)
        self.path([name + "y", *v, name + "w"], others[::-1])
        self.k += rungs // 3 + 1

    def three_gadget(self, host: str, name: str, time: int) -> None:
        """A ladder with every other rail edge in three, and a 2-gadget wherever a node has room for one."""
        u, v = ([f"{name}{rail}{i}" for i in range(1, self.beta + 1)] for rail in "uv")
        y1, y2, y3, w, other = name + "y1", name + "y2", name + "y3", name + "w", 4 - time
        self.path([host, y1, y2, y3, u[0]], (time, other))
        self.contacts += [
            (y3, v[0], 2),
            (u[-1], w, other),
            *((a, b, time) for a, b in zip(u, v, strict=True)),
        ]
        for i in range(1, self.beta):
            long, short = (v, u) if i % 2 else (u, v)
            middle = f"{name}a{i}", f"{name}b{i}"
            self.path([long[i - 1], *middle, long[i]], (other, time))
            self.contacts.append((short[i - 1], short[i], 2))
            self.attach("U2G", *middle)
        self.attach("U2G", y1, y2, v[-1], w)
        self.k += self.beta
