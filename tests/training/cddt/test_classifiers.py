from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import f1_score

from policies.day.features import COLUMNS
from policies.day.state import ORDER
from policies.rules.trees import Leaf, walk
from training.cddt.classifiers import (
    GRID,
    PUBLISHED_COLUMNS,
    GrownTree,
    TreeSettings,
    export_tree,
    fit_classifier,
    published_inputs,
    snapped,
)
from training.cddt.labels import Labels

tree_settings = st.builds(TreeSettings, *map(st.sampled_from, GRID))
seeds = st.integers(0, 1000)


def noisy_labels(seed, spread=50, rows=300):
    """Values crowd around a high level, where float32 is coarsest."""
    rng = np.random.default_rng(seed)
    features = (
        rng.choice([-19_000, 0, 110_000]) + rng.integers(spread, size=(rows, len(COLUMNS)))
    ) / 100
    ordered = features[:, 1] - features[:, 6] + rng.normal(0, spread / 400, rows) > 0
    return Labels(days=np.arange(rows), features=features, ordered=ordered)


def follows(forest, row):
    node = 0
    while (column := forest.column[node]) >= 0:
        node = node + 1 if row[column] <= forest.threshold[node] else forest.above[node]
    return column == ORDER


@given(tree_settings, seeds)
def test_an_exported_tree_decides_as_scikit_learn_does_at_its_thresholds_too(settings, seed):
    labels = noisy_labels(seed)
    classifier = fit_classifier(labels, settings, seed)
    tree, passes = classifier.tree_, classifier.decision_path(published_inputs(labels.features))
    probes = list(labels.features[:50])
    for node in np.flatnonzero(tree.children_left >= 0):
        reaching = labels.features[passes[:, node].nonzero()[0][0]]
        for step in (-1, 0, 1):
            probe = reaching.copy()
            hundredths = round(tree.threshold[node] * 100) + step
            probe[PUBLISHED_COLUMNS[tree.feature[node]]] = hundredths / 100
            probes.append(probe)

    exported = export_tree(classifier)

    ours = [walk(exported, dict(zip(COLUMNS, probe, strict=True)))[1].order for probe in probes]
    assert ours == classifier.predict(published_inputs(np.array(probes))).tolist()


def test_a_threshold_is_snapped_by_float32_and_not_by_rounding():
    just_below = float(np.float32(78.1))  # 78.09999847: 78.1 itself goes left there
    assert snapped(np.array([just_below, 78.105, -0.005])).tolist() == [78.1, 78.1, -0.01]
    assert snapped(np.array([0.1])).tolist() == [0.09]  # as float32, 0.1 is a little more


@given(tree_settings, seeds)
def test_a_cut_of_the_full_tree_is_the_tree_fitted_with_those_settings(settings, seed):
    # One feature varies and all are tried, so chance plays no part.
    settings = replace(
        settings, max_features=11, min_samples_leaf=max(settings.min_samples_leaf, 15)
    )
    labels = noisy_labels(seed, spread=5000)
    labels.features[:, np.arange(labels.features.shape[1]) != 1] = 0
    expected = fit_classifier(labels, settings, seed).predict(published_inputs(labels.features))

    grown = GrownTree(labels, settings, seed)

    assert [follows(grown.cut(settings), row) for row in labels.features[:60]] == list(
        expected[:60]
    )
    assert grown.f1_scores(labels, [settings]) == [
        pytest.approx(f1_score(labels.ordered, expected))
    ]


def test_a_type_that_was_never_ordered_gets_a_tree_that_never_orders():
    nothing = noisy_labels(0).take(np.array([], dtype=int))

    classifier = fit_classifier(nothing, TreeSettings("gini", 3, 2, 1, 11), seed=0)

    assert export_tree(classifier) == Leaf(order=False)
