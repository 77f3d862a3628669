"""Disruptions as episodes, and their typical kinds (step III)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import product
from statistics import median
from typing import Literal, get_args

import numpy as np

from resilience.disruptions.days import RiverDays

Water = Literal["low", "high"]
Severity = Literal["mild", "severe"]

# A shower can lift the river over the line for a day or two without ending the drought.
LONGEST_LULL_DAYS = 3


@dataclass(frozen=True, kw_only=True)
class Episode:
    """`depth_cm` is how far `extreme_cm` lies beyond the levels with the lowest rate.

    It is severe if barges stop. If `cut_off`, it touches a gap or an end of the history, and may
    have been longer.
    """

    start: date
    end: date
    days: int
    water: Water
    severity: Severity
    stop_days: int
    extreme_cm: float
    depth_cm: float
    extra_eur: float
    cut_off: bool


@dataclass(frozen=True, kw_only=True)
class EpisodeKind:
    """Episodes of one water and severity. Length, depth and cost are medians."""

    water: Water
    severity: Severity
    episodes: int
    per_year: float
    days: float
    longest_days: int
    depth_cm: float
    extra_eur: float
    cost_share: float


def find_episodes(river: RiverDays) -> list[Episode]:
    levels = river.history.levels_cm
    is_low = levels < river.calm_cm[0]
    unknown = np.pad(~river.known, 1, constant_values=True)
    episodes = []
    for water in get_args(Water):
        days = np.flatnonzero(river.disrupted & (is_low == (water == "low")))
        for run in np.split(days, np.flatnonzero(np.diff(days) > LONGEST_LULL_DAYS + 1) + 1):
            if not len(run):
                continue
            extreme = levels[run].min() if water == "low" else levels[run].max()
            stop_days = int(river.stopped[run].sum())
            episodes.append(
                Episode(
                    start=river.history.day(run[0]),
                    end=river.history.day(run[-1]),
                    days=int(run[-1] - run[0]) + 1,
                    water=water,
                    severity="severe" if stop_days else "mild",
                    stop_days=stop_days,
                    extreme_cm=float(extreme),
                    depth_cm=float(max(river.calm_cm[0] - extreme, extreme - river.calm_cm[1], 0)),
                    extra_eur=float(river.extra_eur[run].sum()),
                    cut_off=bool(unknown[run[0]] or unknown[run[-1] + 2]),
                )
            )
    return sorted(episodes, key=lambda episode: episode.start)


def typical_kinds(episodes: Sequence[Episode], years: float) -> list[EpisodeKind]:
    total_eur = sum(episode.extra_eur for episode in episodes)
    kinds = []
    for water, severity in product(get_args(Water), get_args(Severity)):
        if alike := [e for e in episodes if (e.water, e.severity) == (water, severity)]:
            kinds.append(
                EpisodeKind(
                    water=water,
                    severity=severity,
                    episodes=len(alike),
                    per_year=len(alike) / years,
                    days=median(e.days for e in alike),
                    longest_days=max(e.days for e in alike),
                    depth_cm=median(e.depth_cm for e in alike),
                    extra_eur=median(e.extra_eur for e in alike),
                    cost_share=sum(e.extra_eur for e in alike) / (total_eur or 1.0),
                )
            )
    return kinds
