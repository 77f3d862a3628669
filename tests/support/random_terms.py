"""Awkward cases and trees, for properties that must hold whatever a site's terms are."""

from dataclasses import replace
from datetime import date, timedelta

from hypothesis import strategies as st

from policies.day.opening import Load, Opening
from policies.rules.trees import Leaf, Split
from policies.terms.batch import Batch
from policies.terms.calendar import WEEKDAYS, Calendar, Period
from policies.terms.case import Counting, OrderType
from policies.terms.cut import CutTerms
from policies.terms.demand import DemandPeriod, DemandPlan
from policies.terms.prices import PriceChange
from policies.terms.sharing import SharedLimit
from policies.terms.variation import UsageVariation
from tests.support.cases import REFERENCE_CASE

FIRST_DAY = date(2003, 9, 1)

LIMITS = (
    SharedLimit(name="jetty", most_due_per_day=1),
    SharedLimit(name="trains", most_per_week=2),
    SharedLimit(name="trucks", most_per_day=2, most_per_week=7),
)

THRESHOLDS = {
    "stock_days": (0, 20),
    "position_days": (5, 45),
    "cover_days": (0, 45),
    "spare_days": (-10, 20),
    "cautious_cover_days": (0, 45),
    "cautious_spare_days": (-5, 15),
    "ordered_today_days": (0, 6),
    "cost_percent": (40, 200),
    "early_saving_eur": (-20, 20),
    "barge_load_percent": (30, 99),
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


@st.composite
def real_cases(draw):
    """With any of the ways in which a real plant leaves its plan."""
    case = draw(cases(quantities=(4, 7.5, 20, 20 / 12, 50), demands=(2.5, 5, 4.1)))
    delays = st.sampled_from([(100,), (50, 20, 12, 8, 6, 4), (0, 0, 0, 100), (80, 15, 5)])
    kinds = tuple(
        replace(
            kind,
            mode=kind.name,
            on_river=kind.on_river or draw(st.integers(0, 4)) == 4,
            late_days_percent=draw(delays),
            most_per_day=draw(st.sampled_from([1, 1, 3])),
            most_per_week=draw(st.sampled_from([None, 1, 4])),
        )
        for kind in case.order_types
    )
    loads = draw(st.sampled_from([(0.2, 0.35, 0.5, 0.65, 0.8, 1, 1, 1), (1,) * 8]))
    raised_cm = draw(st.sampled_from([0, 25, 60]))  # so that the river of the tests stops barges
    bands = tuple(
        replace(band, from_cm=band.from_cm + raised_cm, load=load)
        for band, load in zip(case.tariff.bands, loads, strict=True)
    )
    stop_eur = draw(st.sampled_from([None, None, 1150]))
    return replace(
        case,
        order_types=kinds,
        tariff=replace(case.tariff, bands=bands, stop_eur_per_teu=stop_eur),
        usage=UsageVariation(spread=draw(st.sampled_from([0.2, 0.6, 0])), persistence=0.6),
        waiting_eur_per_teu_day=2.5,
        minimum_stock_days=draw(st.sampled_from([0, 0, 2.5, 6])),
        counting=Counting(
            grace_days=draw(st.sampled_from([3, 0])),
            uncounted_stop_chance=draw(st.sampled_from([None, None, 0.5])),
        ),
    )


@st.composite
def contracts(draw):
    """A real case with payloads, lump sums, dated prices, own weekdays, limits and a cut."""
    case = draw(real_cases())
    payloads = (3, 5, 8, 12, 20, None, None, None)
    bands = (
        replace(band, load=1, payload_teu=teu)
        for band, teu in zip(case.tariff.bands, payloads, strict=True)
    )
    tanker = replace(case.tariff, bands=tuple(bands), least_billed_teu=10)
    changes = st.sampled_from([{"surcharge_percent": 200}, {"eur_per_teu": 50}])
    kinds = tuple(
        replace(
            kind,
            tariff=draw(st.sampled_from([None, tanker])) if kind.on_river else None,
            eur_per_voyage=draw(st.sampled_from([0, 900])),
            price_changes=tuple(
                PriceChange(first=days.first, last=days.last, **draw(changes))
                for days in draw(st.lists(periods(longest=30), max_size=1))
            ),
            order_days=draw(st.sampled_from([None, None, ("mon", "thu")])),
            unloading_days=draw(st.sampled_from([None, WEEKDAYS[:6]])),
            shares=tuple(draw(st.lists(st.sampled_from(LIMITS), max_size=2, unique=True))),
        )
        for kind in case.order_types
    )
    cut = CutTerms(rate=0.6, days=draw(st.integers(1, 9)), lead_days=2, eur_per_teu=150)
    return replace(
        case, order_types=kinds, restart_eur=5000, cut=draw(st.sampled_from([None, cut]))
    )


@st.composite
def busy_openings(draw, case):
    """With loads of the case's types: overdue, of odd sizes, sailed, and due on days off."""
    kinds = st.sampled_from(case.order_types)
    due = st.integers(-12, 30).map(lambda day: FIRST_DAY + timedelta(day))
    typed = st.builds(
        Load, due, st.sampled_from([6, 20, 50]), kinds, st.sampled_from([False, False, True])
    )
    opening = draw(openings())
    last_day = st.integers(0, 25).map(lambda day: FIRST_DAY + timedelta(day))
    batches = st.lists(st.builds(Batch, last_day, st.just(opening.stock_teu / 2)), max_size=2)
    return replace(
        opening,
        deliveries=(*opening.deliveries, *draw(st.lists(typed, max_size=4))),
        ordered_this_week=tuple(kind.name for kind in draw(st.lists(kinds, max_size=2))),
        batches=tuple(draw(batches)),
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
