import pytest

from tests.support.sites import Plant


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path / "site")
