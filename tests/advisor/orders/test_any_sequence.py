"""Mornings, corrections, answers, receipts, undos and exports in any order, beside a plain model.

The model is the world: a store, the loads on their way, and an ERP that books them overnight.
Set SEQUENCES=200 for a longer search.
"""

import os
import shutil
import tempfile
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from advisor.morning.gathering import gather
from advisor.morning.run import MorningRequest, run_morning
from advisor.orders import answers, loads, materials, undoing
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.erp.importing import import_exports
from advisor.orders.refusals import RefusalError
from policies.briefing.inputs import advice_key
from tests.support.sites import MARCH, Plant

MATERIAL = "100234"
SUPPLIERS = {"large": 700100, "regular": 700100, "rail": 700200}
picks = st.integers(0, 99)


@dataclass
class Load:
    number: str
    kind: str
    due: date
    open_teu: float
    id: int | None = None  # once the books know it
    in_erp: bool = False


class Books(RuleBasedStateMachine):
    template: Path

    def __init__(self):
        super().__init__()
        self.scratch = tempfile.TemporaryDirectory()
        self.plant = Plant.at(shutil.copytree(self.template, Path(self.scratch.name, "site")))
        self.site = self.plant.site
        self.ledger = self.site.ledger()
        self.ledger.connection.execute("PRAGMA synchronous = OFF")
        self.day, self.stock_teu, self.came_teu = MARCH, 90.0, 0.0
        self.loads, self.shown, self.advised, self.count = [], [], (), 0
        self.export()

    def teardown(self):
        self.ledger.connection.close()
        self.scratch.cleanup()

    @property
    def keeper(self):
        return Bookkeeper(self.site, self.ledger, "p", datetime.combine(self.day, time(8), UTC))

    def known(self):
        return [load for load in self.loads if load.id and load.open_teu]

    def place(self, kind, due, teu, order_id=None):
        self.count += 1
        self.loads.append(Load(f"A{self.count}", kind, due, teu, order_id))

    @rule()
    def morning(self):
        request = MorningRequest(day=self.day, now=self.keeper.now, offline=True)
        self.advised = run_morning(self.site, request).briefing.materials[0].orders
        key = advice_key(self.day, MATERIAL, self.advised)
        self.shown.append(answers.Shown(MATERIAL, self.day, key))

    @rule(teu=st.sampled_from([20, 60, 100, 170]))
    def correct_the_stock(self, teu):
        self.stock_teu = teu
        materials.count_stock(self.keeper, MATERIAL, teu, self.day)

    @precondition(lambda self: self.shown)
    @rule(pick=picks, verdict=st.sampled_from(["accept", "accept", "decline", "slip"]))
    def answer_one_of_todays_mails(self, pick, verdict):
        shown = self.shown[pick % len(self.shown)]
        try:
            if verdict == "decline":
                answers.decline(self.keeper, shown, "No slot")
                return
            booking = answers.accept(self.keeper, shown)
        except RefusalError as refusal:
            if refusal.code != ("ordered_already" if shown == self.shown[-1] else "advice_changed"):
                raise
            return
        assert shown == self.shown[-1]
        assert len(booking.orders) + len(booking.known) == len(self.advised)
        if verdict == "slip" and booking.entry:
            undoing.undo(self.keeper, booking.entry.number)
            return
        for order in booking.orders:
            self.place(order.order_type, order.due, order.open_teu, order.id)

    @rule(kind=st.sampled_from(list(SUPPLIERS)), days=st.integers(1, 5), records=st.booleans())
    def order_something_else(self, kind, days, records):
        due, teu = self.day + timedelta(days), 50 if kind == "large" else 20
        order = answers.add_order(self.keeper, MATERIAL, kind, due).order if records else None
        self.place(kind, due, teu, order and order.id)

    @precondition(known)
    @rule(pick=picks, share=st.sampled_from([1, 0.5]), slip=st.booleans())
    def receive(self, pick, share, slip):
        load = self.known()[pick % len(self.known())]
        teu = load.open_teu * share
        if not load.in_erp:
            return  # the gate takes only what the ERP lists
        booking = loads.receive(self.keeper, load.id, self.day, teu)
        if slip:
            undoing.undo(self.keeper, booking.entry.number)
        else:
            load.open_teu -= teu
            self.came_teu += teu

    @precondition(known)
    @rule(pick=picks, days=st.integers(0, 9), cancels=st.booleans())
    def move_or_cancel(self, pick, days, cancels):
        load = self.known()[pick % len(self.known())]
        if cancels:
            loads.cancel(self.keeper, load.id)
            load.open_teu = 0
        else:
            load.due = self.day + timedelta(days + 1)
            loads.move(self.keeper, load.id, load.due)

    @rule(recorded=st.booleans(), mistyped=st.booleans())
    def next_day(self, recorded, mistyped):
        for load in self.loads:
            if load.due <= self.day and load.open_teu and load.in_erp:
                if recorded:
                    loads.receive(self.keeper, load.id, self.day)
                self.came_teu, load.open_teu = self.came_teu + load.open_teu, 0
        yesterday, as_it_stood = self.day, self.open_loads(self.day)
        self.stock_teu, self.came_teu = max(self.stock_teu + self.came_teu - 5, 0), 0.0
        self.day, self.shown = self.day + timedelta(1), []
        self.loads = [load for load in self.loads if load.open_teu]
        if mistyped:
            files = self.plant.write_exports(1, [("X", 700100, 7, self.day)])
            import_exports(self.keeper, *files, self.day + timedelta(365))
        self.export()
        assert self.open_loads(yesterday) == as_it_stood

    def export(self):
        self.lines = [(x.number, SUPPLIERS[x.kind], x.open_teu, x.due) for x in self.loads]
        self.exported_teu = self.stock_teu
        self.import_the_export_again()
        for load in self.loads:
            (order,) = self.ledger.orders.by_reference(load.number)
            load.id, load.in_erp = order.id, True

    @rule()
    def import_the_export_again(self):
        files = self.plant.write_exports(self.exported_teu, self.lines)
        import_exports(self.keeper, *files, self.day)

    def seen(self, day):
        return gather(self.site, self.ledger, day, (), {}).inputs.materials[0]

    def open_loads(self, day):
        return sorted((order.due, order.quantity_teu) for order in self.seen(day).orders)

    @invariant()
    def each_load_counts_once(self):
        item = self.seen(self.day)
        expected = sorted((load.due, load.open_teu) for load in self.known())
        assert self.open_loads(self.day) == expected
        in_store_teu = item.stock.quantity_teu + sum(r.quantity_teu for r in item.receipts)
        assert in_store_teu == self.stock_teu + self.came_teu


@pytest.mark.usefixtures("_blank_mails")
def test_no_load_is_ever_counted_twice_or_lost(plant):
    Books.template = plant.folder
    quick = settings(
        max_examples=int(os.getenv("SEQUENCES", "8")),
        stateful_step_count=30,
        deadline=None,
        derandomize=True,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(Books, settings=quick)
