from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from policies.briefing.inputs import OpenOrder
from policies.day.opening import Load, Opening
from policies.terms.tariff import Band, Tariff
from tests.support.cases import REFERENCE_CASE
from tests.support.outlooks import MONDAY, start, steady_river, works_starts
from tests.support.policies import ALWAYS, reorder_at
from training.worth.appraisal import Appraiser
from training.worth.offers import Cancellation, ExtraLoad, OtherSlots
from training.worth.question import Futures

RAIL = REFERENCE_CASE.order_type("rail")
# No holding cost, so that each figure can be worked out by hand.
BY_RAIL = replace(REFERENCE_CASE, holding_eur_per_teu_day=0, order_types=(RAIL,))
ONE_TRAIN_A_WEEK = replace(BY_RAIL, order_types=(replace(RAIL, most_per_week=1),))
SOON = MONDAY + timedelta(7)


def appraiser(*starts, level_cm=200, rivers=20, **more):
    return Appraiser(Futures(river=steady_river(level_cm), starts=starts, rivers=rivers, **more))


@pytest.fixture(scope="module")
def starved():
    """It uses 35 TEU a week and gets 20, so each further TEU saves 1,150 EUR of lost demand."""
    return appraiser(start({"rail": ALWAYS}, ONE_TRAIN_A_WEEK, Opening(80)))


@pytest.fixture(scope="module")
def works():
    return appraiser(*works_starts(days_of_stock=16), level_cm=40, rivers=40)


@pytest.mark.parametrize(
    ("rate", "answer"), [(None, "no_price"), (1000, "take"), (1150, "too_close"), (1200, "leave")]
)
def test_a_load_for_a_plant_that_runs_dry_is_worth_the_demand_that_it_saves(starved, rate, answer):
    worth = starved.worth("1", ExtraLoad(quantity_teu=30, due=SOON, eur_per_teu=rate))

    assert (worth.break_even_eur, worth.break_even_eur_per_teu) == (30 * 1150, 1150)
    assert worth.saving_eur == (None if rate is None else 30 * (1150 - rate))
    assert (worth.answer, worth.standard_error_eur) == (answer, 0)


@pytest.mark.parametrize(("teu", "days"), [(20, 7), (7, 7), (20, 30)])
def test_buying_early_is_worth_the_load_that_it_replaces_and_no_false_loss(teu, days):
    supplied = appraiser(start({"rail": reorder_at(20)}, BY_RAIL, Opening(100)))

    worth = supplied.worth("1", ExtraLoad(quantity_teu=teu, due=MONDAY + timedelta(days)))

    assert worth.break_even_eur == teu * 241.5
    assert worth.shortage_chance_without == worth.shortage_chance_with == 0


def test_a_load_that_bridges_the_only_gap_ends_the_chance_of_running_dry():
    plant = appraiser(start({"rail": reorder_at(20)}, BY_RAIL, Opening(50)))

    worth = plant.worth("1", ExtraLoad(quantity_teu=20, due=SOON))

    assert (worth.shortage_chance_without, worth.shortage_chance_with) == (1, 0)


def test_a_barge_that_meets_the_river_is_worth_and_costs_only_what_it_brings():
    halved = Tariff(bands=(Band(from_cm=-500, eur_per_teu=5000, load=0.5),))
    barge = replace(REFERENCE_CASE.order_type("regular"), lead_days=90)
    case = replace(ONE_TRAIN_A_WEEK, tariff=halved)
    case = replace(case, order_types=(barge, *case.order_types))
    plant = appraiser(start({"rail": ALWAYS}, case, Opening(80)))
    offer = ExtraLoad(quantity_teu=40, due=SOON, order_type=barge)

    spot, usual = (plant.worth("1", replace(offer, eur_per_teu=rate)) for rate in (300, None))

    assert (spot.brought_teu, spot.price_eur, usual.price_eur) == (20, 20 * 300, 20 * 5000)
    assert spot.break_even_eur == usual.break_even_eur == 20 * 1150


def test_giving_up_a_dear_load_saves_what_its_replacement_costs_less():
    dear = replace(RAIL, name="dear", eur_per_teu=400)
    case, due = replace(BY_RAIL, order_types=(RAIL, dear)), MONDAY + timedelta(16)
    plant = appraiser(start({"rail": reorder_at(20)}, case, Opening(100, (Load(due, 20, dear),))))
    order = OpenOrder(id=1, order_type="dear", mode="rail", quantity_teu=20, due=due, source="erp")

    worth = plant.worth("1", Cancellation(order=order, opening=Opening(100), fee_eur=1000))

    assert (worth.break_even_eur, worth.saving_eur) == (20 * (400 - 241.5), 2170)


@pytest.mark.parametrize(("days", "weeks"), [(0, 1), (6, 1), (7, 2)])
def test_a_second_train_a_week_is_worth_its_loads_up_to_the_last_week(starved, days, weeks):
    offer = OtherSlots(name="rail", most=2, until=MONDAY + timedelta(days))

    assert starved.worth("1", offer).break_even_eur == weeks * 20 * (1150 - 241.5)


def test_many_more_slots_a_day_all_find_room_among_the_open_loads():
    truck = replace(RAIL, quantity_teu=0.02, lead_days=60)
    plant = appraiser(start({"rail": ALWAYS}, replace(BY_RAIL, order_types=(truck,)), Opening(5)))

    worth = plant.worth("1", OtherSlots(name="rail", most=100, until=MONDAY + timedelta(30)))

    assert worth.answer == "no_price"


def test_more_shared_trains_help_a_works_in_a_drought_whoever_asks(works):
    offer = OtherSlots(name="trains", most=4, until=MONDAY + timedelta(27))

    methanol, soda = works.worth("300100", offer), works.worth("300500", offer)

    assert methanol.break_even_eur == soda.break_even_eur > 5 * soda.standard_error_eur
    assert soda.shortage_chance_with < soda.shortage_chance_without
    assert methanol.own_chance_with != soda.own_chance_with <= soda.shortage_chance_with
    assert soda.played == ("300100", "300400", "300500")


def test_the_standard_error_is_the_spread_between_seeds():
    offer, starts = ExtraLoad(quantity_teu=1000, due=SOON), works_starts(days_of_stock=16)

    answers = [
        appraiser(*starts, level_cm=40, rivers=10, seed=seed).worth("300100", offer)
        for seed in range(10)
    ]

    spread_eur = np.std([each.break_even_eur for each in answers], ddof=1)
    assert 0.5 < spread_eur / np.mean([each.standard_error_eur for each in answers]) < 1.7


def test_a_load_that_finds_the_store_full_is_said_to(starved):
    fits, overflows = (
        starved.worth("1", ExtraLoad(quantity_teu=teu, due=MONDAY)) for teu in (30, 150)
    )

    assert (fits.no_room_chance, overflows.no_room_chance) == (0, 1)
