"""What `serve` asks for by itself: the month's outlook, and the quarter's review and candidate.

Each follows the first morning of its period. If it fails, it is tried after the next morning.
"""

from datetime import date, datetime

from advisor.jobs.queue import SCHEDULE, Job, JobQueue, JobRequest
from advisor.ledger.ledger import Ledger
from advisor.morning.mailing import envelope_for, queue_mail
from advisor.outlook.monthly import analysts_owed
from advisor.site.site import Site
from policies.terms.calendar import DAY
from reports.mail.quarter import quarter_mail

_MOST_RETRAININGS = 3  # that fail, in one quarter


def attend_to_regular_jobs(site: Site, now: datetime) -> None:
    if not site.settings.roles.analysts:
        return
    day, queue = site.day_of(now), JobQueue(site)
    with site.ledger() as ledger:
        last = ledger.runs.last(until=day)
        if last is None or last.day != day or last.outcome == "failed":
            return
        has_tried = any(job.request.kind == "outlook" for job in queue.scheduled_since(day))
        if not has_tried and analysts_owed(site, ledger, day):
            queue.add(JobRequest(kind="outlook", day=day), SCHEDULE, now)
        _attend_to_the_quarter(site, ledger, now)


def quarter_start(day: date) -> date:
    return date(day.year, day.month - (day.month - 1) % 3, 1)


def _attend_to_the_quarter(site: Site, ledger: Ledger, now: datetime) -> None:
    """As on the new quarter's first morning, however late the service comes to it."""
    day, queue = site.day_of(now), JobQueue(site)
    start = quarter_start(day)
    first = quarter_start(start - DAY)
    owed = analysts_owed(site, ledger, day, "quarter", start)
    jobs = [job for job in queue.scheduled_since(start) if job.request.kind == "retraining"]
    if not owed or not ledger.records.index("decision", first, start - DAY):
        return
    last = jobs[-1] if jobs else None
    has_failed = last is not None and last.state == "failed"
    if last and (last.state == "done" or (has_failed and len(jobs) >= _MOST_RETRAININGS)):
        _queue_mail(site, ledger, last, owed, now)
    elif last is None or (has_failed and site.day_of(last.asked_at) < day):
        queue.add(JobRequest(kind="retraining", day=start, first=first), SCHEDULE, now)


def _queue_mail(site: Site, ledger: Ledger, job: Job, analysts: list[str], now: datetime) -> None:
    """The service sends it like any other."""
    day, result = site.day_of(now), job.result
    assert job.request.first
    identity = f"{day}.{ledger.records.head()[:24]}.quarter"
    envelope = envelope_for(site, analysts, now, identity=identity)
    mail = quarter_mail(
        job.request.first,
        result.summary,
        site.data_dir / result.files[0] if result.files else None,
        envelope,
    )
    queue_mail(ledger, day, "quarter", mail, envelope, gist=str(job.number))
