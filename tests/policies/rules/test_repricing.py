"""Trees of earlier versions test a barge's price in EUR. Rail costs 38 and a truck 80."""

import pytest

from policies.rules.trees import Split
from tests.support.plant_cases import BULK
from tests.support.policies import ALWAYS, NEVER, policy_with
from training.search.years import Prices

POLICY = policy_with(
    {
        "large": Split("expected_barge_eur", 25, ALWAYS, NEVER),
        "regular": Split("expected_barge_eur", 72, ALWAYS, NEVER),
        "rail": Split("expected_barge_eur", 38, NEVER, ALWAYS),
    },
    BULK,
)


@pytest.mark.parametrize(
    ("prices", "large", "regular", "rail"),
    [
        (Prices(), 25, 72, 38),
        (Prices(other=3), 25, 102.6, 114),
        (Prices(barge=0.5), 12.5, 72, 38),
        (Prices(barge=3), 28.5, 72, 38),  # buying ahead still needs a barge that beats rail
    ],
)
def test_those_tests_move_with_todays_prices(prices, large, regular, rail):
    trees = POLICY.trees_for(prices.applied_to(BULK))

    assert [trees[name].threshold for name in ("large", "regular", "rail")] == [
        large,
        regular,
        rail,
    ]
