"""How close the minimum comes to the true number of introductions, in simulated outbreaks."""

import random

import tardis_graphdb as tg
from tardis_graphdb.demo.outbreak import INFECTIOUS, LATENCY, simulate

from .measure import header, row

OUTBREAKS = 500


def main() -> None:
    outbreaks = [simulate(seed, introductions=1 + seed % 5) for seed in range(OUTBREAKS)]
    header("contacts missing", "below the truth", "equal", "above", "mean minimum ÷ mean truth")
    for missing in (0, 0.1, 0.3, 0.5, 0.7, 0.9):
        rng, pairs = random.Random(0), []
        for outbreak in outbreaks:
            kept = [contact for contact in outbreak.contacts if rng.random() >= missing]
            graph = tg.TemporalGraph.from_contacts(kept, outbreak.people)
            deadline = {case: outbreak.people[case]["tested"] for case in outbreak.cases}
            result = tg.solve(
                graph, targets=outbreak.cases, deadline=deadline, latency=LATENCY, infectious=INFECTIOUS
            )
            pairs.append((result.size, len(outbreak.introductions)))
        signs = [(found > true) - (found < true) for found, true in pairs]
        found, true = map(sum, zip(*pairs, strict=True))
        row(
            f"{missing:.0%}",
            *(f"{signs.count(sign) / OUTBREAKS:.1%}" for sign in (-1, 0, 1)),
            f"{found / true:.2f}",
        )
