"""Ordinary slips, and what the books make of them."""

import re
import shlex
import sqlite3
from datetime import UTC, date, datetime

import pytest

from advisor.ledger.database import LedgerBusyError
from advisor.orders import answers, loads
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.erp.importing import import_exports, read_named
from advisor.orders.refusals import AlreadyEnteredError
from tests.support.sites import MARCH, later

BARGE, RAIL = 700100, 700200
NEXT_DAY, DUE = later(MARCH, 1), later(MARCH, 21)
NEXT_YEAR = later(datetime.now(UTC).date(), 365)


def open_orders(plant):
    return [(o["order"], o["quantity_teu"], o["due"]) for o in plant.json("order", "list")]


def morning(plant, day):
    """The position in days, and all that it warns of."""
    result = plant.run(day, "--dry-run")
    return result["materials"][0]["features"]["position_days"], " ".join(result["warnings"])


def text_of(mail):
    return " ".join(mail.get_body(["plain"]).get_content().split())


def falls(plant):
    with plant.site.ledger() as ledger:
        orders = ledger.orders.open_or_ended_since(date.min)
    return [(fall.kind, fall.quantity_teu) for order in orders for fall in order.falls]


@pytest.fixture
def advised(plant, _blank_mails):
    plant.set_stock(100, MARCH)
    assert plant.advised(MARCH) == ["regular"]
    return plant


@pytest.fixture
def keeper(advised):
    site = advised.site
    with site.ledger() as ledger:
        yield Bookkeeper(site, ledger, "planner@example.org", datetime.now(UTC))


def test_advice_that_was_withdrawn_cannot_be_accepted(advised):
    advised.do("order", "decline", "--reason", "The tank is fuller than that")
    advised.set_stock(170, MARCH)
    assert advised.advised(MARCH) == []

    assert "nothing was recorded" in advised.do("order", "accept").stdout
    assert open_orders(advised) == []


def test_declining_what_was_accepted_says_which_answer_holds(advised):
    advised.do("order", "accept")

    said = advised.do("order", "decline", "--reason", "No slot", exit_code=2).stderr

    assert "accepted already, as order 1. That answer holds" in said
    assert len(open_orders(advised)) == 1


def test_accepting_what_was_declined_takes_its_place(advised):
    advised.do("order", "decline", "--reason", "No slot")
    assert "takes the place of the earlier refusal" in advised.do("order", "accept").stdout


def test_a_mails_command_accepts_only_the_advice_that_it_showed(plant):
    def command(mail):
        text = mail.get_body(["plain"]).get_content()
        return shlex.split(re.search(r"advisor (order accept .*)", text)[1])

    plant.set_stock(100, MARCH)
    plant.run(MARCH)
    plant.set_stock(60, MARCH)
    assert "rail" in plant.advised(MARCH)
    first, correction = plant.mails()

    assert "has changed" in plant.do(*command(first), exit_code=2).stderr
    assert open_orders(plant) == []
    assert len(plant.json(*command(correction))["added"]) == 2


def test_a_load_listed_under_a_closed_orders_number_counts_once(plant):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, MARCH)])
    plant.import_exports(NEXT_DAY, 95, [])
    plant.do("order", "add", "regular", "--due", DUE)

    plant.import_exports(later(MARCH, 2), 90, [("A1", BARGE, 20, DUE)])

    assert open_orders(plant) == [("A1", 20, str(DUE))]


def test_so_does_one_listed_in_the_very_export_that_closes_it(plant):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, MARCH)])
    plant.do("order", "add", "regular", "--due", DUE)
    plant.import_exports(NEXT_DAY, 95, [("A1", BARGE, 20, DUE)])
    assert open_orders(plant) == [("A1", 20, str(DUE))]


@pytest.mark.parametrize(("stock_teu", "kind"), [(75, "cut"), (105, "seen_in_stock")])
def test_a_line_that_falls_is_cut_unless_the_stock_shows_a_receipt(plant, stock_teu, kind):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 50, MARCH)])
    plant.import_exports(NEXT_DAY, stock_teu, [("A1", BARGE, 20, MARCH)])
    assert falls(plant) == [(kind, 30)]


