"""Stock and open loads in two views, and the features that the trees read from them.

The expected view has planned usage, promised days and each barge at its expected load. The
cautious view has high usage, late loads and a low river. Where all keeps to plan, they are one.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from policies.decision.counting import CountedLoad, Load, LoadCounter
from policies.decision.projection import HORIZON_DAYS, Projection, days_to_bridge
from policies.river.sailings import AS_PROMISED, Sailings
from policies.rules.features import to_hundredths
from policies.terms.case import Case, OrderType
from policies.terms.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class Supply:
    counter: LoadCounter
    expected: Projection
    cautious: Projection

    @classmethod
    def of(
        cls,
        case: Case,
        today: date,
        stock_teu: float,
        loads: Iterable[Load] = (),
        sailings: Sailings = AS_PROMISED,
    ) -> "Supply":
        """`stock_teu` is the morning's, before the day's deliveries and demand."""
        schedule = Schedule.of(case, today, HORIZON_DAYS + 1)
        counter = LoadCounter(
            case=case,
            schedule=schedule,
            stock_teu=stock_teu,
            sailings=sailings,
        )
        expected = cautious = Projection(
            opening_teu=stock_teu, demand_teu=schedule.demand_teu, inflows=()
        )
        if not case.keeps_to_plan:
            days = zip(schedule.demand_teu, case.usage.factors(HORIZON_DAYS + 1), strict=True)
            cautious = replace(expected, demand_teu=[demand * factor for demand, factor in days])
        empty = cls(counter=counter, expected=expected, cautious=cautious)
        return empty.with_loads(map(counter.count, loads))

    @property
    def case(self) -> Case:
        return self.counter.case

    @property
    def schedule(self) -> Schedule:
        return self.counter.schedule

    def with_loads(self, loads: Iterable[CountedLoad]) -> "Supply":
        counted = list(loads)
        expected = self.expected.with_inflows(load.expected for load in counted)
        if self.cautious is self.expected:
            return replace(self, expected=expected, cautious=expected)
        cautious = self.cautious.with_inflows(load.cautious for load in counted)
        return replace(self, expected=expected, cautious=cautious)

    def features(self, kind: OrderType | None = None) -> dict[str, float]:
        """In days of demand from tomorrow on, as the tree of `kind` sees them; else a barge's."""
        case, today, expected = self.case, self.schedule.first_day, self.expected
        kind, kept_days = kind or case.barge, case.minimum_stock_days
        stock_days = expected.days_covered(expected.stock_teu[0]) - kept_days
        position_teu = expected.stock_teu[0] + expected.on_order_teu
        position_days = expected.days_covered(position_teu) - kept_days
        # No order of this type can mend a gap before its own arrival, so none is looked for.
        arrival = (case.arrival_day(kind, today) - today).days + kind.cautious_late_days
        gap = self.cautious.first_shortage(arrival) or HORIZON_DAYS + 1
        cautious_bridge = days_to_bridge(case, today, kind) + kind.cautious_late_days
        return {
            "stock_days": to_hundredths(max(stock_days, 0)),
            "position_days": to_hundredths(max(position_days, 0)),
            "cover_days": max(_whole(expected.cover_days - kept_days), 0.0),
            # Whole days, so that "-1 or fewer" means "would run short" for any stock.
            "spare_days": _whole(position_days) - days_to_bridge(case, today),
            "cautious_cover_days": max(_whole(self.cautious.cover_days - kept_days), 0.0),
            "cautious_spare_days": _whole(gap - 1 - kept_days) - cautious_bridge,
        }


def _whole(days: float) -> float:
    return float(math.floor(days + 1e-6))
