"""Files that are read-only, private, damaged or on a full disk, and an old SQLite."""

import shutil
import sqlite3
import stat
import sys
from contextlib import closing

import pytest

from tests.support.data import ROOT
from tests.support.live_plant import OPERATOR, TODAY
from tests.support.oldest_sqlite import LIBRARY as OLDEST_SQLITE
from tests.support.processes import bound_by_file_modes, run_commands
from tests.support.sites import MARCH, Plant

RELEASED_SITE = ROOT / "tests/advisor/releases/085a96d"
DAYS = ("--from", "2026-07-13", "--to", "2026-07-15")
ONE = ("--material", "100234")

unix = pytest.mark.skipif(sys.platform == "win32", reason="needs Unix file modes and limits")


def make_read_only(folder, *, folders=True):
    for path in [folder, *folder.rglob("*")]:
        if folders or path.is_file():
            path.chmod(path.stat().st_mode & ~0o222)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_every_reading_command_works_on_a_read_only_backup_of_the_last_release(tmp_path):
    backup = shutil.copytree(RELEASED_SITE, tmp_path / "backup")
    make_read_only(backup)
    before = contents(backup)
    reading = [
        ("audit", "verify"),
        ("audit", "replay", *DAYS),
        ("audit", "export", "--out", tmp_path / "audit.csv"),
        ("policy", "show", *ONE),
        ("order", "list"),
        ("what-if", "--date", "2026-07-15", "--level", 90, *ONE),
        ("run", "--dry-run", "--offline", "--date", "2026-07-16"),
        ("backup", tmp_path / "copy"),
    ]

    *results, (_, status), refusal = run_commands(
        backup / "config.toml",
        [*reading, ("status",), ("stock", "set", "70", *ONE)],
        through=bound_by_file_modes(),
    )

    assert [result for result in results if result[0] != 0] == []
    assert "Last run: the morning of 2026-07-15" in status
    assert refusal[0] == 1
    assert "can only be read here" in refusal[1]
    assert contents(backup) == before


@pytest.mark.parametrize("left_out", ["nothing", "*-shm"])
def test_a_read_only_copy_of_a_site_at_work_shows_its_newest_entries(plant, tmp_path, left_out):
    with plant.site.ledger():  # keeps the next entry in the log
        plant.do("order", "add", "rail", "--due", "2031-03-24")
        ignore = shutil.ignore_patterns(left_out)
        copy = shutil.copytree(plant.folder, tmp_path / "copy", ignore=ignore)
    make_read_only(copy, folders=False)
    before = contents(copy)

    ((_, listed),) = run_commands(
        copy / "config.toml", [("order", "list")], through=bound_by_file_modes()
    )

    assert "2031" in listed
    assert contents(copy) == before


def test_a_read_only_site_mails_its_failure_once(live, tmp_path):
    make_read_only(live.plant.folder)

    results = run_commands(
        live.plant.config,
        [("run", "--date", TODAY)] * 3,
        through=bound_by_file_modes(),
        TMPDIR=str(tmp_path),
    )

    assert [code for code, _ in results] == [1, 1, 1]
    assert live.only_mail.recipients == [OPERATOR]
    assert "cannot be written" in live.only_mail.text


def test_wrong_data_folders_mail_once_a_day_for_each_cause(live):
    for folder in ("nowhere", "elsewhere") * 2:
        live.configure(ADVISOR_SITE__DATA_DIR=folder)
        live.plant.do("run", "--date", TODAY, exit_code=2)
    assert len(live.mail.received) == 2

    live.plant.do("run", "--date", "2026-07-11", exit_code=2)
    assert len(live.mail.received) == 3


@unix
def test_the_books_are_private_and_a_backup_keeps_what_the_admin_chose(plant, tmp_path):
    site = plant.site
    assert (mode(site.data_dir), mode(site.ledger_path)) == (0o700, 0o600)
    site.data_dir.chmod(0o750)
    site.ledger_path.chmod(0o640)

    plant.do("backup", tmp_path / "copy")

    copy = Plant.at(tmp_path / "copy").site
    assert (mode(copy.data_dir), mode(copy.ledger_path)) == (0o750, 0o640)


