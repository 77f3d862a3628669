"""How each policy did, and how sure that is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from policies.day.state import Floats
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.backtest.names import PERFECT, SIMPLE_RULES
from training.comparison.walk import Walk, calendar_years
from training.simulation.accounting import Costs

CONFIDENCE = 0.9
FEWEST_YEARS_RESAMPLED = 4
_RESAMPLES = 10_000

Interval = tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class YearResult:
    period: Period
    costs: Costs
    orders: dict[str, int]
    share: float | None  # of the baseline in that year; None if that cost nothing
    trained: Period | None


@dataclass(frozen=True, kw_only=True)
class SeedResult:
    walk: Walk
    share: float  # of the baseline
    years: tuple[YearResult, ...]


@dataclass(frozen=True, kw_only=True)
class Standing:
    policy: str
    seeds: tuple[SeedResult, ...]
    interval: Interval | None  # of the share, from resampling years and seeds

    @property
    def typical(self) -> SeedResult:
        """The median seed; of two, the dearer. It is a real run, so its figures add up."""
        return sorted(self.seeds, key=lambda seed: seed.share)[len(self.seeds) // 2]

    @property
    def share(self) -> float:
        return self.typical.share

    @property
    def spread(self) -> Interval:
        shares = [seed.share for seed in self.seeds]
        return min(shares), max(shares)

    @property
    def worst_year(self) -> YearResult:
        """Beside the baseline."""
        return max(self.typical.years, key=lambda year: year.share or 0)

    @property
    def dearest_year(self) -> YearResult:
        return max(self.typical.years, key=lambda year: year.costs.total_eur)

    @property
    def most_shortage_teu(self) -> float:
        """Of any seed."""
        return max(seed.walk.outcome.costs.shortage_teu for seed in self.seeds)

    @property
    def most_shortage_days(self) -> int:
        return max(seed.walk.outcome.costs.shortage_days for seed in self.seeds)

    @property
    def costs(self) -> Costs:
        return self.typical.walk.outcome.costs


@dataclass(frozen=True, kw_only=True)
class TrialVerdict:
    """The policy on trial against the cheapest simple rule."""

    subject: Standing
    rival: Standing
    lead_interval: Interval | None

    @property
    def lead(self) -> float:
        """In shares of the baseline. Positive where the subject is cheaper."""
        return self.rival.share - self.subject.share

    @property
    def simpler_rule_wins(self) -> bool:
        return self.lead <= 0

    @property
    def is_clear(self) -> bool:
        """Whether the interval leaves no doubt about which of the two is cheaper."""
        if self.lead_interval is None:
            return False
        return self.lead_interval[1] < 0 if self.simpler_rule_wins else self.lead_interval[0] > 0


def baseline_of(case: Case) -> str:
    """What costs are shares of. Where usage or delays vary, nobody orders without safety stock."""
    return "reorder" if case.states_variation else "sq"


def standings(walks: Sequence[Walk]) -> list[Standing]:
    """In the order of `walks`, which include the baseline."""
    name = baseline_of(walks[0].outcome.window.case)
    baseline = next(walk for walk in walks if walk.policy == name)
    found = []
    for policy in dict.fromkeys(walk.policy for walk in walks):
        seeds = tuple(_seed_result(walk, baseline) for walk in walks if walk.policy == policy)
        shares = _resampled_shares(seeds, _seed_result(baseline, baseline))
        found.append(Standing(policy=policy, seeds=seeds, interval=_interval(shares)))
    return found


def verdict(table: Sequence[Standing]) -> TrialVerdict | None:
    """On trial is the first policy that is neither a simple rule nor `perfect`."""
    subject = next((each for each in table if each.policy not in (*SIMPLE_RULES, PERFECT)), None)
    if subject is None:
        return None
    rival = min((each for each in table if each.policy in SIMPLE_RULES), key=lambda s: s.share)
    name = baseline_of(subject.typical.walk.outcome.window.case)
    baseline = next(each for each in table if each.policy == name).typical
    leads = _resampled_shares(rival.seeds, baseline) - _resampled_shares(subject.seeds, baseline)
    return TrialVerdict(subject=subject, rival=rival, lead_interval=_interval(leads))


def _seed_result(walk: Walk, baseline: Walk) -> SeedResult:
    years = []
    for index, period in enumerate(calendar_years(walk.outcome.window.period)):
        costs, baseline_eur = (
            walk.outcome.costs_in(period),
            baseline.outcome.costs_in(period).total_eur,
        )
        years.append(
            YearResult(
                period=period,
                costs=costs,
                orders=walk.outcome.order_counts(period),
                share=costs.total_eur / baseline_eur if baseline_eur > 0 else None,
                trained=walk.planners[index].trained if walk.planners else None,
            )
        )
    share = walk.outcome.costs.total_eur / baseline.outcome.costs.total_eur
    return SeedResult(walk=walk, share=share, years=tuple(years))


def _resampled_shares(seeds: Sequence[SeedResult], baseline: SeedResult) -> Floats:
    """Every call draws the same years, so two policies' results can be subtracted in pairs."""
    costs = np.array([[year.costs.total_eur for year in seed.years] for seed in (*seeds, baseline)])
    if len(baseline.years) < FEWEST_YEARS_RESAMPLED:
        return np.zeros(0)
    rng = np.random.default_rng(0)
    years = rng.integers(len(baseline.years), size=(_RESAMPLES, len(baseline.years)))
    drawn = rng.integers(len(seeds), size=(_RESAMPLES, 1))
    return np.asarray(costs[drawn, years].sum(axis=1) / costs[-1, years].sum(axis=1))


def _interval(samples: Floats) -> Interval | None:
    if not len(samples):
        return None
    low, high = np.quantile(samples, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return float(low), float(high)
