"""The analyst's and the auditor's pages."""

import io
import json
import re
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest
from openpyxl import load_workbook

from advisor.audit.trail import policy_history
from advisor.jobs.queue import JobQueue
from advisor.jobs.worker import work_on_next
from policies.rules.policy_format import policy_checksum, policy_to_json
from tests.support.desk import ANALYST, AUDITOR, OWN, PLANNER, SECOND
from tests.support.policies import policy_with, reorder_at
from tests.support.sites import MARCH

CANDIDATE = policy_with({"rail": reorder_at(25)})
APPROVE = "Approve it and put it in force"


def history(plant):
    with plant.site.ledger() as ledger:
        return policy_history(plant.site, ledger)


def compare(analyst, content=None):
    file = (io.BytesIO(content or policy_to_json(CANDIDATE).encode()), "mine.json")
    return analyst.send(analyst.open("/policies").form("Compare it"), policy=file)


def reloaded(visitor, page):
    return visitor.open(page.response.request.full_path)


@pytest.fixture
def analyst(plant):
    return plant.visitor(ANALYST)


@pytest.fixture
def second(plant):
    return plant.visitor(SECOND)


@pytest.fixture
def proposed(plant, analyst):
    """The candidate's page, as its proposer then sees it."""
    plant.edit("[approval]\n", "[approval]\ntwo_names = true\n")
    return analyst.send(compare(analyst).form("Propose it"), reason="Rail is safer")


def test_a_candidates_page_is_prepared_once_and_again_when_its_basis_changes(plant, analyst):
    waiting = compare(analyst)
    reloaded(analyst, waiting)
    work_on_next(plant.site, is_isolated=True)

    page = analyst.open(next(url for url in waiting.links if url.startswith("/jobs/")))

    assert "being prepared" in waiting.text
    assert "Rules that differ" in waiting.text
    for text in ("Verdict: keep", "The candidate costs", "would have differed on 1 of 1"):
        assert text in page.text
    assert "Verdict: keep" in analyst.open("/policies").text
    assert not JobQueue(plant.site).open()
    plant.edit("shortage_eur_per_teu = 1150", "shortage_eur_per_teu = 2000")
    assert "being prepared" in reloaded(analyst, page).text


def test_a_candidate_is_approved_and_rolled_back_once_each(plant, analyst):
    before, page = history(plant), compare(analyst)

    for _ in range(2):
        analyst.send(page.form(APPROVE), reason="Rail is safer")
    overview = analyst.open("/policies")
    back = overview.form("Return to the earlier policy")
    replies = [analyst.send(back, reason="Too dear") for _ in range(2)]

    assert f"Policy {before[-1].checksum[:12]} returns" in overview.text
    assert f"Policy {before[-1].checksum[:12]} is back in force" in replies[0].text
    assert [reply.status for reply in replies] == [200, 409]
    assert [(e.action, e.checksum, e.approver) for e in history(plant)[len(before) :]] == [
        ("approve", policy_checksum(CANDIDATE), ANALYST),
        ("rollback", before[-1].checksum, ANALYST),
    ]


def test_a_rollback_after_a_keep_still_changes_the_policy(plant, analyst):
    starter, in_force = (entry.checksum for entry in history(plant))

    def keep():
        page = analyst.send(analyst.open("/policies").form("Keep it, and record that"))
        return analyst.send(page.form(APPROVE), reason="Still fits")

    overview = keep()
    analyst.send(overview.form("Return to the earlier policy"), reason="It does not")

    assert f"Policy {starter[:12]} returns" in overview.text
    assert [entry.checksum for entry in history(plant)] == [starter, in_force, in_force, starter]
    assert "Roll back" not in keep().text


def test_another_analyst_sees_a_proposal_and_only_they_can_approve_it(
    plant, analyst, second, proposed
):
    before, listed = history(plant), second.open("/policies")
    approval = second.open(next(url for url in listed.links if "/candidate?" in url)).form(APPROVE)

    by_proposer = analyst.send(approval, **proposed.form("Sign out").values)
    alone = analyst.send(approval, **proposed.form("Sign out").values, step="approve", reason="x")

    assert f"Proposed by {ANALYST}, 10 Mar 2026, 08:00: Rail is safer" in listed.text
    assert (by_proposer.status, alone.status, history(plant)) == (422, 422, before)
    assert "Proposed" not in second.send(approval).text
    assert (history(plant)[-1].author, history(plant)[-1].approver) == (ANALYST, SECOND)


def test_a_withdrawn_proposal_cannot_be_approved_from_an_old_page(plant, analyst, second, proposed):
    before, approval = history(plant), reloaded(second, proposed).form(APPROVE)

    listed = analyst.send(proposed.form("Withdraw it"), reason="Wrong file")

    assert f"Withdrawn by {ANALYST}" in listed.text
    assert (second.send(approval).status, history(plant)) == (409, before)