@unix
def test_the_doctor_names_what_every_user_can_read(plant):
    password = plant.folder / "password"
    password.touch()
    plant.environment["ADVISOR_MAIL__PASSWORD_FILE"] = "password"
    for path in (password, plant.site.ledger_path):
        path.chmod(0o644)

    output = plant.do("doctor", "--offline", exit_code=1).stdout
    assert f"chmod 600 {password}" in output
    assert "can read the ledger" in output

    for path in (password, plant.site.ledger_path):
        path.chmod(0o600)
    assert "chmod" not in plant.do("doctor", "--offline").stdout


@unix
def test_init_can_be_tried_again_wherever_the_disk_ran_full(tmp_path):
    limits = [0, 1_000, 20_000, 100_000]
    prelude = f"""
import resource, advisor.commands.init as command
create, limits = command.create_site, iter({limits})
def on_a_small_disk(*arguments, **options):
    resource.setrlimit(resource.RLIMIT_FSIZE, (next(limits), resource.RLIM_INFINITY))
    return create(*arguments, **options)
command.create_site = on_a_small_disk
"""
    folders = [tmp_path / str(limit) for limit in limits]

    results = run_commands("unused", [("init", folder) for folder in folders], prelude=prelude)

    assert all(code != 0 for code, _ in results)
    for folder in folders:
        Plant(folder, levels=False).do("audit", "verify")


def test_a_ledger_cut_to_nothing_is_damaged_and_stays_as_it_is(plant, tmp_path):
    plant.site.ledger_path.write_bytes(b"")

    for words in (["order", "list"], ["backup", tmp_path / "copy"], ["init", plant.folder]):
        assert "damaged" in plant.do(*words, exit_code=1).stderr
    assert "damaged" in plant.do("doctor", "--offline", exit_code=1).stdout
    assert plant.site.ledger_path.stat().st_size == 0
    assert not (tmp_path / "copy").exists()


@pytest.mark.parametrize(
    ("old", "new"), [("2026-03-24", "2026-02-30"), ("20.0", '"lots"'), ('"planner"', '"lost"')]
)
def test_a_damaged_order_row_is_named_and_not_backed_up(plant, tmp_path, old, new):
    plant.set_stock(80, MARCH)
    plant.do("order", "add", "rail", "--due", "2026-03-24")
    with closing(sqlite3.connect(plant.site.ledger_path)) as connection, connection:
        for table in ("orders", "books"):
            connection.execute(f"UPDATE {table} SET content = replace(content, ?, ?)", (old, new))

    for words in (
        ["order", "list"],
        ["run", "--offline", "--date", MARCH],
        ["what-if", "--level", 90, "--date", MARCH],
        ["doctor", "--offline"],
        ["backup", tmp_path / "copy"],
    ):
        assert "damaged" in plant.do(*words, exit_code=1).output
    assert not (tmp_path / "copy").exists()


@pytest.mark.skipif(not OLDEST_SQLITE.exists(), reason="needs `make .oldest/sqlite`")
def test_the_oldest_sqlite_runs_a_new_site_and_a_released_one(live, tmp_path):
    live.river.edit_rows = lambda rows: [{**rows[0], "value": 99999}, *rows[1:]]
    released = shutil.copytree(RELEASED_SITE, tmp_path / "released") / "config.toml"
    commands = [
        ("run", "--date", TODAY),
        ("order", "accept", "--date", TODAY),
        ("order", "receive", "1", "--date", TODAY),
        ("backup", tmp_path / "copy"),
        ("init", tmp_path / "new"),
        ("--config", released, "run", "--offline", "--date", "2026-07-16"),
        ("--config", released, "audit", "verify"),
        ("doctor", "--offline"),
    ]

    results = run_commands(
        live.plant.config, commands, prelude="import tests.support.oldest_sqlite"
    )

    assert [result for result in results if result[0] != 0] == []
    assert "(SQLite 3.34." in results[-1][1]


def test_an_older_sqlite_is_a_fault_for_the_doctor(plant, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 26, 0))

    assert "needs 3.34 or later" in plant.do("doctor", "--offline", exit_code=1).stdout
