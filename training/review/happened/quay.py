"""What the river, the calendar and the room in the store allowed on each past day."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case, OrderType
from policies.terms.tariff import Tariff
from training.simulation.actuals import Actuals
from training.simulation.window import Opening, Window


class Quay:
    """Outside `period`, or without a level, a barge is taken to sail full at an unknown rate."""

    def __init__(
        self,
        case: Case,
        tariff: Tariff,
        levels: LevelHistory,
        period: Period,
        figures_teu: Mapping[date, float],
    ) -> None:
        """`tariff` has the loads that barges really brought. `levels` has short gaps bridged."""
        self.case, self._figures_teu = case, figures_teu
        priced = levels.between(tariff.pricing_day(period.first), tariff.pricing_day(period.last))
        self._levels_cm = priced.levels_cm
        as_priced = replace(case, tariff=replace(tariff, priced_days_before=0))
        self.window = Window(
            case=case,
            first_day=period.first,
            actuals=Actuals.as_planned(as_priced, np.nan_to_num(self._levels_cm)),
            opening=Opening(0),
        )

    def level_cm(self, day: date) -> float | None:
        """The level that prices a barge of that day."""
        index = self.window.index(day)
        if not 0 <= index < len(self._levels_cm) or np.isnan(self._levels_cm[index]):
            return None
        return float(self._levels_cm[index])

    def share(self, kind: OrderType, day: date) -> float:
        """Of its order, what a load brings on that day. 0 if it cannot come."""
        if not self.case.calendar.is_unloading_day(day):
            return 0.0
        if not kind.on_river or self.level_cm(day) is None:
            return 1.0
        return float(self.window.actuals.barge_load[self.window.index(day)])

    def eur_per_teu(self, kind: OrderType, day: date) -> float | None:
        if not kind.on_river:
            return kind.eur_per_teu if kind in self.case.order_types else None
        if self.level_cm(day) is None:
            return None
        return float(self.window.eur_per_teu(kind)[self.window.index(day)])

    def gate_days(
        self, kind: OrderType, due: date, entered: date, ordered_teu: float
    ) -> Iterator[date]:
        """The days on which a load can have reached the gate, if it waited for room from then."""
        yield entered
        day, most_room_teu = entered - DAY, 0.0
        while day >= due and not self.case.keeps_to_plan:
            if self.case.calendar.is_unloading_day(day):
                most_room_teu = max(most_room_teu, self._room_teu(day))
            if most_room_teu >= ordered_teu:
                return
            if ordered_teu * self.share(kind, day) > most_room_teu:
                yield day
            day -= DAY

    def earliest_ready(self, kind: OrderType, due: date, at_gate: date) -> date:
        """Had it been ready any sooner, it would have come sooner."""
        while at_gate > due and not self.share(kind, at_gate - DAY):
            at_gate -= DAY
        return at_gate

    def likeliest_ready(self, kind: OrderType, due: date) -> date:
        percent = kind.late_days_percent
        return due + timedelta(round(np.average(range(len(percent)), weights=percent)))

    def _room_teu(self, day: date) -> float:
        """The evening's figure holds the loads that went in first."""
        (planned_teu,) = self.case.demand.daily_teu(day, 1)
        morning_teu = self._figures_teu.get(day, -np.inf) - planned_teu
        return self.case.capacity_teu - max(morning_teu, self._figures_teu.get(day + DAY, -np.inf))
