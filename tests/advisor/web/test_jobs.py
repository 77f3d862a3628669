"""An analyst starts each kind of job at the desk, and finds its result."""

import io
from datetime import timedelta
from functools import partial

import pytest
from openpyxl import load_workbook

from advisor.jobs import work
from advisor.jobs.queue import MOST_WAITING, JobQueue
from advisor.jobs.worker import work_on_next
from tests.support.desk import ANALYST, AUDITOR, OWN, SECOND
from tests.support.efforts import SLIGHT_EFFORT
from tests.support.policies import synthetic_history
from tests.support.sites import MARCH


@pytest.fixture
def years_of_levels(plant):
    with plant.site.ledger() as ledger:
        ledger.river.add_levels(synthetic_history(5, first_year=2021).by_day(), "file")


@pytest.fixture
def analyst(plant):
    return plant.visitor(ANALYST)


def start(analyst, button, **typed):
    return analyst.send(analyst.open("/reports").form(button), **typed)


def finished(plant, analyst, page):
    job = work_on_next(plant.site, is_isolated=True)
    assert job.state == "done", job.result
    return analyst.open(page.response.request.path)


def report_of(analyst, page):
    return analyst.open(next(url for url in page.links if url.endswith(".html")))


def test_a_review_waits_runs_and_is_then_found_under_its_title(plant, analyst):
    waiting = start(analyst, "Start the review", first="2026-03-01", last=str(MARCH))
    again = start(plant.visitor(SECOND), "Start the review", first="2026-03-01", last=str(MARCH))

    page = finished(plant, analyst, waiting)

    assert again.response.request.path == waiting.response.request.path
    assert ("Refresh" in waiting.response.headers, "Refresh" in page.response.headers) == (1, 0)
    assert "Review of" in report_of(analyst, page).text
    assert analyst.client.get(next(url for url in page.links if ".xlsx" in url)).data[:2] == b"PK"
    listed = plant.visitor(SECOND).open("/reports").text.partition("Results, newest first")[2]
    assert f"Review of 1 Mar 2026 to 10 Mar 2026 Started by {ANALYST}, 10 Mar 2026" in listed
    assert listed.count("Review of") == 1


def test_an_outlook_takes_its_days_and_its_change_in_demand(plant, analyst):
    page = start(analyst, "Start the outlook", days="14", demand_change="-10", number=OWN)

    page = finished(plant, analyst, page)

    assert f"Outlook for 14 days from 10 Mar 2026, demand -10 % · {OWN}" in page.text
    assert "of freight in 14 days" in report_of(analyst, page).text


@pytest.mark.usefixtures("years_of_levels")
def test_a_comparison_of_methods_is_the_commands(plant, analyst, monkeypatch, tmp_path):
    simple = partial(work.MethodComparison, policies=("sq", "rail"))
    monkeypatch.setattr(work, "MethodComparison", simple)
    days = {"first": "2025-01-01", "last": "2025-12-31"}

    page = finished(plant, analyst, start(analyst, "Start the comparison", number=OWN, **days))

    plant.do(
        *("compare", "--policies", "sq,rail", "--material", OWN, "--out", tmp_path / "own.html"),
        *("--from", days["first"], "--to", days["last"], "--workers", 1),
    )
    table = analyst.client.get(next(url for url in page.links if url.endswith(".csv")))
    assert table.data == (tmp_path / "own.csv").read_bytes()


@pytest.mark.usefixtures("years_of_levels")
def test_a_retraining_leaves_its_candidates_page_prepared(plant, analyst, monkeypatch):
    monkeypatch.setattr(work, "RetrainRequest", partial(work.RetrainRequest, effort=SLIGHT_EFFORT))
    plant.now += timedelta(1)

    page = finished(plant, analyst, start(analyst, "Start the retraining"))
    candidate = analyst.open(next(url for url in page.links if "/candidate?" in url))

    verdict = JobQueue(plant.site).get(1).result.summary[-1]
    assert "Verdict: " in candidate.text
    assert verdict.partition(". ")[2] in candidate.text
    assert "Review of" in report_of(analyst, candidate).text
    assert not JobQueue(plant.site).open()


def test_on_a_large_ledger_the_auditors_long_work_is_a_job_of_their_own(
    plant, analyst, monkeypatch
):
    monkeypatch.setattr("advisor.web.pages.audit._QUICKLY_VERIFIED_BYTES", 0)
    auditor = plant.visitor(AUDITOR)
    forms = auditor.open("/audit")

    trail = finished(plant, auditor, auditor.send(forms.form("Prepare it")))
    intact = finished(plant, auditor, auditor.send(forms.form("Verify the chain")))
    forged = finished(plant, auditor, auditor.send(forms.form("Verify the chain"), head="a" * 12))
    start(analyst, "Start the outlook")

    saved = auditor.client.get(next(url for url in trail.links if url.endswith(".xlsx")))
    assert "Mornings" in load_workbook(io.BytesIO(saved.data)).sheetnames
    assert "Intact" in intact.text
    assert "FAILED: No intact record" in forged.text
    assert "failed" in auditor.open("/audit").text
    assert (analyst.open("/jobs/1").status, auditor.open("/jobs/4").status) == (403, 403)


def test_a_failure_is_shown_with_its_cause(plant, analyst):
    page = start(analyst, "Start the review", first="2000-01-01", last="2026-01-01")

    work_on_next(plant.site, is_isolated=True)

    assert "more than 20 years" in analyst.open(page.response.request.path).text
    assert "failed" in analyst.open("/reports").text


@pytest.mark.parametrize(
    ("button", "typed", "fault"),
    [
        ("Start the review", {"first": "2026-03-02", "last": "2026-03-01"}, "before the first"),
        ("Start the outlook", {"days": "400"}, "from 1 to 366"),
        ("Start the retraining", {"number": "<b>"}, "no such material"),
        ("Start the comparison", {}, "Please fill this in"),
    ],
)
def test_a_slip_comes_back_and_starts_nothing(plant, analyst, button, typed, fault):
    page = start(analyst, button, **typed)

    assert (page.status, fault in page.text) == (422, True)
    assert not JobQueue(plant.site).all()


def test_the_queue_is_limited_and_a_cancelled_job_makes_room(plant, analyst):
    form = analyst.open("/reports").form("Start the outlook")
    *pages, refused = (analyst.send(form, days=days + 1) for days in range(MOST_WAITING + 1))

    cancelled = analyst.send(pages[0].form("Cancel it"))

    assert (refused.status, "job was cancelled" in cancelled.text) == (503, True)
    assert analyst.send(form, days=99).status == 200
