from dataclasses import replace
from datetime import date

import pytest

from policies.day.layout import Layout
from policies.day.state import DAY_OFF, FREE, SUSPENDED
from policies.terms.calendar import Calendar, Period
from policies.terms.demand import DemandPeriod, DemandPlan
from tests.support.cases import REFERENCE_CASE

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri")
OFFICE = Calendar(order_days=WEEKDAYS, unloading_days=WEEKDAYS, holidays="RP")


@pytest.mark.parametrize(
    ("level_cm", "eur"),
    [(-5, 1150), (79.5, 1150), (80, 415), (149.5, 205), (150, 115), (639, 205), (640, 1150)],
)
def test_a_band_includes_its_lower_bound(level_cm, eur):
    assert REFERENCE_CASE.tariff.eur_per_teu(level_cm) == eur
    assert REFERENCE_CASE.tariff.stops(level_cm) == (eur == 1150)


def test_a_day_without_a_level_has_no_rate():
    with pytest.raises(ValueError, match="no rate"):
        REFERENCE_CASE.tariff.eur_per_teu([100, float("nan")])


def test_the_order_day_after_maundy_thursday_is_tuesday():
    assert OFFICE.next_order_day(date(2026, 4, 2)) == date(2026, 4, 7)


def test_corpus_christi_is_a_holiday_at_kaub_but_not_in_hamburg():
    assert not OFFICE.is_order_day(date(2026, 6, 4))
    assert replace(OFFICE, holidays="HH").is_order_day(date(2026, 6, 4))


def test_a_load_waits_out_a_closure():
    closed = replace(OFFICE, closures=(Period(date(2026, 12, 24), date(2026, 12, 31)),))
    assert closed.unloading_day(date(2026, 12, 24)) == date(2027, 1, 4)


def test_a_plan_closes_days_off_and_suspensions():
    large, regular, rail = REFERENCE_CASE.order_types
    rail = replace(rail, suspended=(Period(date(2026, 3, 3), date(2026, 3, 3)),))
    case = replace(REFERENCE_CASE, calendar=OFFICE, order_types=(large, regular, rail))

    plan = Layout.of([case], date(2026, 3, 2), days=22).plan  # from a Monday

    assert plan.closed[2][:8] == (FREE, SUSPENDED, FREE, FREE, FREE, DAY_OFF, DAY_OFF, FREE)
    assert plan.due[2][:5] == (14, 15, 16, 17, 18)


def test_bavaria_keeps_the_fifteenth_of_august():
    assert not Calendar(holidays="BY").is_order_day(date(2025, 8, 15))
    assert Calendar(holidays="RP").is_order_day(date(2025, 8, 15))


def test_a_demand_plan_overrides_the_usual_demand_on_its_days():
    shutdown = DemandPeriod(date(2026, 8, 2), date(2026, 8, 3), 0)
    plan = DemandPlan(teu_per_day=5, periods=(shutdown,))
    assert plan.daily_teu(date(2026, 8, 1), 4) == [5, 0, 0, 5]
    assert plan.daily_teu(date(2026, 8, 5), 2) == [5, 5]
    with pytest.raises(ValueError, match="two figures for 2026-08-02"):
        DemandPlan(teu_per_day=5, periods=(shutdown, shutdown))


def test_a_material_of_twice_the_size_has_the_same_proportions():
    doubled = replace(
        REFERENCE_CASE,
        demand=DemandPlan(teu_per_day=10),
        capacity_teu=350,
        order_types=tuple(
            replace(kind, quantity_teu=2 * kind.quantity_teu) for kind in REFERENCE_CASE.order_types
        ),
    )
    assert doubled.differences(REFERENCE_CASE) == []
    assert replace(doubled, capacity_teu=300).differences(REFERENCE_CASE) == ["capacity"]


def test_a_price_makes_other_terms_only_beyond_a_factor_of_three():
    def dearer(percent, case=REFERENCE_CASE):
        return case.priced([case.price_basis(it).surcharged(percent) for it in case.order_types])

    assert REFERENCE_CASE.differences(dearer(200)) == []
    assert REFERENCE_CASE.differences(dearer(201)) == ["order_types", "tariff"]
    assert REFERENCE_CASE.differences(dearer(5), exactly=True) == ["order_types", "tariff"]
    assert REFERENCE_CASE.differences(replace(dearer(5), capacity_teu=150)) == ["capacity"]
