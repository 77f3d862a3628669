"""Where version 1 of the deciding rules differed. Only the replay of its records comes here.

It was the version of release 085a96d. Nothing in this file may be corrected.
"""

from collections.abc import Iterable, Iterator, Mapping

from policies.decision.counting import Load
from policies.decision.guards import GuardStep
from policies.decision.projection import HORIZON_DAYS
from policies.decision.safety_net import shortfalls_teu
from policies.decision.supply import Supply
from policies.river.outlook import RiverOutlook
from policies.terms.calendar import DAY
from policies.terms.case import Case
from policies.terms.schedule import NOT_ORDERABLE
from policies.values import TEU_TOLERANCE

_LATER_FEATURES = ("cautious_cover_days", "cautious_spare_days")


def first_features(features: Mapping[str, float]) -> dict[str, float]:
    return {name: value for name, value in features.items() if name not in _LATER_FEATURES}


def first_loads(loads: Iterable[Load], case: Case, river: RiverOutlook) -> Iterator[Load]:
    """Those that counted, each as certain."""
    today, unloading_day, counting = river.day, case.calendar.unloading_day, case.counting
    for load in loads:
        if load.order_type is None:
            yield load
        elif unloading_day(load.due) < today:
            if (today - load.due).days <= counting.grace_days:
                yield Load(unloading_day(today + DAY), load.quantity_teu)
        elif (
            counting.uncounted_stop_chance is None
            or not case.is_river_mode(load.order_type.mode)
            or river.stop_chance(case.tariff, case.tariff.pricing_day(load.due))
            < counting.uncounted_stop_chance
        ):
            yield Load(unloading_day(load.due), load.quantity_teu)


def first_rescue(supply: Supply) -> GuardStep | None:
    """The safety net knew the fastest order type alone, today and on every later day."""
    schedule, kinds = supply.schedule, supply.case.order_types
    fastest = [
        min(
            (
                (due[day], index)
                for index, due in enumerate(schedule.due)
                if due[day] != NOT_ORDERABLE
            ),
            default=None,
        )
        for day in range(HORIZON_DAYS)
    ]
    if fastest[0] is None:
        return None
    later_teu = [0.0] * (HORIZON_DAYS + 1)
    for due, index in filter(None, fastest[1:]):
        later_teu[due] += kinds[index].quantity_teu
    due, kind = fastest[0][0], kinds[fastest[0][1]]
    with_order = supply.with_loads([supply.counter.promised(kind, due, kind.quantity_teu)])
    waiting, ordering = (
        shortfalls_teu(supply, view.expected, later_teu, schedule.minimum_teu)
        for view in (supply, with_order)
    )
    saved = [without - with_it for without, with_it in zip(waiting, ordering, strict=True)]
    first = next((day for day, teu in enumerate(saved) if teu > TEU_TOLERANCE), None)
    if first is None:
        return None
    return GuardStep(
        guard="safety_net", order_type=kind.name, day=schedule.day(first), quantity_teu=sum(saved)
    )
