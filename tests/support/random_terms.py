"""Awkward cases and trees, for properties that must hold whatever a site's terms are."""

from dataclasses import replace
from datetime import date, timedelta

from hypothesis import strategies as st

from policies.decision.projection import Load
from policies.rules.trees import Leaf, Split
from policies.terms.calendar import WEEKDAYS, Calendar, Period
from policies.terms.case import OrderType
from policies.terms.demand import DemandPeriod, DemandPlan
from tests.support.cases import REFERENCE_CASE
from training.simulation.window import Opening

FIRST_DAY = date(2003, 9, 1)

THRESHOLDS = {
    "stock_days": (0, 20),
    "position_days": (5, 45),
    "cover_days": (0, 45),
    "spare_days": (-10, 20),
    "level_cm": (40, 250),
    "expected_barge_eur": (120, 500),
    "trend_3d_cm": (-10, 10),
}


@st.composite
def periods(draw, latest_start=50, longest=15):
    first = FIRST_DAY + timedelta(draw(st.integers(0, latest_start)))
    return Period(first, first + timedelta(draw(st.integers(0, longest))))


@st.composite
def cases(draw, quantities=(4, 7.5, 10, 20, 50), demands=(2.5, 5, 8), longest_lead=25):
    weekdays = st.sampled_from([WEEKDAYS, WEEKDAYS[:5], ("tue", "fri")])
    rates = st.sampled_from([None, None, 90, 241.5])
    order_types = tuple(
        OrderType(
            name=f"type{index}",
            mode="any",
            quantity_teu=draw(st.sampled_from(quantities)),
            lead_days=draw(st.integers(2, longest_lead)),
            eur_per_teu=rate,
            on_river=rate is None,
            suspended=tuple(draw(st.lists(periods(), max_size=1))),
        )
        for index, rate in enumerate(draw(st.lists(rates, min_size=1, max_size=3)))
    )
    exceptions = tuple(
        DemandPeriod(period.first, period.last, draw(st.sampled_from([0, 1, 12, 30])))
        for period in draw(st.lists(periods(), max_size=1))
    )
    return replace(
        REFERENCE_CASE,
        demand=DemandPlan(teu_per_day=draw(st.sampled_from(demands)), periods=exceptions),
        capacity_teu=draw(st.sampled_from([41, 90, 175])),
        opening_stock_teu=draw(st.sampled_from([0, 20, 40])),
        shortage_eur_per_teu=draw(st.sampled_from([1150, 100])),
        order_types=order_types,
        tariff=replace(REFERENCE_CASE.tariff, priced_days_before=draw(st.integers(0, 2))),
        calendar=Calendar(
            order_days=draw(weekdays),
            unloading_days=draw(weekdays),
            holidays=draw(st.sampled_from([None, "RP"])),
            closures=tuple(draw(st.lists(periods(), max_size=1))),
        ),
    )


def openings(latest_due=140):
    due = st.integers(0, latest_due).map(lambda day: FIRST_DAY + timedelta(day))
    deliveries = st.lists(st.builds(Load, due, st.sampled_from([10, 35, 120])), max_size=3)
    return st.builds(Opening, st.sampled_from([0, 15, 40, 105]), deliveries.map(tuple))


@st.composite
def trees(draw, depth=3):
    if depth == 0 or draw(st.integers(0, 5)) == 5:
        return Leaf(order=draw(st.booleans()))
    feature = draw(st.sampled_from(list(THRESHOLDS)))
    threshold = draw(st.integers(*THRESHOLDS[feature]))
    return Split(feature, threshold, draw(trees(depth - 1)), draw(trees(depth - 1)))
