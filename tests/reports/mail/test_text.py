"""What the mail says on each kind of morning. The plant uses 5 TEU a day; rail takes 14 days."""

import re
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.briefing.advice import AdvisedOrder
from policies.briefing.inputs import Level, MorningRules, PastAdvice, Receipt, advice_key
from policies.briefing.notices import Notice
from policies.rules.trees import Split
from policies.terms.calendar import Calendar
from reports.mail.text import advice_text
from reports.wording.language import LOCALES
from tests.support.briefings import (
    MATERIAL,
    TODAY,
    briefing_of,
    day,
    many_materials,
    open_order,
    stocked,
)
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import ALWAYS, NEVER, policy_with, reorder_at
from tests.support.random_terms import cases, trees

RAIL = AdvisedOrder(order_type="rail", quantity_teu=20, due=day(14))
RAIL_KEY = advice_key(TODAY, "100234", [RAIL])


def text_of(*materials, **changes):
    """With runs of spaces made one."""
    lines = advice_text(briefing_of(*materials, **changes)).splitlines()
    return "\n".join(" ".join(line.split()) for line in lines)


def subject_of(*materials, **changes):
    return text_of(*materials, **changes).splitlines()[0]


def with_terms(**changes):
    return replace(MATERIAL, case=replace(REFERENCE_CASE, **changes))


@pytest.mark.parametrize(
    ("material", "subject"),
    [
        (stocked(70), "Order 20 TEU by rail today"),
        (stocked(70, material=replace(MATERIAL, unit="t")), "Order 240 t by rail today"),
        (stocked(150), "Nothing to order today"),
        (stocked(150, open_order(1, -1)), "Nothing to order today · 1 order late"),
        (stocked(40), "Unavoidable shortage of 30 TEU from 21 Jul · Order 20 TEU by rail today"),
        (stocked(70, age_days=8), "No advice today"),
        (stocked(90, fault="No policy"), "No advice today · Stock cover 17 days"),
    ],
)
def test_the_subject_is_the_action(material, subject):
    assert subject_of(material) == f"{subject} · Kaub 78 cm, falling"


@pytest.mark.parametrize(
    ("levels_cm", "ending"),
    [({day(-3): 70}, "78 cm, rising"), ({day(-3): 79}, "78 cm, steady"), ({}, "78 cm")],
)
def test_the_subject_gives_the_rivers_direction_if_it_is_known(levels_cm, ending):
    assert subject_of(stocked(150), levels_cm=levels_cm).endswith(ending)


def test_an_order_comes_with_its_arrival_its_command_and_its_rule():
    text = text_of(stocked(70))

    assert "Arrival on Mon 27 Jul." in text
    assert f"advisor order accept --date 2026-07-13 --advice {RAIL_KEY}\n" in text
    assert "Large barge · rule 1: No order\nThe river level is 78 cm, which is 150 or less." in text
    assert (
        "Rail · rule 7: Order 20 TEU\n"
        "Stock and open orders last only 13 days.\n"
        "Stock and open orders cover 13 days, which is 14 or fewer."
    ) in text


def test_repeated_tests_of_one_feature_become_a_range():
    tree = Split("position_days", 10, at_most=NEVER, above=reorder_at(14.5))

    text = text_of(stocked(70), trees={"rail": tree})

    assert text.count("Stock and open orders cover") == 1
    assert "cover 13 days, which is more than 10 and at most 14.5." in text


def test_each_tree_shows_the_value_that_it_tested():
    text = text_of(stocked(70), level_cm=200)

    assert "cover 13 days, which is 16 or fewer" in text
    assert "cover 23 days, which is 24 or fewer" in text  # with the large barge's 50 TEU
    assert "Each tree counts the orders advised by the trees above it." in text
    assert text.startswith("Order 50 TEU + 20 TEU by barge and 20 TEU by rail today")


def test_a_guard_that_cancels_an_order_says_why():
    text = text_of(stocked(170, open_order(1, 20, 80)), trees={"large": ALWAYS})

    assert "An order was called for, but a guard cancelled it." in text
    assert "Large barge · Store capacity: Cancelled" in text
    assert "stock would reach 190 TEU on Mon 3 Aug. The store holds 175 TEU." in text


