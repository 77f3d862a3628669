"""BfG's 14-day forecast and six-week outlook."""

import re
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from feeds.http import FeedError, Http
from feeds.tables.text import decode
from policies.errors import InputError
from policies.river.forecast import FORECAST_CEILING_CM, ForecastIssue, ForecastKind, ForecastPeriod
from policies.river.levels import LevelRange, usual_range

_LARGEST_FILE_BYTES = 200_000  # a real one has about 1,200
_ABOVE_CEILING = "---"
_CEILING = re.compile(r"Werten?\s*>\s*(\d{1,4})\s*cm")
_ISSUE_DATE = re.compile(r"\bvom (\d{4})-(\d\d)-(\d\d)")
_GERMAN_DATE = re.compile(r"(\d\d?)\.(\d\d?)\.(\d{4})")
_LEVEL = re.compile(r"-?\d+([.,]\d+)?")


@dataclass(frozen=True)
class _Layout:
    kind: ForecastKind
    key_column: str
    quantile_prefix: str  # the outlook's ESP_ and OBS_ columns are climatology, not forecast
    days_per_row: int
    longest_lead_days: int


_DAILY = _Layout("daily", "Datum", "", 1, 20)
_WEEKLY = _Layout("weekly", "Woche", "ENS_", 7, 60)


def fetch_forecast(http: Http, url: str, station_name: str) -> ForecastIssue:
    return parse_forecast(_fetch(http, url), station_name)


def fetch_six_weeks(http: Http, url: str, station_name: str) -> ForecastIssue:
    return parse_six_weeks(_fetch(http, url), station_name)


def parse_forecast(content: bytes, station_name: str) -> ForecastIssue:
    return _parse(content, station_name, _DAILY)


def parse_six_weeks(content: bytes, station_name: str) -> ForecastIssue:
    return _parse(content, station_name, _WEEKLY)


def _fetch(http: Http, url: str) -> bytes:
    return http.fetch(url, max_bytes=_LARGEST_FILE_BYTES).expect("the forecast")


def _parse(content: bytes, station_name: str, layout: _Layout) -> ForecastIssue:
    try:
        text = decode("it", content)
    except InputError:
        raise _malformed("it holds no text") from None
    lines = [line.strip() for line in text.splitlines() if line.replace(";", "").strip()]
    table = [[cell.strip() for cell in line.split(";")] for line in lines if line[0] != "#"]
    start = next((i for i, row in enumerate(table) if row[0] == layout.key_column), None)
    if start is None:
        raise _malformed(f'it has no header line starting "{layout.key_column};"')
    if start == 0:
        raise _malformed("it names no station")
    station, header, rows = table[start - 1][0], table[start], table[start + 1 :]
    if _spelling(station) != _spelling(station_name):
        raise FeedError(f"the file is for another station: {station[:40]!r}, not {station_name}")

    columns = _quantile_columns(header, layout)
    try:
        issued = _issue_date(lines)
        places, possible = list(columns.values()), usual_range(station_name)
        periods = [_period(row, len(header), places, layout, possible) for row in rows]
        periods.sort(key=lambda period: period.first)
        _check_dates(periods, issued, layout)
        return ForecastIssue(
            kind=layout.kind,
            issued=issued,
            probabilities=tuple(columns),
            periods=tuple(periods),
            ceiling_cm=_ceiling_cm(lines),
        )
    except ValueError as error:
        raise _malformed(str(error).rstrip(".")) from None


def _malformed(cause: str) -> FeedError:
    return FeedError(f"the file is malformed: {cause}")


def _spelling(name: str) -> str:
    """BfG writes Koeln for PEGELONLINE's KÖLN."""
    plain = name.casefold().replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
    return "".join(filter(str.isalnum, plain))


def _issue_date(lines: list[str]) -> date:
    for line in lines:
        if line.startswith("#") and (found := _ISSUE_DATE.search(line)):
            return date(*map(int, found.groups()))
    raise ValueError("it gives no issue date")


def _ceiling_cm(lines: list[str]) -> float:
    """The level above which `---` stands. The six-week files state none."""
    stated = _CEILING.search("\n".join(line for line in lines if line.startswith("#")))
    return float(stated[1] if stated else FORECAST_CEILING_CM)


def _quantile_columns(header: list[str], layout: _Layout) -> dict[float, int]:
    """The column of each probability, in rising order."""
    columns = {
        int(found[1]) / 100: index
        for index, name in enumerate(header)
        if (found := re.fullmatch(rf"{layout.quantile_prefix}([1-9]\d?) ?%", name))
    }
    if 0.5 not in columns or not min(columns) < 0.5 < max(columns):
        raise _malformed(f"it lacks the {layout.quantile_prefix}50% column or those around it")
    return dict(sorted(columns.items()))


def _period(
    row: list[str], width: int, columns: list[int], layout: _Layout, possible: LevelRange
) -> ForecastPeriod:
    days = [date(int(y), int(m), int(d)) for d, m, y in _GERMAN_DATE.findall(row[0])]
    if not days or (days[-1] - days[0]).days + 1 != layout.days_per_row:
        raise ValueError(f"{row[0][:40]!r} is not a {'day' if layout is _DAILY else 'week'}")
    if len(row) != width:
        raise ValueError(f"the row of {days[0]} has {len(row)} columns in place of {width}")
    return ForecastPeriod(
        days[0], days[-1], tuple(_level(row[i], days[0], possible) for i in columns)
    )


def _level(cell: str, day: date, possible: LevelRange) -> float | None:
    if cell == _ABOVE_CEILING:
        return None
    if not _LEVEL.fullmatch(cell) or (level := float(cell.replace(",", "."))) not in possible:
        raise ValueError(f"the row of {day} holds {cell[:20]!r}, which is not a level in cm")
    if abs(level) <= 12 and round(level, 1) != level:
        raise ValueError(f"the row of {day} holds {cell[:20]!r}, which looks like metres")
    return level


def _check_dates(periods: list[ForecastPeriod], issued: date, layout: _Layout) -> None:
    for earlier, later in pairwise(periods):
        if later.first <= earlier.last:
            raise ValueError(f"{later.first} has two rows")
    for period in periods:
        if not -layout.days_per_row <= (period.first - issued).days <= layout.longest_lead_days:
            raise ValueError(f"the row of {period.first} does not fit the issue date, {issued}")
