import random

from policies.briefing.grounds import guard_grounds, rule_grounds
from tests.support.briefings import METHANOL, open_order, tank_briefing
from tests.support.policies import random_tree


def test_each_advised_load_has_one_ground_and_they_come_in_the_order_of_the_loads():
    rng, seen = random.Random(0), set()

    def test():
        return rng.choice(
            [("position_days", rng.uniform(2, 30)), ("cautious_spare_days", rng.randint(-3, 9))]
        )

    for _ in range(40):
        trees = {kind.name: random_tree(rng, 3, test) for kind in METHANOL.case.order_types}
        orders = [open_order(id, rng.randint(-3, 12), 2200) for id in range(rng.randrange(4))]
        tonnes = rng.choice([0, 600, 1200, 3000, 8900])
        advice = (
            tank_briefing(tonnes, *orders, trees=trees, level_cm=rng.choice([20, 250]))
            .materials[0]
            .advice
        )

        grounds = [*rule_grounds(advice), *guard_grounds(advice)]

        explained = [ground.order_type for ground in grounds for _ in range(ground.loads)]
        assert explained == [order.order_type for order in advice.orders]
        seen |= {(type(ground).__name__, min(ground.loads, 2)) for ground in grounds}
    assert len(seen) == 6  # rules and guards, each with no load, one and several
