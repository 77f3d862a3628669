import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from policies.river.levels import LevelHistory
from reports.design.network import decision, network_outline, network_page, network_plan_csv
from reports.design.portfolio import (
    portfolio_json,
    portfolio_outline,
    portfolio_page,
    portfolio_text,
)
from reports.design.river import river_page
from reports.design.shared import proof_text
from reports.design.sweep import SweepReport
from resilience.disruptions.study import study_river
from resilience.network.study import study_network
from resilience.portfolio.case import Holding
from resilience.portfolio.study import study_portfolio
from resilience.solving.solve import Proof
from tests.support.browser import page_faults
from tests.support.networks import (
    EXACT,
    IN_TEU,
    IN_TONNES,
    rivers,
    supplier,
    tiny_network,
    tiny_portfolio,
    tiny_product,
)
from tests.support.policies import synthetic_history

YEARS = replace(rivers("...", ".x."), names=("2020", "2021"), real_years=(2020, 2021))


@pytest.fixture(scope="module")
def network_study():
    suppliers = (
        supplier("<b>barge</b>", 1, on_river=True),
        supplier("truck", 2, qualification=3),
        supplier("air", 9, qualification=3),
    )
    return study_network(tiny_network(*suppliers), YEARS, EXACT)


def test_the_decision_is_put_in_words(network_study):
    assert decision(network_study) == [
        "Buy from <b>barge</b> and truck. Do not qualify air.",
        "Keep the storage at 0.",
        "Plan 100% from <b>barge</b> by <b>barge</b>.",
        "In a disruption, re-route: 17% of the plan moves to another day or route "
        "in an average year.",
    ]


def test_the_network_page_shows_the_costs_and_keeps_names_as_text(network_study, browser):
    page = network_page(network_study)

    assert all(text in page for text in ("20.75", "37.50", "1 day of notice", "No re-routing"))
    assert "<b>barge" not in page
    assert "Simulated levels" not in page
    assert page_faults(browser, page) == []


def test_a_sweep_sets_each_run_against_the_first(network_study, browser):
    alone = study_network(tiny_network(), YEARS, EXACT, compare=False)
    runs = [("none", alone), ("<i>keep", network_study)]

    report = SweepReport([({"suppliers.truck": label}, network_outline(s)) for label, s in runs])

    assert [row[-5:-1] for row in report.table[1]] == [
        ["37.50", "60.00", "22.50", "0.0%"],
        ["20.75", "23.50", "5.75", "−74.4%"],
    ]
    page = report.page(simulated=False)
    assert "<i>" not in page
    assert page_faults(browser, page) == []


def test_the_plan_lists_each_order(network_study):
    lines = network_plan_csv(network_study).decode("utf-8-sig").splitlines()

    assert lines[1:] == [f"1,{day},<b>barge</b>,<b>barge</b>,5.0" for day in (1, 2, 3)]


def test_the_portfolio_page_sets_the_joint_plan_against_the_single_ones(browser):
    portfolio = tiny_portfolio(tiny_product("A"), tiny_product("B"))

    page = portfolio_page(study_portfolio(portfolio, YEARS, EXACT))

    assert "Planned alone, the products cost 140.00 in all. The joint plan saves 50.00" in page
    assert page_faults(browser, page) == []


def test_a_portfolio_that_stops_the_plant_says_so_in_every_form():
    port = Holding(opening_stock=0, capacity=5, holding_cost_per_unit_year=1)
    products = (tiny_product(name, port=port) for name in "ABCDE")

    study = study_portfolio(tiny_portfolio(*products, shortage_cost_per_good=30), YEARS, EXACT)

    # The plant has no store, so it loses the stop day: one of three days, in one of two years.
    text = portfolio_text(study)
    assert "For all 5 products, qualify “far” only." in text
    assert "16.7% of demand goes unmet in an average year, and 33.3% at worst (2021)" in text
    assert "This lets the plant run dry" in portfolio_page(study)
    assert portfolio_outline(study).design["Demand unmet"] == "16.7%"
    assert portfolio_json(study)["unmet_share"] == pytest.approx({"mean": 1 / 6, "most": 1 / 3})


def test_a_network_that_cannot_supply_the_first_day_says_so():
    study = study_network(tiny_network(supplier("rail", 1, lead_days=1)), YEARS, EXACT)

    assert "33.3% of demand goes unmet in an average year" in decision(study)[-1]


def test_the_river_page_says_when_its_levels_are_simulated(browser):
    page = river_page(study_river(synthetic_history(11), IN_TEU), simulated=True)

    assert "Simulated levels" in page
    assert "95% interval" in page
    assert page_faults(browser, page) == []


def test_the_river_page_of_a_plant_in_tonnes_whose_loads_wait_reads_so():
    history = LevelHistory(date(2021, 5, 1), np.array([200.0, 120, 20]))

    page = river_page(study_river(history, IN_TONNES))

    words = re.sub(r'"data:[^"]*"', "", page)
    assert all(text in words for text in ("60 t a day", "10 EUR per t", "95.83 EUR per t"))
    assert not re.search("TEU|emergency", words)


def test_a_single_calm_day_still_gives_a_river_page():
    history = LevelHistory(date(2021, 5, 1), np.array([200.0]))

    assert "never disrupted" in river_page(study_river(history, IN_TEU))


def test_a_time_limit_is_never_passed_off_as_an_optimum():
    text = proof_text(Proof(lower=189.999, upper=200, stop_reason="time limit"))

    assert text.startswith("The time limit ended the search.")
    assert "within 5.01%" in text
