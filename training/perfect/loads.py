"""Every load that could be ordered in a window, and what would become of it."""

from dataclasses import dataclass

import numpy as np

from policies.terms.schedule import NOT_ORDERABLE
from training.simulation.accounting import price_orders
from training.simulation.kernel.arrays import Bools, Floats, Ints
from training.simulation.window import Window


@dataclass(frozen=True, kw_only=True, eq=False)
class PossibleLoads:
    """One row for each order day and order type, by the day of arrival.

    A load that would not reach the gate within the window is left out, since it can only cost.
    """

    day: Ints  # of ordering
    kind: Ints
    arrival: Ints  # at the gate
    brought_teu: Floats
    freight_eur: Floats
    waiting_teu_days: Floats  # for water
    cost_eur: Floats  # of both
    most: Ints  # that can be ordered on that day
    week: Ints  # a place in `slots`, shared by one type's loads of one week
    slots: Ints

    @classmethod
    def of(cls, window: Window) -> "PossibleLoads":
        kinds, days = window.case.order_types, window.days
        due = np.array(window.schedule.due).T
        day, kind = np.nonzero(due != NOT_ORDERABLE)
        promised = due[day, kind]
        late_days = np.array([window.actuals.late_days_of(each) for each in kinds])
        shares = np.array([window.load(each) for each in kinds])
        unloading = np.array([*window.schedule.unloading, days]).clip(max=days)
        ready = unloading[np.minimum(promised + late_days[kind, promised], days)]
        arrival = next_day_of((shares > 0) & (unloading[:-1] == np.arange(days)))[kind, ready]

        rows = np.argsort(arrival, kind="stable")[: np.count_nonzero(arrival < days)]
        day, kind, ready, arrival = day[rows], kind[rows], ready[rows], arrival[rows]
        ordered_teu = np.array([each.quantity_teu for each in kinds], np.float64)[kind]
        brought_teu = ordered_teu * shares[kind, arrival]
        rates = np.array([window.eur_per_teu(each) for each in kinds])
        freight_eur, waiting = brought_teu * rates[kind, arrival], ordered_teu * (arrival - ready)
        week, slots = weekly_slots(window)
        return cls(
            day=day,
            kind=kind,
            arrival=arrival,
            brought_teu=brought_teu,
            freight_eur=freight_eur,
            waiting_teu_days=waiting,
            cost_eur=freight_eur + window.case.waiting_eur_per_teu_day * waiting,
            most=np.array([each.most_per_day for each in kinds])[kind],
            week=week[day, kind],
            slots=slots,
        )

    def overbooked_weeks(self, counts: Ints) -> Ints:
        """The places in `slots` that these numbers of each row would exceed."""
        return np.flatnonzero(np.bincount(self.week, counts, len(self.slots)) > self.slots)

    def ordered(self, window: Window, counts: Ints) -> Ints:
        """The same numbers by [day, order type]."""
        ordered = np.zeros((window.days, len(window.case.order_types)), np.int64)
        ordered[self.day, self.kind] = counts
        return ordered


def weekly_slots(window: Window) -> tuple[Ints, Ints]:
    """The free slots of each week and order type, and each [day, order type]'s place in them."""
    kinds = window.case.order_types
    week = (np.arange(window.days) + window.first_day.weekday()) // 7
    slots = np.tile([kind.slots_per_week for kind in kinds], (week[-1] + 1, 1))
    slots[0] -= [window.opening.ordered_this_week.count(kind.name) for kind in kinds]
    return week[:, None] * len(kinds) + np.arange(len(kinds)), slots.clip(0).ravel()


def next_day_of(happens: Bools) -> Ints:
    """For each [row, day], the first day from it on that is true; the number of days if none is.

    There is one more column, for a day after the last.
    """
    days = happens.shape[1]
    own = np.pad(np.where(happens, np.arange(days), days), [(0, 0), (0, 1)], constant_values=days)
    return np.asarray(np.minimum.accumulate(own[:, ::-1], axis=1)[:, ::-1])


def opening_inflow_teu(window: Window) -> Floats:
    """What the loads that are open on the first morning bring to the gate on each day."""
    if not window.opening.deliveries:
        return np.zeros(window.days)
    alone = price_orders(window, ())
    return np.asarray(alone.received_teu + np.diff(alone.outside_teu, prepend=0))
