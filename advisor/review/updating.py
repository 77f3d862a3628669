"""Bringing the level history up to date. A feed that fails is a warning."""

from datetime import date, datetime

from advisor.audit.past_books import measured_levels
from advisor.ledger.ledger import Ledger
from advisor.morning.fetching import fetch_river
from advisor.service.downloading import download_history
from advisor.site.site import Site
from feeds.river.download import FIRST_YEAR
from policies.errors import NotDoneError
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS
from reports.wording.notices import notice_text
from training.progress import Progress
from training.suitability import ADVISED_YEARS


def update_history(
    site: Site, ledger: Ledger, last: date, now: datetime, progress: Progress
) -> list[str]:
    """Fetch the gauge's 31 days, and download the years up to `last` that have longer gaps."""
    fetched = fetch_river(site.settings, now)
    fetched.store(ledger)
    progress("Fetching the river", 1, 1)
    warnings = [notice_text(failure) for failure in fetched.failures]
    if fetched.gauge is None:
        return warnings  # the download is on the same host, and waits for minutes
    gaps = _years_with_gaps(ledger, last)
    for done, (first_year, last_year) in enumerate(gaps):
        stage = f"Downloading {first_year} to {last_year}"
        progress(stage, done, len(gaps))
        try:
            download_history(site, ledger, first_year, last_year, now)
        except NotDoneError as error:
            return [*warnings, str(error)]
        progress(stage, done + 1, len(gaps))
    return warnings


def _years_with_gaps(ledger: Ledger, last: date) -> list[tuple[int, int]]:
    """Runs of years, newest first. A history too short for steady rules is fetched in full."""
    levels, oldest = measured_levels(ledger, last), date(FIRST_YEAR, 1, 1)
    if len(levels) >= 365 * ADVISED_YEARS:
        oldest = max(oldest, levels.first_day)
    runs: list[tuple[int, int]] = []
    for gap in levels.between(oldest, last).gaps():
        if gap.days > LONGEST_INTERPOLATED_GAP_DAYS:
            joins = bool(runs) and gap.first.year <= runs[-1][1] + 1
            runs.append((runs.pop()[0] if joins else gap.first.year, gap.last.year))
    return runs[::-1]
