"""One pass through a window, for policies that change on the way or are not trees."""

from collections.abc import Callable, Sequence

import numpy as np

from policies.day.allowances import obstacle
from policies.day.decide import propose
from policies.day.features import COLUMNS, feature
from policies.day.opening import Load, Opening
from policies.day.state import EXPECTED, FREE, NONE, Floats, Ints, River, State, Tally
from policies.day.step import run_day
from policies.day.views import count_loads
from policies.rules.policy import Policy
from policies.rules.trees import Leaf
from policies.terms.calendar import Period
from policies.terms.cut import CUT
from training.river.features import RiverTable
from training.simulation.accounting import Outcome
from training.simulation.loops import play
from training.simulation.simulator import (
    Trees,
    empty_tally,
    known_features,
    outcomes,
    site_forest,
)
from training.simulation.window import Window
from training.simulation.world import NO_TALLY, World


class Works:
    """The materials of a site, played together."""

    def __init__(self, windows: Sequence[Window]) -> None:
        self.world = World(windows)
        self.restart()

    def restart(self) -> None:
        self.today = 0  # the next day to be played
        self.state, self.days = self.world.opening()

    def follow_policies(
        self, policies: Sequence[Policy], tables: Sequence[RiverTable], *, safety_net: bool = True
    ) -> None:
        """For as many days as the tables have rows, each day at its own prices."""
        windows, start = self.world.windows, self.today
        span = Period(windows[0].day(start), windows[0].day(start + len(tables[0]) - 1))
        firsts = sorted({days.first for it in windows for days in it.case.price_periods(span)})
        stops = [*map(windows[0].index, firsts[1:]), start + len(tables[0])]
        for first, stop in zip(firsts, stops, strict=True):
            trees = [p.trees_for(w.case.on(first)) for p, w in zip(policies, windows, strict=True)]
            rows = [table[self.today - start : stop - start] for table in tables]
            self._play(trees, [policy.urgency_weight for policy in policies], rows, safety_net)

    def opening(self, material: int = 0) -> Opening:
        """The morning of the next day to be played, as its planner knows it."""
        window, tank = self.world.windows[material], self.state.tanks[material]
        case, today = window.case, window.day(self.today)
        numbers = list(self.world.layout.kinds(material).values())
        kinds = dict(zip(numbers, case.order_types, strict=False))
        known = self.state.loads[material, : tank["open_loads"]][["kind", "due", "ordered_teu"]]
        ordered, monday = self.state.ordered[numbers, : self.today].T, self.today - today.weekday()
        week = [order.order_type for order in window.orders(ordered, max(monday, 0))]
        earlier = window.opening.ordered_this_week if monday <= 0 else ()
        cuts = list(window.opening.cuts)
        if case.cut:
            lately = window.orders(ordered, max(self.today - case.cut.lead_days - case.cut.days, 0))
            cuts += (case.cut.starting(order.due) for order in lately if order.order_type == CUT)
        return Opening(
            float(tank["stock_teu"]),
            tuple(
                Load(max(window.day(due), today), teu)
                if kind == NONE
                else Load(window.day(due), teu, kinds[kind])
                for kind, due, teu in sorted(known.tolist())
            ),
            (*earlier, *(name for name in week if name != CUT)),
            cuts=tuple(cut for cut in cuts if cut.last >= today),
        )

    def outcomes(self) -> list[Outcome]:
        return outcomes(self.world, self.state)

    def _play(
        self,
        trees: Sequence[Trees],
        weights: Sequence[float] | None,
        tables: Sequence[RiverTable],
        safety_net: bool,
        tally: Tally = NO_TALLY,
    ) -> None:
        world = self.world
        forest = site_forest(world, trees, weights, known_features(tables[0]))
        river = self._take_days(tables)
        play(world.plan, river, world.events, self.state, self.days, forest, safety_net, tally)

    def _take_days(self, tables: Sequence[RiverTable]) -> River:
        river = self.world.river(tables, self.today)
        self.today += len(tables[0])
        return river


class Plant(Works):
    """A site of one material."""

    def __init__(self, window: Window) -> None:
        super().__init__([window])
        self.window = window

    @property
    def ordered(self) -> Ints:
        """The loads so far by [day, order type], and in a further column any cuts."""
        return np.asarray(self.state.ordered.T, np.int64)

    def follow(self, trees: Trees, table: RiverTable, *, safety_net: bool) -> None:
        """Play by these trees for as many days as `table` has rows."""
        self._play([trees], None, [table], safety_net)

    def replay(self, wanted: Ints, table: RiverTable | None = None) -> Floats:
        """Propose the loads counted by [day, order type].

        Returns the OWN_FEATURES that each type's first proposal faced, by [day, order type,
        column], with NaN where the type could not be ordered.
        """
        plan, kinds = self.world.plan, self.window.case.order_types
        days, tally = slice(self.today, self.today + len(wanted)), empty_tally(self.world)
        for kind, loads in enumerate(wanted.T):
            own = self.state.allowance[plan.claims["resource"][plan.kinds["first_claim"][kind]]]
            own[days] = np.minimum(own[days], loads)
        always = {kind.name: Leaf(order=True) for kind in kinds}
        table = RiverTable.unknown(len(wanted)) if table is None else table
        self._play([always], None, [table], False, tally)
        return np.asarray(tally.figures[: len(kinds), days].swapaxes(0, 1))

    def ask(self, wants: Callable[[str, Floats], bool], table: RiverTable) -> None:
        """Order while `wants(order type, features by COLUMNS)` says so. This runs uncompiled."""
        plan, events, river = self.world.layout.plan, self.world.events, self._take_days([table])
        state = State(*(it.view(np.recarray) if it.dtype.names else it for it in self.state))
        for day in range(river.first, self.today):
            count_loads(plan, river, state, 0, day)
            for kind, terms in enumerate(self.window.case.order_types):
                while obstacle(plan, state, kind, day) == FREE:
                    seen = [feature(plan, river, state, kind, day, at) for at in COLUMNS.values()]
                    wanted = wants(terms.name, np.array(seen))
                    if not (wanted and propose(plan, river, state, kind, day, EXPECTED, None)):
                        break
            run_day(plan, events, state, 0, day, self.days.view(np.recarray)[0][day])

    def outcome(self) -> Outcome:
        return self.outcomes()[0]
