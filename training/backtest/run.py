"""One policy over one window, beside `sq`."""

from collections.abc import Iterator
from dataclasses import dataclass

from policies.rules.policy import Policy
from policies.terms.calendar import Period
from training.backtest.learning import (
    Teaching,
    fixed_planner,
    learn,
    threshold_planner,
    years_before,
)
from training.backtest.names import FIXED_RULES, PERFECT
from training.backtest.planners import Planner, RiverRecord, TreePlanner
from training.baselines.simple_rules import ThresholdRule, run_sq
from training.perfect.milp import MilpLimits
from training.perfect.solve import DEFAULT_LIMITS, PerfectPlan, solve_perfect
from training.progress import Progress, silent
from training.simulation.accounting import Outcome
from training.simulation.plant import Plant
from training.simulation.window import Window


@dataclass(frozen=True, kw_only=True)
class Backtest:
    outcome: Outcome
    sq_total_eur: float
    stop_days: int
    trained: Period | None = None
    optimal: bool | None = None  # of `perfect`: whether the solver proved it
    remark: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def share_of_sq(self) -> float | None:
        """None over a window so short that the closing credit outweighs the costs."""
        return self.outcome.costs.total_eur / self.sq_total_eur if self.sq_total_eur > 0 else None


def run_backtest(
    policy: Policy | ThresholdRule | str,
    window: Window,
    river: RiverRecord,
    *,
    teaching: Teaching,
    years: Period | None = None,
    limits: MilpLimits = DEFAULT_LIMITS,
    progress: Progress = silent,
) -> Backtest:
    """A policy that learns does so on `years`, by default all that come before the window."""
    levels_cm = river.levels.interpolated().between(window.first_day, window.last_day).levels_cm
    stop_days = int(window.case.tariff.stops(levels_cm).sum())
    sq_total_eur, bridged = run_sq(window).costs.total_eur, tuple(bridged_gaps(window, river))
    if policy == PERFECT:
        plan = solve_perfect(window, teaching.solver, limits)
        return Backtest(
            outcome=plan.outcome,
            sq_total_eur=sq_total_eur,
            stop_days=stop_days,
            optimal=plan.optimal,
            remark=f"Solved by {plan.solver}{', to optimality' if plan.optimal else ''}.",
            warnings=(*unproven(plan), *bridged),
        )
    planner, plant = _planner(policy, window, river, years, teaching, progress), Plant(window)
    planner.play(plant, window.last_day, river, progress)
    return Backtest(
        outcome=plant.outcome(),
        sq_total_eur=sq_total_eur,
        stop_days=stop_days,
        trained=planner.trained,
        remark=planner.remark if isinstance(planner, TreePlanner) else "",
        warnings=(*_doubts(policy, planner.trained, window), *bridged),
    )


def bridged_gaps(window: Window, river: RiverRecord) -> Iterator[str]:
    gaps = river.levels.between(window.first_day, window.last_day).gaps()
    if gaps:
        yield (
            f"{sum(gap.days for gap in gaps)} of the days have no level, the first being "
            f"{gaps[0].first}. Barges were priced by a line between the levels on either side."
        )


def unproven(plan: PerfectPlan) -> Iterator[str]:
    if not plan.optimal:
        yield (
            f"The solver {plan.solver} stopped at its time limit. The figure for perfect is the "
            "best that it had found: it is not proven optimal, and so is no lower bound."
        )


def _planner(
    policy: Policy | ThresholdRule | str,
    window: Window,
    river: RiverRecord,
    years: Period | None,
    teaching: Teaching,
    progress: Progress,
) -> Planner:
    if isinstance(policy, Policy):
        policy.require_trees_for(window.case)
        return TreePlanner.of(policy)
    if isinstance(policy, ThresholdRule):
        return threshold_planner(policy, window.case, trained=None)
    if policy in FIXED_RULES:
        return fixed_planner(policy, window.case)
    years = years or years_before(river.levels, window.first_day)
    return learn(policy, window.case, river, years, teaching, progress)


def _doubts(policy: object, trained: Period | None, window: Window) -> Iterator[str]:
    if trained and trained.first <= window.last_day and window.first_day <= trained.last:
        seen = Period(max(trained.first, window.first_day), min(trained.last, window.last_day))
        yield (
            f"The policy was trained on {seen.days:,} of these {window.days:,} days ({seen.first} "
            f"to {seen.last}), so this result flatters it. Test it on days after {trained.last}."
        )
    if isinstance(policy, Policy) and (differences := policy.case.differences(window.case)):
        yield (
            f"The policy was trained for other terms ({', '.join(differences)}). It is priced on "
            "this material's own."
        )
