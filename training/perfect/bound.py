"""A cost that no orders can go below: that of the best plan if loads could be split at will.

It is a linear programme. Any real plan is one of its solutions: it keeps every load's arrival,
share and price, and the daily and weekly limits, and only drops that loads come and wait whole.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from policies.day.state import Floats
from policies.errors import NotDoneError
from policies.values import TEU_TOLERANCE
from training.perfect.loads import PossibleLoads, opening_inflow_teu
from training.simulation.accounting import Outcome, price_orders, stock_limits_teu
from training.simulation.window import Window


def split_loads_outcome(window: Window) -> Outcome:
    """The days of that plan. It has no orders, since none could be placed."""
    case, days, loads = window.case, window.days, PossibleLoads.of(window)
    rows, every_day = np.arange(len(loads.day)), np.ones(days)
    # The variables: each load's count; then for each day the stock, what is outside, what is lost.
    arriving = sparse.coo_array((loads.brought_teu, (loads.arrival, rows)), (days, len(rows)))
    used_up = sparse.eye(days, k=-1) - sparse.eye(days)
    needed_teu = window.usage_teu - opening_inflow_teu(window)
    needed_teu[0] -= window.opening.stock_teu
    credit_eur = case.closing_credit_eur_per_teu * (np.arange(days) == days - 1)
    cost_eur = (
        loads.cost_eur,
        case.holding_eur_per_teu_day - credit_eur,
        case.waiting_eur_per_teu_day - credit_eur,
        case.shortage_eur_per_teu * every_day,
    )
    most = np.concatenate([loads.most, *_room_teu(window), window.usage_teu])
    solution = linprog(  # type: ignore[call-overload]  # its stubs omit sparse matrices
        np.concatenate(cost_eur),
        A_eq=sparse.hstack([arriving, used_up, used_up, sparse.eye(days)]),
        b_eq=needed_teu,
        A_ub=sparse.coo_array(
            (np.ones(len(rows)), (loads.week, rows)), (len(loads.slots), len(most))
        ),
        b_ub=loads.slots,
        bounds=np.column_stack([np.zeros(len(most)), most]),
    )
    if not solution.success:
        raise NotDoneError(f"No lower bound was found for perfect: {solution.message}")
    counts, by_day = np.split(np.where(solution.x > TEU_TOLERANCE, solution.x, 0.0), [len(rows)])
    stock_teu, outside_teu, lost_teu = by_day.reshape(3, days)
    alone = price_orders(window, ())  # what the opening loads cost on their way is not a choice
    afloat_teu = np.bincount(loads.arrival, counts * loads.waiting_teu_days, days)
    return Outcome(
        window=window,
        orders=(),
        stock_teu=stock_teu,
        lost_teu=lost_teu,
        freight_eur=np.bincount(loads.arrival, counts * loads.freight_eur, days)
        + alone.freight_eur,
        received_teu=np.diff(stock_teu, prepend=window.opening.stock_teu)
        + (window.usage_teu - lost_teu),
        waiting_teu=outside_teu + afloat_teu + alone.waiting_teu - alone.outside_teu,
        outside_teu=outside_teu,
    )


def _room_teu(window: Window) -> tuple[Floats, Floats]:
    """The most that can be in the store on each evening, and outside it."""
    if window.keeps_to_plan:
        return stock_limits_teu(window), np.zeros(window.days)
    # A load is let in if it fits after the day's planned use, and the plant may use less.
    fullest_teu = window.case.capacity_teu + max(window.demand_teu)
    evening_teu = max(fullest_teu, window.opening.stock_teu) - window.usage_teu
    return evening_teu.clip(0), np.full(window.days, np.inf)
