import shutil

import pytest

from tests.support.browser import browser  # noqa: F401 - a fixture
from tests.support.desk import PLANNER, DeskPlant


@pytest.fixture(scope="session")
def _sites(tmp_path_factory):
    """Made once, as they are before and after their first morning."""
    folder = tmp_path_factory.mktemp("desks")
    DeskPlant(folder / "new")
    DeskPlant.at(shutil.copytree(folder / "new", folder / "advised")).morning()
    return folder


@pytest.fixture
def new_plant(_sites, tmp_path):
    return DeskPlant.at(shutil.copytree(_sites / "new", tmp_path / "site")).open_desk()


@pytest.fixture
def plant(_sites, tmp_path):
    return DeskPlant.at(shutil.copytree(_sites / "advised", tmp_path / "site")).open_desk()


@pytest.fixture
def planner(plant):
    return plant.visitor(PLANNER)
