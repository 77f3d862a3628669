"""Every kind of entry in any order, beside a small plant that knows its true stock.

Methanol has an ERP, whose exports are imported. Ethanol has none, and is counted by hand. Entries
are typed late, left out, or made by mistake and undone. Set SEQUENCES=200 for a longer search.
"""

import os
import shutil
import tempfile
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from advisor.ledger.rebuilding import table_faults
from advisor.morning.gathering import gather
from advisor.morning.run import MorningRequest, run_morning
from advisor.morning.updating import bring_up_to_date
from advisor.orders import answers, choosing, figures, loads, order_types, undoing
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.erp.importing import import_exports, read_named
from advisor.orders.ordering import NewOrder, add_order
from advisor.orders.refusals import RefusalError
from policies.briefing.morning_brief import brief_morning
from policies.day.costs import voyage
from tests.support.bulk_books import BARGE, ETHANOL, METHANOL, RAIL, TRUCK, seen, write_exports
from tests.support.sites import Plant

SUPPLIERS = {"barge": BARGE, "rail": RAIL, "truck": TRUCK}
FIRST = date(2026, 6, 29)  # barges bring 65 to 80%, and later less
DAILY_T, SMALL_T = 300, 150  # no balance can tell a day's trucks from a day's usage
materials = st.sampled_from([METHANOL, ETHANOL])
picks = st.integers(0, 99)


@dataclass
class Load:
    number: str
    kind: object
    ordered_t: float
    due: date
    id: int | None = None  # if a planner recorded it
    in_erp: bool = False
    came: date | None = None
    brought_t: float = 0.0
    is_receipted: bool = False


@dataclass
class Tank:
    stock_t: float = 5000.0
    loads: list = field(default_factory=list)
    figure_day: date = FIRST
    unplanned_t: float = 0.0  # used beyond the plan since that figure