def test_a_rejection_is_on_record_and_the_candidate_can_be_proposed_anew(
    plant, analyst, second, proposed
):
    rejection = reloaded(second, proposed).form("Reject it")

    statuses = [second.send(rejection, reason=reason).status for reason in ("", "Dear", "Dear")]

    assert statuses == [422, 200, 409]
    page = reloaded(analyst, proposed)
    assert f"Rejected by {SECOND}, 10 Mar 2026, 08:00: Dear" in page.text
    assert analyst.send(page.form("Propose it"), reason="Cheaper now").form("Withdraw it")
    plant.do("audit", "verify")


def test_a_file_that_is_no_policy_comes_back_with_its_fault(plant):
    page = compare(plant.visitor(ANALYST), b"{}")

    assert (page.status, "mine.json" in page.text) == (422, True)


@pytest.mark.parametrize("name", ["ledger.sqlite", "sessions.sqlite", "reports/../../config.toml"])
def test_reports_are_listed_and_nothing_else_is_handed_out(plant, name):
    (folder := plant.site.data_dir / "reports").mkdir()
    (folder / "outlook-2026-03-01.html").write_text("<title>Outlook for Werk S&uuml;d</title>")
    (folder / "link.html").symlink_to(plant.config)
    analyst = plant.visitor(ANALYST)

    (link,) = (url for url in analyst.open("/reports").links if url.startswith("/reports/"))

    assert analyst.open(link).text == "Outlook for Werk Süd"
    assert "Outlook for Werk Süd" in analyst.open("/reports").text
    assert analyst.open(f"/reports/{name}").status == 404
    assert analyst.open(f"/policies/candidate?name={name}").status == 404


def test_an_auditor_reads_a_mornings_record_and_the_rules_in_force_on_a_day(plant):
    auditor = plant.visitor(AUDITOR)
    morning = auditor.send(auditor.open("/audit").form("Show"))
    replayed = auditor.open(f"/audit/morning?day={MARCH}&replay=1")
    mail = auditor.open(next(url for url in morning.links if url.endswith(".html")))
    today = plant.site.day_of(datetime.now(UTC))  # when the test approved its policy
    rules = auditor.open(f"/rules?day={today}&number={OWN}")

    assert "gives the same advice" in replayed.text
    assert "Order 20 TEU by barge today" in mail.text
    assert "Order 20 TEU by barge today" in auditor.open(f"/?on={MARCH}").text
    assert "Ordering rules" in auditor.open(next(u for u in rules.links if ".html" in u)).text
    assert json.loads(auditor.client.get(next(u for u in rules.links if ".json" in u)).data)
    assert "No policy was in force" in auditor.open("/rules?day=2001-01-01").text
    assert "Nothing is recorded" in auditor.open("/audit/morning?day=2001-01-01").text


def test_an_auditor_goes_from_an_orders_number_to_its_rule_and_figures(plant, planner):
    planner.send(planner.open("/").form("I ordered this"))
    auditor = plant.visitor(AUDITOR)
    search = auditor.open("/audit").form("Find")

    page = auditor.send(search, name=" 1 ")

    assert "It follows the advice of 10 Mar 2026" in page.text
    assert all(part in page.text for part in ("rule 3", PLANNER, "Cautious: stock"))
    saved = auditor.client.get(next(url for url in page.links if "xlsx" in url))
    assert "Stock by day" in load_workbook(io.BytesIO(saved.data)).sheetnames
    assert "No order has this number" in auditor.send(search, name="2").text
    assert "no decision on this" in auditor.open(f"/audit/decision?record=1&number={OWN}").text


def test_a_day_with_an_approval_shows_it_and_one_policy_for_each_decision(plant, analyst):
    (before,) = auditors_policies(plant)
    analyst.send(compare(analyst).form(APPROVE), reason="Q1")
    plant.morning()

    page = plant.visitor(AUDITOR).open(f"/audit/morning?day={MARCH}")

    assert auditors_policies(plant)[0] == before != auditors_policies(plant)[1]
    assert f"approved by {ANALYST}: Q1" in page.text


def auditors_policies(plant):
    page = plant.visitor(AUDITOR).open(f"/audit/morning?day={MARCH}")
    return re.findall(r"By policy (\w+):", page.text)


def test_an_auditor_downloads_the_spreadsheet_and_sees_a_broken_chain(plant):
    auditor = plant.visitor(AUDITOR)
    sheets = load_workbook(io.BytesIO(auditor.client.get("/audit/export").data))
    assert any(OWN in row for sheet in sheets for row in sheet.values)
    assert "The record is intact" in auditor.open("/audit/verify").text

    with closing(sqlite3.connect(plant.site.ledger_path, isolation_level=None)) as connection:
        connection.execute("DROP TRIGGER records_stay_unchanged")
        connection.execute("UPDATE records SET day = '2026-01-01' WHERE kind = 'decision'")

    assert "The verification failed" in auditor.open("/audit/verify").text
