import pytest

from tests.support.sites import MARCH, later


def position_days(plant, day):
    return plant.run(day, "--dry-run")["materials"][0]["features"]["position_days"]


def test_advice_is_not_an_order_and_the_next_mail_says_so(plant):
    plant.set_stock(100, MARCH)
    assert plant.advised(MARCH) == ["regular"]

    assert plant.advised(later(MARCH, 1)) == ["regular"]

    assert plant.json("order", "list") == []
    assert "advised yesterday, no order seen" in plant.mails()[1].get_body(["plain"]).get_content()


def test_accepting_records_the_advice_once_and_calls_for_no_correction(plant):
    plant.set_stock(85, MARCH)
    plant.run(MARCH)

    plant.do("order", "accept", "--date", MARCH)
    plant.do("order", "accept")

    (order,) = plant.json("order", "list")
    assert (order["order_type"], order["due"]) == ("regular", str(later(MARCH, 21)))
    assert plant.advised(MARCH) == ["regular"]
    assert len(plant.mails()) == 1
    assert position_days(plant, later(MARCH, 1)) == 19


def test_typing_in_the_advised_order_is_the_same_as_accepting_it(plant):
    plant.set_stock(100, MARCH)
    plant.run(MARCH)

    plant.do("order", "add", "regular", "--due", later(MARCH, 21))
    plant.do("order", "accept")
    plant.run(MARCH)

    assert len(plant.json("order", "list")) == 1
    assert len(plant.mails()) == 1


def test_a_forgotten_older_order_is_new_input_and_corrects_the_advice(plant):
    plant.set_stock(100, MARCH)
    plant.run(MARCH)

    plant.do("order", "add", "regular", "--due", later(MARCH, 10))

    assert plant.advised(MARCH) == []
    first, correction = plant.mails()
    assert correction["In-Reply-To"] == first["Message-ID"]


def test_another_decision_with_a_reason_ends_the_asking(plant):
    plant.set_stock(100, MARCH)
    plant.run(MARCH)

    due = later(MARCH, 14)
    plant.do("order", "add", "rail", "--due", due, "--quantity", "90t", "--reason", "Strike")

    assert plant.json("order", "list")[0]["quantity_teu"] == 7.5
    assert not [w for w in plant.run(later(MARCH, 1))["warnings"] if "no order seen" in w]


def test_declining_ends_the_asking(plant):
    plant.set_stock(100, MARCH)
    plant.run(MARCH)
    plant.do("order", "decline", "--reason", "Plant trial")
    assert not [w for w in plant.run(later(MARCH, 1))["warnings"] if "no order seen" in w]


def test_a_partial_backdated_receipt_moves_stock_and_leaves_the_rest_on_order(plant):
    plant.set_stock(100, MARCH)
    plant.do("order", "add", "large", "--due", later(MARCH, 1))

    plant.do("order", "receive", 1, "--date", later(MARCH, 1), "--quantity", 30)

    features = plant.run(later(MARCH, 2))["materials"][0]["features"]
    assert (features["stock_days"], features["position_days"]) == (23, 27)
    assert position_days(plant, MARCH) == 29  # that morning, all 50 TEU were still to come


def test_a_receipt_before_the_stock_count_is_not_added_again(plant):
    plant.do("order", "add", "large", "--due", later(MARCH, -1))
    plant.do("order", "receive", 1, "--date", later(MARCH, -1))
    plant.set_stock(100, MARCH)
    assert position_days(plant, MARCH) == 19


def test_a_new_date_makes_a_long_overdue_order_count_again(plant):
    plant.set_stock(100, MARCH)
    plant.do("order", "add", "large", "--due", later(MARCH, -4), "--reference", "4500012001")
    assert position_days(plant, MARCH) == 19

    plant.do("order", "move", "4500012001", "--due", later(MARCH, 3))
    assert position_days(plant, MARCH) == 29

    plant.do("order", "cancel", 1)
    assert position_days(plant, MARCH) == 19


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("order", "add", "ship", "--due", MARCH), "Use one of: large, regular, rail"),
        (("order", "add", "rail", "--due", "03/10/2026"), "is no clear date"),
        (("order", "add", "rail", "--due", MARCH, "--quantity", 0), "more than 0"),
        (("order", "receive", 1, "--quantity", 26), "Only 20 TEU"),
        (("order", "receive", 2), "No order 2"),
        (("order", "accept"), "no recorded advice"),
        (("stock", "set", -5), "not a quantity"),
        (("stock", "set", "nan"), "not a number"),
        (("stock", "set", "1,250"), "ambiguous"),
        (("run", "--offline", "--level", 99999), "from -200 to 1200"),
    ],
)
def test_a_wrong_entry_names_its_cause_and_changes_nothing(plant, arguments, cause):
    plant.do("order", "add", "rail", "--due", MARCH)
    before = plant.dump()
    assert cause in plant.do(*arguments, exit_code=2).stderr
    assert plant.dump() == before
