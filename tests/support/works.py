"""The example works in the drought of 2026, with a planner for each material."""

from dataclasses import replace
from datetime import date, datetime, time

from advisor.approval.policy_files import read_policy
from advisor.site.examples import works_policy_paths
from feeds.river.readings import BERLIN
from policies.rules.trees import Leaf, Split
from tests.support.data import LEVELS_2026
from tests.support.desk import DeskPlant

METHANOL, ACID, SODA = "300100", "300400", "300500"
PLANNERS = {METHANOL: "meth@example.org", ACID: "acid@example.org", SODA: "soda@example.org"}
PRODUCTION = "production@example.org"
MONDAY = date(2026, 8, 10)  # 16 cm: no barge sails
DAILY_T = {METHANOL: 450, ACID: 200, SODA: 300}


def plain_policy(**other_trees):
    """A train below 20 days of position, and a cut below 8 days of cover."""
    never, always = Leaf(order=False), Leaf(order=True)
    trees = {
        "barge": never,
        "rail": Split("position_days", 20, at_most=always, above=never),
        "truck": never,
        "cut": Split("cover_days", 8, at_most=always, above=never),
    } | other_trees
    starter = read_policy(works_policy_paths()[METHANOL])
    return replace(starter, trees=trees, urgency_weight=1.0, trained_with=(), trained_for="")


class Works(DeskPlant):
    def __init__(self, folder):
        self.folder, self.config, self.environment = folder, folder / "config.toml", {}
        self.do("init", folder, "--plant", "works")
        self.do("history", "import", LEVELS_2026)
        self.edit("[web]\n", '[web]\nurl = "http://localhost"\n')
        for number, address in PLANNERS.items():
            section = f"[materials.{number}]\n"
            self.edit(section, f'{section}planners = ["{address}"]\n')
        self.put_in_force(plain_policy())

    def stock_days(self, methanol, acid, soda, day=MONDAY):
        for number, days in zip(DAILY_T, (methanol, acid, soda), strict=True):
            if days is not None:
                self.set_stock(days * DAILY_T[number], day, "--material", number)

    def with_trains(self, day=MONDAY, exit_code=0):
        """The materials that the morning gives one."""
        return sorted(
            item["material"]
            for item in self.run(day, "--dry-run", exit_code=exit_code)["materials"]
            if any(order["order_type"] == "rail" for order in item["orders"])
        )

    def accept(self, order_type, number):
        self.do("order", "accept", order_type, "--material", number)
        return max(self.open_orders(number), key=lambda order: order.id)

    def mails_to(self, address):
        return [mail for mail in self.mails() if address in mail["To"]]

    def open_desk(self, day=MONDAY):
        super().open_desk()
        self.now = datetime.combine(day, time(8), BERLIN)
        return self


def text_of(mail):
    return mail.get_body(("plain",)).get_content()
