from dataclasses import replace
from datetime import date

import pytest

from policies.day.costs import DayRates, all_in_tariff, day_costs, receipt_eur, voyage
from policies.terms.calendar import Period
from policies.terms.cut import CutTerms
from policies.terms.prices import PriceBasis, PriceChange
from policies.terms.tariff import Band, Tariff
from tests.support.cases import REFERENCE_CASE

TANKER = PriceBasis(
    tariff=Tariff(
        bands=(
            Band(from_cm=30, eur_per_teu=60, payload_teu=350),
            Band(from_cm=90, eur_per_teu=30, payload_teu=1100),
            Band(from_cm=200, eur_per_teu=14),
        ),
        least_billed_teu=800,
    )
)


@pytest.mark.parametrize(
    ("ordered", "level_cm", "expected"),
    [
        (2200, 29, (0, 0)),
        (2200, 30, (350, 48_000)),
        (300, 30, (300, 48_000)),
        (2200, 90, (1100, 33_000)),
        (2200, 200, (2200, 30_800)),
    ],
)
def test_a_tanker_brings_its_payload_and_pays_for_the_least_billed(ordered, level_cm, expected):
    assert voyage(TANKER, ordered, level_cm) == expected


def test_a_lump_sum_and_a_surcharge_are_part_of_the_all_in_rate():
    basis = replace(TANKER, eur_per_voyage=2000).surcharged(percent=10)

    assert voyage(basis, 2200, 90) == pytest.approx((1100, 38_500))
    assert all_in_tariff(basis, 2200).bands[1] == Band(from_cm=90, eur_per_teu=35, load=0.5)


def test_a_contract_barge_has_its_own_rate_unless_emergency_transport_brings_it():
    contract = PriceBasis(eur_per_teu=150, tariff=REFERENCE_CASE.tariff)

    assert [receipt_eur(contract, 20, cm) for cm in (85, 300, 79, None)] == [
        3000,
        3000,
        23000,
        None,
    ]


def test_a_barge_that_came_in_a_stop_pays_the_nearest_band_and_rail_needs_no_level():
    assert receipt_eur(TANKER, 200, 10) == 48_000
    assert receipt_eur(PriceBasis(eur_per_teu=38), 1100, None) == 41_800


def test_a_load_is_priced_by_the_changes_that_hold_on_the_day_of_ordering():
    changes = (
        PriceChange(first=date(2026, 8, 1), eur_per_teu=400),
        PriceChange(first=date(2026, 8, 10), last=date(2026, 8, 19), surcharge_percent=5),
    )
    rail = replace(REFERENCE_CASE.order_type("rail"), price_changes=changes)
    case = replace(REFERENCE_CASE, order_types=(rail,))
    periods = case.price_periods(Period(date(2026, 7, 1), date(2026, 9, 1)))

    assert [period.first.day for period in periods] == [1, 1, 10, 20]
    assert [case.on(p.last).order_types[0].eur_per_teu for p in periods] == [241.5, 400, 420, 400]


def test_a_day_pays_for_stock_waiting_shortage_restart_and_cut():
    cut = CutTerms(rate=0.6, days=7, lead_days=2, eur_per_teu=150)
    case = replace(REFERENCE_CASE, waiting_eur_per_teu_day=2, restart_eur=9000, cut=cut)

    assert day_costs(DayRates.of(case), 100, 20, 3, 1, 2) == (63, 40, 3450, 9000, 300)
