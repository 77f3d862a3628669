import pytest

from tests.support.live_plant import LivePlant
from tests.support.servers import MailServer, RiverServer
from tests.support.sites import Plant


@pytest.fixture
def live(tmp_path, monkeypatch, request):
    """Its mails have no chart, which is most of a morning's time, unless `with_chart` is used."""
    if "with_chart" not in request.fixturenames:
        monkeypatch.setattr("reports.mail.compose._chart", lambda words, briefing: None)
    with RiverServer() as river, MailServer() as mail:
        yield LivePlant(Plant(tmp_path / "site", levels=False), river, mail, monkeypatch)


@pytest.fixture
def with_chart():
    pass
