"""What happens, as opposed to what was planned. No policy sees any of it ahead of its day."""

import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np

from policies.terms.case import Case, OrderType
from policies.terms.variation import UsageVariation
from training.simulation.kernel.arrays import Floats, Ints

Seed = int | Sequence[int]


@dataclass(frozen=True, kw_only=True, eq=False)
class Actuals:
    """One value for each day of a window."""

    barge_eur: Floats  # the tariff's rate for what a barge brings on that day
    barge_load: Floats  # the share of its order that it brings; 0 if it has to wait
    stops: Floats  # 1 on a stop day
    usage_factor: Floats  # times the plan
    late_days: Mapping[str, Ints] = field(default_factory=dict)  # by order type and promised day

    @classmethod
    def as_planned(cls, case: Case, levels_cm: Floats) -> "Actuals":
        """Exact usage and punctual loads, on a river with these levels."""
        # No barge ordered in the window is priced before it, so the padding is never charged.
        priced_cm = np.pad(levels_cm, (case.tariff.priced_days_before, 0), "edge")[: len(levels_cm)]
        return cls(
            barge_eur=case.tariff.eur_per_teu(priced_cm),
            barge_load=case.tariff.load(priced_cm),
            stops=case.tariff.stops(priced_cm).astype(np.float64),
            usage_factor=np.ones(len(levels_cm)),
        )

    def __len__(self) -> int:
        return len(self.barge_eur)

    def __getitem__(self, days: slice) -> "Actuals":
        return Actuals(
            barge_eur=self.barge_eur[days],
            barge_load=self.barge_load[days],
            stops=self.stops[days],
            usage_factor=self.usage_factor[days],
            late_days={name: late[days] for name, late in self.late_days.items()},
        )

    @property
    def keeps_to_plan(self) -> bool:
        steady = (self.usage_factor == 1).all() and (self.barge_load == 1).all()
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
