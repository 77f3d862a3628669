"""The bulk plant as it really is, with late and part loads, and its ERP's faultless exports."""

import math
import random
from dataclasses import dataclass
from datetime import date, timedelta

from policies.day.costs import voyage
from tests.support.bulk_books import BARGE, RAIL, TRUCK

_SUPPLIERS = {"barge": BARGE, "rail": RAIL, "truck": TRUCK}


@dataclass
class TrueLoad:
    number: str
    kind: object
    due: date
    ready: date


class TankFarm:
    def __init__(self, case, levels, seed, stock_t=6000.0):
        self.case, self.levels, self.stock_t = case, levels, stock_t
        self.loads, self.part_loads = [], 0
        self._chance, self._count, self._straying = random.Random(seed), 0, 0.0

    def order(self, order_type, due):
        kind, self._count = self.case.order_type(order_type), self._count + 1
        late_days = self._chance.choices(range(6), (50, 20, 12, 8, 6, 4))[0] * kind.on_river
        self.loads.append(TrueLoad(f"45{self._count:06}", kind, due, due + timedelta(late_days)))
        return self.loads[-1]

    def lines(self):
        """For `write_exports`."""
        return [(x.number, _SUPPLIERS[x.kind.mode], x.kind.quantity_teu, x.due) for x in self.loads]

    def pass_day(self, day):
        for load in [load for load in self.loads if load.ready <= day]:
            basis, ordered_t = self.case.price_basis(load.kind), load.kind.quantity_teu
            brought_t = voyage(basis, ordered_t, self.levels[day].level_cm).brought_teu
            if brought_t and self.stock_t + brought_t <= self.case.capacity_teu:
                self.stock_t += brought_t
                self.part_loads += brought_t < ordered_t
                self.loads.remove(load)
        self._straying = 0.6 * self._straying + 0.8 * self._chance.gauss(0, 0.2)
        used_t = self.case.demand.teu_per_day * math.exp(self._straying - 0.02)
        self.stock_t = round(max(self.stock_t - used_t, 0), 1)
