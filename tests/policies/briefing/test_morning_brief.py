from dataclasses import replace

import pytest

from policies.briefing.inputs import Level, MorningInputs, MorningRules, Receipt
from policies.briefing.morning_brief import brief_morning
from policies.terms.calendar import Calendar
from tests.support.briefings import MATERIAL, STAMP, TODAY, day, open_order, stocked
from tests.support.policies import policy_with


def brief(item, level_cm=200, level_age_days=0, policy=None, **rules):
    inputs = MorningInputs(
        day=TODAY,
        gauge_name="Kaub",
        level=Level(day=day(-level_age_days), level_cm=level_cm, source="gauge"),
        levels_cm={day(-age): level_cm for age in range(level_age_days, 400)},
        issues=(),
        rules=MorningRules(**rules),
        materials=(item,),
    )
    return brief_morning(inputs, {STAMP.checksum: policy or policy_with({})}).materials[0]


def codes(briefing):
    return [notice.code for notice in briefing.notices]


def test_old_stock_is_rolled_forward_by_demand_and_receipts():
    briefing = brief(stocked(100, age_days=3, receipts=(Receipt(day=day(-1), quantity_teu=20),)))
    position = briefing.stock.position
    assert (position.used_since_teu, position.morning_teu, position.stock_teu) == (15, 105, 100)
    assert "stock_rolled_forward" in codes(briefing)


def test_stock_past_the_set_age_gets_no_advice():
    assert brief(stocked(100, age_days=7)).advice is not None
    assert brief(stocked(100, age_days=8)).no_advice.code == "stock_too_old"


def test_a_level_past_the_set_age_gives_no_advice_but_still_the_cover():
    assert brief(stocked(100), level_age_days=2).advice is not None
    briefing = brief(stocked(100), level_age_days=3)
    assert (briefing.no_advice.code, briefing.stock.cover_days) == ("no_level", 19)


def test_an_overdue_order_counts_during_its_grace_but_not_as_arrived():
    briefing = brief(stocked(80, open_order(1, due_in=-3, quantity_teu=50)))

    (standing,) = briefing.stock.orders
    assert (briefing.stock.position.stock_teu, briefing.stock.cover_days) == (75, 25)
    assert (standing.days_late, standing.counted, standing.cover_without_days) == (3, True, 15)
    assert (standing.rescue_type.name, standing.last_rescue_day) == ("rail", day(2))


def test_after_its_grace_an_overdue_order_cannot_suppress_rail():
    assert brief(stocked(60, open_order(1, due_in=-3, quantity_teu=50))).orders == ()

    briefing = brief(stocked(60, open_order(1, due_in=-4, quantity_teu=50)))

    assert [order.order_type for order in briefing.orders] == ["rail"]
    assert not briefing.stock.orders[0].counted


def test_an_order_due_on_a_day_without_unloading_is_not_late_the_day_after():
    case = replace(MATERIAL.case, calendar=Calendar(unloading_days=("mon",)))
    item = stocked(80, open_order(1, due_in=-1), material=replace(MATERIAL, case=case))
    stock = brief(item).stock
    assert (stock.orders[0].days_late, stock.position.arriving_today_teu) == (0, 20)


@pytest.mark.parametrize(("counts", "cover_days"), [(True, 21), (False, 11)])
def test_a_setting_leaves_out_a_barge_due_on_a_likely_stop_day(counts, cover_days):
    item = stocked(60, open_order(1, due_in=2, quantity_teu=50))
    stock = brief(item, level_cm=20, count_likely_stops=counts).stock
    assert stock.orders[0].likely_stop
    assert stock.cover_days == cover_days


def test_a_shortage_before_rail_can_arrive_is_unavoidable():
    shortage = brief(stocked(50)).stock.unavoidable
    assert (shortage.first_day, shortage.quantity_teu) == (day(10), 20)
    assert brief(stocked(70)).stock.unavoidable is None
    assert brief(stocked(70), level_age_days=3).stock.unavoidable is None


def test_other_terms_and_untrained_values_are_flagged():
    policy = policy_with({})
    ranges = {"level_cm": (25, 700), "position_days": (10, 50)}
    policy = replace(policy, training=replace(policy.training, feature_ranges=ranges))
    larger = replace(MATERIAL, case=replace(MATERIAL.case, capacity_teu=400))

    assert codes(brief(stocked(100), policy=policy)) == []
    assert codes(brief(stocked(300, material=larger), level_cm=-5, policy=policy)) == [
        "other_terms",
        "level_untrained",
        "stock_untrained",
    ]


def test_only_open_orders_are_said_to_overfill_the_store():
    assert "overfull" in codes(brief(stocked(170, open_order(1, due_in=1, quantity_teu=50))))
    assert "overfull" not in codes(brief(stocked(900)))


def test_a_train_is_no_rescue_in_a_week_whose_slot_is_taken():
    *barges, rail = MATERIAL.case.order_types
    kinds = (*barges, replace(rail, most_per_week=1))
    weekly = replace(MATERIAL, case=replace(MATERIAL.case, order_types=kinds))

    def last_rescue_day(teu, *ordered):
        late = open_order(1, due_in=-3, quantity_teu=50)
        item = stocked(teu, late, material=weekly, ordered_earlier_this_week=ordered)
        return brief(item).stock.orders[0].last_rescue_day

    assert (last_rescue_day(80), last_rescue_day(80, "rail")) == (day(2), None)
    assert last_rescue_day(110, "rail") == day(8)
