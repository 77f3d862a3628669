"""Where a material's outlook starts: the stock and the open loads of one morning."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from policies.briefing.deciding import Morning, Situation
from policies.day.opening import Load, Opening
from policies.day.state import AWAITED, GIVEN_UP, Ints
from policies.river.expectation import RiverExpectation
from policies.rules.policy import Policy
from policies.terms.case import Case, OrderType
from policies.terms.material import Material


@dataclass(frozen=True)
class Bystander:
    """A material without advice. It is not played, but the slots that it has taken are gone."""

    material: Material
    opening: Opening


@dataclass(frozen=True, kw_only=True)
class Start:
    material: Material
    policy: Policy
    opening: Opening
    bystanders: tuple[Bystander, ...] = ()  # that share a limit with it

    @property
    def case(self) -> Case:
        return self.material.case


def bystanders_of(starts: Iterable[Start]) -> list[Bystander]:
    return list({it.material.number: it for start in starts for it in start.bystanders}.values())


@dataclass(frozen=True, kw_only=True)
class LateLoad:
    load: Load
    kind: OrderType
    days_late: int  # since the day on which it should have been unloaded
    is_waiting: bool  # for water or for room, and so ready

    def delays(self, chances: np.ndarray) -> Ints:
        """How late it is ready in all, for each uniform draw, given that it has not come yet."""
        if self.is_waiting:
            return np.full(len(chances), self.days_late)
        reached = np.cumsum(self.kind.late_days_percent[self.days_late :])
        if not reached.any():  # later than any delay stated: like the morning, expect it tomorrow
            return np.full(len(chances), self.days_late + 1)
        return self.days_late + np.searchsorted(reached / reached[-1], chances, side="right")


@dataclass(frozen=True, kw_only=True)
class OpenLoads:
    not_yet_due: tuple[Load, ...]
    late: tuple[LateLoad, ...]
    given_up: tuple[Load, ...]  # withheld, or so overdue that the morning no longer counts on them

    @classmethod
    def of(cls, start: Start, river: RiverExpectation) -> "OpenLoads":
        morning = Morning(
            [Situation(case=start.case, opening=start.opening, river=river)], river.day
        )
        not_yet_due, late, given_up = [], [], []
        for load, counted in zip(start.opening.deliveries, morning.counted(0), strict=True):
            if counted is None or counted.standing == GIVEN_UP:
                given_up.append(load)
            elif load.order_type is None or counted.due >= 0:
                not_yet_due.append(load)
            else:
                kind, is_waiting = load.order_type, counted.standing != AWAITED
                late.append(
                    LateLoad(load=load, kind=kind, days_late=-counted.due, is_waiting=is_waiting)
                )
        return cls(not_yet_due=tuple(not_yet_due), late=tuple(late), given_up=tuple(given_up))

    def promised(self, today: date) -> list[tuple[str, date]]:
        """The mode and day of each that is still to come. A late one counts as due today."""
        loads = [*self.not_yet_due, *(item.load for item in self.late)]
        return [(load.order_type.mode, max(load.due, today)) for load in loads if load.order_type]
