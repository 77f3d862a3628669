"""Materials that share limits, or one alone, on every path, by the compiled simulator."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from policies.day.costs import DayRates, VoyageTerms, day_costs
from policies.day.layout import Layout
from policies.day.state import NONE, Claim, DayFigures, Events, Floats, Forest, Ints, River, Table
from policies.rules.features import FEATURES
from policies.terms.prices import PriceBasis
from training.outlook.rivers import Rivers, in_threads
from training.outlook.start import Bystander, OpenLoads, Start, bystanders_of
from training.simulation.actuals import Actuals
from training.simulation.loops import play
from training.simulation.packing import Records, record_type
from training.simulation.simulator import site_forest
from training.simulation.window import Window
from training.simulation.world import NO_TALLY, World


@dataclass(frozen=True, eq=False)
class Paths:
    """What came of one material."""

    start: Start
    days: Records  # [path, day] of DayFigures
    ordered: NDArray[np.int16]  # [path, day, order type or cut], without those placed already

    @cached_property
    def is_short(self) -> NDArray[np.bool_]:
        return np.asarray(self.days["lost_teu"] > 0)

    @cached_property
    def cost_eur(self) -> Floats:
        """[path, day]: all that is paid and lost, with no credit for stock."""
        days, restarts = self.days, self.is_short.copy()
        restarts[:, 1:] &= ~self.is_short[:, :-1]
        figures = (
            days["stock_teu"],
            days["waiting_teu"],
            days["lost_teu"],
            restarts,
            days["cut_teu"],
        )
        return np.asarray(
            sum(day_costs(DayRates.of(self.start.case), *figures), days["freight_eur"])
        )

    @property
    def owned_teu(self) -> Floats:
        """[path, day]: the stock, and the loads that are paid for and wait for room."""
        return np.asarray(self.days["stock_teu"] + self.days["outside_teu"])


@dataclass(frozen=True, kw_only=True, eq=False)
class _PathsWindow(Window):
    """The first path, but with the voyages of all, one path after the other."""

    in_a_row: Actuals

    def voyage_terms(self, basis: PriceBasis, order_type: str = "") -> VoyageTerms:
        return Window.voyage_terms(replace(self, actuals=self.in_a_row), basis, order_type)


class PathPlayer:
    """Plays variants of a group on the same rivers, usage and delays.

    A variant may differ in openings, minimum stock, capacity and slots. A material's draws depend
    on no other material.
    """

    def __init__(
        self,
        starts: Sequence[Start],
        rivers: Rivers,
        mornings: Sequence[River],
        seed: int,
        threads: int = 1,
    ) -> None:
        """`mornings` are those of `Rivers.mornings`, for materials with these `table_terms`."""
        self.starts, self._rivers, self._mornings, self._threads = starts, rivers, mornings, threads
        self._seed = seed
        self._planned = [rivers.actuals(start.case) for start in starts]
        self._exposed_days = np.full((len(rivers), len(starts), rivers.period.days), NONE)
        self._draw(0)

    def redrawn(self, draw: int) -> "PathPlayer":
        """On the same rivers, with other usage and delays."""
        other = copy(self)
        other._draw(draw)
        return other

    def play(
        self,
        variant: Sequence[Start] | None = None,
        allow: Callable[[Layout, Table], None] | None = None,
    ) -> list[Paths]:
        """`allow` may change the table of allowances that each path opens with."""
        starts, rivers = variant or self.starts, self._rivers
        loads = [OpenLoads.of(start, rivers.expectation(start.policy.river)) for start in starts]
        world = World(list(map(self._window, starts, loads, self.actuals)), goes_on=True)
        events, queues = self._events(world), self._queues(world, loads)
        spans = list(self._spans(world, starts))
        opening, _ = world.opening()
        for bystander in bystanders_of(starts):
            _take_slots(bystander, world.layout, opening.allowance)
        usual = opening.allowance.copy()
        if allow:
            allow(world.layout, opening.allowance)
        more_loads = int(np.maximum(opening.allowance - usual, 0).sum())
        # They depend on the terms alone, and take long to work out.
        exposed_days = self._exposed_days
        if [each.case for each in starts] != [each.case for each in self.starts]:
            exposed_days = np.full_like(exposed_days, NONE)
        days = np.empty((len(rivers), len(starts), world.days), record_type(DayFigures))
        ordered = np.empty((len(rivers), *opening.ordered.shape), opening.ordered.dtype)

        def play_path(path: int) -> None:
            state, _ = world.opening(more_loads)
            state.allowance[:], state.loads[:, : queues.shape[2]] = opening.allowance, queues[path]
            river, own = (
                self._mornings[path]._replace(exposed_days=exposed_days[path]),
                events(path),
            )
            for span, forest in spans:
                # A morning always applies the safety net, however its policy was trained.
                part = river if len(spans) == 1 else _part(river, span)
                play(world.plan, part, own, state, days[path], forest, True, NO_TALLY)
            ordered[path] = state.ordered

        in_threads(play_path, range(len(rivers)), self._threads)
        kinds = np.split(ordered.swapaxes(1, 2), world.plan.stores["first_kind"][1:], axis=2)
        return list(map(Paths, starts, days.swapaxes(0, 1), kinds))

    def _window(self, start: Start, loads: OpenLoads, actuals: Actuals) -> Window:
        period = self._rivers.period
        return _PathsWindow(
            case=start.case,
            first_day=period.first,
            actuals=actuals[: period.days],
            opening=replace(
                start.opening, deliveries=(*loads.not_yet_due, *(it.load for it in loads.late))
            ),
            in_a_row=actuals,
        )

    def _spans(self, world: World, starts: Sequence[Start]) -> Iterator[tuple[slice, Forest]]:
        """The days divided wherever a price changes, each with the trees at its prices."""
        layout, period = world.layout, self._rivers.period
        firsts = {days.first for start in starts for days in start.case.price_periods(period)}
        weights = [start.policy.urgency_weight for start in starts]
        for first, stop in pairwise([*sorted(map(layout.index, firsts)), period.days]):
            trees = [it.policy.trees_for(it.case.on(layout.day(first))) for it in starts]
            yield slice(first, stop), site_forest(world, trees, weights, list(FEATURES))

    def _draw(self, draw: int) -> None:
        numbers = (start.material.number.encode() for start in self.starts)
        self._seeds = [[self._seed, zlib.crc32(number), draw] for number in numbers]
        cases = [start.case for start in self.starts]
        self.actuals = list(map(Actuals.drawn, self._planned, cases, self._seeds))
        rows: list[Ints] = []
        for case, actuals in zip(cases, self.actuals, strict=True):
            rows += map(actuals.late_days_of, case.order_types)
            rows += [np.zeros(len(actuals), np.int64)] * (case.cut is not None)
        self._late_days = self._by_path(np.array(rows))  # [path, kind, promised day]

    def _events(self, world: World) -> Callable[[int], Events]:
        usage = self._by_path(np.array([actuals.usage_factor for actuals in self.actuals]))
        voyages = self._by_path(world.events.voyages)
        return lambda path: world.events._replace(
            usage_factor=usage[path], late_days=self._late_days[path], voyages=voyages[path]
        )

    def _by_path(self, rows: Table) -> Table:
        """From [row, each day of each path, ...] to [path, row, day, ...]."""
        split = rows.reshape(len(rows), len(self._rivers), -1, *rows.shape[2:])
        return np.ascontiguousarray(split.swapaxes(0, 1))

    def _queues(self, world: World, loads: Sequence[OpenLoads]) -> Records:
        """[path, material, place]: the open loads with each path's delays, as they get ready."""
        state, _ = world.opening()
        held, paths = state.tanks["open_loads"], len(self._rivers)
        queues = np.tile(state.loads[:, : held.max()], (paths, 1, 1))
        for material, own in enumerate(loads):
            queue = queues[:, material, : held[material]]
            for place, (kind, due) in enumerate(queue[0][["kind", "due"]].tolist()):
                if kind == NONE or due >= world.days:
                    continue
                late_days = self._late_days[:, kind, max(due, 0)]
                if due < 0:
                    key = world.layout.name(kind), -due
                    late = next(it for it in own.late if (it.kind.name, it.days_late) == key)
                    rng = np.random.default_rng([*self._seeds[material], -due])
                    late_days = late.delays(rng.random(paths))
                ready = np.clip(due + late_days, 0, world.days)
                queue["ready"][:, place] = world.plan.unloading[kind, ready]
            queue[:] = np.take_along_axis(queue, np.lexsort((queue["kind"], queue["ready"])), 1)
        return queues


def shared_claims(layout: Layout) -> dict[tuple[str, int], Claim]:
    """By the name of the limit and the scope."""
    claims = ((layout.limits[claim.resource], claim) for claim in layout.plan.claims)
    return {(limit.name, claim.scope): claim for limit, claim in claims if limit}


def _take_slots(bystander: Bystander, layout: Layout, allowance: Table) -> None:
    own = Layout.of([bystander.material.case], layout.first_day, layout.days)
    left, shared = own.state([bystander.opening]).allowance, shared_claims(layout)
    for key, claim in shared_claims(own).items():
        if key in shared:
            allowance[shared[key].resource] -= claim.most - np.array(left[claim.resource])


def _part(river: River, days: slice) -> River:
    by_morning = ("features", "rates", "sailings", "held_up_days", "exposed_days")
    tables = {name: getattr(river, name)[:, days].copy() for name in by_morning}
    return river._replace(first=days.start, **tables)
