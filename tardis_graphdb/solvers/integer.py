"""Covers with costs, budgets and partial covers, as integer programmes for HiGHS."""

import math
import threading

import highspy
import numpy as np

from ..errors import TardisError
from ..options.spelling import named
from ..reachability.sets import Sets, mask_of
from .timer import Timer

_GRACE = 1.0  # seconds that HiGHS may run over before it is left behind


def cheapest(
    rows: Sets, costs: np.ndarray, start: np.ndarray, timer: Timer, *, root_only: bool = False
) -> tuple[np.ndarray, int]:
    """The cheapest cover found, no dearer than ``start``, and a lower bound on the cost."""
    model = _model(len(costs), costs)
    _require(model, rows, np.ones(len(rows.items)), np.ones(len(rows)))
    if root_only:
        model.setOptionValue("mip_max_nodes", 1)
    return _run(model, len(costs), mask_of(start, len(costs)), timer)


def relaxation(rows: Sets, width: int, timer: Timer) -> float:
    """The fewest columns if they could be taken in part, or 0 if HiGHS did not find that in time."""
    model = _model(0, np.ones(width))
    _require(model, rows, np.ones(len(rows.items)), np.ones(len(rows)))
    solved = _ends(model, timer) and model.getModelStatus().name == "kOptimal"
    return float(model.getObjectiveValue()) if solved else 0


def partial(
    rows: Sets,
    weights: np.ndarray,
    costs: np.ndarray,
    start: np.ndarray,
    timer: Timer,
    *,
    budget: int | None = None,
    need: int | None = None,
) -> tuple[np.ndarray, int]:
    """With ``budget`` columns, minimise the weight left uncovered; or minimise the cost of covering ``need``.

    A row of one column adds to that column's weight. Each other row has a variable for being covered.
    """
    width, single = len(costs), rows.sizes == 1
    own = np.bincount(rows.take(single).items, weights[single], width)
    shared, gains = rows.take(~single), np.concatenate([own, weights[~single]])
    model = _model(width, -gains if need is None else np.concatenate([costs, np.zeros(len(shared))]))
    items = np.insert(shared.items, shared.offsets[1:], width + np.arange(len(shared)))
    _require(
        model, Sets.sized(shared.sizes + 1, items), np.where(items < width, 1.0, -1.0), np.zeros(len(shared))
    )
    if budget is not None:
        _require(model, Sets.of([range(width)]), -np.ones(width), np.array([-budget]))
        model.changeObjectiveOffset(float(weights.sum()))
    else:
        _require(model, Sets.of([np.flatnonzero(gains)]), gains[gains > 0], np.array([need]))
    picked = mask_of(start, width)
    return _run(model, width, np.concatenate([picked, shared.count(picked) > 0]), timer)


def most_disjoint(rows: Sets, width: int, start: np.ndarray, timer: Timer) -> tuple[np.ndarray, int]:
    """The most columns found of which no row has two, no fewer than ``start``, and an upper bound on any."""
    model = _model(width, -np.ones(width))
    model.changeObjectiveOffset(float(width))
    _require(model, rows, -np.ones(len(rows.items)), -np.ones(len(rows)))
    chosen, left_out = _run(model, width, mask_of(start, width), timer)
    return chosen, width - left_out


def _model(width: int, objective: np.ndarray) -> highspy.Highs:
    """Variables in 0..1, the first ``width`` of them whole. One thread keeps the answer repeatable."""
    model, count = highspy.Highs(), len(objective)
    settings = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.9}
    for name, value in settings.items():
        model.setOptionValue(name, value)
    model.addVars(count, np.zeros(count), np.ones(count))
    model.changeColsCost(count, np.arange(count, dtype=np.int32), objective.astype(float))
    model.changeColsIntegrality(width, np.arange(width, dtype=np.int32), np.ones(width, np.uint8))
    return model


def _require(model: highspy.Highs, rows: Sets, factors: np.ndarray, least: np.ndarray) -> None:
    starts, most = rows.offsets[:-1].astype(np.int32), np.full(len(rows), highspy.kHighsInf)
    model.addRows(
        len(rows), least.astype(float), most, len(factors), starts, rows.items, factors.astype(float)
    )


def _ends(model: highspy.Highs, timer: Timer) -> bool:
    """Solve on a thread of its own, so that this one sees Ctrl-C and the time limit. False if it was left behind."""
    model.setOptionValue("time_limit", max(timer.left, 0.0))
    model.HandleUserInterrupt = True
    solving = threading.Thread(target=model.run, daemon=True)
    solving.start()
    try:
        while solving.is_alive() and timer.left > -_GRACE:
            solving.join(0.1)
    finally:
        model.cancelSolve()
    return not solving.is_alive()


def _run(model: highspy.Highs, width: int, start: np.ndarray, timer: Timer) -> tuple[np.ndarray, int]:
    model.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))
    if not _ends(model, timer):
        return np.flatnonzero(start[:width]), 0
    info, status = model.getInfo(), model.getModelStatus()
    if status.name not in ("kOptimal", "kTimeLimit", "kSolutionLimit", "kInterrupt"):
        raise TardisError(
            f"HiGHS failed ({model.modelStatusToString(status)}). Try {named('method', 'greedy')}."
        )
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        start = np.array(model.getSolution().col_value) > 0.5
    bound = info.objective_function_value - 0.5 if status.name == "kOptimal" else info.mip_dual_bound - 1e-3
    return np.flatnonzero(start[:width]), math.ceil(bound) if 0 < bound < math.inf else 0
