import io
import re
import tomllib
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from openpyxl import load_workbook
from pydantic_core import to_jsonable_python

from policies.river.forecast import ForecastIssue, ForecastPeriod
from policies.river.levels import LevelHistory
from policies.terms.calendar import Period
from policies.terms.former_rule import FormerRule
from policies.terms.variation import UsageVariation
from reports.review.json_values import review_json
from reports.review.page import review_html
from reports.review.report import ReviewReport
from reports.review.summary import review_text
from reports.review.verdict import Verdict
from reports.review.workbook import review_xlsx
from tests.support.briefings import TREES
from tests.support.browser import page_faults
from tests.support.cases import REFERENCE_CASE
from tests.support.plant_cases import BULK, CONTAINERS
from tests.support.policies import policy_with, synthetic_history
from tests.support.quarters import (
    former_rule,
    levels_2026,
    material_of,
    on,
    played_by_rule,
    review_material,
)
from training.review.candidate.assessment import assess
from training.review.candidate.hand_edits import ApprovedPolicy
from training.review.past import InsufficientData, Override, Past, PastMorning
from training.review.replays import PastRiver
from training.review.site import SiteReview

HOSTILE = "=<script>alert(1)</script>"
PERIOD = Period(on(-60), on(75))


def report_of(*materials_and_pasts, river=None, **options):
    river = river or PastRiver(levels_2026())
    reviews = tuple(
        review_material(material, past, river, **{"former": former_rule(material.case)} | options)
        for material, past in materials_and_pasts
    )
    review = SiteReview(period=PERIOD, levels=river.levels, materials=reviews)
    return ReviewReport(review=review, page=Path("review.html"))


def retraining_of(past, river, candidate):
    incumbent = policy_with(TREES)
    ranges = {"level_cm": (80, 700), "position_days": (10, 40)}
    incumbent = replace(incumbent, training=replace(incumbent.training, feature_ranges=ranges))
    approved = ApprovedPolicy(policy=incumbent, day=on(0), author="A", approver="B", reason=HOSTILE)
    material = material_of(REFERENCE_CASE, number="100234", name=HOSTILE, unit="t")
    verdict = Verdict(
        assessment=assess(material.case, past, river, lineage=[approved], candidate=candidate),
        materials=(material,),
        period=PERIOD,
        config_path=Path("/plant one/config.toml"),
        candidate_path=None
        if isinstance(candidate, InsufficientData)
        else Path("/plant one/new.json"),
        name_materials=True,
    )
    report = report_of((material, past), river=river, in_force=incumbent, with_references=True)
    return replace(report, verdicts=(verdict,))


def words_of(html):
    return re.sub(r"<[^>]*>", "", html.partition("<body>")[2]).replace("\u00a0", " ")


def no_change_issue(kind, offset, days):
    level_cm = levels_2026().by_day()[on(offset)]
    periods = tuple(
        ForecastPeriod(on(lead), on(lead + days - 1), (level_cm - 20, level_cm, level_cm + 30))
        for lead in range(offset + 1, offset + 15, days)
    )
    return ForecastIssue(
        kind=kind, issued=on(offset), probabilities=(0.05, 0.5, 0.95), periods=periods
    )


@pytest.fixture(scope="module")
def retraining():
    past = played_by_rule(CONTAINERS, PERIOD, 28).past(weekdays=range(5))
    mornings = {PERIOD.first: PastMorning(case=REFERENCE_CASE, policy=None, features={})}
    past = replace(past, mornings=mornings, overrides=(Override(day=on(4), reason=HOSTILE),))
    levels = LevelHistory.from_days(synthetic_history(8).by_day() | levels_2026().by_day())
    issues = [no_change_issue("daily", offset, 1) for offset in range(25)]
    issues.append(no_change_issue("weekly", 0, 7))
    candidate = policy_with(TREES | {"large": TREES["regular"].at_most})
    training = replace(candidate.training, simulated_history=False, last_day=date(2025, 12, 31))
    return retraining_of(past, PastRiver(levels, issues), replace(candidate, training=training))


@pytest.fixture(scope="module")
def site():
    """Bulk goods with unstated variation, containers with a lost load, and an unused material."""
    containers = played_by_rule(CONTAINERS, PERIOD, 28).past()
    return report_of(
        (
            material_of(replace(BULK, usage=UsageVariation()), number="A 1", name=HOSTILE),
            played_by_rule(BULK, PERIOD, 20).past(),
        ),
        (material_of(CONTAINERS, number="B"), replace(containers, orders=containers.orders[1:])),
        (material_of(CONTAINERS, number="C"), Past(period=PERIOD)),
    )


