"""The analyst's and the auditor's pages."""

import io
import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

import pytest
from openpyxl import load_workbook

from advisor.audit.trail import policy_history
from policies.rules.policy_format import policy_checksum, policy_to_json
from tests.support.desk import ANALYST, AUDITOR, OWN, SECOND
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


def test_a_candidate_is_compared_approved_and_rolled_back_once_each(plant):
    analyst, before = plant.visitor(ANALYST), history(plant)

    page = compare(analyst)
    for _ in range(2):
        analyst.send(page.form(APPROVE), reason="Rail is safer")
    back = analyst.open("/policies").form("Return to the earlier policy")
    statuses = [analyst.send(back, reason="Too dear").status for _ in range(2)]

    assert "The candidate costs" in page.text
    assert "would have differed on 1 of 1" in page.text
    assert statuses == [200, 409]
    assert [(e.action, e.checksum, e.approver) for e in history(plant)[len(before) :]] == [
        ("approve", policy_checksum(CANDIDATE), ANALYST),
        ("rollback", before[-1].checksum, ANALYST),
    ]


def test_with_two_names_the_proposer_cannot_be_the_approver(plant):
    plant.edit("[approval]\n", "[approval]\ntwo_names = true\n")
    analyst, second, before = plant.visitor(ANALYST), plant.visitor(SECOND), history(plant)

    page = analyst.send(compare(analyst).form("Propose it"), reason="Rail is safer")
    approval = second.open(page.form("Propose it").action).form(APPROVE)
    by_proposer = analyst.send(approval, **page.form("Sign out").values)

    assert by_proposer.status == 422
    assert history(plant) == before
    second.send(approval)
    assert (history(plant)[-1].author, history(plant)[-1].approver) == (ANALYST, SECOND)


def test_a_file_that_is_no_policy_comes_back_with_its_fault(plant):
    page = compare(plant.visitor(ANALYST), b"{}")

    assert (page.status, "mine.json" in page.text) == (422, True)


@pytest.mark.parametrize("name", ["ledger.sqlite", "desk.key", "reports/../../config.toml"])
def test_reports_are_listed_and_nothing_else_is_handed_out(plant, name):
    (folder := plant.site.data_dir / "reports").mkdir()
    (folder / "outlook-2026-03-01.html").write_text("<h1>Outlook</h1>")
    (folder / "link.html").symlink_to(plant.config)
    analyst = plant.visitor(ANALYST)

    (link,) = (url for url in analyst.open("/reports").links if url.startswith("/reports/"))

    assert analyst.open(link).text == "Outlook"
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


def test_an_auditor_downloads_the_spreadsheet_and_sees_a_broken_chain(plant):
    auditor = plant.visitor(AUDITOR)
    sheets = load_workbook(io.BytesIO(auditor.client.get("/audit/export").data))
    assert any(OWN in row for sheet in sheets for row in sheet.values)
    assert "The record is intact" in auditor.open("/audit/verify").text

    with closing(sqlite3.connect(plant.site.ledger_path, isolation_level=None)) as connection:
        connection.execute("DROP TRIGGER records_stay_unchanged")
        connection.execute("UPDATE records SET day = '2026-01-01' WHERE kind = 'decision'")

    assert "The verification failed" in auditor.open("/audit/verify").text
