"""Single gauge readings: which of them to believe, and which one stands for a day."""

from bisect import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from itertools import pairwise
from statistics import median_low
from typing import Literal
from zoneinfo import ZoneInfo

from policies.river.levels import LevelRange

BERLIN = ZoneInfo("Europe/Berlin")
PRICING_TIME = time(5)  # carriers set their surcharges by this reading

_LONGEST_SPIKE_READINGS = 4

Cause = Literal["out of range", "a lone spike", "an old value served again", "dated in the future"]


@dataclass(frozen=True, slots=True)
class Reading:
    at: datetime  # in UTC
    level_cm: float


@dataclass(frozen=True, slots=True)
class Rejected:
    at: datetime
    value: float
    cause: Cause


def screen(
    readings: Iterable[Reading], level_range: LevelRange
) -> tuple[list[Reading], list[Rejected]]:
    """The readings to believe and the rest, both oldest first and one to an instant."""
    ordered = sorted({reading.at: reading for reading in readings}.values(), key=lambda r: r.at)
    in_range = [reading for reading in ordered if reading.level_cm in level_range]
    spikes = _spikes(in_range)
    rejected = [Rejected(spike.at, spike.level_cm, "a lone spike") for spike in spikes]
    rejected += [
        Rejected(reading.at, reading.level_cm, "out of range")
        for reading in ordered
        if reading.level_cm not in level_range
    ]
    good = [reading for reading in in_range if reading not in spikes]
    return good, sorted(rejected, key=lambda r: r.at)


def daily_readings(readings: Iterable[Reading]) -> dict[date, Reading]:
    """For each day in Germany its 05:00 reading, or else the nearest one on that day."""
    by_day: dict[date, list[Reading]] = {}
    for reading in readings:
        by_day.setdefault(reading.at.astimezone(BERLIN).date(), []).append(reading)
    return {day: _nearest(by_day[day], pricing_instant(day)) for day in sorted(by_day)}


@cache
def pricing_instant(day: date) -> datetime:
    return datetime.combine(day, PRICING_TIME, BERLIN).astimezone(UTC)


def _nearest(readings: Iterable[Reading], instant: datetime) -> Reading:
    return min(readings, key=lambda reading: (abs(reading.at - instant), reading.at))


def _river_can_join(one: Reading, other: Reading) -> bool:
    """Allows 32 cm in 15 minutes and 270 cm in a day.

    Kaub's steepest rise from 2000 to 2025 was 167 cm from one day to the next.
    """
    hours = abs(one.at - other.at).total_seconds() / 3600
    return abs(one.level_cm - other.level_cm) <= min(25 + 30 * hours, 150 + 5 * hours)


def _spikes(readings: Sequence[Reading]) -> set[Reading]:
    """Readings in short runs that the river cannot reach from the nearest long run.

    This needs no later reading, so it judges the newest value too. A jump that lasts is believed.
    """
    if len(readings) < 2:
        return set()
    runs = _smooth_runs(readings)
    trusted = [reading for run in runs if len(run) > _LONGEST_SPIKE_READINGS for reading in run]
    trusted = trusted or max(runs, key=len)

    def is_spike(reading: Reading) -> bool:
        after = bisect(trusted, reading.at, key=lambda r: r.at)
        neighbours = trusted[max(0, after - 1) : after + 1]
        return not _river_can_join(_nearest(neighbours, reading.at), reading)

    short_runs = (run for run in runs if len(run) <= _LONGEST_SPIKE_READINGS)
    return {reading for run in short_runs for reading in run if is_spike(reading)}


def _smooth_runs(readings: Sequence[Reading]) -> list[list[Reading]]:
    """Split at jumps, and at outages: across a long one any spike would look smooth."""
    step: timedelta = median_low(later.at - earlier.at for earlier, later in pairwise(readings))
    outage = 4 * step
    runs = [[readings[0]]]
    for earlier, later in pairwise(readings):
        if later.at - earlier.at > outage or not _river_can_join(earlier, later):
            runs.append([])
        runs[-1].append(later)
    return runs
