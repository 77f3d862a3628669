"""All three estimates of one material, and the terms that they amount to."""

from dataclasses import dataclass, replace

from policies.terms.case import Case
from training.review.estimates.barge_loads import BandLoad, estimate_barge_loads, other_loads
from training.review.estimates.delays import DelayEstimate, estimate_delays
from training.review.estimates.usage import UsageEstimate, estimate_usage
from training.review.happened.account import Account
from training.review.past import InsufficientData


@dataclass(frozen=True, kw_only=True)
class Variation:
    usage: UsageEstimate | InsufficientData
    delays: dict[str, DelayEstimate | InsufficientData]  # by mode
    barge_loads: tuple[BandLoad, ...]

    @classmethod
    def of(cls, account: Account, stated: Case) -> "Variation":
        return cls(
            usage=estimate_usage(account, stated),
            delays=estimate_delays(account, stated),
            barge_loads=estimate_barge_loads(account, stated),
        )

    @property
    def other_delays(self) -> dict[str, tuple[int, ...]]:
        """By mode, where the settings are off."""
        return {
            mode: found.late_days_percent
            for mode, found in self.delays.items()
            if isinstance(found, DelayEstimate) and found.differs
        }

    @property
    def other_loads(self) -> dict[float, float]:
        return other_loads(self.barge_loads)

    def with_real_delays(self, case: Case) -> Case:
        delays = self.other_delays
        kinds = (
            replace(kind, late_days_percent=delays.get(kind.mode, kind.late_days_percent))
            for kind in case.order_types
        )
        return replace(case, order_types=tuple(kinds))
