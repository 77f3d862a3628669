"""What a plan costs in each scenario, and the checks that every simulated plan must pass."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from policies.errors import NotDoneError
from resilience.solving.linear import Floats
from resilience.solving.outcome import Objective

TOLERANCE_SHARE = 1e-6


@dataclass(frozen=True, eq=False)
class YearCosts:
    """For each kind of cost, its amount in each scenario."""

    by_kind: Mapping[str, Floats]

    @classmethod
    def of(cls, **amounts: ArrayLike) -> "YearCosts":
        """An amount that is the same in every scenario may be given as one number."""
        return cls(dict(zip(amounts, np.broadcast_arrays(*amounts.values()), strict=True)))

    @property
    def totals(self) -> Floats:
        return np.asarray(np.sum(list(self.by_kind.values()), axis=0))

    @property
    def expected(self) -> float:
        return float(self.totals.mean())

    @property
    def expected_by_kind(self) -> dict[str, float]:
        return {kind: float(amounts.mean()) for kind, amounts in self.by_kind.items()}

    @property
    def worst(self) -> float:
        return float(self.totals.max())

    @property
    def worst_scenario(self) -> int:
        return int(self.totals.argmax())

    def by(self, objective: Objective) -> float:
        return self.worst if objective == "worst" else self.expected

    def confirm(self, solver_cost: float) -> None:
        if abs(self.expected - solver_cost) > 10 * TOLERANCE_SHARE * solver_cost:
            _reject(f"costs {self.expected:g} when simulated, not {solver_cost:g}")


def require_rules(excess_by_fault: Mapping[str, ArrayLike], tolerance: float) -> None:
    """No amount may lie above zero; the key says what it would mean if one did."""
    for fault, excess in excess_by_fault.items():
        if np.max(excess, initial=0.0) > tolerance:
            _reject(fault)


def _reject(fault: str) -> None:
    raise NotDoneError(
        f"The solver's plan {fault}, so it is withheld. Figures that differ by many powers of ten "
        "can cause this: restate the file in units that bring them closer."
    )
