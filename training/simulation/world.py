"""The windows of a site's materials as compiled code reads them: plan, actuals and river apart."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from policies.day.layout import Layout
from policies.day.opening import Load
from policies.day.state import NONE, DayFigures, Events, Floats, OpenLoad, Plan, River, State, Tally
from policies.day.step import ready_day
from policies.river.sailings import Sailings, depends_on_level
from policies.terms.case import Case
from policies.terms.prices import PriceBasis
from training.river.features import RiverTable
from training.simulation.packing import (
    Records,
    copied_state,
    packed_plan,
    packed_state,
    record_type,
)
from training.simulation.window import Window

NO_TALLY = Tally(np.zeros(0, np.int64), np.zeros((0, 0, 0)))
_PAID_FOR = PriceBasis(eur_per_teu=0.0)


class World:
    """It never changes, so any number of runs and threads may share it."""

    def __init__(self, windows: Sequence[Window], *, goes_on: bool = False) -> None:
        """All have the same days. Unless it `goes_on`, nothing is ordered for after the last."""
        first = windows[0]
        if any(window.period != first.period for window in windows):
            raise ValueError("the materials of a site need the same days.")
        self.windows, self.days = tuple(windows), first.days
        self.layout, self.plan = _laid_out(
            tuple(window.case for window in windows), first.first_day, first.days, goes_on
        )
        opening = self.layout.state([window.opening for window in windows])
        voyages = _Voyages()
        events = self._events(voyages)
        for window, loads in zip(windows, opening.loads, strict=True):
            self._send_off(window, loads, events, voyages)
        self.events = events._replace(voyages=np.array(voyages.rows))
        self._opening = packed_state(opening)
        per_day = (sum(kind.most_per_day for kind in it.case.order_types) for it in windows)
        self._most_loads = self.days * max(per_day)

    def opening(self, more_loads: int = 0) -> tuple[State, Records]:
        """A state to play on, and room for its figures by [material, day]."""
        days = np.empty((len(self.windows), self.days), record_type(DayFigures))
        return copied_state(self._opening, self._most_loads + more_loads), days

    def river(self, tables: Sequence[RiverTable], first: int = 0) -> River:
        """One table for each material, of the mornings from the day `first` on."""
        mornings = slice(first, first + len(tables[0]))
        if mornings.stop > self.days:  # compiled code checks no index
            raise ValueError(f"the window ends on {self.windows[0].last_day}.")
        rates, rows, distinct = [], [], list[Sailings]()
        for window, table in zip(self.windows, tables, strict=True):
            own = _rates_at_level(window)[mornings] if table.rates_eur is None else table.rates_eur
            cuts = window.case.cut is not None
            rates += [*own.swapaxes(0, 1), *[np.zeros((len(table), 2))] * cuts]
            sailings = table.sailings or [it and it[mornings] for it in _sailings_at_level(window)]
            rows += [*(_row_of(each, distinct) for each in sailings), *[NONE] * cuts]
        leads = max((each.by_lead.shape[1] for each in distinct), default=1)
        by_lead = np.empty((len(distinct), len(tables[0]), leads, 2, 3), np.float32)
        held_up_days = np.empty(by_lead.shape[:2], np.int64)
        for row, each in enumerate(distinct):
            given = each.by_lead.shape[1]
            by_lead[row, :, :given], by_lead[row, :, given:] = each.by_lead, each.by_lead[:, -1:]
            held_up_days[row] = each.held_up_days
        return River(
            first=first,
            features=np.array([table.features for table in tables], np.float64),
            rates=np.array(rates, np.float64),
            rows=np.array(rows, np.int64),
            sailings=by_lead,
            held_up_days=held_up_days,
            exposed_days=np.full((len(tables), len(tables[0])), NONE, np.int64),
        )

    def _events(self, voyages: "_Voyages") -> Events:
        late_days = np.zeros((len(self.plan.kinds), self.days), np.int64)
        basis = np.zeros_like(late_days)
        for material, window in enumerate(self.windows):
            case = window.case
            for number, kind in enumerate(
                case.order_types, self.layout.plan.stores[material].first_kind
            ):
                late_days[number] = window.actuals.late_days_of(kind)
                for days in case.price_periods(window.period):
                    row = voyages.row(window, case.price_basis(kind, days.first), kind.name)
                    basis[number, window.index(days.first) :] = row
        # Where all keeps to plan, only a planner can overfill the store, so none waits.
        gates_teu = [math.inf if it.keeps_to_plan else it.case.capacity_teu for it in self.windows]
        return Events(
            usage_factor=np.array([it.actuals.usage_factor for it in self.windows], np.float64),
            gate_capacity_teu=np.array(gates_teu, np.float64),
            late_days=late_days,
            basis=basis,
            voyages=None,
        )

    def _send_off(
        self, window: Window, loads: list[OpenLoad], events: Events, voyages: "_Voyages"
    ) -> None:
        """Tell the opening's loads what they cost and when they are ready, and queue them."""
        for load, held in zip(self.layout.awaited(window.opening), loads, strict=True):
            name = "" if held.kind == NONE else self.layout.name(held.kind)
            price = load.basis or _booked_price(window.case, load, name)
            held.basis = voyages.row(window, price, name)
            held.ready = max(window.index(load.ready) if load.ready else held.due, 0)
            if name:
                held.ready = self._ready(events, held.kind, held.due, load.ready)
        loads.sort(key=lambda held: (held.ready, held.kind))

    def _ready(self, events: Events, kind: int, due: int, known: date | None) -> int:
        if known is None:
            return ready_day(self.plan, events, kind, due)
        return int(self.plan.unloading[kind, min(max(self.layout.index(known), 0), self.days)])


