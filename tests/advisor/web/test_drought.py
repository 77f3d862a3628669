"""A planner's month at the desk, on a phone. SCREENSHOTS=folder keeps a picture of each page."""

import os
from datetime import date, datetime, time
from pathlib import Path

import pytest

from advisor.morning.run import MorningRequest, run_morning
from advisor.web.server import listen_on, serving
from feeds.river.readings import BERLIN
from policies.terms.calendar import days_from
from tests.support.browser import PHONE_PX
from tests.support.bulk_books import METHANOL, make_bulk, seen, write_exports
from tests.support.desk import PLANNER, DeskPlant
from tests.support.tank_farm import TankFarm

FIRST, LAST = date(2026, 7, 1), date(2026, 7, 31)  # from 90 cm down to where barges stop
_TOO_WIDE = "[document.documentElement, content].some(e => e.scrollWidth > innerWidth)"


class Month:
    def __init__(self, plant, page):
        self.plant, self.page, self.shots = plant, page, 0
        site = plant.site
        with site.ledger() as ledger:
            levels = ledger.river.levels(FIRST, LAST)
        self.farm = TankFarm(site.materials[METHANOL].case, levels, seed=1, stock_t=4200.0)

    def look(self):
        self.page.wait_for_load_state()
        assert not self.page.evaluate(_TOO_WIDE), self.page.url
        if folder := os.getenv("SCREENSHOTS"):
            self.shots += 1
            name = f"{self.plant.now:%d}-{self.shots:03}.png"
            self.page.screenshot(path=Path(folder, name), full_page=True)
        return self.page.inner_text("body")

    def open(self, path):
        assert self.page.goto(self.plant.desk.web.url + path).ok
        return self.look()

    def press(self, name, role="button", **typed):
        control = self.page.get_by_role(role, name=name).first
        for field, value in typed.items():
            control.locator("xpath=ancestor::form").locator(f"[name={field}]").fill(str(value))
        with self.page.expect_navigation():
            control.click()
        return self.look()

    def upload(self, day, stock_t):
        names = (f"stock-{day}.csv", f"orders-{day}.csv")
        stock, orders = write_exports(self.plant, stock_t, self.farm.lines(), names=names)
        self.page.goto(f"{self.plant.desk.web.url}/upload")
        self.page.set_input_files("[name=stock]", stock)
        self.page.set_input_files("[name=orders]", orders)
        preview = self.press("See what would change")
        self.press("Import it")
        return preview

    def count(self, stock_t):
        self.open(f"/books?number={METHANOL}&do=set_stock")
        return self.press("Record the stock", quantity=stock_t)

    def order_what_is_advised(self):
        known = {order.id for order in self.plant.open_orders(METHANOL)}
        if "I ordered this" in self.open("/"):
            assert "I ordered this" not in self.press("I ordered this")
        for order in self.plant.open_orders(METHANOL):
            if order.id not in known:
                self.farm.order(order.order_type, order.due)


def type_kilograms(month, _):
    assert "looks like kilograms" in month.count(round(month.farm.stock_t * 1000))


def count_too_much_and_undo(month, _):
    assert "It is right: use it" in month.count(8900)
    assert "It is right: use it" in month.open("/")
    month.open(f"/books?number={METHANOL}")
    assert "It is right: use it" not in month.press("Undo")


def upload_a_wrong_file_and_then_the_right_one(month, day):
    assert "not used until you confirm it" in month.upload(day, month.farm.stock_t + 5000)
    month.upload(day, month.farm.stock_t)


def cancel_the_wrong_order_and_undo(month, _):
    month.open(f"/books?number={METHANOL}")
    month.press("Cancel", role="link")
    month.press("Cancel the order")
    month.press("Undo")


def receive_too_early_and_undo(month, _):
    month.open(f"/books/loads?number={METHANOL}")
    month.page.get_by_role("checkbox").first.check()
    month.press("Record it")
    month.press("Undo")


SLIPS = {
    3: type_kilograms,
    8: count_too_much_and_undo,
    14: upload_a_wrong_file_and_then_the_right_one,
    21: cancel_the_wrong_order_and_undo,
    28: receive_too_early_and_undo,
}


@pytest.fixture
def month(browser, tmp_path):
    listener = listen_on("127.0.0.1", 0)
    plant = DeskPlant.at(make_bulk(tmp_path / "site").folder)
    plant.append(f'[web]\nurl = "http://127.0.0.1:{listener.getsockname()[1]}"')
    size = {"width": PHONE_PX, "height": 667}
    with (
        serving(plant.open_desk().desk, listener),
        browser.new_context(java_script_enabled=False, viewport=size) as context,
    ):
        plant.now = datetime.combine(FIRST, time(8), BERLIN)
        cookie = {"name": "kaub_desk", "value": plant.cookie(PLANNER)}
        context.add_cookies([cookie | {"domain": "127.0.0.1", "path": "/"}])
        yield Month(plant, context.new_page())


@pytest.mark.usefixtures("_blank_mails")
def test_the_books_stay_true_through_july_2026_with_daily_exports_and_slips(month):
    plant, farm, site = month.plant, month.farm, month.plant.site
    for day in days_from(FIRST, LAST):
        plant.now = datetime.combine(day, time(8), BERLIN)
        if day.weekday() < 5:
            run_morning(site, MorningRequest(day=day, now=plant.now, offline=True))
            month.upload(day, farm.stock_t)
            SLIPS.get(day.day, lambda *_: None)(month, day)
            month.order_what_is_advised()

            with site.ledger() as ledger:
                in_store_t, on_order = seen(site, ledger, day)
            true_t = sorted(load.kind.quantity_teu for load in farm.loads)
            assert (in_store_t, sorted(on_order)) == (farm.stock_t, true_t), day
        farm.pass_day(day)

    assert farm.part_loads
    plant.do("audit", "verify")
    plant.do("audit", "replay")
