"""Each day's advised loads with their answers, and its summary. The decision is in the records."""

from dataclasses import dataclass, fields
from datetime import date
from typing import Literal

from advisor.ledger.journal import Journal
from policies.briefing.advice import AdvisedOrder

Answer = Literal["open", "ordered", "declined"]


@dataclass(frozen=True, kw_only=True)
class AdvisedLoad:
    id: int = 0
    day: date
    material: str
    order_type: str
    mode: str
    quantity_teu: float
    due: date
    withdrawn: bool = False  # by a correction. Its answer stays on record.
    order_id: int | None = None  # the order that followed it, unless that was cancelled
    declined: bool = False
    answered_by: str = ""
    reason: str = ""

    @property
    def answer(self) -> Answer:
        return "ordered" if self.order_id else "declined" if self.declined else "open"

    @property
    def order(self) -> AdvisedOrder:
        return AdvisedOrder(
            order_type=self.order_type, quantity_teu=self.quantity_teu, due=self.due
        )


@dataclass(frozen=True, kw_only=True)
class Summary:
    """What the last decision of a day said of one material."""

    day: date
    material: str
    decision: int  # the number of its record
    place: int  # among the day's materials, most urgent first
    advised: bool  # false: it could get no advice
    stock_teu: float | None
    cover_days: int | None
    short_from: date | None  # the first day of the shortage that raised the alarm
    alarm_since: date | None  # the first of the unbroken run of mornings with an alarm


_SUMMARY_COLUMNS = [field.name for field in fields(Summary)]
_LOADS = "SELECT {} FROM advised_loads AS loads {}".format(
    ", ".join(
        "orders.id AS order_id" if field.name == "order_id" else f"loads.{field.name}"
        for field in fields(AdvisedLoad)
    ),
    "LEFT JOIN orders ON orders.id = loads.order_id AND status != 'cancelled'",
)


@dataclass(frozen=True)
class AdviceBook:
    journal: Journal

    def put(self, load: AdvisedLoad) -> None:
        if load.id:
            self.journal.update("advised_loads", load.id, vars(load))
        else:
            self.journal.insert("advised_loads", vars(load))

    def withdraw(self, load: AdvisedLoad, withdrawn: bool = True) -> None:
        self.journal.update("advised_loads", load.id, {"withdrawn": withdrawn})

    def of(self, material: str, day: date) -> list[AdvisedLoad]:
        """Those that stand."""
        query = f"{_LOADS} WHERE day = ? AND loads.material = ? AND NOT withdrawn ORDER BY loads.id"
        return self.journal.select(AdvisedLoad, query, day, material)

    def between(
        self, first: date, last: date, *, withdrawn: bool = False
    ) -> dict[str, list[AdvisedLoad]]:
        """By material, newest day first. With `withdrawn`, those too."""
        where = "day BETWEEN ? AND ? AND (? OR NOT withdrawn) ORDER BY day DESC, loads.id"
        query = f"{_LOADS} WHERE {where}"
        return self.journal.by_material(AdvisedLoad, query, first, last, withdrawn)

    def put_summaries(self, summaries: list[Summary]) -> None:
        self.journal.connection.executemany(
            f"INSERT OR REPLACE INTO summaries VALUES (:{', :'.join(_SUMMARY_COLUMNS)})",
            [
                {key: str(v) if isinstance(v, date) else v for key, v in vars(summary).items()}
                for summary in summaries
            ],
        )

    def summaries(self, day: date) -> dict[str, Summary]:
        """By material, most urgent first."""
        query = "SELECT * FROM summaries WHERE day = ? ORDER BY place"
        return {item.material: item for item in self.journal.select(Summary, query, day)}

    def summary(self, material: str, day: date) -> Summary | None:
        query = "SELECT * FROM summaries WHERE day = ? AND material = ?"
        return next(iter(self.journal.select(Summary, query, day, material)), None)