def test_an_export_that_shows_receipts_tells_them_from_cuts(plant):
    path = plant.folder / "orders.csv"
    for days, (ordered, received) in enumerate([(50, 0), (40, 0), (40, 15), (40, 40)]):
        path.write_text(
            "order,material,supplier,ordered,received,unit,due\n"
            f"A1,100234,{BARGE},{ordered},{received},TEU,{NEXT_DAY}\n"
        )
        plant.do("import", "--orders", path, "--as-of", later(MARCH, days))
    assert falls(plant) == [("cut", 10), ("received", 15), ("received", 25)]


def test_an_import_dated_next_year_is_named_and_never_used(plant):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, DUE)])
    assert "books undo" in plant.import_exports(NEXT_YEAR, 9, [("A2", RAIL, 20, DUE)]).stderr
    position, warnings = morning(plant, MARCH)
    assert (position, str(NEXT_YEAR.year) in warnings) == (19, True)

    plant.import_exports(NEXT_DAY, 75, [("A1", BARGE, 20, DUE), ("A3", RAIL, 20, DUE)])

    assert [order for order, *_ in open_orders(plant)] == ["A1", "A3"]
    assert morning(plant, NEXT_DAY)[0] == 22
    plant.do("books", "undo", re.search(r"books undo (\d+)", warnings)[1])
    assert "books undo" not in morning(plant, NEXT_DAY)[1]


def test_a_run_dated_next_year_leaves_the_present_advice_and_its_mail(advised):
    with advised.site.ledger() as ledger:
        now = datetime.now(UTC)
        today = advised.site.day_of(now)
        ledger.deliveries.queue(
            mail=5, day=today, kind="advice", recipients=["a@b"], message_id="", gist="", at=now
        )

    advised.run(NEXT_YEAR, exit_code=1)

    assert advised.json("order", "accept")["date"] == str(MARCH)
    with advised.site.ledger() as ledger:
        assert [item.state for item in ledger.deliveries.between(today, today)] == ["pending"]


def test_a_receipt_dated_next_year_leaves_the_order_open(plant):
    plant.do("order", "add", "rail", "--due", MARCH)
    assert "stays open" in plant.do("order", "receive", 1, "--date", NEXT_YEAR, exit_code=2).stderr
    assert plant.json("order", "receive", 1)["status"] == "received"


@pytest.mark.parametrize("year", [2025, 2027])
def test_a_due_date_in_the_wrong_year_is_named_and_suppresses_nothing(plant, year):
    plant.import_exports(MARCH, 100, [("A1", BARGE, 50, DUE.replace(year=year))])

    assert plant.advised(MARCH) == ["regular"]
    assert re.search(rf"Order 1 \(50 TEU\) is due on [^,]*{year}", text_of(plant.mails()[0]))


def test_an_old_morning_sees_the_books_of_its_day(plant):
    plant.import_exports(MARCH, 50, [("A1", BARGE, 30, DUE), ("A2", RAIL, 20, NEXT_DAY)])
    before = plant.run(MARCH)["materials"]
    plant.import_exports(later(MARCH, 2), 60, [("A1", BARGE, 10, MARCH), ("A3", BARGE, 50, DUE)])
    plant.do("order", "add", "large", "--due", DUE)
    plant.do("order", "cancel", "A1")

    assert plant.run(MARCH)["materials"] == before
    assert len(plant.mails()) == 1
    assert "today" not in plant.do("run", "--offline", "--date", MARCH).stdout.lower()

    plant.set_stock(170, MARCH)
    plant.run(MARCH)
    assert "today" not in text_of(plant.mails()[1]).lower()


def test_a_renamed_materials_books_are_named_and_can_be_carried_over(plant):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, DUE)])
    plant.config.write_text(plant.config.read_text().replace("100234", "100999"))
    warnings = " ".join(plant.run(MARCH, "--dry-run", exit_code=1)["warnings"])
    assert "carry-over --from 100234" in warnings

    plant.do("books", "carry-over", "--from", "100234")

    position, warnings = morning(plant, MARCH)
    assert (position, "100234" in warnings) == (19, False)


@pytest.mark.parametrize(("keep", "days"), [((), 19), (("--keep", "tonnes"), 9)])
def test_another_weight_of_a_teu_is_named_until_it_is_confirmed(plant, keep, days):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, DUE)])
    plant.edit("tonnes_per_teu = 12", "tonnes_per_teu = 24")
    position, warnings = morning(plant, MARCH)
    assert (position, "from 12 to 24" in warnings) == (19, True)

    plant.do("books", "carry-over", *keep)

    position, warnings = morning(plant, MARCH)
    assert (position, "tonnes_per_teu" in warnings) == (days, False)


