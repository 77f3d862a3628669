"""`ml-dt`, `ml-nn` and `ml-lr`: CDDT's labels and folds, tuned for F1 (Appendix A.1)."""

import warnings
from collections import defaultdict
from itertools import product
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from sklearn.dummy import DummyClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from threadpoolctl import threadpool_limits

from policies.rules.trees import Node
from training.cddt.classifiers import (
    GRID,
    PUBLISHED_FEATURES,
    GrownTree,
    TreeSettings,
    export_tree,
    f1_score,
    fit_classifier,
    published_inputs,
)
from training.cddt.folds import FOLDS, FoldedLabels
from training.cddt.labels import Labels

# Table A.1. Adam ignores the learning rate's schedule, so it is tried once.
NETWORK_GRID = [
    {"activation": activation, "solver": solver, "alpha": alpha, "learning_rate": schedule}
    for activation, alpha, (solver, schedule) in product(
        ("tanh", "relu"),
        (0.0001, 0.05),
        (("sgd", "constant"), ("sgd", "adaptive"), ("adam", "constant")),
    )
]
# The source leaves these open. They keep its 60 fits per order type to seconds.
_NETWORK = {"hidden_layer_sizes": (32,), "learning_rate_init": 0.02, "max_iter": 40}


def best_tree(rows: FoldedLabels, seed: int, workers: int = 1) -> Node:
    """Over the whole grid of CDDT."""
    families = defaultdict(list)
    for values in product(*GRID):
        families[TreeSettings(*values).unstopped].append(TreeSettings(*values))
    folds = [(rows.without(fold), rows.only(fold)) for fold in range(FOLDS)]

    def mean_f1(family: list[TreeSettings]) -> Any:
        scores = [GrownTree(fit, family[0], seed).f1_scores(held, family) for fit, held in folds]
        return np.mean(scores, axis=0)

    scores = Parallel(workers, require="sharedmem")(map(delayed(mean_f1), families.values()))
    candidates = [settings for family in families.values() for settings in family]
    best = candidates[int(np.concatenate(scores).argmax())]
    return export_tree(fit_classifier(rows.labels, best, seed))


def best_network(rows: FoldedLabels, seed: int, workers: int = 1) -> Any:
    networks = [MLPClassifier(**_NETWORK, **tuned, random_state=seed) for tuned in NETWORK_GRID]
    scores = Parallel(workers)(delayed(_mean_f1)(network, rows) for network in networks)
    return _fitted(networks[int(np.argmax(scores))], rows.labels)


def regression(rows: FoldedLabels) -> Any:
    """With scikit-learn's defaults, as in the source, so there is nothing to tune."""
    return _fitted(LogisticRegression(), rows.labels)


def _mean_f1(classifier: Any, rows: FoldedLabels) -> float:
    total = 0.0
    for fold in range(FOLDS):
        if len(held := rows.only(fold)):
            said = _fitted(classifier, rows.without(fold)).predict(published_inputs(held.features))
            total += f1_score((said & held.ordered).sum(), said.sum(), held.ordered.sum())
    return total / FOLDS


def _fitted(classifier: Any, labels: Labels) -> Any:
    if labels.ordered.all() or not labels.ordered.any():  # nothing to tell apart
        only = [bool(labels.ordered.any())]
        return DummyClassifier().fit(np.zeros((1, len(PUBLISHED_FEATURES))), only)
    with warnings.catch_warnings(), threadpool_limits(1, user_api="blas"):
        warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is intended
        warnings.filterwarnings("ignore", "Got `batch_size`")  # a rare type has few rows
        pipeline = make_pipeline(StandardScaler(), classifier)
        return pipeline.fit(published_inputs(labels.features), labels.ordered)
