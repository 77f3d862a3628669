"""Ids for the orders that no planner recorded. Each new one becomes a fact, so that it stays."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from itertools import chain

from policies.books.facts import Filed, Numbered, Placed, Restated
from policies.books.state import Books


class Numbering:
    def __init__(
        self,
        facts: Iterable[Filed],
        opening: Books,
        fresh_id: Callable[[], int],
        former_ids: Mapping[str, int],
    ) -> None:
        """`former_ids` are by key: those that planners saw before these facts changed."""
        self.new: dict[date, dict[str, int]] = defaultdict(dict)
        self._fresh_id, self._former_ids = fresh_id, former_ids
        self._by_day: dict[date, dict[str, int]] = defaultdict(dict)
        self._used = {n for order in opening.orders for n in (order.id, order.recorded_as)}
        for item in facts:
            if isinstance(item.fact, Numbered):
                self._by_day[item.day].update(item.fact.ids)
            elif isinstance(item.fact, Placed):
                self._used.add(item.fact.id)
            elif isinstance(item.fact, Restated):
                self._used.add(item.fact.order.id)

    def of_day(self, day: date) -> Mapping[str, int]:
        return self._by_day[day]

    def known(self, day: date, key: str) -> int | None:
        """Takes the id that this key was given on that day, if it is free."""
        number = self._by_day[day].get(key)
        if number is None or number in self._used:
            return None
        self._used.add(number)
        return number

    def take(self, day: date, key: str, formerly: Iterable[int] = ()) -> int:
        """`formerly` are ids that it may have had, should its key be a new one."""
        if number := self.known(day, key):
            return number
        former = chain([self._former_ids[key]] if key in self._former_ids else (), formerly)
        number = next((n for n in former if n not in self._used), None) or self._fresh_id()
        self._used.add(number)
        self.new[day][key] = number
        return number
