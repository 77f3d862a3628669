"""A candidate against the policy in force. `retrain`, `policy diff` and the desk all ask here."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from policies.day.opening import Opening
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
from training.review.candidate.contest_result import Contest, Contestant
from training.review.candidate.spans import unbroken_spans
from training.review.past import InsufficientData
from training.river.features import river_feature_table
from training.simulation.accounting import Outcome
from training.simulation.simulator import Simulator
from training.simulation.window import Window

FEWEST_DAYS = 89  # three months, whichever they are
# Where the order cycle happens to start decides which barges meet a stop, so several are tried.
OPENINGS = 6
DRAWS = 8  # of usage and delays for each opening stock, where the settings state variation


def unseen_periods(
    levels: LevelHistory, policies: Sequence[Policy]
) -> list[Period] | InsufficientData:
    """The runs of three months or more outside every policy's training and validation."""
    unseen = levels.levels_cm.copy()
    for policy in policies:
        start = max(levels.index(policy.training.first_day), 0)
        unseen[start : max(levels.index(policy.training.last_day + DAY), 0)] = np.nan
    spans = unbroken_spans(LevelHistory(levels.first_day, unseen))
    return [span for span in spans if span.days >= FEWEST_DAYS] or InsufficientData(
        reason=f"The longest run of measured days that neither policy was trained on has "
        f"{max(span.days for span in spans)} days, and a comparison needs three months."
        if spans
        else "There are no measured days that neither policy was trained on."
    )


def contest(
    case: Case,
    candidate: Policy,
    incumbent: Policy,
    levels: LevelHistory,
    issues: Sequence[ForecastIssue] = (),
    periods: Sequence[Period] = (),
) -> Contest | InsufficientData:
    """By default on the `unseen_periods`, and `levels` must then be measured ones.

    Both run with the safety net, as a morning would.
    """
    policies = [candidate, incumbent]
    try:
        incumbent.require_trees_for(case)
    except InputError:
        return InsufficientData(
            reason="The policy in force lacks a tree for one of today's order types."
        )
    if isinstance(chosen := periods or unseen_periods(levels, policies), InsufficientData):
        return chosen
    tuned = (policy.training.reorder_days for policy in policies if case.states_variation)
    rule = next((ReorderRule(position_days=days) for days in tuned if days is not None), None)
    # [opening stock, draw, contestant, figure], summed over the periods
    figures = np.sum([_play(case, policies, rule, levels, issues, days) for days in chosen], axis=0)
    in_sample = [sum(_trained_days(policy, days) for days in chosen) for policy in policies]
    new, old, rival = (
        Contestant(
            total_eur=eur,
            shortage_teu=teu,
            shortage_days=short_days,
            orders={kind.name: count for kind, count in zip(case.order_types, loads, strict=True)},
            in_sample_days=trained_days,
        )
        for (eur, teu, short_days, *loads), trained_days in zip(
            figures.mean(axis=(0, 1)).round(2).tolist(), [*in_sample, 0], strict=True
        )
    )
    new_eur, old_eur = figures[:, :, :2, 0].mean(axis=1).T
    differences = (new_eur - old_eur) / np.maximum(np.abs(old_eur), 1)
    more_lost_teu = (figures[:, :, 0, 1] - figures[:, :, 1, 1]).ravel()
    luck_teu = 0.0
    if case.states_variation:
        luck_teu = 2 * more_lost_teu.std(ddof=1) / np.sqrt(len(more_lost_teu))
    return Contest(
        periods=tuple(chosen),
        candidate=new,
        incumbent=old,
        rival=rival,
        rival_name="reorder" if rule else "sq",
        backtests=len(more_lost_teu),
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
    usual = Window.of(case, levels, first, last)
    tables = [river_feature_table(p.river, levels, case, first, last, issues) for p in policies]

    def figures(opening: int, draw: int) -> list[list[float]]:
        stock_teu = case.opening_stock_teu + opening * case.demand.teu_per_day
        window = replace(usual, opening=Opening(min(stock_teu, case.capacity_teu)))
        window = window.redrawn([first.toordinal(), opening, draw])
        played = [
            Simulator(window, table).run(policy.trees, safety_net=True)
            for policy, table in zip(policies, tables, strict=True)
        ]
        return list(map(_figures, [*played, run_reorder(window, rule) if rule else run_sq(window)]))

    draws = range(DRAWS if case.states_variation else 1)
    return np.array([[figures(opening, draw) for draw in draws] for opening in range(OPENINGS)])


def _figures(outcome: Outcome) -> list[float]:
    costs, loads = outcome.costs, outcome.order_counts().values()
    return [costs.total_eur, costs.shortage_teu, costs.shortage_days, *loads]


def _trained_days(policy: Policy, period: Period) -> int:
    training = policy.training
    shared = min(training.last_day, period.last) - max(training.first_day, period.first)
    return max(shared.days + 1, 0)
