"""Whether the last morning that was due has reached its planners."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from advisor.delivery.dispatch import planners_mail
from advisor.ledger.deliveries import MailDelivery
from advisor.ledger.runs import Run
from advisor.site.settings import ScheduleSettings
from advisor.site.site import Site

_GRACE = timedelta(minutes=15)  # for a morning that is still at work
_MOST_NAMED = 10


@dataclass(frozen=True, kw_only=True)
class Status:
    last_run: Run | None
    deliveries: tuple[MailDelivery, ...]  # of the last run's day
    next_morning: datetime
    problems: tuple[str, ...]


def site_status(site: Site, now: datetime) -> Status:
    schedule, today = site.settings.schedule, site.day_of(now)
    with site.ledger() as ledger:
        run = ledger.runs.last(until=today)
        if run is None:
            deliveries = []
        elif run.outcome == "failed":  # the materials' table may be what failed
            deliveries = ledger.deliveries.between(run.day, run.day)
        else:
            deliveries = planners_mail(site, ledger, run.day)
    mornings = _mornings_around(schedule, today)
    last_due = max(day for day, instant in mornings.items() if instant + _GRACE <= now)
    upcoming = min(instant for instant in mornings.values() if instant > now)
    return Status(
        last_run=run,
        deliveries=tuple(deliveries),
        next_morning=upcoming.astimezone(schedule.timezone),
        problems=tuple(_problems(run, deliveries, last_due)),
    )


def _mornings_around(schedule: ScheduleSettings, today: date) -> dict[date, datetime]:
    days = (today + timedelta(offset) for offset in range(-8, 9))
    return {day: instant for day in days if (instant := schedule.morning_of(day))}


def _problems(run: Run | None, deliveries: list[MailDelivery], last_due: date) -> Iterator[str]:
    if run is None:
        yield "No morning has run yet. Start `advisor serve`, or try `advisor run`."
        return
    if run.day < last_due:
        yield f"The morning of {last_due} has not run. Check that the service or cron job is on."
    if run.outcome == "failed":
        yield f"The morning of {run.day} failed. {run.detail}"
    if run.outcome == "no_advice":
        numbers = run.detail.split()
        named = ", ".join(numbers[:_MOST_NAMED]) + (" ..." if numbers[_MOST_NAMED:] else "")
        yield f"The morning of {run.day} had no advice for {named}. Its mail says why."
    for delivery in deliveries:
        if delivery.state not in ("sent", "superseded"):
            yield f"No mail for {delivery.recipient} ({delivery.state}). {delivery.detail}".strip()
