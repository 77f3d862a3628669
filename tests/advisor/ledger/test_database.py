import sqlite3
from contextlib import closing

import pytest

from advisor.ledger.database import connect, transaction
from advisor.ledger.schema import MIGRATIONS
from policies.errors import InputError, NotDoneError

NEXT = "ALTER TABLE runs ADD COLUMN host TEXT;\n"


@pytest.fixture
def path(tmp_path):
    with closing(connect(tmp_path / "ledger.sqlite")) as connection:
        connection.execute("INSERT INTO runs VALUES (1, '2026-03-10', '', 'advised', '')")
    return tmp_path / "ledger.sqlite"


def test_a_migration_keeps_what_was_stored(path):
    with closing(connect(path, (*MIGRATIONS, NEXT))) as connection:
        assert tuple(connection.execute("SELECT day, host FROM runs").fetchone()) == (
            "2026-03-10",
            None,
        )


def test_a_migration_that_fails_halfway_changes_nothing(path):
    with pytest.raises(NotDoneError):
        connect(path, (*MIGRATIONS, NEXT + "DROP TABLE absent;\n"))
    with closing(connect(path)) as connection:
        assert "host" not in dict(connection.execute("SELECT * FROM runs").fetchone())


def test_a_newer_format_is_refused(path):
    with closing(connect(path, (*MIGRATIONS, NEXT))) as connection:
        connection.migrate_file()
    with pytest.raises(InputError, match="Upgrade Kaub Advisor"):
        connect(path)


def test_another_programs_database_is_left_alone(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE customers (name)")
    with pytest.raises(InputError, match="another program"):
        connect(tmp_path / "other.db")


def test_a_damaged_file_names_the_remedy(path):
    path.write_bytes(b"not a database" * 100)
    with pytest.raises(NotDoneError, match="restore a backup"):
        connect(path)


def test_a_rehearsal_undoes_the_transactions_inside_it(path):
    with closing(connect(path)) as connection:
        with transaction(connection, keep=False), transaction(connection):
            connection.execute("DELETE FROM runs")
        assert connection.execute("SELECT count(*) FROM runs").fetchone()[0] == 1


@pytest.mark.parametrize("statement", ["DELETE FROM records", "UPDATE records SET kind = 'x'"])
def test_records_are_append_only(plant, statement):
    with plant.site.ledger() as ledger, pytest.raises(sqlite3.IntegrityError, match="append-only"):
        ledger.connection.execute(statement)


def stored_format(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


def write_in_a_transaction(connection):
    with transaction(connection):
        connection.execute("UPDATE runs SET host = 'a'")


@pytest.mark.parametrize(
    "write",
    [
        write_in_a_transaction,
        lambda connection: connection.execute("UPDATE runs SET host = 'a'"),
        lambda connection: connection.executemany("UPDATE runs SET host = ?", iter(["a"])),
    ],
)
def test_an_older_file_is_migrated_by_the_first_write_and_not_before(path, write):
    with closing(connect(path, (*MIGRATIONS, NEXT))) as connection:
        with transaction(connection, keep=False), transaction(connection):
            connection.execute("UPDATE runs SET host = 'rehearsed'")
        assert connection.execute("SELECT host FROM runs").fetchone()["host"] is None
        assert stored_format(path) == len(MIGRATIONS)

        write(connection)

    assert stored_format(path) == len(MIGRATIONS) + 1
    with closing(connect(path, (*MIGRATIONS, NEXT))) as connection:
        assert connection.execute("SELECT host FROM runs").fetchone()["host"] == "a"


def test_the_log_stays_short_though_no_checkpoint_can_meet_a_write(path, monkeypatch):
    """The condition of SQLite's WAL-reset bug is a commit during another's checkpoint."""
    could_write, plain_connect = [], sqlite3.connect

    def try_to_write(statement):
        if "wal_checkpoint" in statement:
            with closing(plain_connect(path, timeout=0)) as other:
                try:
                    could_write.append(bool(other.execute("BEGIN IMMEDIATE")))
                except sqlite3.OperationalError:
                    could_write.append(False)

    def watched(*arguments, **options):
        connection = plain_connect(*arguments, **options)
        connection.set_trace_callback(try_to_write)
        return connection

    monkeypatch.setattr(sqlite3, "connect", watched)
    with closing(connect(path)) as connection:
        assert connection.execute("PRAGMA wal_autocheckpoint").fetchone()[0] == 0
        for _ in range(20):
            with transaction(connection):
                connection.execute("INSERT INTO runs VALUES (NULL, '', '', '', ?)", ["x" * 2**20])

        assert path.with_name("ledger.sqlite-wal").stat().st_size < 6 * 2**20
    assert set(could_write) == {False}
