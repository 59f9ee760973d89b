"""The strains that chains may carry, from the types that were given and the clusters of genomes."""

from collections import defaultdict
from collections.abc import Collection

from .findings import UNTYPED

Typing = tuple[int, int]
"""What is known of a case: its given strain and its cluster. Either may be ``UNTYPED``."""


class Strains:
    """Strain 0 is one that nobody was typed with. Each other is a given strain within a cluster.

    A case of which only one of the two is known may have any strain that fits, so that the minimum stays a lower
    bound: a type that was never sequenced may be any cluster that was never typed.

    >>> strains = Strains(["X"], {(0, 0), (0, 1), (0, UNTYPED)})
    >>> strains.names, strains.fitting((0, 1)), strains.fitting((0, UNTYPED))
    ([None, 'X', 'X, cluster 1', 'X, cluster 2'], [3], [1, 2, 3])
    """

    def __init__(self, given: list[str], found: Collection[Typing]) -> None:
        whole = {(name, cluster) for name, cluster in found if UNTYPED not in (name, cluster)}
        unsequenced = {name for name, cluster in found if cluster == UNTYPED != name}
        untyped = {cluster for name, cluster in found if name == UNTYPED != cluster} - {c for _, c in whole}
        guessed = {(name, cluster) for name in unsequenced for cluster in untyped}
        partial = {(name, UNTYPED) for name in unsequenced} | {(UNTYPED, cluster) for cluster in untyped}
        self.typings = [(UNTYPED, UNTYPED), *sorted(partial), *sorted(whole), *sorted(guessed)]
        self._fitting: defaultdict[Typing, list[int]] = defaultdict(list)
        for strain, (name, cluster) in enumerate(self.typings):
            for typing in {(name, cluster), (name, UNTYPED), (UNTYPED, cluster), (UNTYPED, UNTYPED)}:
                self._fitting[typing].append(strain)
        self._given = given
        self.names = [self.name(typing) for typing in self.typings]

    def __len__(self) -> int:
        return len(self.typings)

    def fitting(self, typing: Typing) -> list[int]:
        """The strains that a case could have."""
        return self._fitting.get(typing, [])

    def name(self, typing: Typing) -> str | None:
        """A cluster is named only where the given strain alone would not tell."""
        name, cluster = typing
        if cluster == UNTYPED or (name != UNTYPED and len(self.fitting((name, UNTYPED))) == 1):
            return None if name == UNTYPED else self._given[name]
        return f"{'' if name == UNTYPED else self._given[name] + ', '}cluster {cluster + 1}"
