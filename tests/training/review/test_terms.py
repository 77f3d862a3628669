from dataclasses import replace

from policies.terms.demand import DemandPeriod, DemandPlan
from tests.support.cases import REFERENCE_CASE
from tests.support.quarters import SUMMER, on
from training.review.terms import daily_terms, dated_case


def test_each_day_has_the_freight_and_the_plan_of_its_own_morning():
    large, regular, rail = REFERENCE_CASE.order_types
    changed = replace(
        REFERENCE_CASE,
        tariff=REFERENCE_CASE.tariff.repriced(1.1),
        order_types=(large, replace(regular, eur_per_teu=150), replace(rail, eur_per_teu=260)),
        demand=DemandPlan(teu_per_day=6, periods=(DemandPeriod(on(5), on(50), 2),)),
    )
    by_day = daily_terms({on(3): REFERENCE_CASE, on(10): changed}, SUMMER)

    case = dated_case(by_day)

    for day, then in {on(-20): REFERENCE_CASE, **by_day, on(60): changed}.items():
        for kind, as_then in zip(case.order_types, then.order_types, strict=True):
            assert case.price_basis(kind, day) == then.price_basis(as_then)
    assert case.demand.daily_teu(on(0), 53) == [5] * 10 + [2] * 41 + [6] * 2


def test_terms_that_never_changed_stay_as_they_are():
    assert dated_case(daily_terms({on(3): REFERENCE_CASE}, SUMMER)) is REFERENCE_CASE
