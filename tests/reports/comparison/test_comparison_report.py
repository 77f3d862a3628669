import re
from dataclasses import replace

import pytest

from reports.comparison.page import comparison_html
from reports.comparison.summary import comparison_json, finding
from reports.comparison.table import comparison_table
from tests.support.browser import page_faults
from tests.support.comparisons import MATERIAL, METHANOL, bulk_comparison, small_comparison
from training.comparison.standings import TrialVerdict


@pytest.fixture(scope="module")
def html():
    return comparison_html(small_comparison(), MATERIAL, simulated=True)


def test_the_page_is_self_contained_and_fits_a_phone(html, browser):
    assert page_faults(browser, html) == []


def test_the_top_says_that_a_simpler_rule_won_and_that_the_levels_are_simulated(html):
    top = html[: html.index("<h2>")]

    assert "A simpler rule wins" in top  # CDDT, trained this slightly, is no match for it
    assert "The levels are simulated" in top
    assert "emergency transport at 1,150 EUR/TEU" in top
    assert "&lt;100234&gt;" in top


def test_the_page_has_the_charts_the_trees_and_each_total(html):
    assert html.count("<img") == 5
    assert html.count("<svg") >= 3
    for standing in small_comparison().standings:
        assert f"{standing.typical.walk.outcome.costs.total_eur:,.0f}" in html


@pytest.mark.parametrize(("interval", "chance"), [((-0.01, 0.2), True), ((0.01, 0.2), False)])
def test_a_lead_within_the_noise_is_called_so(interval, chance):
    comparison = small_comparison()
    won = TrialVerdict(
        subject=replace(comparison.standing("perfect"), policy="search"),
        rival=comparison.standing("threshold"),
        lead_interval=interval,
    )

    headline, _ = finding(replace(comparison, verdict=won), MATERIAL)

    assert headline.startswith("Every simple rule cost more than the trained trees")
    assert ("could be chance" in headline) == chance


def test_the_table_has_a_row_for_each_policy_seed_and_year():
    table = comparison_table(small_comparison(), MATERIAL, simulated=False)
    rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]

    assert len(rows) == (2 + 4) * 4
    for row in rows:
        parts = row["freight_eur"] + row["holding_eur"] + row["shortage_eur"]
        assert row["total_eur"] == pytest.approx(parts - row["closing_credit_eur"], abs=0.02)


def test_a_bulk_plant_reads_tonnes_and_reorder_and_nothing_of_emergencies(browser):
    html = comparison_html(bulk_comparison(), METHANOL, simulated=False)
    words = re.sub(r'"data:[^"]*"', "", html)

    assert page_faults(browser, html) == []
    assert "TEU" not in words
    assert "emergency" not in words
    for phrase in ("waits for water", "Share of reorder", "for dual", "perfect (bound)", "Waiting"):
        assert phrase in words


def test_scripts_get_each_share_the_bound_and_the_matrices():
    policies = comparison_json(bulk_comparison(), METHANOL)["policies"]

    for name in ("sq", "reorder", "dual"):
        share = policies["cddt"]["total_eur"] / policies[name]["total_eur"]
        assert policies["cddt"][f"share_of_{name}"] == share
    assert [name for name, each in policies.items() if each["only_a_bound"]] == ["perfect"]
    assert policies["cddt"]["accuracy"].keys() == policies["cddt"]["confusion"].keys()
