"""The level history that offline commands work on: a file's, or the site's own."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from feeds.river.level_files import read_levels
from policies.briefing.inputs import LevelSource
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory


@dataclass(frozen=True, kw_only=True)
class History:
    levels: LevelHistory  # with its gaps
    issues: tuple[ForecastIssue, ...] = ()  # the forecast archive
    simulated_until: date | None = None  # the last day that is simulated and not measured
    warnings: tuple[str, ...] = ()

    def is_simulated_from(self, first: date) -> bool:
        """Whether a window that starts on `first` holds simulated days."""
        return self.simulated_until is not None and first <= self.simulated_until


def file_history(site: Site, path: Path) -> History:
    file = read_levels(path, site.settings.feeds.gauge)
    levels = LevelHistory.from_days(file.levels_cm)
    return History(
        levels=levels,
        simulated_until=levels.last_day if file.simulated else None,
        warnings=tuple(file.warnings),
    )


def site_history(ledger: Ledger) -> History:
    levels = ledger.river.levels()
    simulated = [day for day, level in levels.items() if level.source == "simulated"]
    return History(
        levels=LevelHistory.from_days({day: level.level_cm for day, level in levels.items()}),
        issues=tuple(ledger.river.issues()),
        simulated_until=max(simulated, default=None),
    )


def import_levels(site: Site, ledger: Ledger, path: Path) -> History:
    """Add a file's levels to the site's. They replace those of earlier files."""
    history = file_history(site, path)
    source: LevelSource = "simulated" if history.simulated_until else "file"
    ledger.river.add_levels(history.levels.by_day(), source)
    return history
