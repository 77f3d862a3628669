from email.message import EmailMessage

import pytest

from tests.support.sites import Plant


@pytest.fixture
def plant(tmp_path):
    return Plant(tmp_path / "site")


@pytest.fixture
def _blank_mails(monkeypatch):
    """Drawing the charts is most of a morning's time."""
    monkeypatch.setattr("advisor.morning.mailing.advice_mail", lambda *_: EmailMessage())
