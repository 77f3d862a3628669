"""An estimate with its uncertainty."""

import math
from dataclasses import dataclass

from scipy.special import stdtrit

# A material has a dozen estimates. At 95%, every other one would have a right setting doubted.
CONFIDENCE = 0.99


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """The true value lies from `low` to `high` with the chance CONFIDENCE."""

    value: float
    low: float
    high: float
    stated: float  # in the settings
    differs: bool  # beyond doubt, and by enough to matter

    @classmethod
    def between(
        cls, low: float, value: float, high: float, *, stated: float, matters: float
    ) -> "Estimate":
        differs = not low <= stated <= high and abs(value - stated) >= matters
        return cls(value=value, low=low, high=high, stated=stated, differs=differs)

    @classmethod
    def of_mean(
        cls, mean: float, deviation: float, cases: float, *, stated: float, matters: float
    ) -> "Estimate":
        """For a quantity that cannot be negative."""
        margin = errors_spanned(cases) * deviation / math.sqrt(cases)
        low = max(mean - margin, 0.0)
        return cls.between(low, mean, mean + margin, stated=stated, matters=matters)

    @classmethod
    def of_share(cls, share: float, cases: int, *, stated: float, matters: float) -> "Estimate":
        """By Wilson's interval, which stays sound when all cases agree."""
        weight = errors_spanned(math.inf) ** 2 / cases
        middle = (share + weight / 2) / (1 + weight)
        margin = math.sqrt(weight * max(share * (1 - share), 0) + weight**2 / 4) / (1 + weight)
        low, high = max(middle - margin, 0.0), min(middle + margin, 1.0)
        return cls.between(low, share, high, stated=stated, matters=matters)


def errors_spanned(cases: float) -> float:
    """How many standard errors the interval reaches to either side (Student's t)."""
    return float(stdtrit(min(max(cases - 1, 1), 1e6), (1 + CONFIDENCE) / 2))