def test_tonnes_stay_tonnes_when_a_teu_gets_another_weight(bulk):
    bulk.set_stock(6000, MARCH)
    bulk.do("order", "add", "rail", "--due", DUE)
    before, _ = morning(bulk, MARCH)

    bulk.edit('unit = "t"\n', 'unit = "t"\ntonnes_per_teu = 20\n')

    assert morning(bulk, MARCH)[0] == before
    assert "1100 t" in bulk.do("order", "list").stdout


def test_a_closure_without_an_end_is_refused_by_name(plant):
    plant.edit(
        "[calendar]\n", "[calendar]\nclosures = [{ first = 2026-03-01, last = 9999-12-31 }]\n"
    )
    assert "9999-12-31" in plant.do("run", "--offline", "--date", MARCH, exit_code=2).stderr


def test_a_faulty_demand_plan_does_not_block_the_books(plant):
    plant.edit("# demand_plan", "demand_plan")
    (plant.folder / "demand.csv").write_text("Job aborted\n")
    plant.set_stock(80, MARCH)
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, DUE)])
    assert open_orders(plant) == [("A1", 20, str(DUE))]


def test_a_point_that_may_separate_thousands_is_refused(plant, bulk):
    assert "ambiguous" in plant.do("stock", "set", "1.250t", exit_code=2).stderr
    assert "Write 1250, or" in bulk.do("stock", "set", "1.250", exit_code=2).stderr
    assert plant.json("stock", "set", "82.125")["on_hand_teu"] == 82.125


@pytest.mark.usefixtures("_blank_mails")
@pytest.mark.parametrize(
    ("stock_teu", "lines", "words"),
    [
        (900, [("A1", BARGE, 20, DUE)], "900 looks like tonnes: 75 TEU"),
        (8, [("A1", BARGE, 20, DUE)], "72 TEU lower"),
        (160, [("A1", BARGE, 20, DUE)], "80 TEU higher"),
        (75, [], "A1 (20 TEU) has vanished"),
    ],
)
def test_an_import_is_held_against_the_books(plant, stock_teu, lines, words):
    assert plant.import_exports(MARCH, 80, [("A1", BARGE, 20, DUE)]).stderr == ""

    assert words in plant.import_exports(NEXT_DAY, stock_teu, lines).stderr
    mails_text = plant.do("run", "--offline", "--date", NEXT_DAY).stdout

    assert words in " ".join(mails_text.split())


def test_a_readers_doubt_is_shown_until_the_export_is_corrected(plant):
    twice = [("A1", BARGE, 20, DUE)] * 2
    assert "both were counted" in plant.import_exports(MARCH, 80, twice, "--dry-run").stderr
    plant.import_exports(MARCH, 80, twice)
    said = plant.do("run", "--offline", "--date", NEXT_DAY, "--dry-run", exit_code=1)
    assert "both were counted" in said.stdout

    plant.import_exports(MARCH, 80, twice[:1])

    assert "both were counted" not in morning(plant, NEXT_DAY)[1]


def test_thousands_of_lines_under_one_number_keep_their_orders(plant):
    def lines(shift):
        return [
            ("A1", BARGE, 1 + n / 10_000, later(MARCH, n % 50 * 2 + shift)) for n in range(3000)
        ]

    plant.import_exports(MARCH, 80, lines(0))
    for day, shift in ((MARCH, 1), (NEXT_DAY, 2)):
        said = plant.import_exports(day, 80, lines(shift)).stdout
        assert "0 new, 0 matched to recorded ones, 3000 changed" in said


