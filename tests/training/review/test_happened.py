from dataclasses import replace

import pytest

from policies.briefing.inputs import Receipt
from policies.river.levels import LevelHistory
from policies.terms.calendar import Calendar, Period
from tests.support.cases import REFERENCE_CASE
from tests.support.plant_cases import BULK, PLANTS
from tests.support.quarters import SUMMER, YEAR, on, played_by_rule, reviewed
from training.review.past import Drop, InsufficientData, Past, PastOrder


def order(id=1, placed=-21, promised=0, quantity_teu=20, mode="barge", **changes):
    days = {"placed": on(placed), "promised": on(promised)}
    return PastOrder(id=id, mode=mode, quantity_teu=quantity_teu, **days, **changes)


def left_export(listed, missed, promised=0, quantity_teu=20, came=None, **changes):
    drop = Drop(
        listed=on(listed), missed=on(missed), quantity_teu=quantity_teu, due=on(promised), came=came
    )
    changes = {"drops": (drop,), "ended": on(missed)} | changes
    return order(promised=promised, quantity_teu=quantity_teu, **changes)


def review_of(figures, *orders, case=REFERENCE_CASE, levels=None):
    """`figures` are by day, or a list of one for each morning from day 0."""
    by_day = figures if isinstance(figures, dict) else dict(enumerate(figures))
    period = Period(on(min(by_day)), on(max(by_day) - 1))
    past = Past(period=period, figures_teu={on(d): teu for d, teu in by_day.items()}, orders=orders)
    return reviewed(case, past, levels)


def came(review):
    return [((a.day - on(0)).days, a.quantity_teu, a.basis) for a in review.account.arrivals]


@pytest.mark.parametrize("receipts", [False, True], ids=["exports", "receipts"])
@pytest.mark.parametrize("full", [False, True], ids=["lean", "loads wait for room"])
@pytest.mark.parametrize("plant", PLANTS)
def test_the_days_short_and_the_loads_of_a_played_year_are_found(plant, full, receipts):
    played = played_by_rule(PLANTS[plant], YEAR, 50 if full else 24, seed=len(plant))

    review = reviewed(PLANTS[plant], played.past(receipts=receipts))

    account = review.account
    assert account.shortage_days == played.shortage_days > 0
    assert {(a.order.id, a.day, round(a.quantity_teu, 6)) for a in account.arrivals} == {
        (load.number, load.entered, round(load.brought, 6)) for load in played.loads if load.entered
    }
    assert account.outcome.costs.freight_eur == pytest.approx(played.freight_eur, rel=0.02)
    assert review.adds_up


def test_without_exports_at_weekends_the_figures_are_close_and_marked():
    played = played_by_rule(BULK, Period(YEAR.first, on(156)), 24)

    account = reviewed(BULK, played.past(weekdays=range(5))).account

    assert account.received_teu == pytest.approx(played.received, rel=0.01)
    assert account.shortage_days == pytest.approx(played.shortage_days, rel=0.05)
    assert 0 < account.estimated_shortage_days < account.shortage_days
    assert {arrival.day_is_exact for arrival in account.arrivals} == {True, False}


def test_an_empty_store_is_short_though_the_plan_says_that_it_should_have_lasted():
    account = review_of([21, 14, 7, 0, 0, 0]).account

    assert account.shortage_days == 3
    assert account.lost_teu[3:].tolist() == [5, 5]
    assert 0 < account.lost_teu[2] < 1
    assert account.lowest == (on(2), 0)


def test_a_store_that_is_run_down_just_in_time_was_never_short():
    load = order(promised=2, receipts=(Receipt(day=on(2), quantity_teu=20),), ended=on(2))

    assert review_of([10, 5, 0, 15], load).account.shortage_days == 0


def test_a_shortage_between_two_figures_is_estimated_from_the_plan():
    load = order(promised=5, receipts=(Receipt(day=on(5), quantity_teu=20),), ended=on(5))

    review = review_of({0: 15, 7: 10}, load)

    assert review.account.lost_teu.tolist() == [0, 0, 0, 5, 5, 0, 0]
    assert (review.account.estimated_shortage_days, review.adds_up) == (2, True)


