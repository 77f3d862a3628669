"""What happens, as opposed to what was planned. No policy sees any of it ahead of its day."""

import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from policies.day.state import Floats, Ints
from policies.terms.case import Case, OrderType
from policies.terms.tariff import Tariff
from policies.terms.variation import UsageVariation

Seed = int | Sequence[int]


@dataclass(frozen=True, kw_only=True, eq=False)
class Actuals:
    """One value for each day of a window."""

    levels_cm: Floats  # [day, days before it], as far back as a tariff prices
    usage_factor: Floats  # times the plan
    late_days: Mapping[str, Ints] = field(default_factory=dict)  # by order type and promised day
    # By order type: an all-in rate for what a barge brings, charged in place of its price.
    rates_eur: Mapping[str, Floats] = field(default_factory=dict)
    loaded_as: Tariff | None = None  # if barges do not bring what their own tariff says

    @classmethod
    def as_planned(cls, case: Case, levels_cm: Floats) -> "Actuals":
        """Exact usage and punctual loads, on a river with these levels."""
        tariffs = (tariff for kind in case.order_types for tariff in case.tariffs_of(kind))
        before = max((tariff.priced_days_before for tariff in tariffs), default=0)
        # No barge ordered in the window is priced before it, so the padding is never charged.
        padded_cm = np.concatenate([np.full(before, levels_cm[0]), levels_cm])
        return cls(
            levels_cm=sliding_window_view(padded_cm, before + 1)[:, ::-1],
            usage_factor=np.ones(len(levels_cm)),
        )

    def __len__(self) -> int:
        return len(self.usage_factor)

    def __getitem__(self, days: slice | Ints) -> "Actuals":
        return Actuals(
            levels_cm=self.levels_cm[days],
            usage_factor=self.usage_factor[days],
            late_days={name: late[days] for name, late in self.late_days.items()},
            rates_eur={name: rates[days] for name, rates in self.rates_eur.items()},
            loaded_as=self.loaded_as,
        )

    def extended(self, days: int) -> "Actuals":
        """With the last day repeated that often."""
        return self[np.arange(len(self) + days).clip(max=len(self) - 1)]

    def priced_cm(self, tariff: Tariff | None) -> Floats:
        """The level that prices a load of each day."""
        before = tariff.priced_days_before if tariff else 0
        return self.levels_cm[:, min(before, self.levels_cm.shape[1] - 1)]

    @property
    def keeps_to_plan(self) -> bool:
        whole = self.loaded_as is None or not self.loaded_as.has_part_loads
        steady = whole and (self.usage_factor == 1).all()
        return bool(steady) and not any(late.any() for late in self.late_days.values())

    def late_days_of(self, kind: OrderType) -> Ints:
        return self.late_days.get(kind.name, np.zeros(len(self), np.int64))

    def drawn(self, case: Case, seed: Seed) -> "Actuals":
        """The same river with the usage and delays of that seed. More days only add to the end."""

        def stream(name: str) -> np.random.Generator:
            return np.random.default_rng([zlib.crc32(name.encode()), *np.atleast_1d(seed)])

        # Loads of one mode that are promised for one day are held up together.
        late_days = {
            kind.name: _late_days(kind, stream(f"mode {kind.mode}").random(len(self)))
            for kind in case.order_types
            if kind.longest_late_days
        }
        factors = _usage_factors(case.usage, stream("usage").standard_normal(len(self)))
        return replace(self, usage_factor=factors, late_days=late_days)


def _usage_factors(usage: UsageVariation, shocks: Floats) -> Floats:
    if not usage.spread:
        return np.ones(len(shocks))
    sigma = math.sqrt(math.log1p(usage.spread**2))
    # The first day is as wide as any other; later ones add what the day before does not explain.
    shocks[1:] *= math.sqrt(1 - usage.persistence**2)
    scores = accumulate(shocks.tolist(), lambda before, shock: usage.persistence * before + shock)
    return np.asarray(np.exp(sigma * np.fromiter(scores, np.float64) - sigma**2 / 2))


def _late_days(kind: OrderType, chances: Floats) -> Ints:
    reached = np.cumsum(kind.late_days_percent)
    return np.searchsorted(reached / reached[-1], chances, side="right").astype(np.int64)
