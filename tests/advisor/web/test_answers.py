"""A planner's day: answers, loads, counts and what comes back after a slip."""

import re
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta

import pytest

from tests.support.desk import BUYER, OTHER, OWN, PLANNER
from tests.support.policies import policy_with, reorder_at
from tests.support.sites import MARCH, later

DUE = later(MARCH, 21)


def test_the_first_page_has_the_advice_its_chart_and_its_trace(planner):
    page = planner.open("/")

    assert "Order 20 TEU by barge today" in page.text
    assert "Regular barge · rule" in page.text
    assert OTHER not in page.text
    assert planner.client.get(f"/chart.svg?number={OWN}").data.startswith(b"<svg")


def test_an_answer_that_is_sent_twice_is_recorded_once_with_its_planners_name(plant, planner):
    form, second_tab = (planner.open("/").form("I ordered this") for _ in range(2))

    pages = [planner.send(sent) for sent in (form, form, second_tab)]

    assert all("Ordered: 20 TEU by barge" in page.text for page in pages)
    assert "sent before" in pages[1].text
    assert [(order.open_teu, order.due) for order in plant.open_orders()] == [(20, DUE)]
    assert [entry.content.by for entry in plant.entries("accept")] == [PLANNER]


def test_answers_sent_at_the_same_moment_are_recorded_once(plant):
    visitors = [plant.visitor(PLANNER) for _ in range(6)]
    forms = [visitor.open("/").form("I ordered this") for visitor in visitors]

    with ThreadPoolExecutor(6) as pool:
        pages = list(pool.map(lambda visitor, form: visitor.send(form), visitors, forms))

    assert {page.status for page in pages} == {200}
    assert len(plant.open_orders()) == 1


def test_another_quantity_and_date_are_recorded_as_typed(plant, planner):
    form = planner.open("/").form("Record the order")

    page = planner.send(form, quantity="17,5", due=later(DUE, 2), reference="4500001")

    (order,) = plant.open_orders()
    assert (order.open_teu, order.due, order.reference) == (17.5, later(DUE, 2), "4500001")
    assert "Ordered: 17.5 TEU by barge" in page.text


def test_a_refusal_keeps_its_reason_as_text_and_can_still_become_an_order(plant, planner):
    reason = "<script>alert(1)</script> kein Slot {x}"

    page = planner.send(planner.open("/").form("Record the refusal"), reason=reason)

    assert "Not ordered: 20 TEU by barge" in page.text
    assert reason in page.text
    assert "<script>" not in page.html
    assert not plant.open_orders()
    planner.send(page.form("Record the order"))
    assert len(plant.open_orders()) == 1


def test_something_else_can_be_ordered_instead(plant, planner):
    form = planner.open("/").form("Record the other order")

    page = planner.send(form, order_type="rail", quantity="20", due=later(MARCH, 14), reason="Lock")

    assert [order.mode for order in plant.open_orders()] == ["rail"]
    assert "Not ordered" in page.text


def test_each_of_several_loads_takes_its_own_answer(new_plant):
    new_plant.put_in_force(policy_with({"regular": reorder_at(20), "rail": reorder_at(30)}))
    new_plant.morning()
    planner = new_plant.visitor(PLANNER)
    whole = planner.open("/")
    barge = whole.form("Record: Regular barge").values["loads"]

    rest = planner.send(whole.form("Record the refusal"), loads=barge, reason="Lock closed")
    page = planner.send(rest.form("I ordered this"))

    assert "Order 20 TEU by barge and 20 TEU by rail today" in whole.text
    assert "Order 20 TEU by rail today" in rest.text
    assert "Ordered: 20 TEU by rail" in page.text
    assert [order.mode for order in new_plant.open_orders()] == ["rail"]


def test_like_loads_share_a_form_and_some_of_them_can_be_ordered(new_plant):
    new_plant.edit("eur_per_teu = 241.50", "eur_per_teu = 241.50\nmost_per_day = 3")
    new_plant.put_in_force(policy_with({"rail": reorder_at(40)}))
    new_plant.morning(stock_teu=80)
    planner = new_plant.visitor(PLANNER)
    whole = planner.open("/")
    form = whole.form("Record the order")

    page = planner.send(form, loads=form.values["loads"].rpartition(",")[0])

    assert whole.text.count("I ordered fewer, or another quantity or date (3 × 20 TEU") == 1
    assert "20 TEU by rail Not ordered Only part of it was ordered." in page.text
    assert "Ordered: 2 × 20 TEU by rail" in page.text
    assert [order.open_teu for order in new_plant.open_orders()] == [20, 20]


def test_a_mail_that_asks_for_the_stock_links_to_the_open_form(plant):
    plant.run(later(MARCH, 9), exit_code=1)
    mail = [mail for mail in plant.mails() if PLANNER in mail["To"]][-1]
    links = re.findall(r"http://localhost\S+", mail.get_body(["plain"]).get_content())
    plant.now += timedelta(9)

    first, second = map(plant.visitor(PLANNER).open, links[:2])

    assert "No advice today" in first.text
    assert "<details open><summary>Enter a stock count" in second.html


def test_after_a_correction_an_old_form_shows_the_new_advice_and_records_nothing(plant, planner):
    old = planner.open("/").form("I ordered this")
    counted = planner.send(
        planner.open(f"/books?number={OWN}").form("Record the stock"), quantity=170
    )

    page = planner.send(old)

    assert f"The advice for {OWN} has changed: Nothing to order today" in counted.text
    assert page.status == 409
    assert "The advice has changed" in page.text
    assert "Nothing to order today" in page.text
    assert not plant.open_orders()


