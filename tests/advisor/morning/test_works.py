"""A site whose materials share a jetty, trains and trucks, as its planners meet it."""

import re
import shutil
from collections import Counter
from datetime import date

import pytest

from advisor.approval.in_force import PoliciesInForce
from advisor.approval.policy_files import read_policy
from advisor.demo.example_site import create_example_site
from advisor.demo.playing import PlayedSite
from advisor.morning.updating import send_corrections
from advisor.site.examples import works_policy_paths
from policies.rules.trees import Leaf, Split
from policies.terms.calendar import Period, days_from
from tests.support.desk import ANALYST
from tests.support.policies import NEVER
from tests.support.sites import later
from tests.support.works import (
    ACID,
    METHANOL,
    MONDAY,
    PLANNERS,
    PRODUCTION,
    SODA,
    Works,
    plain_policy,
    text_of,
)
from training.river.features import river_feature_table
from training.simulation.plant import Works as PlayedWorks


@pytest.fixture(scope="module")
def new_site(tmp_path_factory):
    return Works(tmp_path_factory.mktemp("works")).folder


@pytest.fixture
def works(new_site, tmp_path):
    return Works.at(shutil.copytree(new_site, tmp_path / "site"))


def test_the_weeks_two_trains_go_to_the_most_urgent_and_the_third_is_told_why(works):
    works.stock_days(16, 14, 17)

    assert works.with_trains() == [METHANOL, ACID]
    works.run(MONDAY)

    (mail,) = works.mails_to(PLANNERS[SODA])
    assert mail["Subject"].startswith("No slot left for rail")
    assert "The week's first train goes to Acetic acid, which could run dry in" in text_of(mail)
    assert "Caustic soda waits." in text_of(mail)
    assert "site.png" in [part.get_filename() for part in mail.walk()]


def test_a_declined_train_goes_to_the_next_in_need_who_gets_a_correction(works):
    works.stock_days(16, 14, 17)
    works.run(MONDAY)

    works.do("order", "decline", "rail", "--material", ACID, "--reason", "No wagons")

    assert works.with_trains() == [METHANOL, SODA]
    assert "Order 1,200 t by rail" in works.mails_to(PLANNERS[SODA])[-1]["Subject"]
    works.do("audit", "replay", "--date", MONDAY)


def test_a_cancelled_train_frees_its_slot_on_a_later_day(works):
    works.stock_days(16, 14, 17)
    works.run(MONDAY)
    for number in (METHANOL, ACID):
        train = works.accept("rail", number).id
    tuesday = later(MONDAY, 1)
    works.stock_days(20, 24, 4, tuesday)
    assert works.with_trains(tuesday) == []

    works.do("order", "cancel", train, "--date", tuesday)

    assert works.with_trains(tuesday) == [SODA]


def test_the_erps_train_takes_a_slot_although_its_material_has_no_advice(works):
    orders = works.folder / "orders.csv"
    orders.write_text(
        "order,material,supplier,quantity,unit,due,ordered on\n"
        f"4711,{SODA},700200,1200,t,{later(MONDAY, 10)},{MONDAY}\n"
    )
    works.do("import", "--orders", orders, "--as-of", MONDAY)
    works.stock_days(16, 14, None)

    assert works.with_trains(exit_code=1) == [ACID]


def test_other_planners_trucks_and_barges_take_their_slots(works):
    day = date(2026, 7, 21)  # barges sail, with part loads
    works.put_in_force(plain_policy(barge=Leaf(order=True)))
    works.stock_days(3, 20, 3, day)

    def advised():
        items = works.run(day, "--dry-run")["materials"]
        return Counter(order["order_type"] for item in items for order in item["orders"])

    assert (advised()["truck"], advised()["barge"]) == (10, 1)
    for kind, days in [("barge", 8), *[("truck", 2)] * 3]:
        dates = ("--placed", day, "--due", later(day, days))
        works.do("order", "add", kind, "--material", ACID, *dates)

    assert (advised()["truck"], advised()["barge"]) == (7, 0)


def test_a_material_that_is_added_later_has_a_policy_and_starters_are_not_rolled_back(tmp_path):
    works = Works.at(tmp_path)
    works.do("init", tmp_path, "--plant", "works")
    works.append(f'[materials.2]\nlike = "{METHANOL}"\ndemand_per_day = 100')

    with works.site.ledger() as ledger:
        in_force = PoliciesInForce(works.site, ledger)
        trained_for = [in_force.policy(number).trained_for for number in works.site.materials]

    assert trained_for == [METHANOL, ACID, SODA, METHANOL]
    works.do("policy", "rollback", "--by", "Analyst", "--reason", "Try", exit_code=2)


def test_the_demo_plays_the_works_up_to_a_morning(tmp_path):
    words = ("demo", "--plant", "works", "--date", "2026-01-06", "--out", tmp_path / "demo")

    assert len(Works.at(tmp_path).json(*words)["materials"]) == 3


def test_one_mail_has_one_count_of_what_to_order_and_a_cut_is_not_in_it(works):
    for address in PLANNERS.values():
        works.edit(address, "all@example.org")
    works.stock_days(6, 22, 8)

    items = works.run(MONDAY)["materials"]

    kinds = Counter(order["order_type"] for item in items for order in item["orders"])
    (mail,), loads = works.mails_to("all@"), kinds.total() - kinds["cut"]
    assert kinds["cut"]
    assert f"Place {loads} orders today, and cut" in mail["Subject"]
    assert f"To order: {loads} (" in text_of(mail)


