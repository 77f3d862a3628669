from datetime import date

import numpy as np
import pytest

from policies.errors import InputError
from policies.river.levels import LevelHistory
from resilience.examples import example_text
from resilience.network.case import Network
from resilience.portfolio.case import Portfolio
from resilience.scenarios import scenarios_by_decade
from resilience.sweep import DescriptionFile, variants
from tests.support.cases import REFERENCE_CASE
from tests.support.networks import EXAMPLE_NETWORK, rivers

NETWORK = DescriptionFile(Network, "mine.toml", example_text("network"))
PORTFOLIO = DescriptionFile(Portfolio, "mine.toml", example_text("portfolio"), Portfolio.only)


def varied(*vary, source=NETWORK):
    return [variant.described for variant in variants(source, vary, rivers("."))]


def lead_days(network):
    return [route.lead_days for _, route in network.routes]


def test_with_nothing_to_vary_there_is_the_file_itself():
    assert varied() == [EXAMPLE_NETWORK]


@pytest.mark.parametrize("key", ["suppliers.Asia.routes.air", "suppliers[1].routes[2]"])
def test_an_entry_of_a_list_goes_by_its_name_or_its_place(key):
    assert list(map(lead_days, varied(f"{key}.lead_days=4,34"))) == [
        [21, 4, 3, 14],
        [21, 34, 3, 14],
    ]


def test_a_name_may_have_dots_and_spaces():
    source = DescriptionFile(Network, "mine.toml", NETWORK.text.replace("Nearby", "Asia. Ltd"))

    (network,) = varied("suppliers.Asia. Ltd.routes.truck.lead_days=9", source=source)

    assert lead_days(network) == [21, 7, 9, 14]


def test_two_keys_give_each_pair_and_a_star_reaches_every_route():
    networks = varied("suppliers.*.routes.*.reroute_limit_per_day=2.5,none", "demand.per_day=5,6")

    assert [
        ({r.reroute_limit_per_day for _, r in n.routes}, n.demand.per_day) for n in networks
    ] == [({2.5}, 5), ({2.5}, 6), ({None}, 5), ({None}, 6)]


def test_keys_joined_by_a_plus_move_together():
    keys = "suppliers.*.routes.truck.lead_days+suppliers.*.routes.rail.lead_days"

    assert list(map(lead_days, varied(f"{keys}=1+7,14+21"))) == [[21, 7, 1, 7], [21, 7, 14, 21]]


def test_a_supplier_can_be_taken_out_and_the_products_can_be_varied():
    portfolios = varied(
        "products.*.suppliers.regional=keep,none", "default_products=P3,[P1, P2]", source=PORTFOLIO
    )

    assert [{p.name: len(p.suppliers) for p in each.products} for each in portfolios] == [
        {"P3": 2},
        {"P1": 2, "P2": 2},
        {"P3": 1},
        {"P1": 1, "P2": 1},
    ]


def test_each_decade_has_its_own_complete_years():
    history = LevelHistory(date(2008, 6, 1), np.full(13 * 365, 200.0))

    found = variants(NETWORK, [], scenarios_by_decade(history, REFERENCE_CASE.tariff))

    assert [(v.name, v.values["decade"], len(v.scenarios)) for v in found] == [
        ("decade=2009", 2000, 1),
        ("decade=2010–2019", 2010, 10),
        ("decade=2020", 2020, 1),
    ]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (["capacity"], "a key or a value is missing"),
        (["capacity=105,,110"], "a key or a value is missing"),
        (["capcity=105,110"], "mine.toml with capcity=105: capcity: unknown key"),
        (["capcity=keep,none"], "changes nothing"),
        (["capacity=200,50"], "with capacity=50: opening_stock takes 105"),
        (["capacity=nan"], "valid number"),
        (["capacity.size=1"], "is a single value"),
        (["increments.cost=0,5,0,8"], "has 0 twice.*decimal point"),
        (["suppliers.Asai.qualification_cost=1"], "Name one of Asia, Nearby, Eastern Europe"),
        (["suppliers.*.routes.*.disruptions.days=1"], "there is no disruptions"),
        (["capacity+opening_stock=105"], "a value for each"),
        (["capacity=" + "[" * 5000], "lists within lists"),
        (["capacity=105", "capacity=110"], "a key twice"),
        (["a=1", "b=1", "c=1"], "two things at most"),
        ([f"capacity={','.join(map(str, range(101)))}"], "101 runs; the limit is 100"),
    ],
)
def test_a_mistake_in_any_run_is_named_before_the_first_is_solved(vary, message):
    with pytest.raises(InputError, match=message):
        varied(*vary)


def test_varying_a_product_that_is_not_solved_is_refused():
    with pytest.raises(InputError, match="changes nothing"):
        varied("products.P9.barge_cost_per_unit=0.1,0.2", source=PORTFOLIO)
