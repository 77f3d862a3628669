from policies.books.answers import AdvisedLoad
from tests.support.cases import REFERENCE_CASE
from tests.support.quarters import SUMMER, on
from training.review.adherence import adherence
from training.review.past import InsufficientData, Override, Past, PastMorning, PastOrder


def test_adherence_tells_followed_overridden_ignored_and_unadvised_orders_apart():
    def order(id, placed, mode="barge"):
        return PastOrder(id=id, mode=mode, quantity_teu=20, placed=on(placed), promised=on(30))

    def answer(offset, outcome, order_id=None):
        return AdvisedLoad(
            day=on(offset),
            mode="barge",
            quantity_teu=20,
            place=0,
            decision=1,
            order_type="regular",
            due=on(offset + 10),
            declined=outcome == "overridden",
            order_id=order_id,
        )

    past = Past(
        period=SUMMER,
        mornings={on(0): PastMorning(case=REFERENCE_CASE, policy=None, features=None)},
        orders=(order(1, 1), order(2, 5, "rail"), order(3, -4)),
        answers=(answer(1, "followed", 1), answer(5, "overridden"), answer(9, "ignored")),
        overrides=(Override(day=on(5), reason="No slot.", by="planner"),),
        scheduled=frozenset(map(on, range(3))),
    )

    found = adherence(past)

    assert vars(found.total) == {"advised": 3, "followed": 1, "overridden": 1, "ignored": 1}
    assert (found.unadvised_orders, found.mornings_missed) == (1, 2)
    assert [(d.day, d.ordered_instead, d.reasons, d.answered_by) for d in found.departures] == [
        (on(5), (("rail", 20),), ("No slot.",), ("planner",)),
        (on(9), (), (), ()),
    ]


def test_a_period_without_mornings_has_too_little_data():
    assert isinstance(adherence(Past(period=SUMMER)), InsufficientData)
