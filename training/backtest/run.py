"""One policy over one window, beside `sq` and, where a plant states variation, its rivals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from policies.rules.policy import Policy
from policies.terms.calendar import Period
from training.backtest.learning import (
    LearningOptions,
    fixed_planner,
    learn,
    rule_planner,
    threshold_planner,
    years_before,
    years_for_rivals,
)
from training.backtest.names import FIXED_RULES, PERFECT, RIVALS
from training.backtest.planners import Planner, RiverRecord, RulePlanner, TreePlanner
from training.baselines.reorder import ReorderRule
from training.baselines.simple_rules import ThresholdRule, run_sq
from training.perfect.milp import MilpLimits
from training.perfect.solve import DEFAULT_LIMITS, PerfectPlan, solve_perfect
from training.progress import Progress, silent
from training.simulation.accounting import Outcome
from training.simulation.plant import Plant
from training.simulation.window import Window
from training.suitability import FEWEST_YEARS

Playable = Policy | ThresholdRule | ReorderRule | str


@dataclass(frozen=True, kw_only=True)
class Backtest:
    outcome: Outcome
    others: Mapping[str, Outcome]  # `sq` and any rivals, on the same usage and delays
    stop_days: int
    trained: Period | None = None
    optimal: bool | None = None  # of `perfect`: whether the solver proved it
    orders_total_eur: float | None = None  # what its orders cost, if its costs are only a bound
    remark: str = ""
    warnings: tuple[str, ...] = ()

    @property
    def sq_total_eur(self) -> float:
        return self.others["sq"].costs.total_eur

    def share_of(self, name: str) -> float | None:
        """None if that was not played, or for so short that the closing credit outweighs it."""
        their_eur = self.others[name].costs.total_eur if name in self.others else 0
        return self.outcome.costs.total_eur / their_eur if their_eur > 0 else None


def run_backtest(
    policy: Playable,
    window: Window,
    river: RiverRecord,
    *,
    options: LearningOptions,
    years: Period | None = None,
    limits: MilpLimits = DEFAULT_LIMITS,
    progress: Progress = silent,
) -> Backtest:
    """A policy that learns does so on `years`, by default all that come before the window."""
    levels_cm = river.levels.interpolated().between(window.first_day, window.last_day).levels_cm
    stop_days = int(window.case.tariff.stops(levels_cm).sum())
    others, bridged = {"sq": run_sq(window)}, tuple(bridged_gaps(window, river))
    if policy == PERFECT:
        plan = solve_perfect(window, options.solver, limits)
        solved = f"Solved by {plan.solver}{', to optimality' if plan.optimal else ''}."
        return Backtest(
            outcome=plan.reported,
            others=others,
            stop_days=stop_days,
            optimal=plan.optimal,
            orders_total_eur=plan.outcome.costs.total_eur if plan.bound else None,
            remark=bound_remark(plan) or solved,
            warnings=(*unproven(plan), *bridged),
        )
    planner, plant = _planner(policy, window, river, years, options, progress), Plant(window)
    planner.play(plant, window.last_day, river, progress)
    return Backtest(
        outcome=plant.outcome(),
        others=others,
        stop_days=stop_days,
        trained=planner.trained,
        remark=planner.remark if isinstance(planner, TreePlanner | RulePlanner) else "",
        warnings=(*policy_doubts(policy, planner.trained, window), *bridged),
    )


def with_rivals(
    result: Backtest, policy: Playable, river: RiverRecord, years: Period | None = None
) -> Backtest:
    """With `reorder` and `dual` played too, where the plant states variation."""
    window, others, warnings = result.outcome.window, dict(result.others), result.warnings
    if not window.case.states_variation:
        return result
    tuned = years or years_for_rivals(river.levels, window.period)
    for name in RIVALS:
        if name == policy:
            others[name] = result.outcome
        else:
            others[name] = run_backtest(
                name, window, river, options=LearningOptions(), years=tuned
            ).outcome
    if not years:
        warnings += tuple(flattered_rivals(RIVALS, tuned, window))
    return replace(result, others=others, warnings=warnings)


def flattered_rivals(names: tuple[str, ...], tuned: Period, window: Window) -> Iterator[str]:
    if tuned.last >= window.first_day:
        yield (
            f"Fewer than {FEWEST_YEARS} years of levels come before {window.first_day}, so "
            f"{' and '.join(names)} were tuned on the tested days' river as well. That flatters "
            "them."
        )


def bridged_gaps(window: Window, river: RiverRecord) -> Iterator[str]:
    gaps = river.levels.between(window.first_day, window.last_day).gaps()
    if gaps:
        yield (
            f"{sum(gap.days for gap in gaps)} of the days have no level, the first being "
            f"{gaps[0].first}. Barges were priced by a line between the levels on either side."
        )


def bound_remark(plan: PerfectPlan) -> str:
    """Empty unless the figure for `perfect` is only a bound."""
    if plan.bound is None:
        return ""
    return (
        "The figure for perfect is only a lower bound: it splits loads at will, so no orders can "
        f"cost less. The orders given are the best found, and cost "
        f"{plan.outcome.costs.total_eur:,.2f} EUR."
    )


def unproven(plan: PerfectPlan) -> Iterator[str]:
    if plan.window.case.cut:
        yield "The figure for perfect makes no cuts, so a policy that does can cost less."
    if not plan.optimal and plan.bound is None:
        yield (
            f"The solver {plan.solver} stopped at its time limit. The figure for perfect is the "
            "best that it had found: it is not proven optimal, and so is no lower bound."
        )


def _planner(
    policy: Playable,
    window: Window,
    river: RiverRecord,
    years: Period | None,
    options: LearningOptions,
    progress: Progress,
) -> Planner:
    if isinstance(policy, Policy):
        policy.require_trees_for(window.case)
        return TreePlanner.of(policy)
    if isinstance(policy, ThresholdRule):
        return threshold_planner(policy, window.case, trained=None)
    if isinstance(policy, ReorderRule):
        return rule_planner(policy, window.case, trained=None)
    if policy in FIXED_RULES:
        return fixed_planner(policy, window.case)
    if policy in RIVALS:
        years = years or years_for_rivals(river.levels, window.period)
    years = years or years_before(river.levels, window.first_day)
    return learn(policy, window.case, river, years, options, progress)


def policy_doubts(
    policy: object, trained: Period | None, window: Window, subject: str = "The policy"
) -> Iterator[str]:
    if trained and trained.first <= window.last_day and window.first_day <= trained.last:
        seen = Period(max(trained.first, window.first_day), min(trained.last, window.last_day))
        yield (
            f"{subject} was trained on {seen.days:,} of these {window.days:,} days ({seen.first} "
            f"to {seen.last}), so this result flatters it. Test it on days after {trained.last}."
        )
    if isinstance(policy, Policy) and (differences := policy.case.differences(window.case)):
        yield (
            f"{subject} was trained for other terms ({', '.join(differences)}). It is priced on "
            "this material's own."
        )
