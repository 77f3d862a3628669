"""The mail of plants that stray from their plan. The tank uses 300 t a day."""

import re
from dataclasses import replace
from datetime import date

import pytest

from policies.briefing.advice import AdvisedOrder
from policies.briefing.inputs import MorningRules, PastAdvice, Receipt, ShortageTold
from policies.briefing.notices import Notice
from policies.terms.calendar import Period
from policies.terms.case import Counting
from reports.mail.text import advice_text
from reports.wording.language import LOCALES
from tests.support.briefings import (
    BOXES,
    BULK_TREES,
    MATERIAL,
    METHANOL,
    TODAY,
    briefing_of,
    day,
    many_materials,
    open_order,
    stocked,
    tank_briefing,
)
from tests.support.policies import ALWAYS, policy_with

STRANDED = open_order(7, -6, 1500), open_order(8, -2, 2200, order_type="large")


def with_terms(material, **changes):
    return replace(material, case=replace(material.case, **changes))


def subject_of(*materials, language="en"):
    return advice_text(briefing_of(*materials), language).splitlines()[0]


def test_several_loads_of_a_type_are_one_order_with_one_reason():
    text = advice_text(tank_briefing(900, trees={"truck": BULK_TREES["truck"]}))

    assert "6 × 25 t by truck" in text.splitlines()[0]
    assert text.count("Truck · rule") == 1
    assert "Truck · rule 4: Order 6 × 25 t\n  A load ordered on the next order day would" in text


def test_a_part_loaded_barge_shows_what_it_should_bring():
    briefing = tank_briefing(6000, open_order(7, 1, 1500), trees={"large": ALWAYS}, level_cm=78)
    brought = briefing.materials[0].stock.advised["large"].quantity_teu

    text = advice_text(briefing)

    assert brought < 2200
    assert f"Arrival on Wed 22 Jul, with about {brought:,.0f} t on board." in text
    assert "Expect 750 t on Tue 14 Jul." in text  # half a load from 70 cm


@pytest.mark.parametrize("language", LOCALES)
def test_a_tank_in_a_drought_reads_in_tonnes_and_knows_no_emergency_transport(language):
    text = advice_text(
        tank_briefing(1500, *STRANDED, open_order(9, 3, 1500), level_cm=10), language
    )

    assert not re.search("TEU|emergency|Nottransport", text)


def test_a_site_that_leaves_out_likely_stops_hears_of_no_emergency_transport():
    material = with_terms(MATERIAL, counting=Counting(uncounted_stop_chance=0.5))
    rules = MorningRules(count_likely_stops=False)

    text = advice_text(briefing_of(stocked(70, material=material), rules=rules))

    assert "emergency" not in text
    assert "neither counted nor ordered" in text


def test_suspended_rail_has_no_price():
    *barges, rail = MATERIAL.case.order_types
    closed = replace(rail, suspended=(Period(day(-1), day(9)),))

    text = advice_text(
        briefing_of(stocked(150, material=with_terms(MATERIAL, order_types=(*barges, closed))))
    )

    assert "241.50" not in text
    assert "Barge, expected" in text


@pytest.mark.parametrize(
    ("teu", "start"),
    [
        (0, "Store empty · "),
        (4, "Store nearly empty · "),
        (10, "Store nearly empty · "),
        (11, "Nothing"),
    ],
)
def test_a_low_store_raises_the_alarm_even_with_a_load_promised_for_today(teu, start):
    assert subject_of(stocked(teu, open_order(1, 0, 150))).startswith(start)


def test_the_alarm_names_the_load_that_the_plant_depends_on_until_it_is_received():
    promised = stocked(0, open_order(1, 0, 150))
    received = stocked(0, receipts=(Receipt(day=TODAY, quantity_teu=150),))

    assert "depends on Order 1 (150 TEU by barge)" in advice_text(briefing_of(promised))
    assert subject_of(promised, language="de").startswith("Lager leer · ")
    assert subject_of(promised, *many_materials(1)).startswith("Store of 100234 empty")
    assert "Nothing" not in subject_of(promised) + subject_of(promised, *many_materials(1))
    assert subject_of(received).startswith("Nothing to order")


@pytest.mark.parametrize(
    ("material", "reason"),
    [
        (BOXES, "the plant short on Mon 27 Jul, allowing for high usage and late loads."),
        (with_terms(MATERIAL, minimum_stock_days=4), "less than the minimum stock on Mon 27 Jul."),
    ],
)
def test_the_safety_net_claims_no_shortage_that_the_plan_does_not_show(material, reason):
    briefing = briefing_of(stocked(80, material=material), policy=policy_with({}, material.case))

    assert briefing.materials[0].stock.first_shortage == day(16)
    assert reason in advice_text(briefing)


