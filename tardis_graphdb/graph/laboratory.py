"""Test results and genetic distances as they were read, whether from a table, from tuples or from Neo4j."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..errors import InputError, counted, some, warn
from ..options.spelling import named
from ..options.values import NodeId, Time, as_number, folded, is_blank, tidy
from .accounts import Account

_OUTCOMES: dict[str, bool | None] = {
    word: outcome
    for outcome, words in (
        (
            True,
            "positive|pos|detected|reactive|present|isolated|growth|yes|y|true|1|+|+ve|weak positive|weakly positive",
        ),
        (
            False,
            "negative|neg|not detected|undetected|none detected|non reactive|nonreactive|not reactive|absent",
        ),
        (False, "not isolated|no growth|no|false|0|-ve"),
        (True, "positiv|positif|positivo|positiva|positief|nachgewiesen|detectado|détecté"),
        (
            False,
            "negativ|négatif|negatif|negativo|negativa|negatief|nicht nachgewiesen|no detectado|non détecté",
        ),
        (None, "awaited|awaiting|in process|no result|unsatisfactory|unsuitable|not processed|not received"),
        (
            None,
            "inconclusive|indeterminate|equivocal|borderline|invalid|void|pending|in progress|awaiting result",
        ),
        (
            None,
            "not tested|not done|not performed|insufficient|insufficient sample|rejected|cancelled|canceled",
        ),
    )
    for word in words.split("|")
}
_UNTYPED = re.compile(
    r"(not|non|un)[ -]?(typed|type?able|sequenced|assigned|determined|classified|done)|n\.?[dt]\.?|tb[cd]|pending"
    r"|awaited|awaiting.*|fail(ed)?|(qc|typing|sequencing) fail(ed)?|inconclusive|indeterminate|insufficient.*"
    r"|no result"
)


def _spelling(result: object) -> str:
    number = None if isinstance(result, bool) else as_number(result)
    text = str(int(number)) if number in (0, 1) else tidy(str(result)).casefold()
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", " ", text).rstrip(".")


def outcome_of(result: object) -> bool | None:
    """Whether a result says positive or negative, if it says either."""
    return _OUTCOMES.get(_spelling(result))


@dataclass(frozen=True, eq=False)
class Tests:
    """Conclusive results, one row each. ``samples`` are the names that a table of distances may use.

    ``times`` are in their own type, which need not be the contacts'. ``tested`` also has those people whose
    results were all left out. ``label`` is that of the nodes in Neo4j, if they came from there.
    """

    ids: list[NodeId]
    times: list[Time]
    positive: np.ndarray
    strains: list[str | None]
    samples: list[str | None]
    tested: list[NodeId]
    label: str | None = None
    account: Account | None = None

    @classmethod
    def of(
        cls,
        where: str,
        ids: Sequence[NodeId],
        times: Sequence[Time | None],
        results: Sequence[object],
        strains: Sequence[object] | None = None,
        samples: Sequence[object] | None = None,
        *,
        skip_bad_rows: bool = False,
    ) -> Self:
        """Place each result, as people spell them. ``where`` names the table in messages."""
        spelt = {result: "pending" if is_blank(result) else _spelling(result) for result in set(results)}
        if "+" in spelt.values():
            spelt |= {result: "negative" for result in spelt if str(result).strip() in ("-", "−")}
        if "y" in spelt.values():
            spelt |= {result: "negative" for result, word in spelt.items() if word == "n"}
        sought = {
            found[1]
            for word in spelt.values()
            if (found := re.fullmatch("(.+) not (detected|isolated)", word))
        }
        for result, word in spelt.items():
            if (found := re.fullmatch("(.+?) ((not )?(detected|isolated))", word)) and found[1] in sought:
                spelt[result] = found[2]
        if unknown := sorted(str(result) for result, word in spelt.items() if word not in _OUTCOMES):
            raise InputError(
                f"{where} has results that are neither positive, negative nor inconclusive: {some(unknown, 8)}. "
                f"Spell them as one of those, or name another column with {named('test_result')}."
            )
        outcomes = [_OUTCOMES[spelt[result]] for result in results]
        left = Counter(
            "blank" if is_blank(r) else str(r) for r, o in zip(results, outcomes, strict=True) if o is None
        )
        if left:
            kinds = ", ".join(f"{count:,} {word}" for word, count in left.most_common())
            warn(f"Left out {counted(left.total(), 'test')} of {where} with no conclusive result: {kinds}.")
        kept = [i for i, outcome in enumerate(outcomes) if outcome is not None]
        if bad := {i for i in kept if ids[i] is None or times[i] is None}:
            whose = [ids[i] for i in sorted(bad) if ids[i] is not None]
            which = f"{counted(len(bad), 'test')} in {where} with a blank id or time"
            which += f", of {some(whose)}" if whose else ""
            if not skip_bad_rows:
                raise InputError(
                    f"Found {which}. Correct them, or go on without them: {named('skip_bad_rows', True)}."
                )
            warn(f"Skipped {which}.")
            kept = [i for i in kept if i not in bad]

        dropped = {"no conclusive result": left.total(), "a blank id or time": len(bad)}

        def names(column: Sequence[object] | None) -> list[str | None]:
            return [None] * len(kept) if column is None else [name_of(column[i]) for i in kept]

        return cls(
            ids=[ids[i] for i in kept],
            times=[time for i in kept if (time := times[i]) is not None],
            positive=np.array([outcomes[i] for i in kept], bool),
            strains=names(strains),
            samples=names(samples),
            tested=[node for node in dict.fromkeys(ids) if node is not None],
            account=Account(
                holds="tests",
                name=where,
                read=len(results),
                dropped={why: n for why, n in dropped.items() if n},
            ),
        )


def name_of(cell: object) -> str | None:
    """A strain's or a sample's name as text. A frame holds the type 17 as 17.0 if its column has blanks."""
    if cell is None or is_blank(cell):
        return None
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else tidy(str(cell))


def numbered_strains(cells: Sequence[str]) -> tuple[list[str], dict[str | None, int]]:
    """The distinct strains in order, and the number of each spelling. A word such as ``untypeable`` has none.

    >>> numbered_strains(["b", "A", "a"])
    (['A', 'b'], {'A': 0, 'a': 0, 'b': 1})
    """
    counts = Counter(cells)
    if untyped := sorted(name for name in counts if _UNTYPED.fullmatch(folded(name))):
        count = sum(map(counts.pop, untyped))
        warn(
            f"The strain is {some(untyped)} in {counted(count, 'row')}. That is read as untyped, and fits any strain."
        )
    names = sorted({folded(name): name for name in sorted(counts, reverse=True)}.values())
    alike = defaultdict(list)
    for name in names:
        alike[re.sub(r"^st\W*(?=\d)|(?<!\d)[\W_]+|(?<![\d.])0+(?=\d)|\.0$", "", folded(name))].append(name)
    if twins := next((group for group in alike.values() if len(group) > 1), None):
        warn(
            f"The strains {some(twins)} are kept apart, which can raise the minimum. If they are one, spell them alike."
        )
    number = {folded(name): i for i, name in enumerate(names)}
    return names, {name: number[folded(name)] for name in sorted(counts)}


@dataclass(frozen=True, eq=False)
class Distances:
    """``names[first[i]]`` and ``names[second[i]]`` are ``distance[i]`` apart. A name is a node's or a sample's.

    A pair that is not listed is not known to be close. ``label`` is the relationships' type, if from Neo4j.
    """

    names: list[NodeId]
    first: np.ndarray
    second: np.ndarray
    distance: np.ndarray
    label: str | None = None
    account: Account | None = None
