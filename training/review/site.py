"""The reviews of a site's materials, added up.

Euros and tonnes can be added across materials. TEU cannot, since bulk goods have none.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import add
from typing import Literal

import numpy as np
import pandas as pd

from policies.river.levels import LevelHistory
from policies.terms.calendar import Period
from training.review.adherence import Adherence
from training.review.benchmarks import BenchmarkName
from training.review.costs import CostComparison
from training.review.happened.account import Account
from training.review.happened.arrivals import PastArrival
from training.review.review import MaterialReview
from training.simulation.accounting import Costs, Outcome

Way = Literal["as_ordered", "following", "without_advice"]

_LOAD_COLUMNS = ["material", "mode", "month", "teu", "tonnes", "freight_eur", "days_late"]


@dataclass(frozen=True, kw_only=True)
class ModeTotal:
    mode: str
    loads: int
    teu: float
    tonnes: float
    freight_eur: float
    late_loads: int


@dataclass(frozen=True, kw_only=True)
class SiteTotals:
    """Of the materials with stock figures. Costs are of those that could be compared."""

    reviewed: int
    freight_eur: float
    received_tonnes: float
    shortage_days: int  # on which at least one material ran short
    short_materials: int
    lost_tonnes: float
    fill_rate: float | None  # by weight
    cut_days: int  # of production, added up over the materials
    cut_eur: float
    advised_loads: int
    followed_loads: int
    compared: int
    benchmarks: dict[BenchmarkName, int]  # how many materials are measured against each
    cost_eur: float | None
    benchmark_eur: float | None
    saving_eur: float | None
    saving_against_tuned_eur: float | None  # None unless every compared material has that rival


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteReview:
    period: Period
    levels: LevelHistory  # the period's
    materials: tuple[MaterialReview, ...]

    @cached_property
    def accounts(self) -> list[tuple[MaterialReview, Account]]:
        return [(m, m.account) for m in self.materials if isinstance(m.account, Account)]

    @cached_property
    def covered(self) -> Period | None:
        """From the first to the last day that some material's stock figures cover."""
        periods = [account.period for _, account in self.accounts]
        if not periods:
            return None
        return Period(min(days.first for days in periods), max(days.last for days in periods))

    @cached_property
    def by_attention(self) -> list[MaterialReview]:
        """Books that do not add up come first, then shortages, then the dearest freight."""

        def rank(review: MaterialReview) -> tuple[bool, bool, int, float]:
            if not isinstance(account := review.account, Account):
                return True, True, 0, 0.0
            freight_eur = float(account.outcome.freight_eur.sum())
            return False, review.adds_up, -account.shortage_days, -freight_eur

        return sorted(self.materials, key=rank)

    def arrivals(self) -> Iterator[tuple[MaterialReview, Account, PastArrival]]:
        for review, account in self.accounts:
            yield from ((review, account, arrival) for arrival in account.arrivals)

    @cached_property
    def _loads(self) -> pd.DataFrame:
        rows = [
            (
                review.material.number,
                item.order.mode,
                item.day.replace(day=1),
                item.quantity_teu,
                item.quantity_teu * review.material.tonnes_per_teu,
                account.freight_eur(item) or 0.0,
                account.days_late(item),
            )
            for review, account, item in self.arrivals()
        ]
        return pd.DataFrame(rows, columns=_LOAD_COLUMNS)

    @cached_property
    def by_mode(self) -> list[ModeTotal]:
        return [total for _, total in self._mode_totals(self._loads.assign(material=""))]

    @cached_property
    def by_material_and_mode(self) -> dict[str, list[ModeTotal]]:
        found: dict[str, list[ModeTotal]] = {item.material.number: [] for item in self.materials}
        for number, total in self._mode_totals(self._loads):
            found[number].append(total)
        return found

    @cached_property
    def monthly_freight_eur(self) -> pd.DataFrame:
        """A row for each month in which something came, and a column for each mode."""
        return self._loads.pivot_table("freight_eur", "month", "mode", "sum", fill_value=0.0)

    @cached_property
    def compared(self) -> list[CostComparison]:
        return [item.costs for item in self.materials if isinstance(item.costs, CostComparison)]

    @cached_property
    def costs(self) -> dict[Way, Costs]:
        """Summed over the compared materials. A way that one of them lacks is left out."""
        ways: dict[Way, list[Outcome]] = {
            "as_ordered": [costs.as_ordered for costs in self.compared],
            "following": [costs.following.outcome for costs in self.compared if costs.following],
            "without_advice": [costs.without_advice.outcome for costs in self.compared],
        }
        return {
            way: _summed(outcomes)
            for way, outcomes in ways.items()
            if outcomes and len(outcomes) == len(self.compared)
        }

    @cached_property
    def totals(self) -> SiteTotals:
        lost_tonnes = used_tonnes = 0.0
        for review, account in self.accounts:
            lost_tonnes += float(account.lost_teu.sum()) * review.material.tonnes_per_teu
            used_tonnes += float(account.usage_teu.sum()) * review.material.tonnes_per_teu
        compared = self.compared
        cost_eur = round(sum(costs.as_ordered.costs.total_eur for costs in compared), 2)
        saving_eur = round(sum(costs.saving_eur for costs in compared), 2)
        tuned = [
            costs.saving_against(played.outcome.costs.total_eur)
            for costs in compared
            for benchmark, played in costs.rivals.items()
            if benchmark.name != "former"
        ]
        advice = [m.adherence.total for m in self.materials if isinstance(m.adherence, Adherence)]
        return SiteTotals(
            reviewed=len(self.accounts),
            freight_eur=round(sum(total.freight_eur for total in self.by_mode), 2),
            received_tonnes=sum(total.tonnes for total in self.by_mode),
            shortage_days=_days_short(account.outcome for _, account in self.accounts),
            short_materials=sum(account.shortage_days > 0 for _, account in self.accounts),
            lost_tonnes=lost_tonnes,
            fill_rate=1 - lost_tonnes / used_tonnes if used_tonnes else None,
            cut_days=sum(account.outcome.costs.cut_days for _, account in self.accounts),
            cut_eur=round(sum(account.outcome.costs.cut_eur for _, account in self.accounts), 2),
            advised_loads=sum(counts.advised for counts in advice),
            followed_loads=sum(counts.followed for counts in advice),
            compared=len(compared),
            benchmarks=dict(Counter(costs.benchmark.name for costs in compared)),
            cost_eur=cost_eur if compared else None,
            benchmark_eur=round(cost_eur + saving_eur, 2) if compared else None,
            saving_eur=saving_eur if compared else None,
            saving_against_tuned_eur=round(sum(tuned), 2)
            if len(tuned) == len(compared) > 0
            else None,
        )

    @staticmethod
    def _mode_totals(loads: pd.DataFrame) -> Iterator[tuple[str, ModeTotal]]:
        grouped = loads.assign(late=loads["days_late"] > 0).groupby(["material", "mode"])
        sums = grouped.agg(
            loads=("teu", "size"),
            teu=("teu", "sum"),
            tonnes=("tonnes", "sum"),
            freight_eur=("freight_eur", "sum"),
            late_loads=("late", "sum"),
        )
        for row in sums.reset_index().to_dict("records"):
            yield row.pop("material"), ModeTotal(**{str(key): row[key] for key in row})


def _summed(outcomes: list[Outcome]) -> Costs:
    costs = reduce(add, (outcome.costs for outcome in outcomes))
    return replace(costs, shortage_days=_days_short(outcomes))


def _days_short(outcomes: Iterable[Outcome]) -> int:
    """A day counts once, however many materials ran short on it."""
    return len(
        {own.window.day(day) for own in outcomes for day in np.flatnonzero(own.lost_teu).tolist()}
    )