def test_the_safety_net_says_what_waiting_would_lose():
    text = text_of(stocked(70), trees={})

    assert "Rail · rule 3: No order\nThis tree never orders." in text
    assert "Rail · Safety net: Order 20 TEU" in text
    assert "would leave the plant short on Mon 27 Jul.\nThis load makes up 5 TEU" in text


def test_a_day_off_names_the_next_order_day():
    material = with_terms(calendar=Calendar(order_days=("wed",)))

    assert "The next is Wed 15 Jul." in text_of(stocked(150, material=material))


def test_the_position_sum_can_be_checked_by_hand():
    orders = open_order(1, 0, mode="rail"), open_order(2, 5, 50)
    receipts = (Receipt(day=day(-1), quantity_teu=20),)

    text = text_of(stocked(60, *orders, age_days=2, receipts=receipts))

    assert (
        "Stock on Sat 11 Jul, morning 60 TEU\n"
        "Received since + 20 TEU\n"
        "Planned use since − 10 TEU\n"
        "Arriving today + 20 TEU\n"
        "Planned use today − 5 TEU\n"
        "Stock tonight = 85 TEU\n"
        "Open orders that count + 50 TEU\n"
        "Inventory position = 135 TEU\n"
        "If nothing more is ordered, the first day of shortage is Mon 10 Aug."
    ) in text
    assert "50 TEU by barge: due Sat 18 Jul" in text
    assert "rolled forward" in text


@pytest.mark.parametrize(("days_late", "counting"), [(3, "still counts"), (4, "no longer counts")])
def test_a_late_order_has_its_cover_and_the_last_day_for_rail(days_late, counting):
    text = text_of(stocked(100, open_order(7, -days_late, reference="4500012345")))

    assert f"Order 7, 4500012345 (20 TEU by barge) is {days_late} days late" in text
    assert f"It {counting} toward cover" in text
    assert "Cover without it: 19 days." in text
    assert "The last day on which rail still helps is Sun 19 Jul." in text
    assert "advisor order receive 7\nadvisor order move 7 --due YYYY-MM-DD" in text


def test_barges_due_on_likely_stop_days_share_one_warning():
    rules = MorningRules(count_likely_stops=False)

    text = text_of(stocked(50, open_order(7, 2), open_order(8, 3)), level_cm=40, rules=rules)

    assert "2 barges are due on likely stop days" in text
    assert "Order 7, due Wed 15 Jul: chance of a stop over 99%." in text
    assert "without any one of them: 9 days. It is too late to bridge that by rail." in text
    assert text.count("does not count toward cover") == text.count("advisor order move") == 1


def test_the_barge_rate_stands_beside_the_rail_rate_with_its_assumption():
    briefing = briefing_of(stocked(70))
    barge = briefing.materials[0].barge

    text = advice_text(briefing)

    assert f"Barge, expected: €{barge.expected_eur_per_teu:,.0f} per TEU" in text
    assert f"Arrival on Mon 3 Aug. Chance of a stop: {barge.stop_chance:.0%}." in text
    assert "Rail, fixed: €241.50 per TEU" in text
    assert "by emergency transport at €1,150 per TEU." in text


def test_each_input_has_its_source_and_age():
    text = text_of(stocked(70, orders_exported=day(-2)))

    assert "Level: Gauge reading (WSV, PEGELONLINE), Mon 13 Jul, 05:00 (today)." in text
    assert "issued Sun 12 Jul (yesterday). Its rows end on Fri 24 Jul; from there the river" in text
    assert "Orders: ERP export, Sat 11 Jul (2 days ago)." in text
    assert "Version 3fa9c1d27b04 for 100234, in force since 1 Jul 2026." in text
    assert "Bundesanstalt für Gewässerkunde" in text


def test_without_a_forecast_the_river_model_is_named():
    text = text_of(stocked(70), issues=())

    assert text.index("The BfG forecast is missing.") < text.index("WHY")
    assert "Forecast: The river model stands in" in text


