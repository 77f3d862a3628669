"""The candidate against the policy in force, on measured days that neither was trained on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from policies.errors import InputError
from policies.river.fan import Floats
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from policies.values import TEU_TOLERANCE
from training.baselines.reorder import ReorderRule, run_reorder
from training.baselines.simple_rules import run_sq
from training.review.candidate.spans import unbroken_spans
from training.review.past import InsufficientData
from training.river.features import river_feature_table
from training.simulation.simulator import Simulator
from training.simulation.window import Opening, Window

FEWEST_DAYS = 89  # three months, whichever they are
# Where the order cycle happens to start decides which barges meet a stop, so several are tried.
OPENINGS = 6
DRAWS = 8  # of usage and delays for each opening stock, where the settings state variation


@dataclass(frozen=True, kw_only=True)
class Entrant:
    """Means over the opening stocks and the draws."""

    total_eur: float
    shortage_teu: float
    shortage_days: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Contest:
    periods: tuple[Period, ...]
    candidate: Entrant
    incumbent: Entrant
    sq: Entrant
    reorder: Entrant | None = None  # the fair rival where variation is stated
    draws: int = 1
    candidate_runs_shorter: bool = False  # by more than the luck of the draws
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
    tuned = (policy.training.reorder_days for policy in (candidate, incumbent))
    reorder_days = next((days for days in tuned if days is not None), None)
    rule = None
    if case.states_variation and reorder_days is not None:
        rule = ReorderRule(position_days=reorder_days)
    # [opening stock, draw, entrant, figure], summed over the periods
    figures = np.sum(
        [_play(case, [candidate, incumbent], rule, levels, issues, period) for period in periods],
        axis=0,
    )
    new, old, sq, *reorder = (
        Entrant(total_eur=eur, shortage_teu=teu, shortage_days=days)
        for eur, teu, days in figures.mean(axis=(0, 1)).round(2).tolist()
    )
    new_eur, old_eur = figures[:, :, :2, 0].mean(axis=1).T
    differences = (new_eur - old_eur) / np.maximum(np.abs(old_eur), 1)
    more_lost_teu = (figures[:, :, 0, 1] - figures[:, :, 1, 1]).ravel()
    luck_teu = 0.0
    if case.states_variation:
        luck_teu = 2 * more_lost_teu.std(ddof=1) / np.sqrt(len(more_lost_teu))
    return Contest(
        periods=tuple(periods),
        candidate=new,
        incumbent=old,
        sq=sq,
        reorder=reorder[0] if reorder else None,
        draws=figures.shape[1],
        candidate_runs_shorter=bool(more_lost_teu.mean() > luck_teu + TEU_TOLERANCE),
        difference=(new.total_eur - old.total_eur) / max(abs(old.total_eur), 1),
        least_difference=float(differences.min()),
        most_difference=float(differences.max()),
    )


def _play(
    case: Case,
    policies: list[Policy],
    rule: ReorderRule | None,
    levels: LevelHistory,
    issues: Sequence[ForecastIssue],
    period: Period,
) -> Floats:
    first, last = period.first, period.last
    tables = [river_feature_table(p.river, levels, case, first, last, issues) for p in policies]
    usual = Window.of(case, levels, first, last)

    def figures(opening: int, draw: int) -> list[tuple[float, float, float]]:
        stock_teu = case.opening_stock_teu + opening * case.demand.teu_per_day
        window = replace(usual, opening=Opening(min(stock_teu, case.capacity_teu)))
        window = window.redrawn([first.toordinal(), opening, draw])
        played = [
            Simulator(window, table).costs(policy.trees, safety_net=True)
            for policy, table in zip(policies, tables, strict=True)
        ]
        played.append(run_sq(window).costs)
        played += [run_reorder(window, rule).costs] if rule else []
        return [(costs.total_eur, costs.shortage_teu, costs.shortage_days) for costs in played]

    draws = range(DRAWS if case.states_variation else 1)
    return np.array([[figures(opening, draw) for draw in draws] for opening in range(OPENINGS)])
