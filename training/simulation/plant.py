"""One pass through a window, for policies that change on the way or are not trees."""

from collections.abc import Callable

import numpy as np

from policies.decision.counting import Load
from training.river.features import RiverTable
from training.simulation.accounting import Outcome, price_orders
from training.simulation.forest import STOCK_COLUMNS, flatten
from training.simulation.kernel.arrays import (
    DUE,
    EXPECTED_ROW,
    KIND,
    ORDER,
    ORDERED_TEU,
    STOCK_TEU,
    Floats,
    Forest,
    Ints,
    River,
)
from training.simulation.kernel.counting import count_loads
from training.simulation.kernel.guards import can_order, propose
from training.simulation.kernel.trees import play, read_stock_features
from training.simulation.kernel.yard import run_day
from training.simulation.layout import empty_view, events_of, opening_yard, plan_of, river_of
from training.simulation.simulator import NO_LOG, Trees, empty_log, testable_columns
from training.simulation.window import Opening, Window


class Plant:
    def __init__(self, window: Window) -> None:
        self.window = window
        self.today = 0  # the next day to be played
        self.plan, self.events = plan_of(window), events_of(window)
        self.yard = opening_yard(window, self.plan, self.events)
        self._view = empty_view()

    def follow(self, trees: Trees, table: RiverTable, *, safety_net: bool) -> None:
        """Play by these trees for as many days as `table` has rows."""
        own = [trees[kind.name] for kind in self.window.case.order_types]
        forest, river = flatten(own, testable_columns(table)), self.take_days(table)
        play(self.plan, river, self.events, self.yard, self._view, forest, safety_net, NO_LOG)

    def replay(self, wanted: Ints, table: RiverTable | None = None) -> Floats:
        """Propose the loads counted by [day, order type].

        Returns the stock features that each type's first proposal faced, by [day, order type,
        column], with NaN where the type could not be ordered.
        """
        kinds, log = wanted.shape[1], empty_log(self.window)
        roots = np.zeros(kinds, np.int64)
        always = Forest(roots, np.array([ORDER]), np.zeros(1), np.zeros(1, np.int64))
        river = self.take_days(RiverTable.unknown(len(wanted)) if table is None else table)
        plan = self.plan._replace(most_today=self.plan.most_today.copy())
        plan.most_today[river.first : self.today] = wanted
        play(plan, river, self.events, self.yard, self._view, always, False, log)
        return log.stock_features[river.first : self.today]

    def ask(self, wants: Callable[[str, Floats], bool], table: RiverTable) -> None:
        """Order while `wants(order type, features)` says so. Features are by `forest.COLUMNS`."""
        plan, yard, view, river = self.plan, self.yard, self._view, self.take_days(table)
        stock = np.empty(len(STOCK_COLUMNS))
        for day, river_features in enumerate(table.features, river.first):
            count_loads(plan, river, yard, view, day)
            for index, kind in enumerate(self.window.case.order_types):
                while can_order(plan, yard, day, index):
                    read_stock_features(plan, yard, view, day, index, stock)
                    if not wants(kind.name, np.concatenate([stock, river_features])):
                        break
                    if not propose(plan, river, self.events, yard, view, day, index, EXPECTED_ROW):
                        break
            run_day(plan, self.events, yard, day)

    def opening(self) -> Opening:
        """The morning of the next day to be played, as its planner knows it."""
        kinds = self.window.case.order_types
        known = self.yard.loads[: self.yard.open_loads[0], [KIND, DUE, ORDERED_TEU]].tolist()
        today = self.window.day(self.today)
        return Opening(
            float(self.yard.days[self.today, STOCK_TEU]),
            tuple(
                Load(self.window.day(due), teu, kinds[int(kind)])
                if kind < len(kinds)
                else Load(max(self.window.day(due), today), teu)
                for kind, due, teu in sorted(known)
            ),
            tuple(
                kind.name
                for kind, loads in zip(kinds, self.yard.this_week.tolist(), strict=True)
                for _ in range(loads)
            ),
        )

    def outcome(self) -> Outcome:
        return price_orders(self.window, self.window.orders(self.yard.ordered))

    def take_days(self, table: RiverTable) -> River:
        """The next days, which the caller must now play."""
        if self.today + len(table) > self.window.days:  # compiled code checks no index
            raise ValueError(f"the window ends on {self.window.last_day}.")
        self.today += len(table)
        return river_of(self.window, table, self.today - len(table))
