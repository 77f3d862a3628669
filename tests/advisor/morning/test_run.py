import subprocess
import sys

import pytest

from tests.support.sites import AUGUST, MARCH, Plant, later


def test_the_json_holds_orders_features_and_the_path_that_was_evaluated(plant):
    plant.set_stock(60, AUGUST)

    result = plant.run(AUGUST)

    (material,) = result["materials"]
    assert (result["date"], result["level_cm"]) == (str(AUGUST), material["features"]["level_cm"])
    assert material["orders"] == [
        {"order_type": "rail", "quantity_teu": 20, "due": str(later(AUGUST, 14))}
    ]
    assert material["trace"][1]["steps"] == [
        {"feature": "level_cm", "value": result["level_cm"], "threshold": 110}
    ]
    assert [guard["guard"] for guard in material["guards"]] == ["safety_net"]


def test_a_day_with_nothing_to_order_gets_a_mail_too(plant):
    plant.set_stock(170, MARCH)
    plant.run(MARCH)
    assert plant.mails()[0]["Subject"].startswith("Nothing to order")


def test_a_rerun_says_that_it_sent_nothing(plant):
    plant.set_stock(170, MARCH)
    first, again = (plant.do("run", "--offline", "--date", MARCH).stderr for _ in range(2))
    assert "is written to" in first
    assert "nothing was sent again" in again


def test_a_dry_run_stores_and_sends_nothing(plant):
    plant.set_stock(100, MARCH)
    before = plant.dump()
    assert plant.run(MARCH, "--dry-run", "--level", 50)["level_cm"] == 50
    assert (plant.dump(), plant.mails()) == (before, [])


def test_levels_and_stock_from_after_the_day_change_nothing(plant, tmp_path):
    plant.set_stock(100, MARCH)
    before = plant.run(MARCH, "--dry-run")
    flood = tmp_path / "flood.csv"
    flood.write_text(f"date,level_cm\n{later(MARCH, 1)},700\n{later(MARCH, 2)},710\n")

    plant.do("history", "import", flood)
    plant.set_stock(5, later(MARCH, 1))

    assert plant.run(MARCH, "--dry-run") == before


def test_a_new_site_advises_on_one_typed_level(tmp_path):
    plant = Plant(tmp_path, levels=False, starter_policy=True)
    plant.set_stock(72, MARCH)
    assert plant.run(MARCH, exit_code=1)["level_cm"] is None

    result = plant.run(MARCH, "--level", 0)

    assert result["level_cm"] == 0
    assert [order["order_type"] for order in result["materials"][0]["orders"]] == ["rail"]
    assert any("seasonal" in warning for warning in result["warnings"])


def test_each_planner_gets_one_mail_and_one_materials_fault_stops_no_other(plant):
    plant.edit('# material_table = "materials.xlsx"', 'material_table = "materials.csv"')
    (plant.folder / "materials.csv").write_text(
        "material,name,demand_per_day,planners\n"
        "2001,Sand,10,buyer@example.org\n"
        "2002,Lime,10,buyer@example.org\n"
        "2003,Salt,-1,buyer@example.org\n"
    )
    for number, teu in [(100234, 150), (2001, 340), (2002, 190)]:
        plant.set_stock(teu, MARCH, "--material", number)

    result = plant.run(MARCH, exit_code=1)

    assert [item["material"] for item in result["materials"]] == ["2003", "2002", "100234", "2001"]
    assert "materials.csv, row 4" in result["materials"][0]["no_advice"]
    assert result["materials"][1]["orders"][0]["quantity_teu"] == 40
    texts = {mail["To"]: mail.get_body(["plain"]).get_content() for mail in plant.mails()}
    assert "Lime" in texts["buyer@example.org"]
    assert "Lime" not in texts["planner@example.org"]


def test_a_correction_goes_only_to_the_planner_whose_advice_changed(plant):
    plant.append('[materials.7]\nlike = "100234"\ndemand_per_day = 5\nplanners = ["b@example.org"]')
    for number in (100234, 7):
        plant.set_stock(150, MARCH, "--material", number)
    plant.run(MARCH)

    plant.set_stock(100, MARCH, "--material", 7)
    plant.run(MARCH)

    assert [mail["To"] for mail in plant.mails()[2:]] == ["b@example.org"]


def test_a_policy_that_lacks_a_tree_gives_no_advice(plant):
    plant.append(
        "[materials.100234.order_types.truck]\n"
        'mode = "truck"\nquantity = 2\nlead_days = 2\neur_per_teu = 600'
    )
    plant.set_stock(100, MARCH)
    assert "no tree" in plant.run(MARCH, exit_code=1)["materials"][0]["no_advice"]


@pytest.mark.parametrize(
    ("change", "orders"),
    [
        (("--level", 60), ["rail"]),
        (("--stock", 150), []),
        (("--demand", 2), []),
        (("--late-days", 10), ["regular", "rail"]),
    ],
)
def test_what_if_shows_other_advice_and_leaves_no_trace(plant, change, orders):
    plant.set_stock(60 if change[0] != "--level" else 50, MARCH)
    plant.do("order", "add", "regular", "--due", later(MARCH, 8))
    before = plant.dump()

    result = plant.json("what-if", "--date", MARCH, *change)

    assert result["today"]["materials"] == plant.run(MARCH, "--dry-run")["materials"]
    assert [order["order_type"] for order in result["what_if"]["materials"][0]["orders"]] == orders
    assert (plant.dump(), plant.mails()) == (before, [])


def test_simulated_years_end_where_the_measured_ones_begin(plant):
    result = plant.json("history", "simulate", "--years", 2)
    assert (result["to"], result["simulated"]) == ("2025-12-31", True)


def test_the_morning_imports_no_training_library(plant):
    plant.set_stock(100, MARCH)
    arguments = ["--config", plant.config, "run", "--offline", "--date", str(MARCH)]

    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "advisor", *arguments],
        capture_output=True,
        text=True,
        check=True,
    )

    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "matplotlib" in imported
    assert not imported & {"numba", "sklearn", "scipy", "pandas", "pulp", "highspy", "resilience"}
