"""Synthetic replies in the layouts of PEGELONLINE and BfG, and the real captures re-dated."""

import io
import json
import math
import re
import zipfile
from datetime import UTC, date, datetime, timedelta

import numpy as np

from feeds.river.gauge import KAUB
from feeds.river.readings import BERLIN, pricing_instant
from tests.support.data import shared_file

DAILY_PERCENTS = (5, 10, 20, 25, 30, 40, 50, 60, 70, 75, 80, 90, 95)
WEEKLY_PERCENTS = (5, 25, 50, 75, 95)


def measurement_rows(history, start, end, step=timedelta(minutes=15)):
    """Rows that hold each day's level at 05:00 and move steadily, with a flicker, in between."""
    first, last = start.astimezone(BERLIN).date(), end.astimezone(BERLIN).date()
    known = history.between(first - timedelta(1), last + timedelta(1)).by_day()
    if not known:
        return []
    knots = {pricing_instant(day).timestamp(): level for day, level in known.items()}
    seconds = np.arange(start.timestamp(), end.timestamp() + 1, step.total_seconds())
    flicker = np.arange(len(seconds)) % 5 == 0
    levels = np.interp(seconds, list(knots), list(knots.values())).round() + flicker
    return [
        {"timestamp": at.isoformat(), "value": knots.get(second, level)}
        for second, level in zip(seconds.tolist(), levels.tolist(), strict=True)
        if (at := datetime.fromtimestamp(second, BERLIN)).date() in known
    ]


def series_info(current, unit="cm", state="normal", comment=None):
    info = {"shortname": "W", "unit": unit, "equidistance": 15}
    if current:
        info["currentMeasurement"] = {**current, "stateMnwMhw": state, "stateNswHsw": state}
    if comment:
        info["comment"] = {"shortDescription": comment}
    return info


def _quantiles(level_cm, lead_days, percents):
    levels = [max(-150, round(level_cm + (p - 50) / 10 * math.sqrt(lead_days))) for p in percents]
    return ";".join("---" if level > 640 else str(level) for level in levels)


def _file(lines):
    return "".join(f"{line}\r\n" for line in lines).encode("latin-1")


def forecast_file(issued, level_cm, station="Kaub"):
    """No change from `level_cm`, with a widening spread: it knows nothing of the future."""
    return _file(
        [
            f"# Synthetische Vorhersage vom {issued} GMT+1",
            f"{station} ",
            "Datum;" + ";".join(f"{percent}%" for percent in DAILY_PERCENTS),
            *(
                f"{issued + timedelta(lead):%d.%m.%Y} 00:00;"
                + _quantiles(level_cm, 1 + 3 * lead, DAILY_PERCENTS)
                for lead in range(14)
            ),
        ]
    )


def outlook_file(issued, level_cm, station="Kaub"):
    columns = [f"{kind}_{percent}%" for kind in ("ENS", "OBS") for percent in WEEKLY_PERCENTS]
    weeks = [(issued + timedelta(weeks=week), 10 + 30 * week) for week in range(6)]
    return _file(
        [
            f"# Synthetische 6-Wochen-Vorhersage vom {issued}",
            station,
            "Woche;" + ";".join(columns),
            *(
                f"{first:%d.%m.%Y} - {first + timedelta(6):%d.%m.%Y};"
                f"{_quantiles(level_cm, lead, WEEKLY_PERCENTS)};80;130;170;220;300"
                for first, lead in weeks
            ),
        ]
    )


def history_zip(data, uuid=KAUB.uuid, unit="cm", ending="json"):
    """`data` is a list of rows, or the data file's bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        zipped.writestr(
            f"pegelonline-kaub-W-synthetic.{ending}",
            data if isinstance(data, bytes) else json.dumps(data),
        )
        zipped.writestr(
            "zeitreiheninformation.txt",
            f"# Synthetisch\nstation_name=KAUB\nstation_uuid={uuid}\ntimeseries_unit={unit}\nProsa",
        )
        zipped.writestr("nutzungsbedingungen.txt", "Synthetisch")
    return content.getvalue()


def capture(name):
    return shared_file(f"feeds/samples/{name}").read_bytes()


def redated(content, days):
    """Every date moved on by `days`; a timestamp keeps its time on a German clock."""

    def move(found):
        text = found[0].decode()
        if "T" in text:
            at = datetime.fromisoformat(text).astimezone(BERLIN) + timedelta(days)
            return at.astimezone(UTC).astimezone(BERLIN).isoformat().encode()
        if "." in text:
            day = date(*map(int, reversed(text.split("."))))
            return f"{day + timedelta(days):%d.%m.%Y}".encode()
        return str(date.fromisoformat(text) + timedelta(days)).encode()

    return re.sub(rb"\d{4}-\d\d-\d\d(T[\d:+]+)?|\d\d\.\d\d\.\d{4}", move, content)
