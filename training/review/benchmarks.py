"""The ways of ordering that a saving is measured against."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal

from policies.river.levels import LevelHistory
from policies.river.simulation import simulate_history
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from policies.terms.former_rule import FormerRule
from training.baselines.reorder import ReorderRule
from training.baselines.reorder_tuning import tune_dual
from training.review.candidate.spans import training_span
from training.simulation.window import Window
from training.suitability import ADVISED_YEARS

BenchmarkName = Literal["former", "dual"]

_TUNED_ON = timedelta(round(15 * 365.25))
# Materials that differ from their policy's terms only in these share its rival, as they share it.
_MINOR_TERMS = {"capacity", "holding", "shortage"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Benchmark:
    name: BenchmarkName
    rule: ReorderRule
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
    _tuned: dict[Hashable, Benchmark] = field(default_factory=dict, init=False)

    def dual(self, case: Case, policy: Policy | None) -> Benchmark | None:
        """None if there are neither enough levels nor a river model to simulate them."""
        case = case.on(self.before)
        if policy and _MINOR_TERMS.issuperset(case.differences(policy.case)):
            case = policy.case
        key = *case.proportions().values(), policy and policy.river
        if key not in self._tuned:
            last = self.before - DAY
            span = training_span(self.measured.between(last - _TUNED_ON, last))
            if span and span.days >= 365 * ADVISED_YEARS:
                levels = self.measured.interpolated().between(span.first, span.last)
            elif policy:
                span, levels = None, simulate_history(policy.river, last - _TUNED_ON, last, seed=0)
            else:
                return None
            window = Window.of(case, levels, levels.first_day, levels.last_day)
            rule = tune_dual(window, levels.levels_cm)
            self._tuned[key] = Benchmark(name="dual", rule=rule, tuned_on=span)
        return self._tuned[key]
