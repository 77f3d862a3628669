"""A scratch site that is wired to loopback feeds and a real mail server."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache

from advisor.service.duties import Duties
from feeds.river.gauge import KAUB
from feeds.river.level_files import read_levels
from feeds.river.readings import BERLIN
from policies.river.levels import LevelHistory
from tests.support.data import LEVELS_2026
from tests.support.servers import MailServer, RiverServer
from tests.support.sites import Plant

TODAY = date(2026, 7, 10)  # a Friday; Kaub reads 71 cm, and with 70 TEU rail is due
OPERATOR = "operator@example.org"


@cache
def levels_2026():
    return LevelHistory.from_days(read_levels(LEVELS_2026, KAUB).levels_cm)


def at(hour, minute=0, second=0, *, day=TODAY):
    return datetime.combine(day, time(hour, minute, second), BERLIN)


@dataclass
class LivePlant:
    """Its history ends ten days ago, so today's level can only come from the gauge."""

    plant: Plant
    river: RiverServer
    mail: MailServer
    monkeypatch: object

    def __post_init__(self):
        self.river.history, self.river.today = levels_2026(), TODAY
        self.river.step = timedelta(hours=1)
        self.configure(**self.river.environment(), **self.mail.environment(operator=OPERATOR))
        self.configure(
            ADVISOR_FEEDS__RETRIES="0",
            ADVISOR_SCHEDULE__HEARTBEAT_URL=f"{self.river.url}/heartbeat",
        )
        past = levels_2026().between(date(2026, 1, 1), TODAY - timedelta(10))
        with self.plant.site.ledger() as ledger:
            ledger.river.add_levels(past.by_day(), "file")
        self.plant.set_stock(70, TODAY)

    def configure(self, **environment):
        for name, value in environment.items():
            self.monkeypatch.setenv(name, value)

    def run(self, *arguments, day=TODAY, exit_code=0):
        return self.plant.json("run", "--date", day, *arguments, exit_code=exit_code)

    def start_service(self):
        return Duties(self.plant.site)

    @property
    def only_mail(self):
        (mail,) = self.mail.received
        return mail

    def records(self, kind):
        with self.plant.site.ledger() as ledger:
            return list(ledger.records.between(kind))
