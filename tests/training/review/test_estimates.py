from dataclasses import replace

import pytest

from policies.terms.calendar import Period
from policies.terms.variation import UsageVariation
from tests.support.cases import REFERENCE_CASE
from tests.support.plant_cases import BULK, CONTAINERS
from tests.support.quarters import SUMMER, YEAR, on, played_by_rule, reviewed
from training.review.past import InsufficientData

SPRING = Period(YEAR.first, on(29))


def test_the_ranges_hold_the_true_variation_and_right_settings_are_seldom_doubted():
    estimates = []
    for seed in range(20):
        found = reviewed(CONTAINERS, played_by_rule(CONTAINERS, SPRING, 30, seed).past()).variation
        usage, barge = found.usage, found.delays["barge"]
        estimates.append(
            [usage.share_of_plan, usage.spread, usage.persistence, barge.on_time, barge.mean_days]
        )

    for own, truth in zip(zip(*estimates, strict=True), [1, 0.2, 0.6, 0.5, 1.12], strict=True):
        assert sum(item.value for item in own) / len(own) == pytest.approx(truth, rel=0.08)
        assert sum(item.low <= truth <= item.high for item in own) >= 18
    assert sum(item.differs for own in estimates for item in own) <= 3


def test_variation_that_the_settings_leave_out_is_found():
    found = reviewed(REFERENCE_CASE, played_by_rule(CONTAINERS, YEAR, 30).past()).variation

    assert found.usage.spread.differs
    assert found.usage.persistence.differs
    assert not found.usage.share_of_plan.differs
    assert sum(found.other_delays["barge"]) == 100
    assert found.other_delays["barge"][0] == pytest.approx(50, abs=15)
    assert isinstance(found.delays["rail"], InsufficientData)


def test_a_plant_that_keeps_to_its_plan_has_nothing_to_correct():
    found = reviewed(REFERENCE_CASE, played_by_rule(REFERENCE_CASE, SPRING, 24).past()).variation

    assert (found.usage.spread.value, found.usage.persistence) == (0, None)
    assert (found.other_delays, found.other_loads) == ({}, {})


def test_waiting_for_water_or_for_room_is_no_delay():
    punctual = tuple(replace(kind, late_days_percent=(100,)) for kind in BULK.order_types)
    case = replace(BULK, order_types=punctual, usage=UsageVariation(spread=0.4, persistence=0.8))
    played = played_by_rule(case, YEAR, 45)
    assert sum(load.entered > load.due for load in played.loads if load.entered) > 5

    assert reviewed(case, played.past()).variation.delays["barge"].late_days_percent == (100,)


@pytest.mark.parametrize("receipts", [False, True], ids=["exports", "receipts"])
def test_barges_that_bring_less_than_the_tariff_says_are_found_out(receipts):
    bands = [replace(b, load=0.8) if b.from_cm == 200 else b for b in BULK.tariff.bands]
    real = replace(BULK, tariff=replace(BULK.tariff, bands=tuple(bands)))
    played = played_by_rule(real, SPRING, 24)

    review = reviewed(BULK, played.past(receipts=receipts))

    assert review.variation.other_loads == {200: pytest.approx(0.8, abs=0.03)}
    assert review.account.received_teu == pytest.approx(played.received, rel=0.01)


def test_three_weeks_are_too_little_data():
    played = played_by_rule(BULK, Period(SUMMER.first, on(20)), 24)

    found = reviewed(BULK, played.past()).variation

    assert "an estimate needs 28" in found.usage.reason
    assert all(isinstance(delay, InsufficientData) for delay in found.delays.values())
    assert [band.load for band in found.barge_loads if band.load] == []
