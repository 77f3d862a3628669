"""The outlook of each material of a site, and of all together."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from math import ceil
from operator import add

import numpy as np
from threadpoolctl import threadpool_limits

from policies.day.costs import DayRates, day_costs
from policies.day.opening import Load
from policies.river.expectation import RiverExpectation
from policies.river.fan import Floats
from policies.terms.calendar import Period
from policies.terms.material import Material
from policies.terms.sharing import sharing_groups
from training.outlook.options import Option, SettingChange, changes_to_try
from training.outlook.player import PathPlayer, Paths
from training.outlook.rivers import Rivers, table_terms
from training.outlook.start import OpenLoads, Start, bystanders_of
from training.outlook.summary import QUANTILES, PathTotals, Range, Summary
from training.parallel import in_parallel
from training.progress import Progress, silent

# Options take several times as long as the rest, and nobody reads them for a thousand materials.
MOST_IN_DETAIL = 8
_MOST_IN_A_JOB = 25  # they share the work on the rivers

Group = Sequence[Start]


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
    cut_days: Range
    cut_eur: Range
    options: tuple[Option, ...]  # only for a material in detail


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    material: Material
    cause: str


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteOutlook:
    period: Period
    paths: int
    river: RiverExpectation  # from which the rivers were drawn
    levels_cm: Floats  # [QUANTILES, day]
    total: Summary  # a shortage is one of any material
    lasting_drought: Summary | None  # the total in that what-if, if the river is very low
    bystanders: tuple[str, ...]  # they share limits, but what they will order is not played
    materials: tuple[MaterialOutlook, ...]  # most at risk first, then the dearest
    # The rest is for the caller to fill in:
    demand_change: float = 0.0
    left_out: tuple[LeftOut, ...] = ()
    in_doubt: tuple[str, ...] = ()  # materials whose stock or open orders may be wrong
    warnings: tuple[str, ...] = ()


def site_outlook(
    river: RiverExpectation,
    starts: Sequence[Start],
    *,
    days: int,
    paths: int,
    seed: int = 0,
    only: Collection[str] | None = None,
    most_in_detail: int = MOST_IN_DETAIL,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SiteOutlook:
    """The result depends on neither `workers` nor `scheduler`.

    With `only`, the other materials compete for shared slots, and are in no figure.
    """
    rivers = Rivers.ahead(river, days, paths, seed)
    shown = {start.material.number for start in starts} if only is None else set(only)

    def play(
        stage: str, chosen: Sequence[Group], on: Rivers, in_detail: Collection[str] = ()
    ) -> tuple[list[MaterialOutlook], PathTotals]:
        count = sum(map(len, chosen))
        size = 1 if in_detail and scheduler else min(ceil(count / workers), _MOST_IN_A_JOB)
        shares = list(_jobs(chosen, size))
        threads = max(workers // len(shares), 1)  # for the cores that no job takes
        jobs = [partial(_play_job, share, on, seed, in_detail, threads) for share in shares]
        outlooks: list[MaterialOutlook] = []
        total: list[PathTotals] = []  # added up as they come, since each is large
        progress(stage, done := 0, count)
        for results in in_parallel(jobs, workers, scheduler):
            done += len(results)
            results = [it for it in results if it[0].material.number in shown]
            outlooks += [outlook for outlook, _ in results]
            total = [reduce(add, [*total, *(tally for _, tally in results)])]
            progress(stage, done, count)
        return sorted(outlooks, key=_urgency), total[0]

    groups = _groups(starts, shown)
    all_in_detail = len(shown) <= most_in_detail
    materials, total = play("Playing materials", groups, rivers, shown if all_in_detail else ())
    if most_in_detail and not all_in_detail:
        numbers = {item.material.number for item in materials[:most_in_detail]}
        detailed, _ = play("Trying options", _groups(starts, numbers), rivers, numbers)
        materials[:most_in_detail] = [item for item in detailed if item.options]
    lasting_drought = None
    if lowered := rivers.in_lasting_drought(river.model):
        _, in_drought = play("If the drought lasts", groups, lowered)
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
        bystanders=tuple(it.material.number for it in bystanders_of(starts)),
        materials=tuple(materials),
    )


def _urgency(item: MaterialOutlook) -> tuple[float, float, str]:
    """In whole percent, so that one unlucky path does not outrank a large bill."""
    summary = item.summary
    return -round(summary.shortage_chance, 2), -summary.freight_eur.mean, item.material.number


def _groups(starts: Sequence[Start], wanted: set[str]) -> list[Group]:
    """Materials that share limits are played together."""
    by_number = {start.material.number: start for start in starts}
    linked = sharing_groups({number: start.case.limits for number, start in by_number.items()})
    return [[by_number[number] for number in numbers] for numbers in linked if wanted & {*numbers}]


def _jobs(groups: Sequence[Group], materials: int) -> Iterator[list[Group]]:
    """Each has about that many materials, in groups that agree in their `table_terms`."""
    alike: dict[Hashable, list[Group]] = {}
    for group in groups:
        alike.setdefault(tuple(map(table_terms, group)), []).append(group)
    for own in alike.values():
        size = ceil(materials / len(own[0]))
        yield from (own[first : first + size] for first in range(0, len(own), size))


def _play_job(
    groups: list[Group], rivers: Rivers, seed: int, in_detail: Collection[str], threads: int
) -> list[tuple[MaterialOutlook, PathTotals]]:
    with threadpool_limits(1, user_api="blas"):  # too small to gain, and they would hold the cores
        mornings = rivers.mornings(groups[0], threads)
        players = (PathPlayer(group, rivers, mornings, seed, threads) for group in groups)
        return [result for player in players for result in _play(player, rivers, in_detail)]


def _play(
    player: PathPlayer, rivers: Rivers, in_detail: Collection[str]
) -> Iterator[tuple[MaterialOutlook, PathTotals]]:
    present, period = player.play(), rivers.period

    of_limits: dict[SettingChange, list[Paths]] = {}  # the same for each material of the group

    def option(change: SettingChange, material: int) -> Option:
        case = player.starts[material].case
        played = present if change.applied_to(case) == case else of_limits.get(change)
        played = played or player.play(change.variant(player.starts, material))
        if change.limit:
            of_limits[change] = played
        return Option.of(change, material, played, present)

    for place, paths in enumerate(present):
        start, days = paths.start, paths.days
        loads = OpenLoads.of(start, rivers.expectation(start.policy.river))
        tally = PathTotals.of(paths, start.case, period, loads.promised(period.first))
        changes = changes_to_try(start.case) if start.material.number in in_detail else ()
        waited_teu, cut_teu = days["waiting_teu"].sum(axis=1), days["cut_teu"].sum(axis=1)
        paid = day_costs(DayRates.of(start.case), waiting_teu=waited_teu, cut_teu=cut_teu)
        outlook = MaterialOutlook(
            material=start.material,
            opening_stock_teu=start.opening.stock_teu,
            given_up=loads.given_up,
            summary=tally.summary(),
            stock_teu=np.quantile(days["stock_teu"], QUANTILES, axis=0),
            shortage_days=Range.of(paths.is_short.sum(axis=1)),
            lost_teu=Range.of(days["lost_teu"].sum(axis=1)),
            waiting_eur=Range.of(paid.waiting_eur),
            cut_days=Range.of((days["cut_teu"] > 0).sum(axis=1)),
            cut_eur=Range.of(paid.cut_eur),
            options=tuple(option(change, place) for change in changes),
        )
        yield outlook, tally
