"""Correct exports raise no doubt, whatever the river does to the loads."""

from datetime import UTC, date, datetime, time

from advisor.morning.gathering import gather
from advisor.orders.bookkeeper import MORNING, Bookkeeper
from advisor.orders.erp.importing import import_exports, read_named
from policies.briefing.briefing import has_doubts
from policies.terms.calendar import days_from
from tests.support.bulk_books import METHANOL, seen, write_exports
from tests.support.sites import later
from tests.support.tank_farm import TankFarm

FIRST, LAST = date(2026, 1, 1), date(2026, 11, 8)
ORDERED_BELOW_T = {"regular": 9000, "rail": 3000, "truck": 1500}


def test_the_daily_exports_of_2026_raise_no_doubt(bulk):
    site = bulk.site
    with site.ledger() as ledger:
        ledger.connection.execute("PRAGMA synchronous = OFF")
        farm = TankFarm(site.materials[METHANOL].case, ledger.river.levels(FIRST, LAST), seed=0)
        for day in days_from(FIRST, LAST):
            keeper = Bookkeeper(site, ledger, MORNING, datetime.combine(day, time(5), UTC))
            files = write_exports(bulk, farm.stock_t, farm.lines())

            import_exports(keeper, read_named(keeper, *files, day))

            inputs = gather(site, ledger, day).inputs
            assert not has_doubts((*inputs.notices, *inputs.materials[0].notices)), day
            on_order = [load.kind.quantity_teu for load in farm.loads]
            in_store_t, counted = seen(site, ledger, day)
            assert (in_store_t, sorted(counted)) == (farm.stock_t, sorted(on_order)), day
            for name, point_t in ORDERED_BELOW_T.items():
                coming_t = sum(x.kind.quantity_teu for x in farm.loads if x.kind.name == name)
                if farm.stock_t + coming_t < point_t:
                    farm.order(name, later(day, farm.case.order_type(name).lead_days))
            farm.pass_day(day)

    assert farm.part_loads > 10
