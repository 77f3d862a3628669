"""The morning that an export shows. It is as old as it says, and a copy is no newer."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from advisor.ledger.ledger import Ledger
from advisor.orders.erp.reading import ExportFile, ExportFiles
from feeds.erp.export import Export, StatedDay
from policies.briefing.notices import Notice
from policies.terms.calendar import DAY
from policies.terms.case import Case


@dataclass(frozen=True, kw_only=True)
class ExportDays:
    ledger: Ledger
    files: ExportFiles
    today: date
    as_of: date | None = None  # what a person says, which holds unless the file says otherwise
    is_scheduled: bool = False

    @cached_property
    def stock_day(self) -> date | None:
        return self._day_of(self.files.stock) if self.files.stock else None

    @cached_property
    def orders_day(self) -> date | None:
        """Open orders can be the same for days. New stock beside them shows that the job ran."""
        if (file := self.files.orders) is None:
            return None
        day = self._day_of(file)
        if file.export.stated is None and self.stock_day and self.stock_day <= self._written(file):
            return max(day, self.stock_day)
        return day

    def figure_day(self, number: str, case: Case) -> date:
        """A store that is empty, or not drawn on, shows the same stock each day."""
        file, day = self.files.stock, self.stock_day
        if file is None or day is None:
            raise ValueError("there is no figure without a stock export.")
        if stated := file.export.stated_for(number):
            return self._stated(stated)
        written = self._written(file)
        is_idle = not any(case.demand.daily_teu(day, max((written - day).days, 0)))
        return max(day, written) if is_idle or not file.export.on_hand_teu[number] else day

    def contradictions(self) -> Iterator[Notice]:
        for file in self.files.files if self.as_of else ():
            if (stated := file.export.stated) and self._stated(stated) != self.as_of:
                said = (
                    f"{file.path.name}: {stated.words}" if stated.source != "name" else stated.words
                )
                yield Notice("as_of_contradicted", stated.day, self.as_of, detail=said)

    def _day_of(self, file: ExportFile[Export]) -> date:
        if stated := file.export.stated:
            return self._stated(stated)
        known = self._known(file)
        if known and file is self.files.stock and self._has_come_back(known):
            known = None
        return self.as_of or min(known or date.max, self._written(file))

    def _known(self, file: ExportFile[Export]) -> date | None:
        return self.ledger.exports.day_of(file.export.digest, undone=self.is_scheduled)

    def _has_come_back(self, day: date) -> bool:
        """A delivery can bring the stock back to that day's. Then the orders have changed too."""
        if (orders := self.files.orders) is None or not self.ledger.exports.has_stock_after(day):
            return False
        return (self._known(orders) or date.max) > day

    def _stated(self, stated: StatedDay) -> date:
        """An evening's export shows the next morning."""
        return self.as_of if self.as_of and stated.day == self.as_of - DAY else stated.day

    def _written(self, file: ExportFile[Export]) -> date:
        return self.as_of or min(file.written, self.today)
