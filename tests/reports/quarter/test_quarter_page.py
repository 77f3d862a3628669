from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from pydantic_core import to_jsonable_python

from policies.river.forecast import ForecastIssue, ForecastPeriod
from policies.river.levels import LevelHistory
from reports.quarter.page import quarter_html
from reports.quarter.report import QuarterReport
from reports.quarter.summary import quarter_json, quarter_text
from tests.support.briefings import MATERIAL, TREES
from tests.support.browser import page_faults
from tests.support.policies import policy_with, synthetic_history
from tests.support.quarters import SUMMER, levels_2026, on, past_order, played
from training.review.past import InsufficientData, Override, Past
from training.review.review import review_quarter

HOSTILE = "<script>alert(1)</script>"


def report_of(past, levels, issues, candidate):
    incumbent = policy_with(TREES)
    ranges = {"level_cm": (80, 700), "position_days": (10, 40)}
    incumbent = replace(incumbent, training=replace(incumbent.training, feature_ranges=ranges))
    material = replace(MATERIAL, name=HOSTILE, unit="t")
    return QuarterReport(
        review=review_quarter(
            material, past, levels, issues, incumbent=incumbent, candidate=candidate
        ),
        config_path=Path("/plant one/config.toml"),
        candidate_path=None
        if isinstance(candidate, InsufficientData)
        else Path("/plant one/new.json"),
        name_material=True,
    )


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
def full():
    past = played([past_order(1, -3, 18, gone=on(21))], ignores={on(4)}, days_late=1)
    past = replace(past, overrides=(Override(day=on(4), reason=HOSTILE),))
    levels = LevelHistory.from_days(synthetic_history(8).by_day() | levels_2026().by_day())
    issues = [no_change_issue("daily", offset, 1) for offset in range(25)]
    issues.append(no_change_issue("weekly", 0, 7))
    candidate = policy_with(TREES | {"large": TREES["regular"].at_most})
    training = replace(candidate.training, simulated_history=False, last_day=date(2025, 12, 31))
    return report_of(past, levels, issues, replace(candidate, training=training))


def test_a_full_report_renders_in_a_browser_with_users_text_as_text(full, browser):
    html = quarter_html(full)

    assert page_faults(browser, html) == []
    assert HOSTILE not in html
    assert html.count("&lt;script&gt;") == 2
    for words in ("is approximate", "Late orders", "<td>BfG</td>", "8 training years", "1,260 t"):
        assert words in html


def test_the_report_ends_with_a_command_that_survives_a_shell(full):
    command = (
        "advisor --config '/plant one/config.toml' policy approve '/plant one/new.json' "
        '--material 100234 --reason "Review of 1 Jun to 15 Jul 2026: candidate approved" '
        '--author "..." --approver "..."'
    )

    assert quarter_text(full, Path("review.html")).endswith(command)
    value = to_jsonable_python(quarter_json(full, Path("review.html")))
    assert value["recommendation"]["approve_command"] == command
    assert value["too_little_data"] == {}


def test_without_any_data_every_section_says_so(browser):
    past = Past(period=SUMMER, mornings={}, policies={})
    report = report_of(past, synthetic_history(1), (), InsufficientData(reason="No years."))

    html = quarter_html(report)

    assert page_faults(browser, html) == []
    assert html.count("Too little data.") == 8
    assert "policy approve active" in html
    assert "approve the candidate" not in html.lower()
