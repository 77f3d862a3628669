"""Fetching the river and storing it. A feed that fails becomes a notice, never an error."""

import math
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

from advisor.ledger.ledger import Ledger
from advisor.site.settings import Settings
from feeds.http import FeedError
from feeds.river.forecast import fetch_forecast, fetch_six_weeks
from feeds.river.gauge import GaugeReply, fetch_gauge
from feeds.river.readings import BERLIN, screen
from policies.briefing.notices import Notice, NoticeCode
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelRange

_NEWS_DAYS = 3  # a bad reading stays in the gauge's reply for a month, but is soon old news
_MOST_VALUES_NAMED = 4
_ANY_LEVEL = LevelRange(-math.inf, math.inf)  # for readings that have passed the gauge's range


@dataclass(frozen=True, kw_only=True)
class Fetched:
    gauge: GaugeReply | None = None
    issues: tuple[ForecastIssue, ...] = ()
    failures: tuple[Notice, ...] = ()

    def screened_against(self, ledger: Ledger) -> "Fetched":
        """A current value that came alone has no neighbours, so the stored readings judge it."""
        if self.gauge is None or len(self.gauge.readings) > 1:
            return self
        (alone,) = self.gauge.readings
        day = alone.at.astimezone(BERLIN).date()
        stored = ledger.river.readings(day - timedelta(_NEWS_DAYS), day)
        spikes = [item for item in screen([*stored, alone], _ANY_LEVEL)[1] if item.at == alone.at]
        if not spikes:
            return self
        rejected = [*self.gauge.rejected, *spikes]
        return replace(self, gauge=replace(self.gauge, readings=[], rejected=rejected))

    def store(self, ledger: Ledger) -> None:
        with ledger.transaction():
            if self.gauge:
                ledger.river.add_readings(self.gauge.readings, self.gauge.rejected)
            for issue in self.issues:
                ledger.river.add_issue(issue)

    def notices(self, day: date) -> Iterator[Notice]:
        yield from self.failures
        if self.gauge is None:
            return
        if self.gauge.comment:
            yield Notice("gauge_comment", detail=self.gauge.comment)
        elif (since := self.gauge.silent_since) and since.astimezone(BERLIN).date() < day:
            when = f"{since.astimezone(BERLIN):%Y-%m-%d %H:%M}"
            yield Notice("gauge_comment", detail=f"The gauge's newest good value is from {when}.")
        ignored = Counter(
            f"{item.value:.10g} ({item.cause})"
            for item in reversed(self.gauge.rejected)
            if timedelta(0) <= day - item.at.astimezone(BERLIN).date() <= timedelta(_NEWS_DAYS)
        )
        if ignored:
            named = ", ".join(list(ignored)[:_MOST_VALUES_NAMED])
            yield Notice("readings_ignored", amount=ignored.total(), detail=named)


def fetch_river(settings: Settings, now: datetime) -> Fetched:
    """All three feeds at once, so that one deadline bounds the lot."""
    feeds = settings.feeds
    forecasts: dict[NoticeCode, Future[ForecastIssue]] = {}
    with ThreadPoolExecutor() as pool:
        gauge = pool.submit(fetch_gauge, settings.http, feeds.gauge_url, feeds.gauge, now)
        if url := feeds.forecast_url:
            forecasts["forecast_failed"] = pool.submit(
                fetch_forecast, settings.http, url, feeds.gauge_name
            )
        if url := feeds.outlook_url:
            forecasts["outlook_failed"] = pool.submit(
                fetch_six_weeks, settings.http, url, feeds.gauge_name
            )
    reply, issues, failures = None, [], []
    try:
        reply = gauge.result()
    except FeedError as error:
        failures.append(Notice("gauge_failed", detail=str(error)))
    for code, forecast in forecasts.items():
        try:
            issues.append(forecast.result())
        except FeedError as error:
            failures.append(Notice(code, detail=str(error)))
    return Fetched(gauge=reply, issues=tuple(issues), failures=tuple(failures))
