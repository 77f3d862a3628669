"""Every load that could be ordered in a window, and what would become of it."""

from dataclasses import dataclass

import numpy as np

from policies.day.costs import DayRates, VoyageTerms, brought_teu, day_costs, freight_eur
from policies.day.state import DUE_DAY, FREE, ORDER_WEEK, Bools, Floats, Ints
from training.simulation.accounting import price_orders
from training.simulation.window import Window
from training.simulation.world import World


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
        world, days = World([window]), window.days
        plan, events = world.plan, world.events
        most = daily_slots(world)
        day, kind = np.nonzero(most)
        promised, basis = plan.due[kind, day], events.basis[kind, day]
        unloading = plan.unloading[:, : days + 1].clip(max=days)
        ready = unloading[kind, np.minimum(promised + events.late_days[kind, promised], days)]
        arrival = np.empty_like(ready)
        for row, own in set(zip(basis.tolist(), kind.tolist(), strict=True)):
            sails = (events.voyages[row, :, 0] > 0) & (unloading[own, :-1] == np.arange(days))
            arrival[basis == row] = next_day_of(sails[None])[0, ready[basis == row]]

        rows = np.argsort(arrival, kind="stable")[: np.count_nonzero(arrival < days)]
        day, kind, ready, arrival = day[rows], kind[rows], ready[rows], arrival[rows]
        ordered_teu = plan.kinds["quantity_teu"][kind]
        terms = VoyageTerms(*events.voyages[basis[rows], arrival].T)
        teu, waiting = brought_teu(terms, ordered_teu), ordered_teu * (arrival - ready)
        paid_eur = freight_eur(terms, teu)
        week, slots = weekly_slots(world)
        return cls(
            day=day,
            kind=kind,
            arrival=arrival,
            brought_teu=teu,
            freight_eur=paid_eur,
            waiting_teu_days=waiting,
            cost_eur=paid_eur
            + day_costs(DayRates.of(window.case), waiting_teu=waiting).waiting_eur,
            most=most[day, kind],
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


def daily_slots(world: World) -> Ints:
    """The loads that the allowance lets one type order, by [day, order type]."""
    plan, days = world.layout.plan, np.arange(world.days)
    allowance = world.opening()[0].allowance
    most = np.zeros((world.days, plan.stores[0].end_kind), np.int64)
    for kind, terms in enumerate(plan.kinds[: most.shape[1]]):
        due = world.plan.due[kind, days]
        can = (world.plan.closed[kind, days] == FREE) & (due < world.days)
        claims = plan.claims[terms.first_claim : terms.end_claim]
        left = [
            allowance[claim.resource, (due if claim.scope == DUE_DAY else days)[can]]
            for claim in claims
            if claim.scope != ORDER_WEEK
        ]
        most[can, kind] = np.min(left, axis=0).clip(0)
    return most


def weekly_slots(world: World) -> tuple[Ints, Ints]:
    """The free slots of each week and order type, and each [day, order type]'s place in them.

    A limit that types share is allowed to each in full, so what is solved for is a bound.
    """
    plan, kinds = world.layout.plan, world.windows[0].case.order_types
    allowance, week = (
        world.opening()[0].allowance,
        (np.arange(world.days) + plan.first_weekday) // 7,
    )
    slots = np.tile([7 * kind.most_per_day for kind in kinds], (week[-1] + 1, 1))
    for own, terms in zip(slots.T, plan.kinds, strict=False):
        for claim in plan.claims[terms.first_claim : terms.end_claim]:
            if claim.scope == ORDER_WEEK:
                np.minimum(own, allowance[claim.resource, : len(own)], out=own)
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
