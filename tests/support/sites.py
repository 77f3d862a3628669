"""A scratch site, driven through the command line as its users would."""

import email
import email.policy
import json
import os
from datetime import UTC, date, datetime, timedelta

from typer.testing import CliRunner

from advisor.approval.in_force import put_in_force
from advisor.cli import app
from advisor.ledger.contents import ApprovalContent
from advisor.site.site import Site
from policies.rules.policy_format import policy_checksum
from policies.rules.trees import Split
from tests.support.data import LEVELS_2026
from tests.support.policies import NEVER, policy_with, reorder_at

MARCH = date(2026, 3, 10)  # about 200 cm
AUGUST = date(2026, 8, 10)  # about 20 cm


def barge_above_110_cm():
    """A regular barge at 20 days of position while the river allows; else the safety net."""
    return policy_with({"regular": Split("level_cm", 110, at_most=NEVER, above=reorder_at(20))})


def later(day, days):
    return day + timedelta(days)


class Plant:
    """With the 2026 levels and, unless told otherwise, a policy simple enough to check by hand."""

    def __init__(self, folder, *, levels=True, starter_policy=False):
        self.folder = folder
        self.config = folder / "config.toml"
        self.environment = {}
        self.do("init", folder, "--plant", "reference")
        if levels:
            self.do("history", "import", LEVELS_2026)
        if not starter_policy:
            self.put_in_force(barge_above_110_cm())

    @classmethod
    def at(cls, folder):
        """A site that exists already."""
        plant = cls.__new__(cls)
        plant.folder, plant.config, plant.environment = folder, folder / "config.toml", {}
        return plant

    @property
    def site(self):
        return Site.load(self.config)

    def invoke(self, *arguments):
        words = ["--config", str(self.config), *map(str, arguments)]
        return CliRunner().invoke(app, words, env=self.environment, catch_exceptions=False)

    def do(self, *arguments, exit_code=0):
        result = self.invoke(*arguments)
        assert result.exit_code == exit_code, result.output
        return result

    def json(self, *arguments, exit_code=0):
        return json.loads(self.do(*arguments, "--json", exit_code=exit_code).stdout)

    def run(self, day, *arguments, exit_code=0):
        return self.json("run", "--offline", "--date", day, *arguments, exit_code=exit_code)

    def advised(self, day):
        return [order["order_type"] for order in self.run(day)["materials"][0]["orders"]]

    def set_stock(self, quantity, day, *arguments):
        self.do("stock", "set", quantity, "--date", day, *arguments)

    def edit(self, old, new):
        text = self.config.read_text()
        assert old in text
        self.config.write_text(text.replace(old, new, 1))

    def append(self, text):
        self.config.write_text(f"{self.config.read_text()}\n{text}\n")

    def put_in_force(self, policy):
        approval = ApprovalContent(
            action="approve",
            checksum=policy_checksum(policy),
            materials=(),
            author="analyst",
            approver="manager",
            reason="For the test.",
        )
        site = self.site
        with site.ledger() as ledger:
            put_in_force(site, ledger, policy, approval, datetime.now(UTC))

    def mails(self):
        """Those in the outbox, oldest first."""
        paths = (self.folder / "data" / "outbox").glob("*.eml")
        return [
            email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
            for path in sorted(paths, key=lambda path: int(path.stem.rpartition("-")[2]))
        ]

    def dump(self):
        with self.site.ledger() as ledger:
            return list(ledger.connection.iterdump())

    def write_exports(self, stock_teu, lines, suffix=""):
        """Plain exports of material 100234. A line is (order, supplier, open TEU, due)."""
        stock, orders = self.folder / f"stock{suffix}.csv", self.folder / f"orders{suffix}.csv"
        stock.write_text(f"material,quantity,unit\n100234,{stock_teu},TEU\n")
        rows = [
            f"{order},100234,{supplier},{teu},TEU,{due}\n" for order, supplier, teu, due in lines
        ]
        orders.write_text("order,material,supplier,quantity,unit,due\n" + "".join(rows))
        return stock, orders

    def export_at_dawn(self, day, stock_teu, lines, suffix=""):
        """As a night job leaves them, for the morning to pick up."""
        written = datetime(day.year, day.month, day.day, 3, tzinfo=UTC).timestamp()
        for path in self.write_exports(stock_teu, lines, suffix):
            os.utime(path, (written, written))

    def import_exports(self, day, stock_teu, lines, *arguments, exit_code=0):
        stock, orders = self.write_exports(stock_teu, lines)
        words = ["import", "--stock", stock, "--orders", orders, "--as-of", day, *arguments]
        return self.do(*words, exit_code=exit_code)
