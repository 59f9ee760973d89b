"""The answers beside the simulated truth."""

from dataclasses import dataclass
from typing import Self

from ..errors import counted
from ..questions.infer import Inference
from ..questions.solve import Solution
from .outbreak import Outbreak

_SWABS = 10


@dataclass(frozen=True, kw_only=True)
class Truth:
    """What really happened, and how much of it the answers got right.

    ``traceless`` are the introductions that led to no positive test. ``named`` are those among the possible
    sources, and ``likely`` those among the likeliest, of which there are as many as the estimate's median.
    ``missed`` were infected and never found, and ``swabbed`` are those of them among the first to swab.
    """

    introductions: list[str]
    traceless: list[str]
    named: list[str]
    likely: list[str]
    missed: list[str]
    swabbed: list[str]

    @classmethod
    def of(cls, outbreak: Outbreak, solution: Solution, inference: Inference) -> Self:
        true, traced = outbreak.introductions, set(map(outbreak.introduction_of, outbreak.cases))
        likeliest = [one.id for one in inference.individuals[: inference.introductions.median]]
        missed = sorted(outbreak.infections.keys() - outbreak.cases)
        return cls(
            introductions=true,
            traceless=[person for person in true if person not in traced],
            named=[person for person in true if person in solution.members],
            likely=[person for person in true if person in likeliest],
            missed=missed,
            swabbed=[person for person in missed if person in inference.swab[:_SWABS]],
        )

    def summary(self, solution: Solution, inference: Inference) -> str:
        true, count, below = (
            len(self.introductions),
            inference.introductions,
            len(self.introductions) - solution.size,
        )
        traceless = f" {len(self.traceless)} of them led to no positive test." * bool(self.traceless)
        return "\n".join(
            [
                f"The simulation really had {counted(true, 'introduction')}: "
                f"{', '.join(self.introductions)}.{traceless}",
                f"  Proven: at least {solution.size}, which is {f'{below} below the truth' if below else 'the truth'}. "
                f"Of its possible sources, {_really(self.named)}.",
                f"  Probable: {count.median}, and the interval {count.low} to {count.high} "
                f"{'holds' if count.low <= true <= count.high else 'misses'} the truth. "
                f"Of the {count.median} likeliest, {_really(self.likely)}.",
                f"  {counted(len(self.missed), 'infection was', 'infections were')} never found. The first "
                f"{min(_SWABS, len(inference.swab))} to swab include {len(self.swabbed)} of them.",
            ]
        )


def _really(people: list[str]) -> str:
    return f"{len(people)} brought it in ({', '.join(people)})" if people else "none brought it in"