def test_only_a_site_without_variation_is_told_what_its_advice_assumes():
    line = "This advice assumes exact usage and punctual loads."

    assert advice_text(briefing_of(stocked(70))).count(line) == 1
    assert advice_text(briefing_of(*many_materials(3))).count(line) == 1
    assert line not in advice_text(tank_briefing(6000))


def test_many_materials_stand_in_a_table_below_the_stranded_loads():
    tanks = [
        stocked(tonnes, *orders, material=replace(METHANOL, number=number))
        for number, tonnes, orders in (("1", 8000, ()), ("2", 7000, STRANDED))
    ]
    policy = policy_with({}, METHANOL.case)

    text = advice_text(briefing_of(*tanks, policy=policy, level_cm=10, issues=()))

    assert "NEEDS ATTENTION\n- 2 Methanol · 2 loads are stranded, waiting for water" in text
    assert "8,000 t  25 days           0  1 Methanol" in text
    assert re.search(r"7,000 t +\d+ days +2  2 Methanol · .*2 loads stranded", text)
    assert "Version 3fa9c1d27b04 for 1 and 2," in text


@pytest.mark.parametrize("language", LOCALES)
def test_the_rerun_of_an_old_day_never_says_today(language):
    mornings = [
        briefing_of(stocked(150)),
        briefing_of(stocked(70, open_order(1, 0), age_days=1), level=None),
        briefing_of(*many_materials(6)),
        tank_briefing(0, *STRANDED, level_cm=10),
    ]
    for briefing in mornings:
        text = advice_text(briefing, language, today=day(3))

        assert not re.search("today|tonight|yesterday|heut|gestern", text, re.IGNORECASE)
    assert advice_text(mornings[0], today=day(3)).startswith("Nothing to order on Mon 13 Jul")


def test_a_date_in_another_year_has_its_year():
    briefing = briefing_of(stocked(150, open_order(1, 175), open_order(2, 5)))

    assert "due Mon 4 Jan 2027" in advice_text(briefing)
    assert "due Sat 18 Jul\n" in advice_text(briefing)
    assert "due Sat 18 Jul 2026" in advice_text(briefing, today=date(2027, 1, 1))


@pytest.mark.parametrize(
    ("teu", "told_day", "start"),
    [
        (40, 8, "Order 20 TEU by rail today · Still a shortage from 21 Jul (known since 10 Jul)"),
        (40, 10, "The shortage comes sooner: 30 TEU from 21 Jul · Order"),
        (0, -2, "Order 20 TEU by rail today · Store empty · The shortage continues (known since"),
    ],
)
def test_a_standing_shortage_is_news_only_if_it_comes_closer(teu, told_day, start):
    told = ShortageTold(day=day(-1), first_day=day(told_day), since=day(-3))

    assert subject_of(stocked(teu, shortage_told=told)).startswith(start)


def test_a_new_shortage_is_not_lost_behind_a_standing_one():
    told = ShortageTold(day=day(-1), first_day=day(2), since=day(-3))

    subject = subject_of(stocked(10, shortage_told=told), many_materials(3)[2])

    assert subject.startswith("Unavoidable shortage of 30 TEU of 200002 from 21 Jul · Place")
    assert "Known shortage of 100234 still stands" in subject


def test_yesterdays_trucks_are_asked_after_once_under_that_advices_key():
    truck = AdvisedOrder(order_type="truck", quantity_teu=25, due=day(2))
    past = (PastAdvice(day=day(-1), order=truck, key="abc123"),) * 6
    past += (replace(past[0], order=replace(truck, order_type="rail", quantity_teu=1100)),)
    inputs = stocked(8000, material=METHANOL, unanswered=past)

    text = advice_text(briefing_of(inputs, policy=policy_with({}, METHANOL.case)))

    assert "150 t by truck: advised yesterday" in text
    assert text.count("order accept --date 2026-07-12 --advice abc123") == 1


def test_a_doubt_about_a_figure_reaches_the_subject_and_comes_before_the_orders():
    doubted = stocked(150, notices=(Notice("stock_above_capacity", day=TODAY, amount=900),))

    text = advice_text(briefing_of(doubted, *many_materials(2)))

    assert subject_of(doubted).startswith("Check the figures · Kaub")
    assert text.index("100234 Soda ash") < text.index("200001 Resin")


def test_a_day_s_trucks_are_one_open_entry_and_no_rescue_for_a_barge():
    trucks = [open_order(id, -1, 25, mode="truck") for id in (1, 2, 3)]

    text = advice_text(tank_briefing(6000, *trucks, open_order(4, -1, 1500), level_cm=200))

    assert "- 3 × 25 t by truck are 1 day late\n  Order 1; Order 2; Order 3." in text
    assert "- 3 × 25 t by truck: due Sun 12 Jul" in text
    assert "The last day on which rail still helps" in text
