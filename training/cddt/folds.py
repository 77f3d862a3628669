"""Labels made ready for fitting: undersampled, and split so that no week is in two folds."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from policies.day.state import Ints
from policies.errors import InputError
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.baselines.simple_rules import regular_barge
from training.cddt.labels import Labelling, Labels, fewest_labelled_days
from training.simulation.window import Window

FOLDS = 5
VALIDATION_YEARS = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class FoldedLabels:
    labels: Labels
    fold: Ints  # of each row

    def without(self, fold: int) -> Labels:
        return self.labels.take(self.fold != fold)

    def only(self, fold: int) -> Labels:
        return self.labels.take(self.fold == fold)


def validation_period(window: Window) -> Period:
    """The last two years. Labels come from the days before."""
    last = window.last_day
    day = min(last.day, 28) if last.month == 2 else last.day
    first = date(last.year - VALIDATION_YEARS, last.month, day) + timedelta(1)
    if window.index(first) < max(365, fewest_labelled_days(window.case)):
        raise InputError(
            f"{window.first_day} to {last} is too short to learn from: the last "
            f"{VALIDATION_YEARS} years are kept for validation, and at least one more is needed "
            "for labels. Train on more years."
        )
    return Period(first, last)


def waits_per_order(case: Case) -> float:
    """Order days without an order for each with one, on an undisturbed river."""
    cycle_days = regular_barge(case).quantity_teu / case.demand.teu_per_day
    return max(cycle_days * len(set(case.calendar.order_days)) / 7 - 1, 1.0)


def undersample(labels: Labels, case: Case, rng: np.random.Generator) -> Labels:
    """Every yes, and as many noes as the undisturbed order cycle has for them."""
    yes, no = np.flatnonzero(labels.ordered), np.flatnonzero(~labels.ordered)
    kept = rng.choice(no, min(round(len(yes) * waits_per_order(case)), len(no)), replace=False)
    return labels.take(np.sort(np.concatenate([yes, kept])))


def fold_labels(
    labelling: Labelling, case: Case, rng: np.random.Generator
) -> dict[str, FoldedLabels]:
    """By order type. Rows of one week resemble each other, so a week stays together."""
    weeks = np.unique(np.concatenate([_weeks(rows) for rows in labelling.by_type.values()]))
    fold_of_week = rng.permutation(len(weeks)) % FOLDS
    folded = {}
    for name, rows in labelling.by_type.items():
        kept = undersample(rows, case, rng)
        folds = fold_of_week[np.searchsorted(weeks, _weeks(kept))]
        folded[name] = FoldedLabels(labels=kept, fold=folds)
    return folded


def _weeks(labels: Labels) -> Ints:
    return (labels.days - 1) // 7  # ordinal 1 is a Monday, so these are ISO weeks
