import pytest

from tests.support.sites import AUGUST, MARCH, later


def words(*more, day=MARCH):
    return "worth", "--offline", "--date", day, *more


def test_it_answers_in_a_sentence_and_stores_nothing(plant):
    plant.set_stock(30, AUGUST)
    before, offer = plant.dump(), ("--load", 50, "--due", later(AUGUST, 4), "--rate", 300)

    value = plant.json(*words(*offer, day=AUGUST))

    assert value["saving_eur"] == pytest.approx(value["break_even_eur"] - 50 * 300)
    assert (value["shortage_chance_without"], value["shortage_chance_with"]) == (1, 0)
    assert value["sentence"] == (
        f"Take it. It is worth up to {value['break_even_eur'] / 50:,.0f} EUR/TEU, and lowers the "
        "chance of running dry from over 99% to under 1%."
    )
    assert plant.do(*words(*offer, day=AUGUST)).stdout.startswith(value["sentence"])
    assert plant.dump() == before


def test_a_cancelled_load_gives_its_weekly_slot_back(plant):
    plant.edit('mode = "rail"\n', 'mode = "rail"\nmost_per_week = 1\n')
    plant.set_stock(75, later(AUGUST, 1))
    plant.do("order", "add", "rail", "--placed", AUGUST, "--due", later(AUGUST, 29))

    value = plant.json(*words("--cancel", 1, "--fee", 100, day=later(AUGUST, 1)))

    assert value["sentence"].startswith("Cancel it. Giving it up is worth a fee of up to ")
    assert value["saving_eur"] == pytest.approx(value["break_even_eur"] - 100)


@pytest.mark.parametrize(
    ("offer", "message"),
    [
        ("", "Name one offer"),
        ("--load 20 --cancel 1", "Name one offer"),
        ("--load 20", "--load needs --due"),
        ("--load 20 --due 2026-03-20 --fee 5", "--fee does not go with --load"),
        ("--load 0 --due 2026-03-20", "--load: Write a quantity above 0"),
        ("--load 900 --due 2026-03-20", "fits the store of 175 TEU"),
        ("--load 20 --due 2026-03-09", "from 10 Mar 2026 to 8 Jul 2026, but not for 9 Mar"),
        ("--load 20 --due 2026-03-20 --rate -1", "--rate: Write a price of 0 or more"),
        ("--load 20 --due 2026-03-20 --rate nan", "not a number"),
        ("--load 20 --due 2026-03-20 --type ship", "large, regular, rail"),
        ("--cancel 7", "7"),
        ("--slots rail --until 2026-03-20", "as in trains=3"),
        ("--slots ships=3 --until 2026-03-20", "no such slots"),
        ("--slots rail=1 --until 2026-03-20", "There are 1 now"),
    ],
)
def test_a_faulty_question_is_refused_with_its_remedy(plant, offer, message):
    plant.set_stock(100, MARCH)

    assert message in plant.do(*words(*offer.split()), exit_code=2).stderr


def test_there_is_no_answer_without_advice(plant):
    result = plant.do(*words("--load", 20, "--due", MARCH), exit_code=1)

    assert "There is no advice to compare the offer with." in result.stderr
