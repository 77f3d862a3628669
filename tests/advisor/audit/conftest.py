import copy
import shutil
import sqlite3

import pytest

from tests.support.sites import MARCH, Plant, later


@pytest.fixture(scope="session")
def _week(tmp_path_factory):
    plant = Plant(tmp_path_factory.mktemp("week") / "site")  # records 1 and 2: approvals
    plant.set_stock(100, MARCH)  # 3
    plant.run(MARCH)  # 4 and 5: a decision and its mail
    plant.do("order", "accept", "--by", "planner")  # 6
    plant.run(later(MARCH, 1))  # 7 and 8
    plant.set_stock(70, later(MARCH, 1))  # 9
    plant.run(later(MARCH, 1))  # 10 and 11
    plant.do("order", "add", "rail", "--due", later(MARCH, 15), "--reason", "=Lock closed")  # 12
    plant.edit("capacity = 175", "capacity = 200")
    plant.edit("# max_stock_age_days = 7", "max_stock_age_days = 5")
    plant.run(later(MARCH, 3))  # 13 and 14
    return plant


@pytest.fixture
def week(_week, tmp_path):
    """Advice followed; a correction and an override; a missed morning; changed settings."""
    plant = copy.copy(_week)
    plant.folder = shutil.copytree(_week.folder, tmp_path / "site")
    plant.config = plant.folder / "config.toml"
    return plant


@pytest.fixture
def twice_advised(plant):
    """A barge is ordered as advised. Then a lower count calls for more, which is ordered too."""
    plant.set_stock(100, MARCH)
    plant.run(MARCH)
    plant.do("order", "accept", "--by", "planner", "--reference", "004500017")
    plant.set_stock(70, MARCH)
    plant.run(MARCH)
    plant.do("order", "accept", "--by", "buyer")
    return plant


@pytest.fixture
def database(week):
    """The ledger as someone with a SQLite client has it, once the triggers are dropped."""
    connection = sqlite3.connect(week.site.ledger_path, isolation_level=None)
    connection.executescript("DROP TRIGGER records_stay; DROP TRIGGER records_stay_unchanged")
    yield connection
    connection.close()