def test_a_barge_that_cannot_be_had_is_not_said_to_be_dear(works):
    works.put_in_force(plain_policy(rail=Split("expected_barge_eur", 42, NEVER, Leaf(order=True))))
    works.stock_days(16, 22, 22)
    days = ("--from", MONDAY, "--to", later(MONDAY, 9))
    works.do("order", "unavailable", "barge", *days, "--material", METHANOL)

    works.run(MONDAY)

    assert "No barge can be ordered." in text_of(works.mails_to(PLANNERS[METHANOL])[0])


def test_the_subject_says_what_must_be_found_on_every_day_of_a_shortage(works):
    for day in (later(MONDAY, 4), later(MONDAY, 5)):  # a Friday and a Saturday
        works.stock_days(20, 20, 2, day)
        works.run(day)

    for mail in works.mails_to(PLANNERS[SODA]):
        assert re.search(r"Find [\d,]+ t by 1\d Aug", mail["Subject"])
        assert f"http://localhost/worth?number={SODA}" in text_of(mail)


def test_a_cut_is_advised_beside_running_dry_and_production_hears_of_each_step(works):
    works.stock_days(22, 22, 8)
    (soda,) = (it for it in works.run(MONDAY)["materials"] if it["material"] == SODA)
    assert "cut" in [order["order_type"] for order in soda["orders"]]
    assert (
        "Run at 50% of the plan from Wed 12 Aug to Tue 18 Aug. That spares 1,050 t and costs "
        "€94,500. Running dry by as much would cost €240,000, with the restart."
    ) in text_of(works.mails_to(PLANNERS[SODA])[0])

    cut = works.accept("cut", SODA).id
    thursday = later(MONDAY, 3)
    works.run(thursday)
    text = text_of(works.mails_to(PLANNERS[SODA])[-1])
    assert "Production is cut to 50% of the plan from Wed 12 Aug to Tue 18 Aug." in text
    assert f"End the cut early: http://localhost/orders/{cut}" in text
    assert "Planned use since − 750 t" in " ".join(text.split())
    works.do("order", "cancel", cut, "--date", later(thursday, 1))
    works.run(thursday)

    mails = works.mails_to(PRODUCTION)[:3]  # the short stock then calls for the next
    assert [mail["Subject"].partition(" · ")[0] for mail in mails] == [
        "Proposed: cut production to 50% from 12 Aug",
        "Cut production to 50% from 12 Aug",
        "The cut ends early",
    ]
    assert "The full plan resumes on Fri 14 Aug." in text_of(mails[-1])


def test_production_hears_that_a_cut_was_a_slip(works):
    works.stock_days(22, 22, 8)
    works.run(MONDAY)
    works.accept("cut", SODA)

    works.do("books", "undo", works.entries("accept")[0].number)

    assert any("called off" in mail["Subject"] for mail in works.mails_to(PRODUCTION))


def test_what_if_shows_who_would_lose_the_train(works):
    works.stock_days(16, 14, 17)

    words = ("what-if", "--date", MONDAY, "--material", SODA, "--stock", 900)
    changed = " ".join(line[52:].strip() for line in works.do(*words).stdout.splitlines())

    assert "The week's first train goes to Caustic soda" in changed
    assert "Methanol waits." in changed


def test_the_list_says_that_a_slot_is_lacking_once_all_is_answered(works):
    works.stock_days(16, 14, 17)
    works.run(MONDAY)
    works.do("order", "accept", "--all")
    works.edit("[roles]\n", f'[roles]\nanalysts = ["{ANALYST}"]\n')

    assert "<h1>No slot left for Caustic soda" in works.open_desk().visitor(ANALYST).open("/").html


def test_the_desk_shows_the_site_and_takes_a_cut(works):
    works.stock_days(22, 22, 8)
    works.run(MONDAY)
    planner = works.open_desk().visitor(PLANNERS[SODA])

    page = planner.open("/")
    picture = planner.open(f"/site.svg?number={SODA}&day={MONDAY}")
    assert "/site.svg" in page.html
    assert all(name in picture.text for name in ("Methanol", "Caustic soda", "trains", "50%"))
    planner.send(next(form for form in page.forms if "accept" in form.action))

    assert [order.cut.days for order in works.open_orders(SODA) if order.cut] == [7]
    assert works.desk.advice_changed.is_set()
    with works.site.ledger() as ledger:
        send_corrections(works.site, ledger, works.now)
    assert works.mails_to(PRODUCTION)[-1]["Subject"].startswith("Cut production to 50%")


def test_the_real_mornings_of_the_drought_give_the_backtests_decisions(tmp_path):
    period = Period(date(2026, 7, 1), date(2026, 10, 31))
    played = PlayedSite(
        create_example_site(tmp_path, period.first, plant="works"),
        Period(period.first, date(2026, 11, 8)),
        has_lapses=False,
    )
    advised = Counter()
    for day in days_from(period.first, period.last):
        briefing = played.unmailed_morning(day)
        played.work(briefing)
        advised.update(
            (day, item.material.number, order.order_type)
            for item in briefing.materials
            for order in item.orders
        )

    policies = [read_policy(works_policy_paths()[number]) for number in played.plants]
    windows = [plant.window for plant in played.plants.values()]
    backtest = PlayedWorks(windows)
    tables = [
        river_feature_table(policy.river, played.levels, window.case, period.first, period.last)
        for policy, window in zip(policies, windows, strict=True)
    ]
    backtest.follow_policies(policies, tables)
    decided = Counter(
        (order.day, number, order.order_type)
        for number, outcome in zip(played.plants, backtest.outcomes(), strict=True)
        for order in outcome.orders
    )
    assert sorted(advised - decided)[:3] == sorted(decided - advised)[:3] == []
    assert {kind for _, _, kind in advised} == {"barge", "rail", "truck", "cut"}
