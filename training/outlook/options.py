"""What more safety stock, more storage or another weekly slot would cost and save."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from policies.terms.case import Case
from training.outlook.paths import PathTotals

Lever = Literal["minimum_stock_days", "capacity_teu", "most_per_week"]

_MINIMUM_DAYS = (0, 1, 2, 4, 7, 14, 21)
_MOST_OF_THE_STORE = 0.6  # a higher minimum leaves too little room to order into
_MORE_STORAGE = (1.25, 1.5)
_CLEAR_ERRORS = 2  # a saving within so many standard errors may be the luck of the draw


@dataclass(frozen=True, kw_only=True)
class Change:
    lever: Lever
    value: float
    order_type: str | None = None  # whose weekly slots

    def applied_to(self, case: Case) -> Case:
        if self.lever == "minimum_stock_days":
            return replace(case, minimum_stock_days=self.value)
        if self.lever == "capacity_teu":
            return replace(case, capacity_teu=self.value)
        kinds = tuple(
            replace(kind, most_per_week=int(self.value)) if kind.name == self.order_type else kind
            for kind in case.order_types
        )
        return replace(case, order_types=kinds)


@dataclass(frozen=True, kw_only=True)
class Option:
    """Means over the paths, which are the same for every option."""

    change: Change
    is_present: bool  # the settings say so already
    cost_eur: float  # see PathTotals
    shortage_eur: float
    shortage_days: float
    shortage_chance: float
    saving_eur: float  # in cost and shortage together, against the present settings
    saving_error_eur: float  # its standard error

    @classmethod
    def of(cls, change: Change, case: Case, totals: PathTotals, present: PathTotals) -> "Option":
        averted_eur = case.shortage_eur_per_teu * (present.lost_teu - totals.lost_teu)
        savings_eur = present.cost_eur - totals.cost_eur + averted_eur
        return cls(
            change=change,
            is_present=change.applied_to(case) == case,
            cost_eur=float(totals.cost_eur.mean()),
            shortage_eur=case.shortage_eur_per_teu * float(totals.lost_teu.mean()),
            shortage_days=float(totals.shortage_days.mean()),
            shortage_chance=float(np.mean(totals.shortage_days > 0)),
            saving_eur=float(savings_eur.mean()),
            saving_error_eur=float(savings_eur.std()) / math.sqrt(len(savings_eur)),
        )

    @property
    def is_clear(self) -> bool:
        """Whether it differs from the present settings by more than chance."""
        return abs(self.saving_eur) > max(_CLEAR_ERRORS * self.saving_error_eur, 0.5)


def changes_to_try(case: Case) -> Iterator[Change]:
    """The present minimum stock is among them."""
    most_days = round(_MOST_OF_THE_STORE * case.capacity_teu / case.demand.teu_per_day, 3)
    minimums = {case.minimum_stock_days, *(days for days in _MINIMUM_DAYS if days <= most_days)}
    for days in sorted(minimums):
        yield Change(lever="minimum_stock_days", value=float(days))
    for factor in _MORE_STORAGE:
        yield Change(lever="capacity_teu", value=factor * case.capacity_teu)
    for kind in case.order_types:
        if kind.slots_per_week < kind.most_per_day * len(set(case.calendar.order_days)):
            yield Change(lever="most_per_week", value=kind.slots_per_week + 1, order_type=kind.name)


def cheapest_minimum(options: tuple[Option, ...]) -> Option:
    """Shortages counted at their cost. The present one, unless another is clearly cheaper."""
    curve = [option for option in options if option.change.lever == "minimum_stock_days"]
    return max(
        (option for option in curve if option.is_present or option.is_clear),
        key=lambda option: option.saving_eur,
    )


def lowest_safe_minimum(options: tuple[Option, ...], below_chance: float) -> Option | None:
    """The lowest minimum stock that keeps the chance of running dry below that."""
    curve = (option for option in options if option.change.lever == "minimum_stock_days")
    return next((option for option in curve if option.shortage_chance < below_chance), None)
