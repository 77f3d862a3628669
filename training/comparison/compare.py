"""Everything that the comparison report shows, computed."""

from dataclasses import dataclass
from datetime import date

from policies.errors import InputError
from policies.river.levels import LevelHistory
from training.backtest.learning import LearningOptions
from training.backtest.names import NAMES, PERFECT, RIVALS
from training.backtest.planners import RiverRecord
from training.backtest.run import bound_remark, bridged_gaps, unproven
from training.baselines.simple_rules import run_sq
from training.comparison.agreement import Confusion, confusions
from training.comparison.sensitivity import Sensitivity, sensitivities
from training.comparison.standings import Standing, TrialVerdict, baseline_of, standings, verdict
from training.comparison.walk import Walk, walk_forward
from training.perfect.solve import solve_perfect
from training.progress import Progress, silent
from training.simulation.window import Window, complete_levels
from training.suitability import FEWEST_YEARS

DEFAULT_TEST_YEARS = 10


@dataclass(frozen=True, kw_only=True)
class Comparison:
    window: Window
    levels: LevelHistory  # of the window
    standings: tuple[Standing, ...]
    verdict: TrialVerdict | None  # None if only simple rules were compared
    agreement: dict[str, dict[str, Confusion]]  # by policy and order type, of the typical seed
    sensitivities: tuple[Sensitivity, ...]  # of the typical seed
    bound_remark: str  # empty unless `perfect` is only a lower bound
    warnings: tuple[str, ...]

    @property
    def baseline(self) -> Standing:
        return self.standing(baseline_of(self.window.case))

    def share_of(self, other: str, standing: Standing) -> float:
        return standing.costs.total_eur / self.standing(other).costs.total_eur

    def standing(self, policy: str) -> Standing:
        return next(each for each in self.standings if each.policy == policy)

    @property
    def featured(self) -> Standing:
        """The policy whose orders and trees are shown."""
        if self.verdict is not None:
            return self.verdict.subject
        real = (each for each in self.standings if each.policy != PERFECT)
        return min(real, key=lambda each: each.share)

    @property
    def stop_days(self) -> int:
        return int(self.window.case.tariff.stops(self.levels.levels_cm).sum())


def default_first_day(history: LevelHistory, last: date) -> date:
    """The last few calendar years, as far as that leaves enough to learn from."""
    earliest = history.first_day.year + FEWEST_YEARS + (history.first_day.timetuple().tm_yday > 1)
    return date(min(max(last.year - DEFAULT_TEST_YEARS + 1, earliest), last.year), 1, 1)


def compare(
    policies: tuple[str, ...],
    window: Window,
    river: RiverRecord,
    *,
    seeds: int,
    options: LearningOptions,
    train_from: date | None = None,
    progress: Progress = silent,
) -> Comparison:
    """`sq` always takes part, and so do the rivals where a plant states variation."""
    if window.days < 365 or run_sq(window).costs.total_eur <= 0:
        raise InputError(
            f"{window.first_day} to {window.last_day} is too short to compare policies on. "
            "Choose a year or more, or use `advisor backtest`."
        )
    wanted = (*policies, "sq", *(RIVALS if window.case.states_variation else ()))
    names = tuple(name for name in NAMES if name in wanted and name != PERFECT)
    walks = walk_forward(
        names,
        window,
        river,
        seeds=seeds,
        options=options,
        train_from=train_from,
        progress=progress,
    )
    warnings, remark = list(bridged_gaps(window, river)), ""
    if PERFECT in policies:
        plan = solve_perfect(window, options.solver)
        walks.append(Walk(policy=PERFECT, seed=None, planners=(), outcome=plan.reported))
        remark = bound_remark(plan)
        warnings += unproven(plan)

    table = standings(walks)
    typical = [each.typical.walk for each in table]
    return Comparison(
        window=window,
        levels=complete_levels(river.levels, window.first_day, window.last_day),
        standings=tuple(table),
        verdict=verdict(table),
        agreement=confusions(typical, window, river, options.solver),
        sensitivities=tuple(sensitivities(typical, window, river, progress)),
        bound_remark=remark,
        warnings=tuple(warnings),
    )
