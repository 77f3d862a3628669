"""The candidate against the policy in force, on measured days that neither was trained on."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from policies.errors import InputError
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from training.baselines.simple_rules import run_sq
from training.review.past import InsufficientData
from training.review.spans import unbroken_spans
from training.river.features import river_feature_table
from training.simulation.accounting import Costs
from training.simulation.simulator import Simulator
from training.simulation.window import Opening, Window

FEWEST_DAYS = 89  # three months, whichever they are
# Where the order cycle happens to start decides which barges meet a stop, so several are tried.
OPENINGS = 6


@dataclass(frozen=True, kw_only=True)
class Entrant:
    """Means over the opening stocks."""

    total_eur: float
    shortage_teu: float


@dataclass(frozen=True, kw_only=True)
class Contest:
    periods: tuple[Period, ...]
    candidate: Entrant
    incumbent: Entrant
    sq: Entrant
    # The candidate's cost beyond the incumbent's, as a share of it:
    difference: float
    least_difference: float  # of any one opening stock
    most_difference: float

    @property
    def days(self) -> int:
        return sum(period.days for period in self.periods)


def unseen_periods(levels: LevelHistory, policies: Sequence[Policy]) -> list[Period]:
    """The runs of days outside every policy's training, validation years included."""
    unseen = levels.levels_cm.copy()
    trained = np.zeros(len(unseen), np.bool_)
    for policy in policies:
        start = max(levels.index(policy.training.first_day), 0)
        trained[start : max(levels.index(policy.training.last_day + DAY), 0)] = True
    unseen[trained] = np.nan
    return unbroken_spans(LevelHistory(levels.first_day, unseen))


def contest(
    case: Case,
    candidate: Policy,
    incumbent: Policy,
    levels: LevelHistory,
    issues: Sequence[ForecastIssue] = (),
) -> Contest | InsufficientData:
    """`levels` must be measured ones. Both run with the safety net, as a morning would."""
    try:
        incumbent.require_trees_for(case)
    except InputError:
        return InsufficientData(
            reason="The policy in force lacks a tree for one of today's order types."
        )
    unseen = unseen_periods(levels, [candidate, incumbent])
    periods = [period for period in unseen if period.days >= FEWEST_DAYS]
    if not periods:
        longest = max((period.days for period in unseen), default=0)
        return InsufficientData(
            reason=f"The longest run of measured days that neither policy was trained on has "
            f"{longest} days, and a comparison needs three months."
            if unseen
            else "There are no measured days that neither policy was trained on."
        )
    # [period][opening stock][entrant]
    runs = [_play(case, [candidate, incumbent], levels, issues, period) for period in periods]
    totals_eur = np.sum([[[c.total_eur for c in row] for row in run] for run in runs], axis=0)
    short_teu = np.sum([[[c.shortage_teu for c in row] for row in run] for run in runs], axis=0)
    new, old, sq = (
        Entrant(total_eur=round(fmean(eur), 2), shortage_teu=round(fmean(teu), 2))
        for eur, teu in zip(totals_eur.T, short_teu.T, strict=True)
    )
    differences = (totals_eur[:, 0] - totals_eur[:, 1]) / np.maximum(np.abs(totals_eur[:, 1]), 1)
    return Contest(
        periods=tuple(periods),
        candidate=new,
        incumbent=old,
        sq=sq,
        difference=(new.total_eur - old.total_eur) / max(abs(old.total_eur), 1),
        least_difference=float(differences.min()),
        most_difference=float(differences.max()),
    )


def _play(
    case: Case,
    policies: list[Policy],
    levels: LevelHistory,
    issues: Sequence[ForecastIssue],
    period: Period,
) -> list[list[Costs]]:
    first, last = period.first, period.last
    tables = [river_feature_table(p.river, levels, case, first, last, issues) for p in policies]
    rows = []
    for days in range(OPENINGS):
        stock_teu = min(case.opening_stock_teu + days * case.demand.teu_per_day, case.capacity_teu)
        window = Window.of(case, levels, first, last, Opening(stock_teu))
        played = [
            Simulator(window, table).run(policy.trees, safety_net=True)
            for policy, table in zip(policies, tables, strict=True)
        ]
        rows.append([outcome.costs for outcome in (*played, run_sq(window))])
    return rows
