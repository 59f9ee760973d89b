"""What an estimate rests on, in sentences. Each says whether it was given, learnt or a default."""

import numpy as np

from ..errors import counted
from ..graph.axis import FOREVER
from ..graph.course import Window
from ..options.spelling import named
from .chains import Draws
from .period import in_words
from .setting import Setting


def assumptions_of(setting: Setting, draws: Draws) -> list[str]:
    analysis, period, testing = setting.problem.analysis, setting.period, setting.testing
    clock, graph = period.clock, setting.problem.graph
    daily = analysis.resolution is None and (not clock.axis.numeric or clock.unit not in (None, "w"))
    unit = "day" if daily else "step"

    def default(*options: str) -> str:
        left = [named(name) for name in options if getattr(analysis, name) is None]
        return f" (default of {' and '.join(left)})" if left else ""

    def after(lags: Window) -> str:
        if lags[1] == FOREVER:
            return f"from {counted(lags[0], unit)} after infection, with no end"
        return f"{lags[0]:,} to {counted(lags[1], unit)} after infection"

    first, last = map(in_words, clock.values(np.array([period.first, period.first + period.steps - 1])))
    size = "days" if daily else f"steps of {analysis.resolution or 1}"
    lines = [
        f"Time runs in {size}{default('resolution')}, from {first} to {last}. Nobody is infected twice.",
        f"A node is infectious {after(setting.lags)}{default('latency', 'infectious')}.",
    ]
    if analysis.weight is not None and graph.places is None:
        measure = f"for each unit of {analysis.weight}"
    else:
        measure = ("for each contact" if graph.end is None else f"for each {unit} together") + default(
            "weight"
        )
    rates = np.median(draws.trace[:, :, 3:], axis=(0, 1))
    each = [
        f"{rate:.2g} {measure if layer == 'contacts' else f'a {unit} for {layer}'}"
        for layer, rate in zip(setting.layers, rates, strict=True)
    ]
    lines.append(f"The transmission rate was learnt: about {', '.join(each)}.")
    if testing.detectable is not None:
        lines.append(
            f"A test is positive {after(testing.detectable)}, with a chance of "
            f"{testing.sensitivity:.0%}{default('sensitivity')}."
        )
    elif graph.tests is not None:
        lines.append(
            "A case was infected at any time up to its first positive, and negative tests are not "
            f"used{default('detectable')}. Of the infected, {testing.sensitivity:.0%} test "
            f"positive{default('sensitivity')}."
        )
    if analysis.onset is not None and setting.cases.evidence is not None:
        lines.append(
            f"Symptoms begin {after(setting.cases.evidence.findings.incubation)}{default('incubation')}."
        )
    low, middle, high = np.quantile(draws.trace[:, :, 2], [0.05, 0.5, 0.95])
    learnt = f" (learnt without {named('found')}: {low:.0%} to {high:.0%})" * (analysis.found is None)
    when = f", {after(testing.delay)}{default('test_delay')}" * bool((setting.cases.dated < FOREVER).any())
    lines.append(f"Illness brings {middle:.0%} of infections to light{learnt}{when}.")
    if (expected := analysis.expected_introductions) is None:
        lines.append(
            f"No number of introductions was expected{default('expected_introductions')}, which tends to count high."
        )
    else:
        lines.append(
            f"Before seeing the data, about {expected:g} introduction{'s were' if expected != 1 else ' was'} expected."
        )
    return [*lines, f"The random draws follow {named('seed', analysis.seed)}."]