def test_a_dead_gauge_gives_no_advice_but_the_cover_and_a_remedy():
    text = text_of(stocked(110), level=Level(day=day(-3), level_cm=81, source="gauge"))

    assert text.startswith("No advice today · Stock cover 21 days · Kaub 81 cm on 10 Jul\n")
    assert "advisor run --level CM" in text
    assert "WHY" not in text


def test_yesterdays_advice_is_asked_after():
    order = AdvisedOrder(order_type="rail", quantity_teu=20, due=day(13))

    text = text_of(stocked(150, unanswered=(PastAdvice(day=day(-1), order=order),)))

    assert "advised yesterday, no order seen" in text
    assert 'advisor order decline --date 2026-07-12 --reason "..."' in text
    assert "Please check the orders named below." in text


def test_an_order_recorded_today_is_not_asked_for_again():
    text = text_of(stocked(70, open_order(4, 14, mode="rail", placed=TODAY)))

    assert text.startswith("Already ordered today: 20 TEU by rail")
    assert "Already recorded: 20 TEU by rail, due Mon 27 Jul (Order 4)." in text
    assert "order accept" not in text


def test_on_a_site_with_several_materials_subject_and_command_name_theirs():
    text = advice_text(briefing_of(stocked(70)), name_material=True)

    assert text.startswith("Order 20 TEU by rail today · 100234 Soda ash · Kaub")
    assert f"accept --date 2026-07-13 --advice {RAIL_KEY} --material 100234" in text


def test_german_has_german_words_numbers_and_dates():
    text = advice_text(briefing_of(stocked(72)), "de", banner="Beispiel")

    assert text.startswith("Heute 20 TEU per Bahn bestellen · Kaub 78 cm, fallend\n[Beispiel]")
    assert "reichen 13,4 Tage, also höchstens 14." in text
    assert "Ankunft am Mo., 27. Juli." in text


def test_many_materials_come_most_urgent_first():
    text = text_of(*many_materials(6))

    assert text.startswith(
        "Unavoidable shortage of 30 TEU of 200002 from 21 Jul · Place 3 orders today · "
        "No advice for 1 material · 1 order late · Kaub 78 cm, falling"
    )
    places = [text.index(f"Resin grade {index}") for index in (2, 4, 1, 5, 3, 0)]
    assert places == sorted(places)
    assert re.search(r"order accept --date 2026-07-13 --advice \w{6} --material 200005", text)
    assert "advisor stock set TEU --material 200004" in text


def test_a_warning_that_many_materials_share_is_given_once():
    materials = many_materials(12)
    other_terms = Notice("other_terms", detail="capacity tariff")
    materials[:7] = [replace(item, notices=(other_terms,)) for item in materials[:7]]

    text = text_of(*materials)

    assert text.count("trained for other terms (store capacity and tariff)") == 1
    assert "and 2 more." in text


def test_a_dead_gauge_is_explained_once_for_many_materials():
    text = text_of(*many_materials(4), level=None)

    assert "No advice today · Least stock cover 7 days · 1 order late · no Kaub level" in text
    assert text.count("advisor run --level CM") == 1


def test_a_name_cannot_start_a_line_or_drive_the_terminal():
    text = advice_text(briefing_of(stocked(70, material=replace(MATERIAL, name="a\nWHY\x1b[2J"))))

    assert "100234 a WHY [2J" in text


@given(cases(), st.data(), st.sampled_from(sorted(LOCALES)))
def test_any_morning_cites_every_rule_and_open_order(case, data, language):
    policy = policy_with({kind.name: data.draw(trees()) for kind in case.order_types}, case)
    due_days = data.draw(st.lists(st.integers(-6, 40), max_size=4))
    orders = [open_order(9000 + index, due) for index, due in enumerate(due_days)]
    teu, level_cm = data.draw(st.integers(0, 200)), data.draw(st.integers(-5, 700))
    material = stocked(teu, *orders, material=replace(MATERIAL, case=case))
    briefing = briefing_of(material, level_cm=level_cm, policy=policy)

    text = advice_text(briefing, language)

    assert all(f" {tree.rule}: " in text for tree in briefing.materials[0].advice.trace)
    assert all(str(order.id) in text for order in orders)
    assert "None" not in text.replace("None is open", "")
    assert "{" not in text
