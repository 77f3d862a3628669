"""`serve` has the month's outlook and the quarter's review made, and mails the analysts."""

import re
from datetime import date, timedelta
from functools import partial

import pytest

from advisor.jobs import work
from advisor.jobs.queue import JobQueue, JobResult
from advisor.jobs.regular import attend_to_regular_jobs
from advisor.jobs.worker import work_on_next
from advisor.outlook.monthly import analysts_owed
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.live_plant import TODAY, at
from tests.support.policies import synthetic_history

ANALYST = "analyst@example.org"
JUNE = date(2026, 6, 30)


@pytest.fixture
def live(live):
    live.configure(ADVISOR_ROLES__ANALYSTS=f'["{ANALYST}"]')
    return live


@pytest.fixture
def after_a_quarter(live):
    """With a morning in the last quarter, and no outlook owed."""
    live.plant.set_stock(100, JUNE)
    live.plant.run(JUNE)
    live.monkeypatch.setattr(work.Work, "_outlook", lambda _: JobResult())
    return live


def serve(live, now):
    """One round of all that the service does. Returns the jobs that it ended."""
    live.start_service().attend(now)
    attend_to_regular_jobs(live.plant.site, now)
    jobs = list(iter(partial(work_on_next, live.plant.site, is_isolated=True), None))
    attend_to_regular_jobs(live.plant.site, now)
    live.start_service().attend(now)
    return [(job.request.kind, job.state) for job in jobs]


def test_the_outlook_follows_the_morning_once_a_month(live):
    rounds = [serve(live, now) for now in (at(5), at(6), at(7))]

    assert rounds == [[], [("outlook", "done")], []]
    (mail,) = live.mail.to(ANALYST)
    assert mail.subject.startswith("Outlook: about ")
    site = live.plant.site
    assert (site.data_dir / "reports" / f"outlook-{TODAY}.html").exists()
    with site.ledger() as ledger:
        owed = [analysts_owed(site, ledger, TODAY + timedelta(days)) for days in (21, 22)]
    assert owed == [[], [ANALYST]]


def test_the_quarter_is_reviewed_once_even_if_the_service_starts_late(after_a_quarter):
    live = after_a_quarter
    live.configure(ADVISOR_WEB__URL="http://localhost")
    with live.plant.site.ledger() as ledger:
        ledger.river.add_levels(synthetic_history(5, first_year=2021).by_day(), "file")
    slight = partial(work.RetrainRequest, effort=SLIGHT_EFFORT)
    live.monkeypatch.setattr(work, "RetrainRequest", slight)

    rounds = [serve(live, now) for now in (at(6), at(7))]

    assert rounds == [[("outlook", "done"), ("retraining", "done")], []]
    (mail,) = live.mail.to(ANALYST)
    assert mail.subject == "The review of Q2 2026 is ready"
    assert re.search("Keep the policy in force|Approve the candidate", mail.text)
    assert "http://localhost/policies" in mail.text
    (attached,) = mail.message.iter_attachments()
    assert "1 Apr" in attached.get_content()
    assert JobQueue(live.plant.site).all()[-1].result.candidates


def test_a_failing_review_is_tried_on_three_days_and_then_reported(after_a_quarter):
    live = after_a_quarter
    (live.plant.site.data_dir / "reviews").write_text("in the way")
    tries = []

    for days in range(4):
        live.river.today = day = TODAY + timedelta(days)
        jobs = serve(live, at(6, day=day)) + serve(live, at(7, day=day))
        tries.append(jobs.count(("retraining", "failed")))

    assert tries == [1, 1, 1, 0]
    (mail,) = live.mail.to(ANALYST)
    assert mail.subject == "The review of Q2 2026 could not be made"
    assert "reviews" in mail.text
