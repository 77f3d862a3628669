"""Filling the ledger outside the morning: past years' levels, and the day's forecasts."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, datetime

from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from feeds.http import FeedError
from feeds.river.download import PAUSE_S, download_years
from feeds.river.forecast import fetch_forecast, fetch_six_weeks
from feeds.river.readings import BERLIN, daily_readings, screen
from policies.errors import NotDoneError

_FORM_TIMEOUT_S = 300  # the server builds each file on demand


@dataclass(frozen=True, kw_only=True)
class DownloadedYear:
    year: int
    days: int
    ignored_readings: int


@dataclass(frozen=True, kw_only=True)
class ArchivedFeed:
    name: str
    issued: date | None = None
    is_new: bool = False
    fault: str | None = None

    def __str__(self) -> str:
        if self.fault:
            return f"The {self.name} could not be fetched: {self.fault}."
        state = "is now" if self.is_new else "was already"
        return f"The {self.name} of {self.issued} {state} in the archive."


def download_history(
    site: Site,
    ledger: Ledger,
    first_year: int,
    last_year: int,
    now: datetime,
    *,
    again: bool = False,
    pause_s: float = PAUSE_S,
    progress: Callable[[str], None] = lambda _: None,
) -> list[DownloadedYear]:
    """Store each day's 05:00 reading. A year once fetched after its end is skipped."""
    feeds = site.settings.feeds
    finished = set() if again else ledger.river.downloaded_years()
    years = [year for year in range(first_year, last_year + 1) if year not in finished]
    http = replace(
        site.settings.http,
        timeout_s=_FORM_TIMEOUT_S,
        deadline_s=2 * _FORM_TIMEOUT_S,
        backoff_s=2 * pause_s,
    )
    done: list[DownloadedYear] = []
    if years:
        progress(f"Asking PEGELONLINE for {feeds.gauge_name}, one year at a time.")
    try:
        for year, readings in download_years(http, feeds.gauge_url, feeds.gauge, years, pause_s):
            good, rejected = screen(readings, feeds.gauge.level_range)
            daily = daily_readings(good)
            with ledger.transaction():
                ledger.river.add_readings(list(daily.values()))
                if daily and year < now.astimezone(BERLIN).year:
                    ledger.river.mark_downloaded(year)
            done.append(DownloadedYear(year=year, days=len(daily), ignored_readings=len(rejected)))
            ignored = f", {len(rejected):,} faulty readings ignored" if rejected else ""
            progress(f"[{len(done)}/{len(years)}] {year}: {len(daily)} days{ignored}")
    except FeedError as error:
        year = years[len(done)]
        raise NotDoneError(
            f"{year} could not be downloaded: {error}. The years before it are kept. Run "
            f"`advisor history download` again to resume, with `--from {year + 1}` to skip the "
            "year. Or download a ZIP by hand, and give it to `advisor history import`."
        ) from None
    return done


def archive_forecasts(site: Site, ledger: Ledger) -> list[ArchivedFeed]:
    """Each issue overwrites the last at BfG, so one that is not stored in time is lost."""
    feeds, archived = site.settings.feeds, []
    for name, fetch, url in (
        ("14-day forecast", fetch_forecast, feeds.forecast_url),
        ("six-week outlook", fetch_six_weeks, feeds.outlook_url),
    ):
        if not url:
            continue
        try:
            issue = fetch(site.settings.http, url, feeds.gauge_name)
        except FeedError as error:
            archived.append(ArchivedFeed(name=name, fault=str(error)))
        else:
            is_new = ledger.river.add_issue(issue)
            archived.append(ArchivedFeed(name=name, issued=issue.issued, is_new=is_new))
    return archived
