"""`reorder` and `dual`: two rules that a good planner could keep in a spreadsheet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from policies.day.state import HORIZON_DAYS, Floats
from policies.terms.case import Case
from training.baselines.reorder_kernel import NEVER, Limits, play_rule
from training.baselines.simple_rules import regular_barge
from training.simulation.accounting import Outcome
from training.simulation.plant import Plant
from training.simulation.window import Window


@dataclass(frozen=True, kw_only=True)
class ReorderRule:
    """Order while stock and open orders are at or below a point, and the load would fit.

    With only that point, it is `reorder`. `dual` also holds barges back in low water, and
    orders other types when cover runs short.
    """

    position_days: float  # of planned demand, safety stock included
    order_type: str | None = None  # by default the regular barge
    no_barge_below_cm: float = -math.inf
    barges_count_from_cm: float = -math.inf  # below it, barges under way give no cover
    cover_days: Mapping[str, int] = field(default_factory=dict)  # by order type

    def ordered_type(self, case: Case) -> str:
        return self.order_type or regular_barge(case).name

    def describe(self, case: Case) -> str:
        parts = [f"Orders {self.ordered_type(case)} at a position of {self.position_days:g} days"]
        if self.no_barge_below_cm > -math.inf:
            parts[0] += f", but not below {self.no_barge_below_cm:g} cm"
        parts += [f"{name} when days of cover fall to {n}" for name, n in self.cover_days.items()]
        if self.cover_days and self.barges_count_from_cm > -math.inf:
            parts.append(f"barges give no cover below {self.barges_count_from_cm:g} cm")
        return "; ".join(parts) + "."


def run_reorder(window: Window, rule: ReorderRule, levels_cm: Floats | None = None) -> Outcome:
    """From the window's opening. Only `dual` needs `levels_cm`, each morning's level."""
    plant = Plant(window)
    follow_rule(plant, rule, np.zeros(window.days) if levels_cm is None else levels_cm)
    return plant.outcome()


def follow_rule(plant: Plant, rule: ReorderRule, levels_cm: Floats) -> None:
    """Play as many days as there are levels."""
    case, plan, first = plant.window.case, plant.world.plan, plant.today
    if first + len(levels_cm) > plant.window.days:  # compiled code checks no index
        raise ValueError(f"the window ends on {plant.window.last_day}.")
    names, days = [kind.name for kind in case.order_types], np.arange(first, first + len(levels_cm))
    planned_teu = plan.demand_teu[0].cumsum()
    until_teu = np.interp(days + rule.position_days, np.arange(len(planned_teu)), planned_teu)
    limits = Limits(
        first=first,
        barge=names.index(rule.ordered_type(case)),
        reorder_teu=np.where(
            levels_cm < rule.no_barge_below_cm, -np.inf, until_teu - planned_teu[days]
        ),
        barges_count=(levels_cm >= rule.barges_count_from_cm).astype(np.int64),
        cover_days=np.array([rule.cover_days.get(name, NEVER) for name in names]).clip(
            NEVER, HORIZON_DAYS - 2
        ),
    )
    open_due = plant.state.loads["due"][0, : plant.state.tanks["open_loads"][0]]
    furthest = max((plan.due[:, days] - days).max(), open_due.max(initial=0) - first, 1)
    coming, counted = np.zeros((2, min(int(furthest), HORIZON_DAYS) + 1))
    play_rule(plan, plant.world.events, plant.state, plant.days, limits, coming, counted)
    plant.today += len(levels_cm)
