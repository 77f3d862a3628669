"""A works that followed its advice through the drought of 2026, and the books that it left."""

from collections import Counter
from dataclasses import replace
from datetime import date
from unittest.mock import patch

import pytest

from policies.briefing.inputs import Receipt
from policies.day.costs import voyage
from policies.terms.calendar import DAY, Period, days_from
from policies.terms.cut import CUT
from reports.review.report import ReviewReport
from tests.support.outlooks import works_starts
from tests.support.quarters import levels_2026
from training.review.benchmarks import TunedBenchmarks
from training.review.past import InsufficientData, Past, PastOrder
from training.review.replays import PastRiver
from training.review.review import MaterialPast, review_group
from training.review.site import SiteReview
from training.river.features import site_feature_tables
from training.simulation.plant import Works
from training.simulation.window import Window

DROUGHT = Period(date(2026, 7, 6), date(2026, 9, 27))
STARTS = works_starts(days_of_stock=17)


@pytest.fixture(scope="module")
def played():
    """Each material's true outcome and its books."""
    levels, cases = levels_2026(), [start.case for start in STARTS]
    days = DROUGHT.first, date(2026, 10, 20)
    works = Works([Window.of(case, levels, *days, seed=at) for at, case in enumerate(cases)])
    tables = site_feature_tables(STARTS[0].policy.river, levels, cases, *days)
    mornings = []
    for day in range(DROUGHT.days + 1):
        mornings.append([works.opening(material) for material in range(len(cases))])
        rows = [table[day : day + 1] for table in tables]
        works.follow_policies([start.policy for start in STARTS], rows)
    return [
        (outcome, books_of(start, outcome, own))
        for start, outcome, own in zip(
            STARTS, works.outcomes(), zip(*mornings, strict=True), strict=True
        )
    ]


def books_of(start, outcome, mornings):
    case, orders = start.case, [it for it in outcome.orders if it.day in DROUGHT]
    by_day = dict(zip(days_from(DROUGHT.first, DROUGHT.last + DAY), mornings, strict=True))

    def recorded(number, order):
        kind, receipts = case.order_type(order.order_type), ()
        for day in days_from(order.due, DROUGHT.last):
            if (order.due, kind) not in {
                (x.due, x.order_type) for x in by_day[day + DAY].deliveries
            }:
                came = voyage(
                    case.price_basis(kind), kind.quantity_teu, levels_2026().by_day()[day]
                )
                receipts = (Receipt(day=day, quantity_teu=came.brought_teu),)
                break
        return PastOrder(
            id=number,
            order_type=kind.name,
            mode=kind.mode,
            quantity_teu=order.quantity_teu,
            placed=order.day,
            promised=order.due,
            receipts=receipts,
            ended=receipts[0].day if receipts else None,
        )

    past = Past(
        period=DROUGHT,
        figures_teu={day: morning.stock_teu for day, morning in by_day.items()},
        orders=tuple(recorded(*it) for it in enumerate(orders) if it[1].order_type != CUT),
        cuts=tuple(case.cut.starting(it.due) for it in orders if it.order_type == CUT),
    )
    return MaterialPast(start.material, past, start.policy)


@pytest.fixture(scope="module")
def tuned():
    return TunedBenchmarks(levels_2026(), DROUGHT.first)


def review(books, tuned):
    with patch("training.review.benchmarks._TUNED_ON", 400 * DAY):
        return review_group(books, PastRiver(levels_2026()), tuned)


def test_cuts_are_priced_and_not_taken_for_low_usage(played, tuned):
    reviews = review([books for _, books in played], tuned)

    assert sum(item.account.outcome.costs.cut_days for item in reviews) > 20
    for item, (truth, _) in zip(reviews, played, strict=True):
        found, true = item.account.outcome.costs, truth.costs_in(DROUGHT)
        assert item.adds_up
        assert (found.cut_days, found.cut_eur) == (true.cut_days, pytest.approx(true.cut_eur))
        assert found.freight_eur == pytest.approx(true.freight_eur)
        assert found.shortage_days == true.shortage_days
        assert not item.variation.usage.share_of_plan.differs
    site = SiteReview(period=DROUGHT, levels=levels_2026(), materials=tuple(reviews))
    assert "Production was cut on" in ReviewReport(review=site, page=None).headline[-1]


def test_neither_the_advice_nor_its_rival_is_replayed_with_more_trains_than_exist(played, tuned):
    compared = [item.costs for item in review([books for _, books in played], tuned)]

    assert [costs.benchmark.name for costs in compared] == ["together"] * 3
    assert compared[0].played_with == ("300400", "300500")
    for way in ("following", "without_advice"):
        orders = (it for costs in compared for it in getattr(costs, way).outcome.orders)
        trains = Counter(it.day.isocalendar().week for it in orders if it.order_type == "rail")
        assert max(trains.values()) == 2
    followed_eur = sum(costs.following.outcome.costs.total_eur for costs in compared)
    true_eur = sum(truth.costs_in(DROUGHT).total_eur for truth, _ in played)
    assert followed_eur == pytest.approx(true_eur, rel=0.03)


def test_they_are_compared_on_the_days_that_all_their_books_cover(played, tuned):
    first, second, third = (books for _, books in played)
    figures = {day: teu for day, teu in third.past.figures_teu.items() if day.month < 9}

    reviews = review(
        [first, second, replace(third, past=replace(third.past, figures_teu=figures))], tuned
    )

    assert {item.costs.period.last for item in reviews} == {date(2026, 8, 31)}
    assert reviews[0].account.period == DROUGHT


def test_one_without_books_does_not_stop_the_others(played, tuned):
    first, second, third = (books for _, books in played)

    reviews = review([first, second, replace(third, past=Past(period=DROUGHT))], tuned)

    assert reviews[0].costs.played_with == ("300400",)
    assert isinstance(reviews[2].costs, InsufficientData)


def test_loads_that_came_before_the_first_stock_figure_do_not_come_again(played, tuned):
    truth, books = played[0]
    days = Period(date(2026, 8, 17), DROUGHT.last)
    figures = {day: teu for day, teu in books.past.figures_teu.items() if day >= days.first}
    past = replace(books.past, period=days, figures_teu=figures)

    (item,) = review([replace(books, past=past)], tuned)

    assert item.account.outcome.costs.freight_eur == pytest.approx(truth.costs_in(days).freight_eur)
    assert item.costs.inherited_teu < item.account.received_teu
