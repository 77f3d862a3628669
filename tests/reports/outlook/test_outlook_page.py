import re
from dataclasses import replace
from datetime import timedelta

import pytest

from policies.day.opening import Load, Opening
from policies.terms.variation import UsageVariation
from reports.outlook import wording
from reports.outlook.letter import outlook_text
from reports.outlook.page import outlook_page
from tests.support.browser import page_faults
from tests.support.cases import REFERENCE_CASE
from tests.support.outlooks import MONDAY, outlook_of, start, steady_river
from training.outlook.site import LeftOut

NAME = "<script>Methanol</script>" + "x" * 60


@pytest.fixture(scope="module")
def outlook():
    overdue = Load(MONDAY - timedelta(20), 10, REFERENCE_CASE.order_type("rail"))
    starts = [
        start(opening=Opening(30, (overdue,)), number="dry", name=NAME, unit="t"),
        *(start(number=str(number)) for number in range(22)),
    ]
    made = outlook_of(*starts, river=steady_river(85), paths=5, most_in_detail=1)
    left_out = LeftOut(material=start(number="new").material, cause="There is no stock figure.")
    return replace(made, left_out=(left_out,), demand_change=-0.1, warnings=("A <b>note</b>.",))


@pytest.fixture(scope="module")
def page(outlook):
    return outlook_page(outlook, "Worms")


def test_the_page_is_whole_on_a_phone(browser, page):
    assert page_faults(browser, page.replace("<details>", "<details open>")) == []


def test_it_reads_in_tonnes_and_keeps_users_text_as_text(page):
    assert "stock is 360 t" in page
    assert "120 t on order is long overdue" in page
    assert "25% more storage (2,625 t)" in page
    assert "<script>" not in page
    assert "<b>" not in page


def test_every_material_is_listed_and_the_most_at_risk_is_in_detail(page):
    assert page.count("How much safety stock?") == 1
    assert "<h2>dry &lt;script&gt;" in page
    assert all(f'<th scope="row">{number}</th>' in page for number in range(22))


def test_the_page_and_the_letter_both_say_what_the_figures_leave_out(outlook, page):
    for text in (page, outlook_text(outlook)):
        assert "demand is 10% below the plan" in text
        assert "The totals leave out what has no outlook: new." in text
        assert "take usage as exact and loads as punctual" in text
        assert "For 1 of the 23 materials, the chance is 5% or more." in text
        assert "If it does stay this far below its usual level" in text
        assert "runs dry is over 99%. If so, the first day short is on 8 Mar." in text


def test_a_chance_that_reads_the_same_is_not_set_against_itself():
    (item,) = outlook_of(start(case=replace(REFERENCE_CASE, minimum_stock_days=21))).materials

    assert "the chance of running dry stays under 1%." in wording.safety_stock_sentence(item)


def test_it_says_what_safety_costs_even_where_running_dry_is_cheaper():
    case = replace(REFERENCE_CASE, usage=UsageVariation(spread=0.3), shortage_eur_per_teu=1)

    (item,) = outlook_of(start({}, case)).materials

    sentence = wording.safety_stock_sentence(item)
    assert sentence.startswith("No other safety stock is clearly cheaper")
    assert re.search(r"It takes \d+ days of safety stock .* that costs [\d,]+ EUR.$", sentence)


@pytest.mark.parametrize(
    ("value", "text"), [(0, "0"), (0.4, "0"), (87.6, "88"), (1_234_567, "1,230,000")]
)
def test_an_estimate_has_three_digits(value, text):
    assert wording.about(value) == text
