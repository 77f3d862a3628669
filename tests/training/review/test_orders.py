from dataclasses import replace

import pytest

from policies.briefing.inputs import OpenOrder
from policies.terms.calendar import Calendar
from tests.support.cases import REFERENCE_CASE
from tests.support.quarters import SUMMER, morning_of, on, past_order
from training.review.adherence import adherence
from training.review.lead_times import lead_times
from training.review.past import Answer, Arrival, InsufficientData, Override, Past, PastMorning


def past_with(*orders, exports=None, **changes):
    """`exports` maps a day to the TEU that the ERP listed as open for the first order."""
    mornings = {}
    for offset, teu in (exports or {0: 0}).items():
        listed = [
            OpenOrder(
                id=o.id,
                order_type=None,
                mode=o.mode,
                quantity_teu=teu,
                due=o.promised,
                source="erp",
            )
            for o in orders[: teu > 0]
        ]
        inputs = morning_of(on(offset), 50, listed, exported=on(offset))
        mornings[on(offset)] = PastMorning(inputs=inputs, advice=None)
    return Past(period=SUMMER, mornings=mornings, policies={}, orders=orders, **changes)


@pytest.mark.parametrize(
    ("last_listed", "gone", "arrived"),
    [(18, 25, 21), (24, 25, 24), (17, 19, 18)],
    ids=["on its due day", "not before the last export with it", "before the first without"],
)
def test_an_order_gone_from_the_export_gets_the_likeliest_day(last_listed, gone, arrived):
    order = past_order(1, 0, 21, gone=on(gone))

    arrivals = past_with(order, exports={last_listed: 20}).arrivals(order)

    assert arrivals == [Arrival(day=on(arrived), quantity_teu=20, exact=False)]


def test_an_order_gone_long_before_it_was_due_is_taken_as_cancelled():
    order = past_order(1, 0, 21, gone=on(5))

    assert past_with(order, exports={4: 20}).arrivals(order) == []


def test_a_part_delivery_with_a_receipt_counts_once_and_the_rest_is_approximate():
    receipt = Arrival(day=on(21), quantity_teu=30)
    order = past_order(1, 0, 21, quantity_teu=50, receipts=(receipt,), gone=on(26))

    arrivals = past_with(order, exports={20: 50, 22: 20, 25: 20}).arrivals(order)

    assert arrivals == [receipt, Arrival(day=on(25), quantity_teu=20, exact=False)]


def test_lead_times_average_receipts_only_and_keep_overdue_orders_in_sight():
    past = past_with(
        past_order(1, 0, 21, gone=on(30)),
        past_order(2, 0, 21, 21),
        past_order(3, 1, 23, 27),
        past_order(4, 20, 41),
        past_order(5, 30, 51),
        past_order(6, 0, 21, cancelled=on(3)),
        exports={29: 20},
    )

    found = lead_times(past, REFERENCE_CASE)

    (barge,) = found.by_mode
    assert (barge.received, barge.on_time, barge.approximate, barge.overdue) == (2, 1, 1, 1)
    assert (barge.promised_days, barge.actual_days, barge.most_days_late) == (21.5, 23.5, 4)
    assert barge.is_thin
    late = [(item.order, item.days_late, item.exact) for item in found.late]
    assert late == [("1", 8, False), ("3", 4, True), ("4", 4, True)]


def test_a_load_promised_for_a_sunday_is_on_time_on_monday_where_nobody_unloads_on_sundays():
    case = replace(REFERENCE_CASE, calendar=Calendar(unloading_days=("mon", "tue")))

    assert lead_times(past_with(past_order(1, 0, 20, 21)), case).late == ()


def test_adherence_tells_followed_overridden_ignored_and_unadvised_orders_apart():
    def answer(offset, outcome, order_id=None):
        return Answer(
            day=on(offset), mode="barge", quantity_teu=20, outcome=outcome, order_id=order_id
        )

    past = past_with(
        past_order(1, 1, 22),
        past_order(2, 5, 19, mode="rail"),
        past_order(3, -4, 17),
        answers=(answer(1, "followed", 1), answer(5, "overridden"), answer(9, "ignored")),
        overrides=(Override(day=on(5), reason="No slot."),),
        scheduled=frozenset(map(on, range(3))),
    )

    found = adherence(past)

    assert vars(found.total) == {"advised": 3, "followed": 1, "overridden": 1, "ignored": 1}
    assert (found.unadvised_orders, found.mornings_missed) == (1, 2)
    assert [(d.day, d.ordered_instead, d.reasons) for d in found.departures] == [
        (on(5), (("rail", 20),), ("No slot.",)),
        (on(9), (), ()),
    ]


def test_an_empty_quarter_has_too_little_data():
    past = Past(period=SUMMER, mornings={}, policies={})

    assert isinstance(adherence(past), InsufficientData)
    assert isinstance(lead_times(past, REFERENCE_CASE), InsufficientData)
