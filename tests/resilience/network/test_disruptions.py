from dataclasses import replace

import numpy as np
import pytest

from reports.design.network import network_page, network_warnings
from resilience.network.disruptions import STOP_PERCENT, Disruptions
from resilience.network.study import study_network
from tests.support.networks import EXACT, rivers, supplier, tiny_network

CALM = rivers(*["." * 365] * 100)


def disrupted(name="rail", cost=1, *, chance, days, surcharge, **terms):
    own = Disruptions(chance_percent=chance, days=days, surcharge_percent=surcharge)
    return supplier(name, cost, disruptions=own, **terms)


@pytest.mark.parametrize("seed", range(3))
def test_disruptions_come_as_often_as_long_and_as_dear_as_stated(seed):
    network = tiny_network(disrupted(chance=(16,), days=(20, 40), surcharge=(200, STOP_PERCENT)))

    costs = network.unit_costs(0, replace(CALM, seed=seed))

    lengths = (costs > 1).sum(axis=1)
    assert (lengths > 0).sum() == 16
    assert 20 <= lengths[lengths > 0].min() < lengths.max() <= 40
    assert 3 <= costs[costs > 1].min() < costs.max() < 10  # the shortage cost


def test_a_second_chance_is_that_of_two_disruptions_in_a_year():
    network = tiny_network(disrupted(chance=(16, 4), days=(1,), surcharge=(STOP_PERCENT,)))

    stops = (network.unit_costs(0, CALM) == 10).sum(axis=1)

    assert np.bincount(stops).tolist() == [80, 16, 4]


def test_routes_are_hit_independently_and_keep_their_luck_when_the_file_changes():
    rail, road = (disrupted(n, chance=(50,), days=(9,), surcharge=(50,)) for n in ("rail", "road"))

    both, alone = tiny_network(rail, road), tiny_network(road)

    assert (both.unit_costs(0, CALM) != both.unit_costs(1, CALM)).any()
    assert (both.unit_costs(1, CALM) == alone.unit_costs(0, CALM)).all()
    assert (alone.unit_costs(0, replace(CALM, seed=1)) != alone.unit_costs(0, CALM)).any()
    assert (alone.unit_costs(0, CALM.undisturbed()) == 1).all()


def test_a_routes_own_surcharge_adds_to_the_rivers():
    barge = disrupted(chance=(100,), days=(3,), surcharge=(50,), on_river=True)

    assert tiny_network(barge).unit_costs(0, rivers(".3x")).tolist() == [[1.5, 3.5, 10]]


def test_the_links_are_ranked_by_what_their_disruption_costs():
    network = tiny_network(
        disrupted("air", 9, chance=(100,), days=(3,), surcharge=(5,), qualification=50),
        disrupted("truck", 2, chance=(100,), days=(3,), surcharge=(50,), qualification=3),
        supplier("barge", 1, on_river=True),
    )

    links = study_network(network, rivers("...", ".x."), EXACT).links

    assert [(k.supplier, k.scenarios_hit, k.days_a_year) for k in links] == [
        ("barge", 1, 0.5),
        ("truck", 2, 3),
        ("air", 2, 3),
    ]
    # Every second year, 5 units meet the stop at 10, or go by truck at 3 after cancelling at 0.1.
    assert [k.risk_taking for k in links] == pytest.approx([5 * 9 / 2, 0, 0])
    assert [k.with_design for k in links] == pytest.approx([5 * 2.1 / 2, 5 * 1 / 2, 0])


def test_a_disruption_too_rare_for_the_scenarios_gets_a_warning():
    network = tiny_network(disrupted(chance=(0.01,), days=(1,), surcharge=(50,)))

    study = study_network(network, rivers("...", "..."), EXACT, compare=False)

    assert "No scenario disrupts rail by rail" in network_warnings(study)[0]


@pytest.mark.parametrize("method", ["benders", "milp"])
@pytest.mark.parametrize("qualification", [0, 50])
def test_listing_a_disrupted_supplier_that_is_never_used_changes_no_cost(method, qualification):
    barge = supplier("barge", 1, on_river=True, cancellation=0.02)
    unused = disrupted(
        "air", 9, chance=(100,), days=(3,), surcharge=(5,), qualification=qualification
    )
    years, search = (
        replace(rivers("...", ".x."), real_years=(2024, 2025)),
        replace(EXACT, method=method),
    )

    alone = study_network(tiny_network(barge, capacity=5), years, search)
    listed = study_network(tiny_network(barge, unused, capacity=5), years, search)

    # Both years ship the second day's 5 units a day early, and hold them at 0.1 each. If the air
    # route's disruption allowed re-routing, only the dry year would.
    for study in (alone, listed):
        assert study.result.optimised.cost == pytest.approx(15 + 0.5)
        assert study.result.proof.stop_reason == "gap reached"
    for kind in ("strategies", "information_windows", "reroute_limits"):
        costs = [[step.expected for step in getattr(study, kind)] for study in (alone, listed)]
        assert costs[0] == pytest.approx(costs[1])
    assert ["suppliers in the plan" in network_page(s) for s in (alone, listed)] == [False, True]


def test_a_supplier_that_only_a_disruption_makes_worth_planning_on_may_be_rerouted_too():
    barge = supplier("barge", 1, on_river=True)
    rail = disrupted("rail", 2, chance=(50,), days=(3,), surcharge=(STOP_PERCENT,))
    network = tiny_network(barge, rail, supplier("truck", 4))

    best = study_network(network, rivers("xxx", "xxx"), EXACT, compare=False).result.optimised

    assert sorted(best.years.costs.totals) == pytest.approx([15 * 2, 15 * 4.1])


def test_as_many_scenarios_are_needed_as_the_rarest_disruption_takes():
    rail = disrupted("rail", chance=(1, 1), days=(1,), surcharge=(50,))
    network = tiny_network(rail, disrupted("road", chance=(20,), days=(1,), surcharge=(50,)))

    years = rivers(*["..."] * network.scenarios_needed)

    assert (len(years), network.disrupted_days(0, years).any()) == (50, True)
