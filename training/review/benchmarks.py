"""The ways of ordering that a saving is measured against."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal

from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.simulation import simulate_history
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from policies.terms.former_rule import FormerRule
from training.baselines.reorder import ReorderRule
from training.baselines.reorder_tuning import tune_dual
from training.baselines.site_rules import MaterialRule, SiteRule
from training.baselines.site_tuning import tune_site_rule
from training.review.candidate.spans import training_span
from training.simulation.window import Window
from training.suitability import ADVISED_YEARS

BenchmarkName = Literal["former", "dual", "together"]

_TUNED_ON = timedelta(round(15 * 365.25))
# Materials that differ from their policy's terms only in these share its rival, as they share it.
_MINOR_TERMS = {"capacity", "holding", "shortage"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Benchmark:
    name: BenchmarkName
    rule: ReorderRule | MaterialRule
    tuned_on: Period | None = None  # measured days. None: simulated ones, or it was not tuned

    @classmethod
    def former(cls, case: Case, former: FormerRule | None) -> "Benchmark | None":
        if former is None or all(kind.name != former.order_type for kind in case.order_types):
            return None
        days = former.reorder_point_teu / case.demand.teu_per_day
        return cls(
            name="former", rule=ReorderRule(position_days=days, order_type=former.order_type)
        )


@dataclass(frozen=True, eq=False)
class TunedBenchmarks:
    """What a good planner could have worked out before the reviewed period, for each contract."""

    measured: LevelHistory
    before: date
    _tuned: dict[Hashable, list[Benchmark]] = field(default_factory=dict, init=False)

    def of(self, cases: Sequence[Case], policies: Sequence[Policy | None]) -> list[Benchmark]:
        """`dual` for a material alone, and `together` where limits are shared or a cut can be made.

        One for each material, or none without enough levels or a river model to simulate them.
        """
        cases = list(map(self._as_tuned, cases, policies))
        model = next((policy.river for policy in policies if policy), None)
        key = model, *(tuple(case.proportions().values()) for case in cases)
        if key not in self._tuned:
            self._tuned[key] = self._tune(cases, model)
        return self._tuned[key]

    def _as_tuned(self, case: Case, policy: Policy | None) -> Case:
        case = case.on(self.before)
        if policy is None or case.limits:
            return case
        trained = policy.case.on(self.before)
        return trained if _MINOR_TERMS.issuperset(case.differences(trained, exactly=True)) else case

    def _tune(self, cases: Sequence[Case], model: RiverModel | None) -> list[Benchmark]:
        last = self.before - DAY
        span = training_span(self.measured.between(last - _TUNED_ON, last))
        if span and span.days >= 365 * ADVISED_YEARS:
            levels = self.measured.interpolated().between(span.first, span.last)
        elif model:
            span, levels = None, simulate_history(model, last - _TUNED_ON, last, seed=0)
        else:
            return []
        windows = [Window.of(case, levels, levels.first_day, levels.last_day) for case in cases]
        if len(cases) == 1 and cases[0].cut is None:
            dual = tune_dual(windows[0], levels.levels_cm)
            return [Benchmark(name="dual", rule=dual, tuned_on=span)]
        rules = tune_site_rule(windows, levels.levels_cm, together=True).materials
        return [Benchmark(name="together", rule=rule, tuned_on=span) for rule in rules]


def joint_rule(benchmarks: Sequence[Benchmark]) -> ReorderRule | SiteRule:
    """What plays the benchmarks of one group."""
    if isinstance(first := benchmarks[0].rule, ReorderRule):
        return first
    return SiteRule([it.rule for it in benchmarks if isinstance(it.rule, MaterialRule)], True)
