import json

import pytest

from advisor.site.settings_file import recordable
from advisor.site.site import REFERENCE_CONFIG, Site
from tests.support.cases import REFERENCE_CASE
from tests.support.sites import MARCH


def test_the_shipped_settings_are_the_reference_case():
    assert Site.load(REFERENCE_CONFIG).material(None).case == REFERENCE_CASE


def test_every_fault_is_listed_at_once_by_key(plant):
    plant.edit('time = "06:00"', 'time = "six"')
    plant.edit("# port = 587", "prot = 587\npassword = 'hunter2'")
    plant.edit("capacity = 175", "capacity = -1")
    plant.edit('# holidays = "RP"', 'holidays = "Bavaria"')
    plant.edit("# overdue_grace_days", "overdue_days")

    message = plant.do("order", "list", exit_code=2).stderr

    for key in (
        "schedule.time",
        "mail.prot: unknown key",
        "mail.password: secrets do not belong",
        "materials.100234.capacity",
        "calendar.holidays",
        "morning.overdue_days: unknown key",
    ):
        assert key in message
    assert "hunter2" not in message


def test_faults_in_a_materials_terms_are_listed_together(plant):
    plant.edit("lead_days = 14", "")
    plant.edit("eur_per_teu = 241.50", "")
    plant.edit('tariff = "reference"', 'tariff = "other"')

    message = plant.do("order", "list", exit_code=2).stderr

    assert "materials.100234.order_types.rail.lead_days: missing" in message
    assert "materials.100234.order_types.rail.eur_per_teu: missing" in message
    assert "materials.100234.tariff: expected one of reference" in message


def test_the_environment_overrides_the_file(plant, monkeypatch):
    monkeypatch.setenv("ADVISOR_MAIL__RECIPIENTS", '["a@example.org", "b@example.org"]')
    monkeypatch.setenv("ADVISOR_MORNING__OVERDUE_GRACE_DAYS", "5")
    monkeypatch.setenv("ADVISOR_CALENDAR__ORDER_DAYS", '["mon"]')
    monkeypatch.setenv("ADVISOR_MATERIALS__100234__CAPACITY", "200")
    site = plant.site
    assert site.material(None).planners == ("a@example.org", "b@example.org")
    assert site.settings.morning.overdue_grace_days == 5
    assert site.material(None).case.calendar.order_days == ("mon",)
    assert site.material(None).case.capacity_teu == 200


def test_a_list_in_the_environment_that_is_not_json_is_a_fault(plant):
    plant.environment["ADVISOR_MAIL__RECIPIENTS"] = "a@example.org"
    assert "mail" in plant.do("order", "list", exit_code=2).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_settings_read_alike_as_windows_editors_save_them(plant, encoding):
    text = plant.config.read_text().replace("Raw material A", "Körnung").replace("\n", "\r\n")
    plant.config.write_bytes(text.encode(encoding))
    assert plant.site.material(None).material.name == "Körnung"


def test_a_pasted_no_break_space_is_a_space(plant):
    plant.edit("capacity = 175", "capacity\u00a0= 180")
    assert plant.site.material(None).case.capacity_teu == 180


def test_paths_are_relative_to_the_settings_file(plant):
    assert plant.site.ledger_path == plant.folder / "data" / "ledger.sqlite"


def test_no_secret_is_recordable(plant, monkeypatch):
    monkeypatch.setenv("ADVISOR_MAIL__PASSWORD", "hunter2")
    monkeypatch.setenv("ADVISOR_FEEDS__GAUGE_URL", "http://me:hunter2@localhost/v2?key=hunter2")
    monkeypatch.setenv("ADVISOR_SCHEDULE__HEARTBEAT_URL", "http://localhost/ping/hunter2")
    recorded = json.dumps(recordable(plant.site.settings))
    assert "hunter2" not in recorded
    assert "http://localhost/v2" in recorded


def test_a_material_like_another_is_scaled_to_its_own_demand_and_unit(plant):
    plant.append('[materials.7]\nlike = "100234"\nunit = "t"\ndemand_per_day = 30')
    case = plant.site.material("7").case
    assert (case.demand.teu_per_day, case.capacity_teu) == (2.5, 87.5)
    assert [kind.quantity_teu for kind in case.order_types] == [25, 10, 10]
    assert case.differences(REFERENCE_CASE) == []


def test_a_material_kept_in_tonnes_needs_the_unit_typed(plant):
    plant.append('[materials.7]\nlike = "100234"\nunit = "t"\ndemand_per_day = 30')
    assert "990t" in plant.do("stock", "set", 990, "--material", 7, exit_code=2).stderr
    assert plant.json("stock", "set", "990t", "--material", 7)["on_hand_teu"] == 82.5
    assert "--material" in plant.do("stock", "set", 5, exit_code=2).stderr


def test_init_leaves_an_existing_site_alone(plant):
    plant.set_stock(80, MARCH)
    before = plant.dump()
    assert "is a site already" in plant.do("init", plant.folder, exit_code=2).stderr
    assert plant.dump() == before


def test_a_variable_overrides_a_key_in_upper_case(plant, monkeypatch):
    plant.config.write_text(
        plant.config.read_text().replace("100234", "METH").replace(".rail]", ".Rail]")
    )
    monkeypatch.setenv("ADVISOR_MATERIALS__METH__CAPACITY", "200")
    monkeypatch.setenv("ADVISOR_MATERIALS__METH__ORDER_TYPES__RAIL__LEAD_DAYS", "9")

    case = plant.site.material("METH").case

    assert (case.capacity_teu, case.order_types[-1].lead_days) == (200, 9)


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("FEEDS__TIMEOUT_S", "1e300"),
        ("FEEDS__DEADLINE_S", "1e10"),
        ("MORNING__OVERDUE_GRACE_DAYS", "9999999999"),
        ("MATERIALS__100234__CAPACITY", "1e300"),
        ("SITE__NAME", "S\udcfcd"),
    ],
    ids=ascii,
)
def test_a_value_that_nothing_could_work_with_is_refused_by_key(plant, variable, value):
    plant.environment[f"ADVISOR_{variable}"] = value

    assert variable.lower().replace("__", ".") in plant.do("order", "list", exit_code=2).stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("a = " + "[" * 5000 + "]" * 5000, "levels deep"),
        ("a = " + "{a = " * 200 + "1" + "}" * 200, "levels deep"),
        ("a" + ".a" * 100_000 + " = 1", "levels deep"),
        ("[a" + '."a"' * 100_000 + "]", "levels deep"),
        ("a = " + "9" * 5000, "not valid TOML"),
        ("[web]\n[web]", "may stand only once"),
    ],
    ids=lambda value: value[:12],
)
def test_toml_that_would_overwhelm_its_parser_is_refused(plant, line, cause):
    plant.append(line)

    assert cause in plant.do("order", "list", exit_code=2).stderr
