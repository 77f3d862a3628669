"""What more safety stock, more storage or another weekly slot would cost and save."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from policies.day.costs import DayRates, day_costs
from policies.day.state import Floats
from policies.terms.case import Case
from training.outlook.player import Paths
from training.outlook.significance import is_clear
from training.outlook.start import Start

Lever = Literal["minimum_stock_days", "capacity_teu", "most_per_week"]

_MINIMUM_DAYS = (0, 1, 2, 4, 7, 14, 21)
_MOST_OF_THE_STORE = 0.6  # a higher minimum leaves too little room to order into
_MORE_STORAGE = (1.25, 1.5)


@dataclass(frozen=True, kw_only=True)
class SettingChange:
    lever: Lever
    value: float
    order_type: str | None = None  # whose own weekly slots
    limit: str | None = None  # or those of this shared limit

    def applied_to(self, case: Case) -> Case:
        if self.lever == "minimum_stock_days":
            return replace(case, minimum_stock_days=self.value)
        if self.lever == "capacity_teu":
            return replace(case, capacity_teu=self.value)
        most = int(self.value)
        kinds = (
            replace(
                kind,
                most_per_week=most if kind.name == self.order_type else kind.most_per_week,
                shares=tuple(
                    replace(it, most_per_week=most) if it.name == self.limit else it
                    for it in kind.shares
                ),
            )
            for kind in case.order_types
        )
        return replace(case, order_types=tuple(kinds))

    def variant(self, starts: Sequence[Start], material: int) -> list[Start]:
        """A shared limit changes for the whole group."""
        return [
            replace(start, material=replace(start.material, case=self.applied_to(start.case)))
            if self.limit or place == material
            else start
            for place, start in enumerate(starts)
        ]


@dataclass(frozen=True, kw_only=True)
class Option:
    """Means over the paths, which are the same for every option.

    Euros are those of all the materials that share limits, since one's gain may be another's loss.
    """

    change: SettingChange
    is_present: bool  # the settings say so already
    cost_eur: float  # all but lost demand, less the closing credit on any stock gained
    shortage_eur: float
    shortage_days: float
    shortage_chance: float
    saving_eur: float  # in cost and shortage together, against the present settings
    saving_error_eur: float  # its standard error

    @classmethod
    def of(
        cls, change: SettingChange, material: int, group: Sequence[Paths], present: Sequence[Paths]
    ) -> "Option":
        total_eur, own = _total_eur(group), group[material]
        savings_eur = _total_eur(present) - total_eur
        shortage_eur = sum(
            day_costs(DayRates.of(it.start.case), lost_teu=it.days["lost_teu"].sum()).shortage_eur
            for it in group
        ) / len(total_eur)
        return cls(
            change=change,
            is_present=own.start.case == present[material].start.case,
            cost_eur=float(total_eur.mean() - shortage_eur),
            shortage_eur=float(shortage_eur),
            shortage_days=float(own.is_short.sum(axis=1).mean()),
            shortage_chance=float(own.is_short.any(axis=1).mean()),
            saving_eur=float(savings_eur.mean()),
            saving_error_eur=float(savings_eur.std()) / math.sqrt(len(savings_eur)),
        )

    @property
    def is_clear(self) -> bool:
        """Whether it differs from the present settings by more than chance."""
        return is_clear(self.saving_eur, self.saving_error_eur)


def _total_eur(group: Sequence[Paths]) -> Floats:
    def own_eur(paths: Paths) -> Floats:
        gained_teu = paths.owned_teu[:, -1] - paths.start.opening.stock_teu
        credit_eur = DayRates.of(paths.start.case).credit_eur_per_teu * gained_teu
        return np.asarray(paths.cost_eur.sum(axis=1) - credit_eur)

    return np.asarray(sum(map(own_eur, group)))


def changes_to_try(case: Case) -> Iterator[SettingChange]:
    """The present minimum stock is among them."""
    most_days = round(_MOST_OF_THE_STORE * case.capacity_teu / case.demand.teu_per_day, 3)
    minimums = {case.minimum_stock_days, *(days for days in _MINIMUM_DAYS if days <= most_days)}
    for days in sorted(minimums):
        yield SettingChange(lever="minimum_stock_days", value=float(days))
    for factor in _MORE_STORAGE:
        yield SettingChange(lever="capacity_teu", value=factor * case.capacity_teu)
    for kind in case.order_types:
        most = kind.most_per_day * len(set(case.calendar_of(kind).order_days))
        if kind.most_per_week is not None and kind.most_per_week < most:
            yield SettingChange(
                lever="most_per_week", value=kind.most_per_week + 1, order_type=kind.name
            )
    for limit in case.limits:
        if limit.most_per_week is not None:
            yield SettingChange(
                lever="most_per_week", value=limit.most_per_week + 1, limit=limit.name
            )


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
