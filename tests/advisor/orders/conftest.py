import shutil
from email.message import EmailMessage

import pytest

from policies.rules.trees import Split
from tests.support.data import ROOT
from tests.support.plant_cases import BULK
from tests.support.policies import NEVER, policy_with, reorder_at
from tests.support.sites import Plant

_BULK_SITE = """
[mail]
sender = "advisor@example.org"
recipients = ["planner@example.org"]
[calendar]
order_days = ["mon", "tue", "wed", "thu", "fri"]
"""
BULK_TREES = {
    "large": Split("level_cm", 120, at_most=NEVER, above=reorder_at(16)),
    "regular": reorder_at(22),
    "rail": Split("expected_barge_eur", 40, at_most=NEVER, above=reorder_at(26)),
    "truck": reorder_at(4, "cautious_spare_days"),
}


@pytest.fixture(scope="session")
def _sites(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sites")
    Plant(folder / "reference")
    bulk = Plant(folder / "bulk")
    bulk.config.write_text(_BULK_SITE + (ROOT / "advisor/site/plants/bulk.toml").read_text("utf-8"))
    bulk.put_in_force(policy_with(BULK_TREES, BULK))
    return folder


@pytest.fixture
def plant(_sites, tmp_path):
    return Plant.at(shutil.copytree(_sites / "reference", tmp_path / "site"))


@pytest.fixture
def bulk(_sites, tmp_path):
    return Plant.at(shutil.copytree(_sites / "bulk", tmp_path / "bulk"))


@pytest.fixture
def _blank_mails(monkeypatch):
    """Drawing the charts is most of a morning's time."""
    monkeypatch.setattr("advisor.morning.mailing.advice_mail", lambda *_: EmailMessage())