class _Voyages:
    """The rows of `Events.voyages`, each made when it is first asked for."""

    def __init__(self) -> None:
        self.rows: list[Floats] = []
        self._places: dict[tuple[Window, PriceBasis, str], int] = {}

    def row(self, window: Window, price: PriceBasis, order_type: str) -> int:
        place = self._places.setdefault((window, price, order_type), len(self.rows))
        if place == len(self.rows):
            self.rows.append(np.column_stack(window.voyage_terms(price, order_type)))
        return place


@lru_cache(maxsize=64)  # simulated rivers mostly share their dates
def _laid_out(
    cases: tuple[Case, ...], first: date, days: int, goes_on: bool
) -> tuple[Layout, Plan]:
    layout = Layout.of(cases, first, days, None if goes_on else first + timedelta(days - 1))
    return layout, packed_plan(layout.plan)


def _booked_price(case: Case, load: Load, name: str) -> PriceBasis:
    if not name:
        return _PAID_FOR
    kind = case.order_type(name)
    return case.price_basis(kind, load.due - timedelta(kind.lead_days))


def _row_of(sailings: Sailings | None, distinct: list[Sailings]) -> int:
    if sailings is None:
        return NONE
    for row, other in enumerate(distinct):
        if all(map(np.array_equal, vars(sailings).values(), vars(other).values())):
            return row
    distinct.append(sailings)
    return len(distinct) - 1


def _rates_at_level(window: Window) -> Floats:
    """Without a river model, each morning takes its own level to last."""
    rates = np.column_stack([window.eur_per_teu(kind) for kind in window.case.order_types])
    return np.stack([rates, rates], axis=-1)


def _sailings_at_level(window: Window) -> list[Sailings | None]:
    case = window.case
    tariffs = (case.price_basis(kind, window.first_day).tariff for kind in case.order_types)
    return [
        Sailings.at_todays_level(tariff, case.counting, window.actuals.priced_cm(tariff))
        if tariff and depends_on_level(tariff, case.counting)
        else None
        for tariff in tariffs
    ]
