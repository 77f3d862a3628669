import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.rules.trees import Condition, Leaf, Split, conditions_met, leaves, walk

NAMES = ("level_cm", "position_days")
VALUES = st.integers(0, 6).map(float)
TREES = st.recursive(
    st.builds(Leaf, st.booleans()),
    lambda nodes: st.builds(Split, st.sampled_from(NAMES), VALUES, nodes, nodes),
)


@given(TREES, st.fixed_dictionaries(dict.fromkeys(NAMES, VALUES)))
def test_the_path_taken_is_the_rule_of_that_number(tree, features):
    steps, leaf, place = walk(tree, features)
    assert list(leaves(tree))[place] == (conditions_met(steps), leaf)


def test_repeated_tests_of_a_feature_merge_into_a_range():
    tree = Split("level_cm", 80, Leaf(False), Split("level_cm", 150, Leaf(True), Leaf(False)))
    steps, leaf, _ = walk(tree, {"level_cm": 150})
    assert leaf.order
    assert conditions_met(steps) == (Condition("level_cm", above=80, at_most=150),)


def test_an_unknown_value_decides_nothing():
    with pytest.raises(ValueError, match="level_cm is not known"):
        walk(Split("level_cm", 80, Leaf(True), Leaf(False)), {"level_cm": float("nan")})
