"""The last 31 days of a gauge, from PEGELONLINE's REST service."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import groupby
from urllib.parse import quote

from feeds.http import FeedError, Http
from feeds.river.measurements import parse_measurement, parse_measurements, require_centimetres
from feeds.river.readings import BERLIN, Reading, Rejected, screen
from policies.river.levels import LevelRange, usual_range

_BROKEN_STATES = ("commented", "out-dated")
_PLAINLY_AHEAD = timedelta(days=1)  # more than any wrongly set clock or zone explains
_SILENT_AFTER = timedelta(hours=6)

# At record low water Kaub held one value for 7 hours; in a day a live gauge flickers many times.
_FROZEN_AFTER = timedelta(hours=48)
_FEWEST_FROZEN_READINGS = 24
_FEWEST_CHANGES_OF_A_LIVELY_GAUGE = 40


@dataclass(frozen=True)
class Gauge:
    uuid: str
    name: str
    stated_range: LevelRange | None = None

    @property
    def level_range(self) -> LevelRange:
        return self.stated_range or usual_range(self.name)

    def url(self, base_url: str) -> str:
        return f"{base_url.rstrip('/')}/stations/{quote(self.uuid, safe='')}"


KAUB = Gauge("1d26e504-7f9e-480a-b52c-5932be6549ab", "Kaub")


@dataclass(frozen=True)
class GaugeReply:
    readings: list[Reading]  # the good ones, oldest first
    rejected: list[Rejected]
    comment: str | None  # why to doubt the gauge, in whole sentences
    silent_since: datetime | None = None  # the last good reading, if that is hours old


@dataclass(frozen=True)
class _Series:
    """What W.json says about the water level series."""

    unit: object
    current: Reading | None
    broken_state: str | None
    notice: str | None


def fetch_gauge(http: Http, base_url: str, gauge: Gauge, now: datetime) -> GaugeReply:
    """Either of the two requests may fail alone: each covers for the other."""
    series = _fetch_series(http, gauge.url(base_url))
    if series:
        require_centimetres(series.unit)
    comments = _operators_comments(series) if series else []
    try:
        served = _fetch_measurements(http, gauge.url(base_url))
    except FeedError as error:
        if series is None or series.current is None:
            raise
        served = [series.current]
        comments.append(f"Only the current value could be fetched. For the last 31 days, {error}.")
    if series is None and _look_like_metres(served):
        raise FeedError("the levels have the wrong unit: they look like metres in place of cm")

    horizon = now + _PLAINLY_AHEAD
    good, rejected = screen((r for r in served if r.at <= horizon), gauge.level_range)
    rejected += [
        Rejected(r.at, r.level_cm, "dated in the future") for r in served if r.at > horizon
    ]
    if not good:
        newest = rejected[-1]
        raise FeedError(f"no value is usable: the newest, {newest.value:.10g}, is {newest.cause}")

    repeats, doubt = _repeats(good, flagged=bool(series and series.broken_state))
    rejected += [Rejected(r.at, r.level_cm, "an old value served again") for r in repeats]
    good = [reading for reading in good if reading not in repeats]
    return GaugeReply(
        readings=good,
        rejected=sorted(rejected, key=lambda r: r.at),
        comment=" ".join(comments + doubt) or None,
        silent_since=good[-1].at if now - good[-1].at > _SILENT_AFTER else None,
    )


def _fetch_measurements(http: Http, station_url: str) -> list[Reading]:
    reply = http.fetch(f"{station_url}/W/measurements.json?start=P31D")
    if reply.status == 404:
        raise FeedError("the server does not know this gauge (HTTP 404)", status=404)
    readings = parse_measurements(reply.expect("JSON"))
    if not readings:
        raise FeedError("the list of measurements is empty")
    return readings


def _fetch_series(http: Http, station_url: str) -> _Series | None:
    try:
        series = http.get_json(f"{station_url}/W.json?includeCurrentMeasurement=true")
    except FeedError:
        return None
    if not isinstance(series, dict) or "unit" not in series:
        return None
    current = series.get("currentMeasurement")
    current = current if isinstance(current, dict) else {}
    try:
        reading = parse_measurement(current)
    except FeedError:
        reading = None
    states = (current.get("stateMnwMhw"), current.get("stateNswHsw"))
    broken_state = next((state for state in _BROKEN_STATES if state in states), None)
    notice = None
    match series.get("comment"):
        case {"shortDescription": str(text)} | {"longDescription": str(text)}:
            notice = "".join(filter(str.isprintable, " ".join(text.split())))[:300]
    return _Series(series["unit"], reading, broken_state, notice)


def _operators_comments(series: _Series) -> list[str]:
    comments = []
    if series.broken_state:
        comments.append(f'PEGELONLINE marks the current value as "{series.broken_state}".')
    if series.notice:
        comments.append(f'The gauge\'s operator notes: "{series.notice}"')
    return comments


def _look_like_metres(readings: list[Reading]) -> bool:
    """A drought also gives small numbers, but never hundredths of a centimetre."""
    levels = [reading.level_cm for reading in readings]
    return all(abs(level) <= 12 for level in levels) and any(
        round(level, 1) != level for level in levels
    )


def _repeats(readings: list[Reading], *, flagged: bool) -> tuple[set[Reading], list[str]]:
    """Old values under fresh timestamps, and a comment if the gauge is stuck now.

    The first reading of a frozen run is the real one. A gauge that hardly ever moves, as behind
    a weir, gives no evidence of when it froze, so it gets the comment and keeps its readings.
    """
    runs = [list(run) for _, run in groupby(readings, key=lambda reading: reading.level_cm)]
    lively = len(runs) > _FEWEST_CHANGES_OF_A_LIVELY_GAUGE
    repeats = {reading for run in runs if lively and _is_frozen(run) for reading in run[1:]}
    if flagged:
        repeats.update(runs[-1][1:])
    if not _is_frozen(runs[-1]):
        return repeats, []
    first = runs[-1][0]
    since = f"{first.at.astimezone(BERLIN):%Y-%m-%d %H:%M}"
    return repeats, [f"The gauge may be stuck: it has shown {first.level_cm:g} cm since {since}."]


def _is_frozen(run: list[Reading]) -> bool:
    return len(run) >= _FEWEST_FROZEN_READINGS and run[-1].at - run[0].at > _FROZEN_AFTER
