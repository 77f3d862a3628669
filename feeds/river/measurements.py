"""PEGELONLINE's JSON rows, as both the REST service and the history download write them."""

import re
from datetime import UTC, datetime

from feeds.http import FeedError, parse_json
from feeds.river.readings import Reading

# Some gauges' files are not quite JSON: "value":- for a missing value, and "value":-.87.
_NO_VALUE = re.compile(rb'("value"\s*:\s*)-(?=\s*[,}])')
_NO_LEADING_ZERO = re.compile(rb'("value"\s*:\s*-?)(?=\.\d)')


def parse_measurements(content: bytes) -> list[Reading]:
    """Every row that has a value, unscreened."""
    rows = parse_json(_NO_LEADING_ZERO.sub(rb"\g<1>0", _NO_VALUE.sub(rb"\1null", content)))
    if not isinstance(rows, list):
        raise FeedError("the data is not a list of measurements")
    return [reading for row in rows if (reading := parse_measurement(row))]


def parse_measurement(row: object) -> Reading | None:
    match row:
        case {"timestamp": str(timestamp), "value": float(value)}:
            return Reading(_instant(timestamp), value)
        case {"timestamp": str(), "value": None}:
            return None
    raise FeedError("a measurement is malformed: it needs a timestamp and a number")


def _instant(timestamp: str) -> datetime:
    try:
        instant = datetime.fromisoformat(timestamp)
    except ValueError:
        instant = None
    if instant is None or instant.tzinfo is None or not 1800 < instant.year < 3000:
        raise FeedError(f"the timestamp {timestamp[:40]!r} is not a time with a UTC offset")
    return instant.astimezone(UTC)


def require_centimetres(unit: object) -> None:
    if str(unit).strip().lower() != "cm":
        raise FeedError(f"the levels have the wrong unit: {str(unit)[:20]!r} in place of cm")
