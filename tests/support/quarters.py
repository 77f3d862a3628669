"""A quarter as a site would have recorded it, by the real briefing without ledger or mail."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

from feeds.river.gauge import KAUB
from feeds.river.level_files import read_levels
from policies.briefing.inputs import (
    Level,
    MaterialInputs,
    MorningInputs,
    MorningRules,
    OpenOrder,
    StockFigure,
)
from policies.briefing.morning_brief import brief_morning
from policies.decision.projection import served
from policies.river.levels import LevelHistory
from policies.river.outlook import LOOKBACK_DAYS
from policies.terms.calendar import Period, days_from
from tests.support.briefings import MATERIAL, STAMP, TREES
from tests.support.data import LEVELS_2026
from tests.support.policies import policy_with
from training.review.past import Answer, Arrival, Past, PastMorning, PastOrder

SUMMER = Period(date(2026, 6, 1), date(2026, 7, 15))  # barges stop from 9 July


@cache
def levels_2026():
    return LevelHistory.from_days(read_levels(LEVELS_2026, KAUB).levels_cm)


def on(offset):
    return SUMMER.first + timedelta(offset)


def past_order(id, placed, promised, arrives=None, quantity_teu=20, mode="barge", **changes):
    """Days count from the start of SUMMER. Without `arrives`, it has no receipt."""
    receipts = () if arrives is None else (Arrival(day=on(arrives), quantity_teu=quantity_teu),)
    order = PastOrder(
        id=id,
        mode=mode,
        quantity_teu=quantity_teu,
        placed=None if placed is None else on(placed),
        promised=on(promised),
        receipts=receipts,
    )
    return replace(order, **changes)


def morning_of(day, stock_teu, orders=(), material=MATERIAL, exported=None):
    known = levels_2026().between(day - timedelta(LOOKBACK_DAYS), day).by_day()
    own = MaterialInputs(
        material=material,
        policy=STAMP,
        stock=StockFigure(day=day, quantity_teu=stock_teu, source="planner"),
        orders=tuple(orders),
        orders_exported=exported,
    )
    return MorningInputs(
        day=day,
        gauge_name="Kaub",
        level=Level(day=day, level_cm=known[day], source="file"),
        levels_cm=known,
        issues=(),
        rules=MorningRules(),
        materials=(own,),
    )


def played(orders=(), *, period=SUMMER, stock_teu=105, ignores=(), days_late=0, material=MATERIAL):
    """The planner places `orders`, and what is advised on any day but those in `ignores`."""
    policies = {STAMP.checksum: policy_with(TREES)}
    orders, mornings, answers = list(orders), {}, []
    for day in days_from(period.first, period.last):
        listed = [_listed(order) for order in orders if _is_open(order, day)]
        inputs = morning_of(day, stock_teu, listed, material)
        advice = brief_morning(inputs, policies).materials[0].advice
        mornings[day] = PastMorning(inputs=inputs, advice=advice)
        for item in advice.orders:
            mode, teu = material.case.order_type(item.order_type).mode, item.quantity_teu
            answer = Answer(day=day, mode=mode, quantity_teu=teu, outcome="ignored")
            if day not in ignores:
                placed, due = ((when - SUMMER.first).days for when in (day, item.due))
                orders.append(
                    past_order(100 + len(orders), placed, due, due + days_late, teu, mode)
                )
                answer = replace(answer, outcome="followed", order_id=orders[-1].id)
            answers.append(answer)
        came_teu = sum(r.quantity_teu for order in orders for r in order.receipts if r.day == day)
        stock_teu, _ = served(stock_teu + came_teu, material.case.demand.teu_per_day)
    return Past(
        period=period,
        mornings=mornings,
        policies=policies,
        orders=tuple(orders),
        answers=tuple(answers),
        scheduled=frozenset(mornings),
    )


def _is_open(order, day):
    ended = min([date.max, *filter(None, [order.cancelled]), *(r.day for r in order.receipts)])
    return (order.placed or date.min) < day <= ended


def _listed(order):
    return OpenOrder(
        id=order.id,
        order_type=None,
        mode=order.mode,
        quantity_teu=order.quantity_teu,
        due=order.promised,
        source="planner",
        placed=order.placed,
    )