def test_yesterdays_advice_is_marked_as_such_and_can_still_be_answered(plant, planner):
    plant.morning(later(MARCH, 1), 95)

    page = planner.open(f"/material?number={OWN}&day={MARCH}")
    planner.send(page.form("I ordered this"))

    assert "the advice of an earlier day" in page.text
    assert "barge today" not in page.text
    assert [order.placed for order in plant.open_orders()] == [MARCH]
    assert "Wednesday 11 March" in planner.open(f"/?day={MARCH}").text


def test_a_load_is_moved_received_in_part_and_cancelled_and_each_step_undone(plant, planner):
    planner.send(planner.open("/").form("I ordered this"))
    url = f"/orders/{plant.open_orders()[0].id}"

    planner.send(planner.open(url).form("Record the new date"), due=later(DUE, 3))
    receipt = planner.open(url).form("Record the receipt")
    for _ in range(2):
        planner.send(receipt, quantity="5")
    assert [(o.open_teu, o.due) for o in plant.open_orders()] == [(15, later(DUE, 3))]
    page = planner.send(planner.open(url).form("Cancel the order"))
    assert not plant.open_orders()

    for place in (2, 0, 0):  # the move first, though the others came after it
        page = planner.send(page.form("Undo", place))
    assert [(o.open_teu, o.due) for o in plant.open_orders()] == [(20, DUE)]


def test_a_type_that_is_marked_unavailable_is_not_advised_until_that_is_lifted(plant, planner):
    form = planner.open("/orders").form("Record that it is unavailable")

    backwards = planner.send(form, order_type="regular", last=later(MARCH, -1))
    planner.send(form, order_type="regular", last=later(MARCH, 3), reason="No slot")
    advice = planner.open("/")

    assert "This is before the first day." in backwards.text
    assert "Order 20 TEU by barge" not in advice.text
    page = planner.send(planner.open("/orders").form("It can be had again"))
    assert "Order 20 TEU by barge" in page.text


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"quantity": "1.250"}, "1.250 is ambiguous. Write 1250, or 1.25."),
        ({"quantity": "1,250"}, "is ambiguous"),
        ({"quantity": "nan"}, "is not a number"),
        ({"quantity": "240"}, "240 looks like tonnes: 20"),
        ({"quantity": "-3"}, "Write a quantity above 0."),
        ({"due": "2026-02-30"}, "is no clear date"),
        ({"due": "2026-03-01"}, "The order was only placed on 10 Mar 2026."),
        ({"reason": "x" * 501}, "Use at most 500 characters."),
    ],
)
def test_a_wrong_entry_comes_back_kept_with_its_cause_beside_it(plant, planner, typed, cause):
    ((name, value),) = typed.items()

    page = planner.send(planner.open("/").form("Record the order"), reference="A7", **typed)

    assert page.status == 422
    assert page.form("Record the order").values.items() >= {name: value, "reference": "A7"}.items()
    assert cause in page.html.partition(f'name="{name}" aria-invalid')[2].partition("</div>")[0]
    assert not plant.open_orders()


def test_a_material_kept_in_tonnes_is_typed_in_tonnes_as_the_german_mail_prints_them(plant):
    plant.edit(f'"{OWN}"\ndemand_per_day = 5', f'"{OWN}"\ndemand_per_day = 60\nunit = "t"')
    plant.edit("[mail]\n", '[mail]\nlanguage = "de"\n')
    buyer = plant.visitor(BUYER)

    page = buyer.send(buyer.open("/orders").form("Bestand erfassen"), quantity="1.250,5 t")

    assert "Bestand am Morgen des 10. März 2026: 1.250,5 t" in page.text
    assert plant.entries("count")[0].content.quantity_teu == pytest.approx(1250.5 / 12)


def test_a_busy_ledger_is_named_and_the_same_form_works_afterwards(plant):
    planner = plant.open_desk(patience_s=0.05).visitor(PLANNER)
    form = planner.open("/").form("Record the refusal")

    with closing(sqlite3.connect(plant.site.ledger_path)) as other:
        other.execute("BEGIN IMMEDIATE")
        page = planner.send(form, reason="No slot")

    assert page.status == 503
    assert "The ledger is busy, so nothing was recorded." in page.text
    assert not plant.entries("decline")
    planner.send(page.form("Record the refusal"))
    assert [entry.content.reason for entry in plant.entries("decline")] == ["No slot"]


def test_what_if_shows_both_mornings_and_records_nothing(plant, planner):
    before, form = plant.dump(), planner.open(f"/what-if?number={OWN}").form("Show")

    page = planner.send(form, stock="170")

    assert "What if? Nothing to order today" in page.text
    assert "As it is Order 20 TEU by barge today" in page.text
    assert "Fill in at least one" in planner.send(form).text
    assert "cannot read such a level" in planner.send(form, level="99999").text
    assert plant.dump() == before


def test_several_materials_are_listed_most_urgent_first_and_answered_from_the_list(plant):
    plant.edit(f'\nplanners = ["{BUYER}"]', "")
    planner = plant.visitor(PLANNER)
    planner.send(planner.open(f"/books?number={OWN}").form("Record the stock"), quantity=170)

    page = planner.open("/")
    listed = page.text.partition("Most urgent first")[2]

    assert listed.index(OTHER) < listed.index(OWN)
    assert "All advice is answered" in planner.send(page.form("I ordered this")).text
    assert (len(plant.open_orders(OTHER)), len(plant.open_orders(OWN))) == (1, 0)


def test_before_the_first_morning_a_planner_can_enter_the_stock(new_plant):
    planner = new_plant.visitor(PLANNER)
    page = planner.open("/")

    form = planner.open(next(url for url in page.links if "set_stock" in url))
    planner.send(form.form("Record the stock"), quantity="100")

    assert "There is no advice yet" in page.text
    assert new_plant.entries("count")[0].content.quantity_teu == 100
