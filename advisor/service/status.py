"""Whether the last morning that was due has given its planners sound advice."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from advisor.delivery.dispatch import planners_mail, planners_without_mail
from advisor.ledger.deliveries import MailDelivery
from advisor.ledger.ledger import Ledger
from advisor.ledger.runs import Run
from advisor.service.soundness import unsound_advice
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


def site_status(site: Site, now: datetime, *, may_be_new: bool = False) -> Status:
    """With `may_be_new`, a site that has never run is well until today's morning is overdue."""
    schedule, today = site.settings.schedule, site.day_of(now)
    with site.ledger() as ledger:
        run = ledger.runs.last(until=today)
        if run is None:
            deliveries = []
        elif run.outcome == "failed":  # the materials' table may be what failed
            deliveries = ledger.deliveries.between(run.day, run.day)
        else:
            deliveries = planners_mail(site, ledger, run.day)
        left_out = _left_out(site, ledger, run, today) if run else []
        unsound = (
            list(unsound_advice(site, ledger, run.day)) if run and run.outcome != "failed" else []
        )
    mornings = _mornings_around(schedule, today)
    last_due = max(day for day, instant in mornings.items() if instant + _GRACE <= now)
    upcoming = min(instant for instant in mornings.values() if instant > now)
    is_waiting = may_be_new and run is None and last_due < today
    return Status(
        last_run=run,
        deliveries=tuple(deliveries),
        next_morning=upcoming.astimezone(schedule.timezone),
        problems=() if is_waiting else (*_problems(run, deliveries, last_due), *left_out, *unsound),
    )


def _left_out(site: Site, ledger: Ledger, run: Run, today: date) -> list[str]:
    """A planner who joins on a later day has missed nothing, unless that mail went astray."""
    if run.outcome == "failed":
        return []
    if run.day == today:
        remedy = "`advisor serve` or `advisor run` sends it."
    else:
        mails = ledger.deliveries.between(run.day, run.day)
        newest = {mail.recipient: mail.state for mail in mails if mail.kind == "advice"}
        if set(newest.values()) <= {"sent"}:
            return []
        remedy = "The next morning's mail will go there."
    return [
        f"No mail for {address}, who was named after the morning of {run.day}. {remedy}"
        for address in planners_without_mail(site, ledger, run.day)
    ]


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
