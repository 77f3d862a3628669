"""The level history that offline commands work on: a file's, or the site's own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from statistics import median

from advisor.ledger.ledger import Ledger
from advisor.site.site import Site
from feeds.river.level_columns import OtherGaugeError
from feeds.river.level_files import read_levels
from feeds.river.level_origin import is_one_of, known_gauge
from policies.briefing.inputs import LevelSource
from policies.errors import InputError
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory

# A day's mean and its 05:00 reading differ by a few cm. Neighbouring gauges differ by far more.
_FAR_CM = 40
_ENOUGH_DAYS = 3  # fewer may be the correction of a typing error


@dataclass(frozen=True, kw_only=True)
class History:
    levels: LevelHistory  # with its gaps
    issues: tuple[ForecastIssue, ...] = ()  # the forecast archive
    simulated_until: date | None = None  # the last day that is simulated and not measured
    warnings: tuple[str, ...] = ()

    def is_simulated_from(self, first: date) -> bool:
        """Whether a window that starts on `first` holds simulated days."""
        return self.simulated_until is not None and first <= self.simulated_until


def file_history(site: Site, path: Path, aliases: Sequence[str] = ()) -> History:
    """`aliases` are further names that the user says stand for the site's gauge."""
    feeds = site.settings.feeds
    try:
        file = read_levels(path, feeds.gauge, [*feeds.gauge_aliases, *aliases])
    except OtherGaugeError as error:
        raise InputError(
            f"{error} Use a file of the site's gauge. If these levels are to stand for it, add "
            f'"{error.gauge_name}" to feeds.gauge_aliases, or import them with '
            "`advisor history import --any-gauge`."
        ) from None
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


def import_levels(site: Site, ledger: Ledger, path: Path, *, any_gauge: bool = False) -> History:
    """Add a file's levels to the site's. They replace those of earlier files.

    `any_gauge` is the user's word that they are the site's, whatever speaks against it.
    """
    history = file_history(site, path, _gauge_named(site, path) if any_gauge else ())
    source: LevelSource = "simulated" if history.simulated_until else "file"
    if source == "file" and not any_gauge:
        history = replace(
            history, warnings=history.warnings + _checked(site, ledger, path, history)
        )
    ledger.river.add_levels(history.levels.by_day(), source)
    return history


def _gauge_named(site: Site, path: Path) -> list[str]:
    feeds = site.settings.feeds
    try:
        read_levels(path, feeds.gauge, feeds.gauge_aliases)
    except OtherGaugeError as error:
        return [error.gauge_name]
    return []


def _checked(site: Site, ledger: Ledger, path: Path, history: History) -> tuple[str, ...]:
    """A file that names no gauge may still be another's. Its name or the stored levels show it."""
    feeds, levels = site.settings.feeds, history.levels
    stored = ledger.river.levels(levels.first_day, levels.last_day)
    gaps_cm = [
        abs(level_cm - stored[day].level_cm)
        for day, level_cm in levels.by_day().items()
        if day in stored and stored[day].source != "simulated"
    ]
    ours = [feeds.gauge_name, *feeds.gauge_aliases]
    other = None if is_one_of(path.stem, ours) else known_gauge(path.stem)
    if other and any(is_one_of(name, [other]) for name in ours):
        other = None
    doubts = [f"its name says {other}"] if other else []
    if is_far := bool(gaps_cm) and median(gaps_cm) > _FAR_CM:
        doubts.append(
            f"on {len(gaps_cm):,} stored days its levels differ by about {median(gaps_cm):.0f} cm"
        )
    if not doubts:
        return ()
    why = " and ".join(doubts)
    text = f"{path.name} may hold a discharge or another gauge than {feeds.gauge_name}: {why}."
    if is_far and (other or len(gaps_cm) >= _ENOUGH_DAYS):
        raise InputError(f"{text} Nothing was stored. If the file is right, add --any-gauge.")
    return (f"{text} If so, import the right file over it.",)