def test_a_retraining_renders_in_a_browser_with_users_text_as_text(retraining, browser):
    html = review_html(retraining)

    assert page_faults(browser, html) == []
    assert "<script>" not in html
    for words in ("is approximate", "Late orders", "BfG", "8 training years", "With hindsight"):
        assert words in words_of(html)


def test_a_retraining_ends_with_a_command_that_survives_a_shell(retraining):
    command = (
        "advisor --config '/plant one/config.toml' policy approve '/plant one/new.json' "
        '--material 100234 --reason "Review of 2 Apr to 15 Aug 2026: candidate approved" '
        '--author "..." --approver "..."'
    )

    text = review_text(retraining)
    assert text.endswith(command)
    assert text.index("drops a hand edit by A") < text.index("Approve the candidate.")
    (value,) = to_jsonable_python(review_json(retraining))["groups"]
    assert value["recommendation"]["approve_command"] == command
    assert value["too_little_data"] == {}


def test_without_any_data_every_section_says_so(browser):
    river = PastRiver(synthetic_history(1))
    report = retraining_of(Past(period=PERIOD), river, InsufficientData(reason="No years."))

    html = review_html(report)

    assert page_faults(browser, html) == []
    assert "there is nothing to review" in html
    assert html.count("Too little data.") == 7
    assert "policy approve active" in html
    assert "approve the candidate" not in html.lower()
    assert load_workbook(io.BytesIO(review_xlsx(report))).sheetnames == ["Summary", "Materials"]


def test_a_sites_page_leads_with_books_that_do_not_add_up_and_is_whole_when_opened(site, browser):
    html = review_html(site)

    assert page_faults(browser, html.replace("<details", "<details open")) == []
    assert "<script>" not in html
    assert site.headline[0].startswith("The books do not add up: the stock of B changed by")
    assert re.findall(r"<summary><strong>(\w)", html) == ["B", "A", "C"]
    assert "Left out for lack of stock figures: C." in site.limits
    assert any("former rule orders one type" in text for text in site.limits)


def test_the_site_adds_up_its_materials_in_euros_and_tonnes(site):
    value = to_jsonable_python(review_json(site))

    bulk, containers, unused = value["materials"]
    total = value["site"]
    assert total["received_tonnes"] == pytest.approx(
        bulk["received_teu"] + 12 * containers["received_teu"]
    )
    assert total["saving_eur"] == pytest.approx(bulk["saving_eur"] + containers["saving_eur"])
    assert total["freight_eur"] == pytest.approx(site.review.monthly_freight_eur.sum().sum())
    assert (unused["shortage_days"], unused["received_teu"]) == (None, None)
    assert (value["books_add_up"], bulk["books_add_up"]) == (False, True)


def test_the_lines_to_paste_are_toml_for_that_material(site):
    lines = review_json(site)["materials"][0]["settings_lines"]

    assert tomllib.loads("\n".join(lines))["materials"]["A 1"] == {
        "usage_spread": pytest.approx(0.2, abs=0.05),
        "usage_persistence": pytest.approx(0.6, abs=0.2),
    }
    assert "\n".join(lines) in review_text(site)


def test_the_spreadsheet_has_every_load_in_its_materials_unit_and_no_formula(site):
    workbook = load_workbook(io.BytesIO(review_xlsx(site)))

    heading, *rows = workbook["Loads"].values
    loads = [dict(zip(heading, row, strict=True)) for row in rows]
    tonnes = sum(load["Received"] for load in loads if load["Unit"] == "t")
    assert tonnes == pytest.approx(site.review.materials[0].account.received_teu)
    assert sum(load["Freight, EUR"] for load in loads) == pytest.approx(
        site.review.totals.freight_eur
    )
    assert (workbook["Materials"]["B2"].value, workbook["Materials"]["B2"].data_type) == (
        HOSTILE,
        "s",
    )


def test_a_material_in_tonnes_reads_plain_names_tonnes_and_an_estimate():
    former = FormerRule(order_type="regular", reorder_point_teu=3000)
    report = report_of((material_of(BULK), played_by_rule(BULK, PERIOD, 24).past()), former=former)

    for text in (words_of(review_html(report)), review_text(report)):
        assert re.search(
            r"cost [\d,]+ EUR \(\d+%\) less than with the site.{1,5}s former rule", text
        )
        assert re.search(r"short on \d+ days, and lost an estimated [\d,]+ t of demand", text)
        assert not re.search(r"\b(TEU|sq)\b", text)
