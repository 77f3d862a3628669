"""The outlook of each material of a site, and of all together."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from math import ceil
from operator import add

import numpy as np
from threadpoolctl import threadpool_limits

from policies.day.opening import Load
from policies.river.fan import Floats
from policies.river.outlook import RiverOutlook
from policies.terms.calendar import Period
from policies.terms.material import Material
from training.groups import in_parallel
from training.outlook.options import Option, changes_to_try
from training.outlook.paths import play_paths
from training.outlook.rivers import Rivers, table_terms
from training.outlook.start import OpenLoads, Start
from training.outlook.summary import QUANTILES, Range, Summary, Tally
from training.progress import Progress, silent
from training.river.features import RiverTable

# Options take several times as long as the rest, and nobody reads them for a thousand materials.
MOST_IN_DETAIL = 8
_MOST_IN_A_JOB = 25  # they share the work on the rivers


@dataclass(frozen=True, kw_only=True, eq=False)
class MaterialOutlook:
    material: Material
    opening_stock_teu: float
    given_up: tuple[Load, ...]  # overdue, and taken never to come
    summary: Summary
    stock_teu: Floats  # [QUANTILES, day], at the end of the day
    shortage_days: Range
    lost_teu: Range
    waiting_eur: Range
    options: tuple[Option, ...]  # only for a material in detail


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    material: Material
    cause: str


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteOutlook:
    period: Period
    paths: int
    river: RiverOutlook  # from which the rivers were drawn
    levels_cm: Floats  # [QUANTILES, day]
    total: Summary  # a shortage is one of any material
    lasting_drought: Summary | None  # the total in that what-if, if the river is very low
    materials: tuple[MaterialOutlook, ...]  # most at risk first, then the dearest
    # The rest is for the caller to fill in:
    demand_change: float = 0.0
    left_out: tuple[LeftOut, ...] = ()
    in_doubt: tuple[str, ...] = ()  # materials whose stock or open orders may be wrong
    warnings: tuple[str, ...] = ()


def site_outlook(
    river: RiverOutlook,
    starts: Sequence[Start],
    *,
    days: int,
    paths: int,
    seed: int = 0,
    most_in_detail: int = MOST_IN_DETAIL,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SiteOutlook:
    """The result depends on neither `workers` nor `scheduler`."""
    rivers = Rivers.ahead(river, days, paths, seed)

    def play(
        stage: str, chosen: Sequence[Start], on: Rivers, *, options: bool = False
    ) -> tuple[list[MaterialOutlook], Tally]:
        size = 1 if options and scheduler else min(ceil(len(chosen) / workers), _MOST_IN_A_JOB)
        groups = list(_jobs(chosen, size))
        threads = max(workers // len(groups), 1)  # for the cores that no job takes
        jobs = [partial(_play_job, group, on, seed, options, threads) for group in groups]
        outlooks: list[MaterialOutlook] = []
        total: list[Tally] = []  # added up as they come, since each is large
        progress(stage, 0, len(chosen))
        for results in in_parallel(jobs, workers, scheduler):
            outlooks += [outlook for outlook, _ in results]
            total = [reduce(add, [*total, *(tally for _, tally in results)])]
            progress(stage, len(outlooks), len(chosen))
        return sorted(outlooks, key=_urgency), total[0]

    all_in_detail = len(starts) <= most_in_detail
    materials, total = play("Playing materials", starts, rivers, options=all_in_detail)
    if most_in_detail and not all_in_detail:
        numbers = {item.material.number for item in materials[:most_in_detail]}
        chosen = [start for start in starts if start.material.number in numbers]
        materials[:most_in_detail], _ = play("Trying options", chosen, rivers, options=True)
    lasting_drought = None
    if lowered := rivers.in_lasting_drought(river.model):
        _, in_drought = play("If the drought lasts", starts, lowered)
        # A plant that sees the river stay low may turn to rail sooner, and so escape a shortage
        # that a false recovery would bring. That is no reason to feel safer.
        is_short = in_drought.is_short | total.is_short
        lasting_drought = replace(in_drought, is_short=is_short).summary()
    return SiteOutlook(
        period=rivers.period,
        paths=paths,
        river=river,
        levels_cm=np.quantile(rivers.levels_cm, QUANTILES, axis=0),
        total=total.summary(),
        lasting_drought=lasting_drought,
        materials=tuple(materials),
    )


def _urgency(item: MaterialOutlook) -> tuple[float, float, str]:
    """In whole percent, so that one unlucky path does not outrank a large bill."""
    summary = item.summary
    return -round(summary.shortage_chance, 2), -summary.freight_eur.mean, item.material.number


def _jobs(starts: Sequence[Start], size: int) -> Iterator[list[Start]]:
    groups: dict[Hashable, list[Start]] = {}
    for start in starts:
        groups.setdefault(table_terms(start.policy.river, start.case), []).append(start)
    for group in groups.values():
        yield from (group[first : first + size] for first in range(0, len(group), size))


def _play_job(
    starts: list[Start], rivers: Rivers, seed: int, options: bool, threads: int
) -> list[tuple[MaterialOutlook, Tally]]:
    """For materials that agree in their `table_terms`."""
    model = starts[0].policy.river
    with threadpool_limits(1, user_api="blas"):  # too small to gain, and they would hold the cores
        tables = rivers.tables(model, starts[0].case, threads)
    morning = RiverOutlook(model, rivers.state)
    return [
        _play(start, OpenLoads.of(start, morning), rivers, tables, seed, options, threads)
        for start in starts
    ]


def _play(
    start: Start,
    loads: OpenLoads,
    rivers: Rivers,
    tables: list[RiverTable],
    seed: int,
    options: bool,
    threads: int,
) -> tuple[MaterialOutlook, Tally]:
    case, period = start.case, rivers.period
    changes = list(changes_to_try(case)) if options else []
    others = [change.applied_to(case) for change in changes]
    paths = play_paths(start, loads, rivers, tables, seed, others, threads)
    tally = Tally.of(paths, case, period, loads.promised(period.first))
    outlook = MaterialOutlook(
        material=start.material,
        opening_stock_teu=start.opening.stock_teu,
        given_up=loads.given_up,
        summary=tally.summary(),
        stock_teu=np.quantile(paths.stock_teu, QUANTILES, axis=0),
        shortage_days=Range.of(paths.totals.shortage_days),
        lost_teu=Range.of(paths.totals.lost_teu),
        waiting_eur=Range.of(case.waiting_eur_per_teu_day * paths.waiting_teu.sum(axis=1)),
        options=tuple(
            Option.of(change, case, totals, paths.totals)
            for change, totals in zip(changes, paths.other_totals, strict=True)
        ),
    )
    return outlook, tally
