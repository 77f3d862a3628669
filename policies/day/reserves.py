"""What a site would still lose if it used every slot from today on, in the expected view."""

from heapq import heapify, heappop, heappush
from operator import sub

from policies.day.allowances import start_trial, take_on_trial, trial_slots
from policies.day.layout import Layout
from policies.day.state import EXPECTED, FREE, HORIZON_DAYS, LIMIT_FULL, NONE, River, State
from policies.day.step import served
from policies.day.views import new_inflow
from policies.terms.case import Case

# Beyond it, who gets which slot and how the river stands is too open to raise an alarm on.
SHARED_HORIZON_DAYS = 42
_HOLIDAY_DAYS = 7  # a store that holds as many gets over any public holiday


def unavoidable_losses_teu(
    layout: Layout, river: River, state: State, materials: list[int]
) -> dict[int, list[float]]:
    """Each material's lost demand, day by day. A shared slot goes to whoever has least by then."""
    trial = _Trial(layout, river, state, materials)
    settled = max((len(rows[0]) for rows in river.sailings), default=0)
    can_stop = all(_is_uneventful(layout.cases[material]) for material in materials)
    is_shared = all(layout.cases[material].limits for material in materials)
    for day in range((SHARED_HORIZON_DAYS if is_shared else HORIZON_DAYS) + 1):
        trial.order(day)
        trial.run(day)
        if can_stop and day >= settled and not trial.filling:
            break
    return trial.lost_teu


class _Trial:
    def __init__(self, layout: Layout, river: River, state: State, materials: list[int]) -> None:
        self._plan, self._river, self._state = layout.plan, river, state
        self._daily_teu = [case.demand.teu_per_day for case in layout.cases]
        self._stock_teu = {material: state.tanks[material].stock_teu for material in materials}
        self._change_teu = {
            material: list(
                map(sub, state.tanks[material].arriving_teu[EXPECTED], state.use_teu[material])
            )
            for material in materials
        }
        self.lost_teu = {material: [0.0] * (HORIZON_DAYS + 1) for material in materials}
        self.filling = set(materials)  # those whose store has not been full of late
        self._own: list[int] = []
        self._shared: list[int] = []
        for material in materials:
            start_trial(self._plan, state, material)
            store = self._plan.stores[material]
            for kind in range(store.first_kind, store.end_kind):
                last_claim = self._plan.claims[self._plan.kinds[kind].end_claim - 1]
                contested = last_claim.guard == LIMIT_FULL and len(materials) > 1
                if self._plan.kinds[kind].fits:
                    (self._shared if contested else self._own).append(kind)

    def order(self, day: int) -> None:
        plan, state = self._plan, self._state
        for kind in self._own:
            if (inflow := self._inflow(kind, day)) and (
                loads := trial_slots(plan, state, kind, day, NONE)
            ):
                self._take(kind, day, loads, *inflow)
        queue = [
            (self._days_left(kind, day, inflow[0]), kind, inflow)
            for kind in self._shared
            if (inflow := self._inflow(kind, day)) and trial_slots(plan, state, kind, day, NONE)
        ]
        heapify(queue)
        while queue:
            _, kind, inflow = heappop(queue)
            material, days = plan.kinds[kind].material, self._days_left(kind, day, inflow[0])
            has_room = days * self._daily_teu[material] < plan.stores[material].capacity_teu
            if not (has_room and trial_slots(plan, state, kind, day, NONE)):
                continue
            if not queue or days <= queue[0][0]:
                self._take(kind, day, 1, *inflow)
            heappush(queue, (days, kind, inflow))

    def run(self, day: int) -> None:
        for material, before in self._stock_teu.items():
            stock, lost = served(before + self._change_teu[material][day], 0.0)
            capacity_teu = self._plan.stores[material].capacity_teu
            # Later orders can fill the store and no more; stock above it today is still there.
            self._stock_teu[material] = min(stock, max(capacity_teu, before))
            self.lost_teu[material][day] = lost
            if stock >= capacity_teu:
                self.filling.discard(material)
            elif stock < capacity_teu - _HOLIDAY_DAYS * self._daily_teu[material] or lost:
                self.filling.add(material)

    def _inflow(self, kind: int, day: int) -> tuple[int, float] | None:
        if self._plan.closed[kind][day] != FREE or self._plan.due[kind][day] > HORIZON_DAYS:
            return None
        arrival, teu = new_inflow(self._plan, self._river, kind, 0, day, EXPECTED)
        return (arrival, teu) if teu and arrival <= HORIZON_DAYS else None

    def _days_left(self, kind: int, day: int, arrival: int) -> float:
        material = self._plan.kinds[kind].material
        teu = self._stock_teu[material] + sum(self._change_teu[material][day : arrival + 1])
        return float(teu / self._daily_teu[material])

    def _take(self, kind: int, day: int, loads: int, arrival: int, teu: float) -> None:
        take_on_trial(self._plan, self._state, kind, day, loads)
        self._change_teu[self._plan.kinds[kind].material][arrival] += loads * teu


def _is_uneventful(case: Case) -> bool:
    """If so, a store that later orders have filled stays supplied."""
    dated = any(kind.suspended or kind.withheld for kind in case.order_types)
    roomy = case.capacity_teu >= _HOLIDAY_DAYS * case.demand.teu_per_day
    return roomy and not (dated or case.demand.periods or case.calendar.closures)
