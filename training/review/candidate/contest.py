"""A candidate against the policy in force. `retrain`, `policy diff` and the desk all ask here."""

from collections.abc import Mapping, Sequence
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
from training.review.candidate.contest_result import Contest, Contestant, Entrant
from training.review.candidate.spans import unbroken_spans
from training.review.past import InsufficientData
from training.river.features import river_feature_table
from training.simulation.accounting import Outcome
from training.simulation.plant import Works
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
    entrants: Mapping[str, Entrant],
    levels: LevelHistory,
    issues: Sequence[ForecastIssue] = (),
    periods: Sequence[Period] = (),
) -> Contest | InsufficientData:
    """Of a material, or of all that share limits. By default on the `unseen_periods`.

    `levels` must then be measured ones. Both sides run with the safety net, as a morning would.
    """
    cases, *sides = (list(part) for part in zip(*entrants.values(), strict=True))
    try:
        for entrant in entrants.values():
            entrant.incumbent.require_trees_for(entrant.case)
    except InputError:
        return InsufficientData(
            reason="The policy in force lacks a tree for one of today's order types."
        )
    policies = [policy for side in sides for policy in side]
    if isinstance(chosen := periods or unseen_periods(levels, policies), InsufficientData):
        return chosen
    varies = any(case.states_variation for case in cases)
    tuned = (policy.training.reorder_days for policy in policies if varies)
    rule = next((ReorderRule(position_days=days) for days in tuned if days is not None), None)
    # [opening stock, draw, contestant, material, figure], summed over the periods
    parts = np.sum([_play(cases, sides, rule, levels, issues, days) for days in chosen], axis=0)
    in_sample = [max(sum(_trained_days(it, p) for p in chosen) for it in side) for side in sides]

    def contestants(figures: Floats) -> list[Contestant]:
        means = figures.mean(axis=(0, 1)).round(2).tolist()
        return [
            Contestant(
                total_eur=eur,
                shortage_teu=teu,
                shortage_days=short_days,
                orders=dict(zip(_decisions(cases), loads, strict=True)),
                in_sample_days=days,
            )
            for (eur, teu, short_days, *loads), days in zip(means, [*in_sample, 0], strict=False)
        ]

    figures = parts.sum(axis=3)
    new, old, *rival = contestants(figures)
    own = [] if rival else [contestants(part) for part in np.moveaxis(parts, 3, 0)]
    new_eur, old_eur = figures[:, :, :2, 0].mean(axis=1).T
    differences = (new_eur - old_eur) / np.maximum(np.abs(old_eur), 1)
    more_lost_teu = (figures[:, :, 0, 1] - figures[:, :, 1, 1]).ravel()
    luck_teu = 2 * more_lost_teu.std(ddof=1) / np.sqrt(len(more_lost_teu)) if varies else 0.0
    return Contest(
        periods=tuple(chosen),
        candidate=new,
        incumbent=old,
        rival=rival[0] if rival else None,
        rival_name="reorder" if rule else "sq",
        backtests=len(more_lost_teu),
        candidate_runs_shorter=bool(more_lost_teu.mean() > luck_teu + TEU_TOLERANCE),
        difference=(new.total_eur - old.total_eur) / max(abs(old.total_eur), 1),
        least_difference=float(differences.min()),
        most_difference=float(differences.max()),
        by_material={number: (it[0], it[1]) for number, it in zip(entrants, own, strict=False)},
    )


def _play(
    cases: list[Case],
    sides: list[list[Policy]],
    rule: ReorderRule | None,
    levels: LevelHistory,
    issues: Sequence[ForecastIssue],
    period: Period,
) -> Floats:
    first, last, names = period.first, period.last, _decisions(cases)
    usual = [Window.of(case, levels, first, last) for case in cases]
    tables = [
        [
            river_feature_table(policy.river, levels, case, first, last, issues)
            for policy, case in zip(side, cases, strict=True)
        ]
        for side in sides
    ]

    def window(place: int, opening: int, draw: int) -> Window:
        case = cases[place]
        stock_teu = case.opening_stock_teu + opening * case.demand.teu_per_day
        opened = replace(usual[place], opening=Opening(min(stock_teu, case.capacity_teu)))
        return opened.redrawn([first.toordinal(), opening, draw + DRAWS * place])

    def figures(opening: int, draw: int) -> list[list[list[float]]]:
        windows = [window(place, opening, draw) for place in range(len(cases))]
        works, played = Works(windows), []
        for side, own_tables in zip(sides, tables, strict=True):
            works.restart()
            works.follow_policies(side, own_tables)
            played.append(works.outcomes())
        if len(windows) == 1:
            played.append([run_reorder(windows[0], rule) if rule else run_sq(windows[0])])
        return [[_figures(outcome, names) for outcome in outcomes] for outcomes in played]

    draws = range(DRAWS if any(case.states_variation for case in cases) else 1)
    return np.array([[figures(opening, draw) for draw in draws] for opening in range(OPENINGS)])


def _decisions(cases: list[Case]) -> list[str]:
    return list(dict.fromkeys(name for case in cases for name in case.decisions))


def _figures(outcome: Outcome, decisions: list[str]) -> list[float]:
    costs, counts = outcome.costs, outcome.order_counts()
    loads = (counts.get(name, 0) for name in decisions)
    return [costs.total_eur, costs.shortage_teu, costs.shortage_days, *loads]


def _trained_days(policy: Policy, period: Period) -> int:
    training = policy.training
    shared = min(training.last_day, period.last) - max(training.first_day, period.first)
    return max(shared.days + 1, 0)
