"""Promised against actual lead times."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from statistics import fmean

from policies.terms.calendar import DAY
from policies.terms.case import Case
from training.review.happened.account import Account
from training.review.past import InsufficientData

FEWEST_RECEIPTS = 5


@dataclass(frozen=True, kw_only=True)
class Shipment:
    order: str  # the ERP's number, or else the ledger's
    mode: str
    placed: date | None
    promised: date
    arrived: date | None  # in full; None: still open after the period's last day
    exact: bool
    days_late: int  # for one that is still open, the least that it will be


@dataclass(frozen=True, kw_only=True)
class ModeLeadTimes:
    """Only known days are averaged. An estimated one leans on the promise, and flatters it."""

    mode: str
    planned_days: tuple[int, ...]  # of this mode's order types
    received: int
    on_time: int
    promised_days: float | None  # the mean of those whose order day is known
    actual_days: float | None
    most_days_late: int | None
    approximate: int
    overdue: int
    mean_days_late: float | None

    @property
    def is_thin(self) -> bool:
        return self.received < FEWEST_RECEIPTS


@dataclass(frozen=True, kw_only=True)
class LeadTimes:
    by_mode: tuple[ModeLeadTimes, ...]
    late: tuple[Shipment, ...]  # latest first


def lead_times(account: Account) -> LeadTimes | InsufficientData:
    shipments = list(_shipments(account))
    if not shipments:
        return InsufficientData(reason="No recorded order arrived or fell due in the period.")
    return LeadTimes(
        by_mode=tuple(
            _summary(mode, [item for item in shipments if item.mode == mode], account.case)
            for mode in sorted({item.mode for item in shipments})
        ),
        late=tuple(sorted((s for s in shipments if s.days_late > 0), key=lambda s: -s.days_late)),
    )


def _shipments(account: Account) -> Iterator[Shipment]:
    last = account.period.last
    for order in account.orders:
        arrivals, outstanding = account.by_order.get(order.id), account.is_outstanding(order)
        # A load that is promised for a day without unloading is not late on the next one.
        expected = account.case.calendar.unloading_day(order.promised)
        if not outstanding and arrivals and arrivals[-1].day in account.period:
            arrived, exact = arrivals[-1].day, arrivals[-1].day_is_exact
        elif outstanding and expected <= last:
            arrived, exact = None, True
        else:
            continue
        yield Shipment(
            order=order.name,
            mode=order.mode,
            placed=order.placed if order.placed_is_known else None,
            promised=order.promised,
            arrived=arrived,
            exact=exact,
            days_late=((arrived or last + DAY) - expected).days,
        )


def _summary(mode: str, shipments: list[Shipment], case: Case) -> ModeLeadTimes:
    received = [item for item in shipments if item.arrived and item.exact]
    leads = [
        ((item.promised - item.placed).days, (item.arrived - item.placed).days)
        for item in received
        if item.placed and item.arrived
    ]
    return ModeLeadTimes(
        mode=mode,
        planned_days=tuple(sorted({k.lead_days for k in case.order_types if k.mode == mode})),
        received=len(received),
        on_time=sum(item.days_late <= 0 for item in received),
        promised_days=fmean(promised for promised, _ in leads) if leads else None,
        actual_days=fmean(actual for _, actual in leads) if leads else None,
        most_days_late=max((max(item.days_late, 0) for item in received), default=None),
        approximate=sum(not item.exact for item in shipments),
        overdue=sum(item.arrived is None for item in shipments),
        mean_days_late=fmean(max(item.days_late, 0) for item in received) if received else None,
    )
