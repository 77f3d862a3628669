import pytest

from policies.errors import InputError
from resilience.description import parse_description
from resilience.examples import example_text
from resilience.network.case import Network
from resilience.portfolio.case import Portfolio

KINDS = {"network": Network, "portfolio": Portfolio}


def faults(kind, *edits):
    text = example_text(kind)
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
    with pytest.raises(InputError) as caught:
        parse_description(KINDS[kind], "mine.toml", text)
    return str(caught.value)


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        (
            "network",
            "lead_days = 7",
            "lead_day = 7",
            "suppliers[1].routes[2].lead_day: unknown key",
        ),
        ("network", "lead_days = 7", "lead_days = 400", "lead_days is 400; expected 0 to 364"),
        ("network", "lead_days = 7", "lead_days = 1.5", "valid integer"),
        ("network", "capacity = 105", "capacity = 50", "capacity is 50, so no plan is feasible"),
        (
            "network",
            "capacity = 105",
            "capacity = true",
            "capacity: Input should be a valid number",
        ),
        ("network", "capacity = 105", "capacity = nan", "capacity: Input should be"),
        ("network", "per_day = 5", "per_day = 0.1", "covers the whole year's demand"),
        ("network", "size = 25", "size = 0", "increments: size is 0"),
        ("network", "cost = 0.5", "cost = 0,5", "not valid TOML"),
        ("network", '"Nearby"', '"Asia"', "2 suppliers are called 'Asia'"),
        ("network", "# month_factors = [1, ", "month_factors = [", "needs 12 numbers"),
        ("portfolio", 'kind = "global"', 'kind = "local"', "'global' or 'regional'"),
        ("portfolio", 'kind = "global"', 'kind = "regional"', "only a global supplier has express"),
        ("portfolio", "space_per_unit = 1", "space_per_unit = 2", "port.opening_stock takes 100"),
        ("portfolio", '["P1",', '["P0",', "default_products names 'P0'"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_key(kind, old, new, message):
    text = faults(kind, (old, new))

    assert text.startswith("mine.toml: ")
    assert message in text


@pytest.mark.parametrize(
    ("chance", "days", "surcharge", "message"),
    [
        ("[90, 20]", "5", "50", "adds up to 110"),
        ("20", "[40, 20]", "50", "the smaller first"),
        ("20", "0", "50", "days is 0"),
        ("20", "5", '"50%"', 'or "stop"'),
        ("20", "5", '["stop", 50]', "the smaller first"),
    ],
)
def test_a_mistake_in_a_routes_disruptions_is_named(chance, days, surcharge, message):
    table = f"{{ chance_percent = {chance}, days = {days}, surcharge_percent = {surcharge} }}"

    text = faults("network", ("lead_days = 7", f"lead_days = 7\ndisruptions = {table}"))

    assert "suppliers[1].routes[2].disruptions" in text
    assert message in text


def test_all_mistakes_are_reported_together():
    text = faults("network", ("size = 25", "size = -1"), ("lead_days = 3", "lead_days = -3"))

    assert len(text.splitlines()) == 2


def test_a_network_without_suppliers_is_refused():
    text = "suppliers = []\n" + example_text("network").partition("[[suppliers]]")[0]

    with pytest.raises(InputError, match="there is no supplier"):
        parse_description(Network, "mine.toml", text)


@pytest.mark.parametrize(("given", "wanted"), [("network", "portfolio"), ("portfolio", "network")])
def test_a_file_of_the_other_kind_is_sent_to_the_other_command(given, wanted):
    with pytest.raises(InputError, match=f"advisor design {given}"):
        parse_description(KINDS[wanted], "mine.toml", example_text(given))
