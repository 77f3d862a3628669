import shutil

import pytest

from tests.support.bulk_books import make_bulk
from tests.support.sites import Plant


@pytest.fixture(scope="session")
def _sites(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sites")
    Plant(folder / "reference")
    make_bulk(folder / "bulk")
    return folder


@pytest.fixture
def plant(_sites, tmp_path):
    return Plant.at(shutil.copytree(_sites / "reference", tmp_path / "site"))


@pytest.fixture
def bulk(_sites, tmp_path):
    return Plant.at(shutil.copytree(_sites / "bulk", tmp_path / "bulk"))