@pytest.mark.parametrize(
    "command",
    [
        ("order", "accept"),
        ("order", "decline", "--reason", "No slot"),
        ("order", "add", "rail", "--due", DUE, "--reason", "Strike"),
        ("order", "receive", "A1", "--date", MARCH, "--quantity", 1),
        ("order", "move", "A1", "--due", later(DUE, 3)),
        ("order", "cancel", "A1"),
        ("order", "unavailable", "rail", "--from", MARCH, "--to", DUE),
        ("stock", "set", 3, "--date", MARCH),
    ],
)
def test_an_entry_is_in_the_chain_with_its_maker_and_can_be_undone(advised, command):
    def books():
        with advised.site.ledger() as ledger:
            now = ledger.books.on("100234")
        answered = [advice.declined for advice in now.advice if advice.declined]
        return now.stock, now.orders, answered, now.unavailable

    advised.do("order", "add", "rail", "--due", NEXT_DAY, "--quantity", 2, "--reference", "A1")
    before = books()
    advised.do(*command, "--by", "the planner")
    after, entry = books(), advised.json("books", "list")[-1]
    assert (entry["by"], after != before) == ("the planner", True)

    undone = advised.json("books", "undo", entry["entry"])
    assert books() == before
    assert "undone already" in advised.do("books", "undo", entry["entry"], exit_code=2).stderr

    advised.do("books", "undo", undone["entry"])
    assert books() == after
    assert advised.json("audit", "verify")["intact"]


def test_an_undo_leaves_an_order_that_the_erp_has_listed_since(advised):
    advised.do("order", "accept")
    entry = advised.json("books", "list")[-1]["entry"]
    advised.import_exports(NEXT_DAY, 95, [("A1", BARGE, 20, DUE)])

    advised.do("books", "undo", entry)

    assert [(o["id"], o["order"], o["source"]) for o in advised.json("order", "list")] == [
        (1, "A1", "erp")
    ]


def test_an_order_whose_receipt_is_undone_is_still_closed_by_the_export(plant):
    plant.import_exports(MARCH, 80, [("A1", BARGE, 20, MARCH)])
    entry = plant.json("order", "receive", "A1", "--date", MARCH)["entry"]
    plant.import_exports(NEXT_DAY, 95, [])

    plant.do("books", "undo", entry)

    assert open_orders(plant) == []


def test_a_form_that_is_sent_twice_records_once(keeper):
    given = answers.Answer(followed=[answers.Followed(places=[0], quantity_teu=30)])
    order = answers.answer(keeper, answers.Shown("100234", MARCH), given).order
    form = Bookkeeper(keeper.site, keeper.ledger, keeper.name, keeper.now, once="form 1")
    loads.receive(form, [order.id], DUE, 10)

    with pytest.raises(AlreadyEnteredError):
        loads.receive(form, [order.id], DUE, 10)

    assert keeper.ledger.orders.get(order.id).open_teu == 20


def test_a_busy_ledger_says_so_and_records_nothing(advised, keeper):
    before = advised.dump()
    other = sqlite3.connect(keeper.site.ledger_path, isolation_level=None)
    other.execute("BEGIN IMMEDIATE")
    keeper.ledger.wait_at_most(0.01)

    with pytest.raises(LedgerBusyError, match="nothing was recorded"):
        answers.accept(keeper, answers.Shown("100234", MARCH))

    other.close()
    assert advised.dump() == before


def test_an_import_can_be_limited_to_some_materials(advised, keeper):
    stock, orders = advised.write_exports(10, [("A1", BARGE, 20, DUE)])
    assert import_exports(keeper, read_named(keeper, stock, orders, MARCH, ())).entry is None
    assert import_exports(keeper, read_named(keeper, stock, orders, MARCH, ["100234"])).entry


def test_a_count_records_new_figures_and_mails_only_other_advice(advised, keeper):
    advised.set_stock(99, MARCH)
    advised.run(MARCH)

    assert keeper.ledger.advice.summary("100234", MARCH).stock_teu == 99
    assert len(keeper.ledger.records.index("decision")) == 2
    assert len(advised.mails()) == 1


def test_an_unavailable_type_is_not_advised_on_those_days(advised):
    advised.do("order", "unavailable", "regular", "--from", MARCH, "--to", MARCH)
    assert "regular" not in advised.advised(MARCH)
    assert "regular" in advised.advised(NEXT_DAY)
    advised.do("audit", "replay")


@pytest.mark.usefixtures("_blank_mails")
def test_a_morning_knows_since_when_the_alarm_has_stood(plant):
    plant.set_stock(10, MARCH)
    for days in range(3):
        plant.run(later(MARCH, days))

    records = plant.json("audit", "show", "--date", later(MARCH, 2))["records"]

    told = records[0]["content"]["inputs"]["materials"][0]["shortage_told"]
    assert (told["day"], told["since"]) == (str(NEXT_DAY), str(MARCH))
