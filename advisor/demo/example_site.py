"""A scratch site on the real levels of 2026, with a made-up plant."""

import shutil
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Literal

from advisor.morning.run import MorningRequest, MorningResult, run_morning
from advisor.orders.bookkeeper import Bookkeeper
from advisor.orders.figures import count_stock
from advisor.orders.ordering import NewOrder, add_order
from advisor.setup.creation import create_site
from advisor.site.examples import example_settings
from advisor.site.history import import_levels
from advisor.site.site import Site
from feeds.river.readings import BERLIN
from policies.errors import InputError

DemoPlant = Literal["containers", "works"]

LEVELS_2026 = Path(__file__).with_name("kaub_2026.csv")
BANNER = "Demo: the Kaub levels are real (WSV, PEGELONLINE); the plant and its books are made up."

DROUGHT_MORNING = date(2026, 7, 9)  # the level has just fallen below 80 cm
_STOCK_TEU = 60
_OPEN_ORDERS = (("regular", 3), ("rail", 9))  # type, and days until it is due
_ROLES = 'analysts = ["analyst@example.org"]\nauditors = ["auditor@example.org"]\n'
_MARKER = ".kaub-demo"


def create_example_site(
    folder: Path,
    day: date,
    review_after_days: int = 92,
    desk_url: str = "",
    plant: DemoPlant = "containers",
) -> Site:
    """Without levels yet. Replaces an earlier demo in `folder`, and nothing else."""
    if (folder / _MARKER).exists():
        shutil.rmtree(folder)
    elif folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder} holds other files. Choose an empty folder with --out.")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).touch()
    config = (
        example_settings(plant)
        .replace("[site]\n", f'[site]\nbanner = "{BANNER}"\n')
        .replace("[morning]\n", f"[morning]\nreview_after_days = {review_after_days}\n")
    )
    if desk_url:
        listen = desk_url.removeprefix("http://")
        config = config.replace("[web]\n", f'[web]\nurl = "{desk_url}"\nlisten = "{listen}"\n')
        config = config.replace("[roles]\n", f"[roles]\n{_ROLES}")
    (folder / "config.toml").write_text(config, "utf-8")
    # A real site's ADVISOR_ variables would have the demo mail its planners.
    dawn = datetime.combine(day, time(), BERLIN)
    return create_site(folder, dawn, plant=plant, environment=False)


def at_dawn(site: Site, day: date) -> datetime:
    schedule = site.settings.schedule
    return datetime.combine(day, schedule.time, schedule.timezone)


def play_drought_morning(folder: Path, desk_url: str = "") -> tuple[Site, MorningResult]:
    day = DROUGHT_MORNING
    site = create_example_site(folder, day, desk_url=desk_url)
    material = site.material(None).material
    with site.ledger() as ledger:
        import_levels(site, ledger, LEVELS_2026)
        keeper = Bookkeeper(site, ledger, "Example planner", at_dawn(site, day))
        count_stock(keeper, material.number, _STOCK_TEU, day)
        for order_type, days in _OPEN_ORDERS:
            new = NewOrder(order_type=order_type, due=day + timedelta(days))
            add_order(keeper, material.number, new)
    return site, run_morning(site, MorningRequest(day=day, now=at_dawn(site, day), offline=True))