class Site(RuleBasedStateMachine):
    template: Path

    def __init__(self):
        super().__init__()
        self.scratch = tempfile.TemporaryDirectory()
        self.plant = Plant.at(shutil.copytree(self.template, Path(self.scratch.name, "site")))
        self.site = self.plant.site
        self.ledger = self.site.ledger()
        self.ledger.connection.execute("PRAGMA synchronous = OFF")
        self.day, self.tanks = FIRST, {METHANOL: Tank(), ETHANOL: Tank()}
        self.untyped, self.count = [], 0

    def teardown(self):
        assert list(table_faults(self.ledger.connection)) == []
        self.ledger.connection.close()
        self.scratch.cleanup()

    @property
    def keeper(self):
        return Bookkeeper(self.site, self.ledger, "p", datetime.combine(self.day, time(8), UTC))

    @initialize(keeps_rests=st.booleans(), shows_receipts=st.booleans())
    def start(self, keeps_rests, shows_receipts):
        self.keeps_rests, self.shows_receipts = keeps_rests, shows_receipts
        self.dawn(counted=True, late=False)

    def enter(self, entry, late):
        self.untyped.append(entry) if late else entry()

    def dawn(self, counted, late):
        """Late exports and counts are typed after others, or on another day."""
        tank, lines = self.tanks[METHANOL], []
        for load in tank.loads:
            load.in_erp, rest_t = True, load.ordered_t - load.brought_t
            if not load.came or (self.keeps_rests and rest_t > 1):
                figure = f"{load.ordered_t},{load.brought_t}" if self.shows_receipts else rest_t
                lines.append((load.number, SUPPLIERS[load.kind.mode], figure, load.due))
        columns = "ordered,received" if self.shows_receipts else "quantity"
        self.import_today = partial(self.import_export, self.day, tank.stock_t, lines, columns)
        self.import_today()
        tank.figure_day, tank.unplanned_t = self.day, 0.0
        if counted or (self.day - self.tanks[ETHANOL].figure_day).days > 2:
            tank, day = self.tanks[ETHANOL], self.day
            count = partial(figures.count_stock, self.keeper, ETHANOL, tank.stock_t, day)
            self.enter(count, late)
            tank.figure_day, tank.unplanned_t = day, 0.0
        run_morning(self.site, MorningRequest(day=self.day, now=self.keeper.now, offline=True))

    def import_export(self, day, stock_t, lines, columns="quantity"):
        files = write_exports(self.plant, round(stock_t, 3), lines, columns)
        return import_exports(self.keeper, read_named(self.keeper, *files, day, [METHANOL]))

    def place(self, number, name, ordered_t, due, order_id):
        self.count += 1
        kind = self.site.materials[number].case.order_type(name)
        self.tanks[number].loads.append(Load(f"A{self.count}", kind, ordered_t, due, order_id))

    def order_id(self, load):
        return load.id or self.ledger.orders.by_reference(load.number)[0].id

    def awaited(self, number):
        return [x for x in self.tanks[number].loads if not x.came and (x.id or x.in_erp)]

    @rule(number=materials, most=st.sampled_from([None, 1, 2]), declines=st.booleans())
    def answer(self, number, most, declines):
        shown = answers.Shown(number, self.day)
        if declines:
            waiting = answers.ShownAdvice(self.keeper, shown).loads
            if any(load.answer == "open" for load in waiting):
                choosing.decline_types(self.keeper, shown, (), "No slot")
            return
        for booking in choosing.accept_choice(self.keeper, [shown], choosing.Choice(most=most)):
            for order in booking.orders:
                self.place(number, order.order_type, order.ordered_teu, order.due, order.id)

    @rule(number=materials, name=st.sampled_from(["regular", "rail"]), days=st.integers(1, 3))
    def order_something_else(self, number, name, days):
        new = NewOrder(order_type=name, due=self.day + timedelta(days))
        order = add_order(self.keeper, number, new, self.day).order
        self.place(number, name, order.ordered_teu, new.due, order.id)

    @rule(days=st.integers(1, 12))
    def order_in_the_erp_alone(self, days):
        self.place(METHANOL, "large", 2200, self.day + timedelta(days), None)

    @rule(number=materials, pick=picks, days=st.integers(1, 9), cancels=st.booleans())
    def move_or_cancel(self, number, pick, days, cancels):
        if not (awaited := self.awaited(number)):
            return
        load = awaited[pick % len(awaited)]
        if cancels:
            loads.cancel(self.keeper, [self.order_id(load)])
            self.tanks[number].loads.remove(load)
        else:
            load.due = self.day + timedelta(days)
            loads.move(self.keeper, [self.order_id(load)], load.due)

    @rule(
        factor=st.sampled_from([0.85, 1.0, 1.2]),
        receipt=st.sampled_from(["at once", "late", "never"]),
        counted=st.booleans(),
        late=st.booleans(),
        delayed=st.booleans(),
    )
    def next_day(self, factor, receipt, counted, late, delayed):
        level_cm = self.ledger.river.last_good_level(self.day).level_cm
        for number, tank in self.tanks.items():
            for load in self.awaited(number) if not delayed else ():
                basis = self.site.materials[number].case.price_basis(load.kind)
                brings_t = voyage(basis, load.ordered_t, level_cm).brought_teu
                if load.due > self.day or not brings_t or tank.stock_t + brings_t > 9000:
                    continue
                load.came, load.brought_t = self.day, brings_t
                tank.stock_t += brings_t
                if receipt != "never" or (number == ETHANOL and brings_t <= SMALL_T):
                    load.is_receipted = True
                    record = partial(loads.receive, self.keeper, [self.order_id(load)], self.day)
                    self.enter(partial(record, brings_t), receipt == "late")
            used_t = min(factor * DAILY_T, tank.stock_t)
            tank.stock_t -= used_t
            tank.unplanned_t += used_t - DAILY_T
        self.day += timedelta(1)
        self.dawn(counted, late)

    @precondition(lambda self: self.untyped)
    @rule(chance=st.randoms(use_true_random=False))
    def catch_up(self, chance):
        chance.shuffle(self.untyped)
        while self.untyped:
            self.untyped.pop()()

    @rule()
    def import_the_export_again(self):
        assert self.import_today().entry is None

    @rule(number=materials, slip=st.integers(0, 9), pick=picks, days=st.integers(0, 2))
    def make_a_slip_and_undo_it(self, number, slip, pick, days):
        keeper, day = self.keeper, max(self.day - timedelta(days), FIRST)
        ids = [order.id for order in self.ledger.orders.open(number)] or [0]
        ids = [ids[pick % len(ids)]]
        rail = NewOrder(order_type="rail", due=self.day + timedelta(pick % 9))
        price = order_types.PriceFigures(rate=115)
        slips = [
            lambda: figures.count_stock(keeper, number, 90 * pick, day),
            lambda: self.import_export(day, 90 * pick, [("X", RAIL, 700, self.day)]),
            lambda: add_order(keeper, number, rail, day),
            lambda: answers.accept(keeper, answers.Shown(number, day)),
            lambda: loads.receive(keeper, ids, day, 20),
            lambda: loads.sail(keeper, ids[0], 300, day),
            lambda: loads.move(keeper, ids, self.day + timedelta(20)),
            lambda: loads.cancel(keeper, ids, day),
            lambda: order_types.mark_unavailable(keeper, number, "rail", (day, self.day)),
            lambda: order_types.reprice(keeper, number, "rail", price, (day, None)),
        ]
        before = self.books()
        try:
            entry = slips[slip]().entry
        except RefusalError:
            entry = None
        bring_up_to_date(self.site, self.ledger, keeper.now)
        if entry:
            undoing.undo(keeper, entry.number)
        assert self.books() == before

    def books(self):
        """Without the advice, whose earlier versions stay on record."""
        found = (self.ledger.books.on(number, self.day) for number in self.tanks)
        return [
            replace(books, advice=(), terms=None, terms_since=FIRST, day=FIRST) for books in found
        ]

    @invariant()
    def each_load_counts_once(self):
        for number, tank in self.tanks.items() if not self.untyped else ():
            in_store_t, on_order = seen(self.site, self.ledger, self.day, number)
            # What came after the last figure, and has no receipt, is rightly still on order.
            unseen = [
                x for x in tank.loads if x.came and x.came >= tank.figure_day and not x.is_receipted
            ]
            awaited_t = sum(x.ordered_t for x in (*self.awaited(number), *unseen))
            stock_t = tank.stock_t + tank.unplanned_t - sum(x.brought_t for x in unseen)
            if stock_t > DAILY_T * (self.day - tank.figure_day).days:  # it cannot have run dry
                assert in_store_t == pytest.approx(stock_t, abs=1), number
            assert awaited_t - SMALL_T <= sum(on_order) <= awaited_t + 1, number

    @invariant()
    def the_recorded_advice_is_that_of_the_books(self):
        bring_up_to_date(self.site, self.ledger, self.keeper.now)
        gathered = gather(self.site, self.ledger, self.day)
        for item in brief_morning(gathered.inputs, gathered.policies).materials:
            recorded = self.ledger.advice.of(item.material.number, self.day)
            standing = [load.order_type for load in recorded if not load.withdrawn]
            assert standing == [order.order_type for order in item.orders]
            ordered = [load for load in recorded if load.order_id and not load.withdrawn]
            assert len(ordered) >= len(item.recorded_today)


@pytest.mark.usefixtures("_blank_mails")
def test_the_books_know_the_truth_whatever_is_typed_when(bulk):
    bulk.append(f'[materials.{ETHANOL}]\nlike = "{METHANOL}"\ndemand_per_day = {DAILY_T}')
    Site.template = bulk.folder
    quick = settings(
        max_examples=int(os.getenv("SEQUENCES", "6")),
        stateful_step_count=40,
        deadline=None,
        derandomize=True,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Site, settings=quick)
