"""scikit-learn's trees: the published grid, fitting, and export to the policy's own nodes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.tree import DecisionTreeClassifier

from policies.day.features import COLUMNS
from policies.day.state import ORDER, WAIT, Floats, Forest, Ints
from policies.rules.trees import Leaf, Node, Split
from training.cddt.labels import Labels

# Table 2.2.
PUBLISHED_FEATURES = (
    "stock_days",
    "position_days",
    "level_cm",
    "trend_3d_cm",
    "trend_7d_cm",
    "forecast_7d_cm",
    "forecast_14d_cm",
    "forecast_7d_change_cm",
    "forecast_14d_change_cm",
    "week",
    "month",
)
PUBLISHED_COLUMNS = np.array([COLUMNS[name] for name in PUBLISHED_FEATURES])

# Table 2.3, in the order of the fields of TreeSettings.
GRID: tuple[tuple[Any, ...], ...] = (
    ("gini", "entropy"),
    (None, 3, 4, 5, 8, 12),
    (2, 6, 10, 20, 50),
    (1, 4, 6, 10, 15, 20, 30, 40),
    (2, 4, 6, 11),
)


@dataclass(frozen=True)
class TreeSettings:
    """Named as scikit-learn names them."""

    criterion: str
    max_depth: int | None
    min_samples_split: int
    min_samples_leaf: int
    max_features: int

    @property
    def unstopped(self) -> "TreeSettings":
        """Without the two settings that only say where growing stops."""
        return replace(self, max_depth=None, min_samples_split=2)


def published_inputs(features: Floats) -> NDArray[np.float32]:
    """Of [row, COLUMNS], what the published models see."""
    return features[:, PUBLISHED_COLUMNS].astype(np.float32)


def fit_classifier(labels: Labels, settings: TreeSettings, seed: int) -> Any:
    inputs, ordered = published_inputs(labels.features), labels.ordered
    if not len(labels):  # a type that was never ordered is left with no rows
        inputs, ordered = np.zeros((1, len(PUBLISHED_FEATURES)), np.float32), np.array([False])
    classifier = DecisionTreeClassifier(**vars(settings), random_state=seed)
    return classifier.fit(inputs, ordered, check_input=False)


def export_tree(classifier: Any) -> Node:
    """Decides as the classifier does. A split whose branches agree becomes a leaf."""
    tree, orders = classifier.tree_, _orders(classifier).tolist()
    thresholds = snapped(tree.threshold).tolist()

    def node(index: int) -> Node:
        if tree.children_left[index] < 0:
            return Leaf(order=orders[index])
        at_most, above = node(tree.children_left[index]), node(tree.children_right[index])
        if isinstance(at_most, Leaf) and at_most == above:
            return at_most
        return Split(PUBLISHED_FEATURES[tree.feature[index]], thresholds[index], at_most, above)

    return node(0)


def snapped(thresholds: Floats) -> Floats:
    """The largest hundredth that scikit-learn sends left. It compares values as float32."""
    hundredths = np.floor(thresholds * 100) + 1
    for _ in range(2):
        hundredths -= (hundredths / 100).astype(np.float32) > thresholds
    return np.asarray(hundredths / 100)


class GrownTree:
    """A tree grown to its full size, from which those that stop earlier are cut.

    Depth and the smallest split change no split, they only end a branch. So one fit stands for
    the 30 settings that differ in those two alone.
    """

    def __init__(self, labels: Labels, settings: TreeSettings, seed: int) -> None:
        self._classifier = fit_classifier(labels, settings.unstopped, seed)
        tree = self._classifier.tree_
        self._depth: Ints = tree.compute_node_depths() - 1
        self._orders = _orders(self._classifier)
        self._thresholds = snapped(tree.threshold)

    def cut(self, settings: TreeSettings) -> Forest:
        """For the simulator. scikit-learn, too, puts the left branch right after its split."""
        tree = self._classifier.tree_
        column = np.where(
            self._stops(settings),
            np.where(self._orders, ORDER, WAIT),
            PUBLISHED_COLUMNS[tree.feature],
        )
        return Forest(
            np.zeros(1, np.int64), column, self._thresholds, tree.children_right, np.ones(1)
        )

    def f1_scores(self, held_out: Labels, candidates: list[TreeSettings]) -> list[float]:
        """Of each cut, from how many yes and no rows pass through each node."""
        if not len(held_out):
            return [0.0] * len(candidates)
        tree = self._classifier.tree_
        passes = self._classifier.decision_path(published_inputs(held_out.features)).T
        yes, rows = passes @ held_out.ordered.astype(int), passes @ np.ones(len(held_out))
        scores = []
        for settings in candidates:
            stops = self._stops(settings)
            reached = np.zeros_like(stops)
            reached[[0, *tree.children_left[~stops], *tree.children_right[~stops]]] = True
            ordering = reached & stops & self._orders
            scores.append(f1_score(yes[ordering].sum(), rows[ordering].sum(), yes[0]))
        return scores

    def _stops(self, settings: TreeSettings) -> NDArray[np.bool_]:
        tree = self._classifier.tree_
        too_small = tree.n_node_samples < settings.min_samples_split
        too_deep = self._depth >= (settings.max_depth or np.inf)
        return np.asarray((tree.children_left < 0) | too_small | too_deep)


def f1_score(agreed: float, predicted: float, labelled: float) -> float:
    """From counts of orders: those in both, those predicted, those in the labels."""
    return float(2 * agreed / (predicted + labelled)) if agreed else 0.0


def _orders(classifier: Any) -> NDArray[np.bool_]:
    """Each node's majority."""
    return np.asarray(classifier.classes_[classifier.tree_.value[:, 0].argmax(axis=1)], np.bool_)
