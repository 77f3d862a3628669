"""Collecting a period's audit trail from the ledger."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime
from pathlib import Path

from advisor.approval.approvals import Approvals
from advisor.atomic import write_atomically
from advisor.audit.arrivals import arrivals_between
from advisor.audit.decisions import Decisions
from advisor.audit.verifying import verify
from advisor.ledger.ledger import Ledger
from advisor.ledger.runs import Run
from advisor.site.site import Site
from policies.books.orders import Order
from policies.errors import InputError
from policies.terms.calendar import WEEKDAYS, Period, days_from
from policies.terms.case import MAX_LEAD_DAYS
from reports.audit.trail import Entered, InForce, Mailed, Missed, Trail
from reports.audit.workbook import trail_csv, trail_xlsx

_FORMATS: dict[str, Callable[[Trail], bytes]] = {".xlsx": trail_xlsx, ".csv": trail_csv}


def export_trail(
    site: Site,
    ledger: Ledger,
    path: Path,
    now: datetime,
    first: date | None = None,
    last: date | None = None,
) -> Trail:
    """By default from the site's first morning until today."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"{path}: end the name with .xlsx, or with .csv for the first sheet only.")
    trail = _collect(site, ledger, now, first, last)
    write_atomically(path, _FORMATS[path.suffix.lower()](trail))
    return trail


def policy_history(site: Site, ledger: Ledger, material: str | None = None) -> list[InForce]:
    """Every approval and rollback, or those of one material. Oldest first, in the site's time."""
    zone = site.settings.schedule.timezone
    history = Approvals(ledger).history(material)
    named = [change.record for change, _ in history if change.content.materials and not material]
    everyones = [change.record for change, _ in history if not change.content.materials]
    excepted = {max((n for n in everyones if n < record), default=0) for record in named}
    return [
        InForce(
            record=change.record,
            since=change.at.astimezone(zone),
            until=until and until.astimezone(zone),
            has_exceptions=change.record in excepted,
            **vars(change.content),
        )
        for change, until in history
    ]


def _collect(
    site: Site, ledger: Ledger, now: datetime, first: date | None, last: date | None
) -> Trail:
    zone = site.settings.schedule.timezone
    last = last or max(site.day_of(now), ledger.records.last_day("decision") or date.min)
    runs = ledger.runs.until(date.max)
    recorded = [day for _, day in ledger.records.index("decision")]
    started = min([*recorded, *(run.day for run in runs)], default=None)
    first = first or min(started or last, last)
    if last < first:
        raise InputError(f"--from is {first}, after the last day, {last}. Swap them.")
    period = Period(first, last)
    decisions = Decisions(site, ledger, period)
    orders = ledger.orders.open_or_ended_since(first)
    verification = verify(site, ledger)
    placed = [decisions.placed_order(order) for order in _placed_in(period, orders)]
    arrivals = arrivals_between(ledger, decisions.terms, first, max(last, site.day_of(now)))
    materials = (
        *(item.material for item in site.materials.values()),
        *(item.material for item in decisions.decided),
    )
    return Trail(
        site_name=site.settings.site.name,
        units=frozenset(
            [*(m.unit for m in materials), *(o.unit for o in placed), *(a.unit for a in arrivals)]
        ),
        period=period,
        made_at=now.astimezone(zone).replace(microsecond=0),
        first_morning=started,
        chain_head=verification.head,
        faults=verification.faults,
        decided=decisions.decided,
        changes=decisions.changes,
        orders=placed,
        arrivals=arrivals,
        entries=list(_entries(site, ledger, period)),
        mails=list(_mails(site, ledger, period)),
        missed=list(_missed(site, decisions, runs, max(first, started), now)) if started else [],
        policies=_policies(site, ledger, decisions),
    )


def _placed_in(period: Period, orders: Iterable[Order]) -> Iterator[Order]:
    """Those placed in the period and, where that day is unknown, those that may have been."""
    for order in orders:
        soon_after = period.first <= order.promised and (
            (order.promised - period.last).days <= MAX_LEAD_DAYS
        )
        if order.placed in period if order.placed else soon_after:
            yield order


def _entries(site: Site, ledger: Ledger, period: Period) -> Iterator[Entered]:
    for entry in ledger.entries.between(period.first, period.last):
        content = entry.content
        yield Entered(
            record=entry.number,
            day=entry.day,
            at=entry.at.astimezone(site.settings.schedule.timezone),
            by=content.by,
            action=content.action.replace("_", " "),
            material=content.material,
            summary=content.summary,
            reason=content.reason,
            decision=content.decision,
            undone_by=entry.undone_by,
        )


def _mails(site: Site, ledger: Ledger, period: Period) -> Iterator[Mailed]:
    for delivery in ledger.deliveries.between(period.first, period.last):
        yield Mailed(
            day=delivery.day,
            record=delivery.mail,
            kind=delivery.kind,
            recipient=delivery.recipient,
            state=delivery.state,
            attempts=delivery.attempts,
            at=delivery.updated_at.astimezone(site.settings.schedule.timezone),
            message_id=delivery.message_id,
            detail=delivery.detail,
        )


def _missed(
    site: Site, decisions: Decisions, runs: list[Run], first: date, now: datetime
) -> Iterator[Missed]:
    """A day was due if the schedule says so both before and after it, as far as is recorded."""
    schedule = site.settings.schedule
    failures = {run.day: run.detail for run in runs if run.outcome == "failed"}
    latest = max([site.day_of(now), *(run.day for run in runs)])
    for day in days_from(first, min(decisions.period.last, latest)):
        if day in decisions.weekdays:
            continue
        due = schedule.instant(day, schedule.time) <= now or day < latest
        if day in failures:
            yield Missed(day, f"The morning failed. {failures[day]}")
        elif due and WEEKDAYS[day.weekday()] in decisions.weekdays_around(day, schedule.weekdays):
            yield Missed(day, "The morning was not run.")


def _policies(site: Site, ledger: Ledger, decisions: Decisions) -> list[InForce]:
    """Those in force at some time in the period, and any other that one of its mornings used."""
    used = {item.policy.checksum for item in decisions.decided if item.policy}
    period = decisions.period
    return [
        entry
        for entry in policy_history(site, ledger)
        if entry.checksum in used
        or (
            entry.since.date() <= period.last
            and (entry.until is None or period.first <= entry.until.date())
        )
    ]