@pytest.mark.parametrize(
    ("figures", "line", "arrivals"),
    [
        ([50, 65], left_export(0, 1), [(0, 20, "export")]),
        ([50, 45], left_export(0, 1), []),
        ([50, 45], left_export(0, 1, promised=15), []),
        ([50, 65], left_export(0, 1, promised=15), [(0, 20, "export")]),
        ([50, 45], left_export(0, 1, came=False), []),
        ([50, 45, 60, 55], left_export(0, 3), [(1, 20, "export")]),
        ([50, 45, 60], left_export(0, 1), [(1, 20, "export")]),
    ],
    ids=[
        "due, and the stock rose",
        "due, but the stock did not rise",
        "long before it was due",
        "early, and the stock rose",
        "cut by the order book",
        "the stock dates it between two exports",
        "the stock books it a day later",
    ],
)
def test_a_line_that_leaves_the_export_came_only_if_the_stock_bears_it_out(figures, line, arrivals):
    review = review_of(figures, line)

    assert came(review) == arrivals
    assert sum(it.quantity_teu for it in review.account.write_offs) == 20 * (not arrivals)
    assert review.adds_up


@pytest.mark.parametrize(
    ("closing", "arrival"), [(5680, (35, 975, "tariff")), (5100, (35, 400, "stock"))]
)
def test_a_barge_brought_the_tariffs_load_unless_the_stock_shows_otherwise(closing, arrival):
    at_108_cm = left_export(35, 36, promised=35, quantity_teu=1500)

    assert came(review_of({35: 5000, 36: closing}, at_108_cm, case=BULK)) == [arrival]


@pytest.mark.parametrize(("figures", "teu"), [([50, 45, 60, 55], 20), ([50, 45, 10, 5], -30)])
def test_a_jump_of_the_stock_without_a_load_does_not_add_up(figures, teu):
    account = review_of(figures).account

    (found,) = account.discrepancies
    assert (found.period, found.quantity_teu) == (Period(on(1), on(1)), teu)
    assert account.usage_teu.tolist() == [5, 5, 5]


def test_a_day_of_standstill_adds_up():
    assert review_of([50, 45, 45, 40]).adds_up


def test_a_barge_on_a_day_without_a_level_is_counted_but_not_priced():
    levels = LevelHistory.from_days({on(30): 100})

    account = review_of([50, 65], left_export(0, 1), levels=levels).account

    assert (account.received_teu, account.freight_eur(account.arrivals[0])) == (20, None)


def test_days_after_the_last_stock_figure_are_not_made_up():
    past = Past(period=SUMMER, figures_teu={on(0): 12, on(1): 7})

    account = reviewed(REFERENCE_CASE, past).account

    assert (account.period, account.shortage_days) == (Period(on(0), on(1)), 0)
    assert isinstance(reviewed(REFERENCE_CASE, Past(period=SUMMER)).account, InsufficientData)


def test_lead_times_average_known_days_only_and_keep_overdue_orders_in_sight():
    def received(id, placed, promised, day):
        receipts = (Receipt(day=on(day), quantity_teu=20),)
        return order(id, placed, promised, receipts=receipts, ended=on(day))

    review = review_of(
        {0: 170, 45: 5},
        left_export(28, 30, promised=21, placed=0),
        received(2, 0, 21, 21),
        received(3, 1, 23, 27),
        order(4, 20, 41),
        order(5, 30, 51),
        order(6, 0, 21, ended=on(3), cancelled=True),
    )

    (barge,) = review.lead_times.by_mode
    assert (barge.received, barge.on_time, barge.approximate, barge.overdue) == (2, 1, 1, 1)
    assert (barge.promised_days, barge.actual_days, barge.most_days_late) == (21.5, 23.5, 4)
    late = [(item.order, item.days_late, item.exact) for item in review.lead_times.late]
    assert late == [("1", 7, False), ("3", 4, True), ("4", 4, True)]


def test_a_load_promised_for_a_sunday_is_on_time_on_monday_where_nobody_unloads_on_sundays():
    case = replace(REFERENCE_CASE, calendar=Calendar(unloading_days=("mon", "tue")))

    review = review_of({21: 50, 22: 65}, left_export(21, 22, promised=20), case=case)

    assert (came(review), review.lead_times.late) == ([(21, 20, "export")], ())
