"""The three plants that do not keep to the plan, and one draw of what happened to them."""

import runpy
from dataclasses import replace
from datetime import date
from unittest.mock import patch

from feeds.actuals import read_actuals
from policies.terms.calendar import Calendar
from policies.terms.case import Case, OrderType
from policies.terms.demand import DemandPlan
from policies.terms.tariff import Band, Tariff
from policies.terms.variation import UsageVariation
from tests.support.cases import REFERENCE_CASE
from tests.support.data import shared_file
from tests.support.known_answers import real_history
from training.backtest.recorded import recorded
from training.simulation.window import Window

LATE = {"barge": (50, 20, 12, 8, 6, 4), "rail": (80, 15, 5), "truck": (100,)}
USAGE = UsageVariation(spread=0.2, persistence=0.6)
# From this level: the rate, and the share of its load that a barge brings.
BULK_BANDS = [
    *[(30, 100, 0.2), (50, 72, 0.35), (70, 52, 0.5), (90, 36, 0.65), (110, 26, 0.8)],
    *[(130, 20, 1), (150, 16, 1), (200, 14, 1), (460, 18, 1), (640, None, 1)],
]


def _kind(name, mode, quantity, lead_days, **terms):
    terms |= {"on_river": mode == "barge", "late_days_percent": LATE[mode]}
    return OrderType(name=name, mode=mode, quantity_teu=quantity, lead_days=lead_days, **terms)


CONTAINERS = replace(
    REFERENCE_CASE,
    usage=USAGE,
    waiting_eur_per_teu_day=2.5,
    order_types=tuple(
        replace(kind, late_days_percent=LATE[kind.mode]) for kind in REFERENCE_CASE.order_types
    ),
)
WAITING = replace(CONTAINERS, tariff=replace(CONTAINERS.tariff, stop_eur_per_teu=None))
BULK = Case(
    demand=DemandPlan(teu_per_day=300),
    usage=USAGE,
    capacity_teu=9000,
    opening_stock_teu=6000,
    holding_eur_per_teu_day=0.1,
    waiting_eur_per_teu_day=1,
    shortage_eur_per_teu=400,
    closing_credit_eur_per_teu=14,
    order_types=(
        _kind("large", "barge", 2200, 9, most_per_week=1),
        _kind("regular", "barge", 1500, 9, most_per_week=2),
        _kind("rail", "rail", 1100, 12, eur_per_teu=38, most_per_week=1),
        _kind("truck", "truck", 25, 3, eur_per_teu=80, most_per_day=6),
    ),
    tariff=Tariff(
        bands=tuple(Band(from_cm=cm, eur_per_teu=eur, load=load) for cm, eur, load in BULK_BANDS)
    ),
    calendar=Calendar(order_days=("mon", "tue", "wed", "thu", "fri")),
)
PLANTS = {"containers": CONTAINERS, "waiting": WAITING, "bulk": BULK}


def few_draws():
    """A context in which `reorder` and `dual` are tuned hastily."""
    return patch("training.baselines.reorder_tuning._MOST_DRAWS", 1)


def shared_window(plant, first, last):
    """On real levels, with the shared usage and delays. Skips without them."""
    case, days = PLANTS[plant], (date.fromisoformat(first), date.fromisoformat(last))
    window = Window.of(case, real_history(first), *days)
    read = read_actuals(shared_file("plants/actuals_2015_2026.csv"), ["1"], LATE, window.period)[
        "1"
    ]
    return recorded(window, read.usage_factor, read.late_days)


def plant_referee(plant, levels, first, last, orders):
    """What the independent referee makes of (day, order type) pairs on the shared actuals."""
    referee = runpy.run_path(str(shared_file("plants/referee.py")))
    actuals = referee["read_actuals"](shared_file("plants/actuals_2015_2026.csv"))
    return referee["price"](referee["CASES"][plant], levels.by_day(), actuals, first, last, orders)
