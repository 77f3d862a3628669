from datetime import date
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from policies.terms.carrier_tariff import CarrierTariff
from tests.support.cases import RATES, REFERENCE_CASE

STOP = 1150
# Kaub in cm, and EUR per laden 20/40 ft container, from notices of 2015-09-10 and 2023-03-08.
CONTARGO = "150-131 25/30; 130-111 35/45; 110-96 45/60; 95-81 75/100; 80-71 135/170; 70-61 180/220"
MAERSK = (
    "<151 45/55; <131 60/80; <111 80/95; <91 100/150; <81 175/170; <71 240/320; <61 340/445; "
    "<51 495/645; <41 620/795; <31 795/970"
)


def carrier(notice, **terms):
    bands = [
        {"levels": levels} | ({rate: True} if rate[0].isalpha() else {"rate": rate})
        for levels, rate in map(str.split, notice.split(";"))
    ]
    return CarrierTariff(bands=bands, stop_eur_per_teu=STOP, **terms)


def rates(tariff, *levels_cm):
    return tariff.tariff(12).eur_per_teu(levels_cm).tolist()


def test_the_reference_tariff_can_be_written_by_its_lower_limits():
    bands = [{"from_cm": cm, "rate": eur, "stop": eur is None} for cm, eur in RATES.items()]

    tariff = CarrierTariff(bands=bands, stop_eur_per_teu=STOP)

    assert tariff.tariff(12) == REFERENCE_CASE.tariff
    assert tariff.warnings() == []


def test_contargos_notice_leaves_sixty_in_no_band():
    with pytest.raises(ValidationError, match="No band applies at 60 cm"):
        carrier(f"{CONTARGO}; <60 by_agreement", unit="20ft", base_eur_per_teu=100)


def test_contargos_ranges_include_both_ends_and_by_agreement_is_never_free():
    tariff = carrier(f"{CONTARGO}; <=60 by_agreement", unit="20ft", base_eur_per_teu=100)

    assert rates(tariff, 151, 150, 131, 130.5, 61, 60) == [100, 125, 125, 135, 280, STOP]
    assert tariff.warnings() == []


def test_maersks_ladder_replaces_rates_and_a_forty_foot_box_is_two_teu():
    tariff = carrier(MAERSK, unit="40ft", base_eur_per_teu=100)

    assert rates(tariff, 151, 150, 131, 130, 31, -5) == [100, 127.5, 127.5, 140, 497.5, 585]


def test_maersks_odd_price_draws_a_warning_only():
    (warning,) = carrier(MAERSK, unit="20ft", base_eur_per_teu=100).warnings()

    assert "at 71 to 80 cm (175/170)" in warning


@pytest.mark.parametrize(
    ("notice", "terms", "warning"),
    [
        ("<151 45; <131 30", {"base_eur_per_teu": 100}, "is 30 below 131 cm but 45 at 131 to 150"),
        (">=80 200; >=90 300; >=150 100", {}, "is 200 at 80 to 89 cm but 300"),
        (">=80 2000; >=150 100", {}, "less than the dearest band's 2000"),
    ],
)
def test_odd_prices_draw_a_warning(notice, terms, warning):
    assert warning in " ".join(carrier(notice, **terms).warnings())


@pytest.mark.parametrize(("sails", "at_84"), [(False, STOP), (True, 200)])
def test_below_the_guarantee_barges_stop_unless_the_site_says_they_sail(sails, at_84):
    terms = {"no_guarantee_below_cm": 85, "sails_without_guarantee": sails}

    assert rates(carrier(MAERSK, unit="20ft", base_eur_per_teu=100, **terms), 85, 84) == [
        200,
        at_84,
    ]


@pytest.mark.parametrize(
    ("terms", "eur_per_teu"),
    [
        ({"unit": "tonne", "base_eur_per_tonne": 10}, (10 + 5) * 12),
        ({"unit": "percent", "base_eur_per_teu": 200}, 210),
        ({"currency": "chf", "eur_per_currency_unit": 1.1, "base_eur_per_teu": 200}, 205.5),
    ],
)
def test_units_and_currencies_become_eur_per_teu(terms, eur_per_teu):
    assert rates(carrier("<151 5", **terms), 100) == [eur_per_teu]


@pytest.mark.parametrize(
    ("notice", "terms", "fault"),
    [
        ("150-130 5; 130-111 9; >150 1", {}, "Two bands apply at 130 cm"),
        (">=80 5; >=80 6", {}, "Two bands apply from 80 cm up"),
        ("<151 5", {}, "No band applies from 151 cm up"),
        ("<60 0; >=60 5", {}, "by_agreement = true"),
        (">=80 stop", {}, "at least one band with a rate"),
        ("<80 5; >=80 stop", {"no_guarantee_below_cm": 90}, "at least one band with a rate"),
        ("low 5", {}, "expected whole cm"),
        (">=80 25/30", {}, "to choose one"),
        (">=80 5", {"unit": "percent"}, "Percent of what"),
        (">=80 5", {"currency": "CHF"}, "Add eur_per_currency_unit"),
        (">=80 5", {"valid_from": "2026-02-01", "valid_to": "2026-01-01"}, "before valid_from"),
        (">=80 5", {"carier": "x"}, "carier"),
    ],
)
def test_a_faulty_tariff_is_refused(notice, terms, fault):
    with pytest.raises(ValidationError, match=fault):
        carrier(notice, **terms)


def test_a_band_without_a_price_is_refused():
    with pytest.raises(ValidationError, match="exactly one of rate"):
        CarrierTariff(bands=[{"from_cm": 80}], stop_eur_per_teu=STOP)


def test_gauge_and_pricing_day_carry_over():
    tariff = carrier(">=181 5", gauge="Ruhrort", priced_days_before=3)

    assert (tariff.tariff(12).gauge, tariff.tariff(12).priced_days_before) == ("Ruhrort", 3)


def test_a_tariff_covers_its_first_and_last_day():
    tariff = carrier(">=80 5", valid_from=date(2026, 6, 2), valid_to=date(2026, 6, 3))

    assert [day for day in range(1, 5) if tariff.covers(date(2026, 6, day))] == [2, 3]


@given(st.sets(st.integers(1, 300), min_size=2, max_size=6).map(sorted))
def test_every_way_of_writing_the_same_bands_gives_one_tariff(edges):
    bands, top = list(pairwise(edges)), f">={edges[-1]} 1"
    notices = [
        [f">={low} {low}" for low, _ in bands],
        [f">{low - 1} {low}" for low, _ in bands],
        [f"{high - 1}-{low} {low}" for low, high in reversed(bands)],
        [f"<{high} {low}" for low, high in bands] + [f"<={edges[0] - 1} stop"],
    ]

    assert len({carrier(";".join([*notice, top])).tariff(12) for notice in notices}) == 1
