from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from policies.rules.trees import Leaf, Split, leaves, walk
from tests.support.policies import ALWAYS, NEVER
from training.search.reasons import Limit, as_tree, essential

FEATURES = ("spare_days", "cover_days", "expected_barge_eur")
LIMITS = st.builds(Limit, st.sampled_from(FEATURES), st.sampled_from([0, 1, 2]), st.booleans())
REASONS = st.lists(st.lists(LIMITS, min_size=1, max_size=3).map(tuple), max_size=4)


@given(REASONS)
def test_the_tree_orders_exactly_when_a_reason_holds(reasons):
    tree = as_tree(essential(reasons))

    for values in product(range(4), repeat=len(FEATURES)):
        day = dict(zip(FEATURES, values, strict=True))
        holds = any(
            all((day[limit.feature] <= limit.threshold) == limit.at_most for limit in reason)
            for reason in reasons
        )
        assert walk(tree, day)[1].order == holds


@given(REASONS)
def test_every_leaf_can_be_reached(reasons):
    for conditions, _ in leaves(as_tree(essential(reasons))):
        assert not any(condition.is_impossible for condition in conditions)


def test_the_river_is_asked_about_before_the_stock():
    reason = (Limit("spare_days", 0, True), Limit("expected_barge_eur", 240, True))

    assert as_tree(essential([reason])) == Split(
        "expected_barge_eur", 240, Split("spare_days", 0, ALWAYS, NEVER), NEVER
    )


def test_a_reason_that_adds_nothing_is_dropped():
    wide, narrow = (Limit("spare_days", 5, True),), (Limit("spare_days", 2, True),)

    assert essential([narrow, wide, wide]) == (wide,)
    assert as_tree(()) == Leaf(order=False)
