"""All materials of a site over the same days, beside `alone` and `together`."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from operator import add

from policies.rules.policy import Policy
from policies.terms.calendar import Period
from policies.terms.sharing import sharing_groups
from training.backtest.learning import years_for_rivals
from training.backtest.names import SITE_RIVALS
from training.backtest.planners import RiverRecord
from training.backtest.run import bridged_gaps, flattered_rivals, policy_doubts
from training.baselines.simple_rules import level_table
from training.baselines.site_rules import follow_site_rule
from training.baselines.site_tuning import tune_site_rule
from training.progress import Progress, silent
from training.river.features import site_feature_tables
from training.simulation.accounting import Costs, Outcome
from training.simulation.plant import Works
from training.simulation.window import Window

Outcomes = dict[str, Outcome]  # by material number


@dataclass(frozen=True, kw_only=True)
class SiteBacktest:
    outcomes: Outcomes
    rivals: Mapping[str, Outcomes]  # on the same usage and delays
    tuned: Period  # the years on which the rivals were
    warnings: tuple[str, ...]

    @property
    def period(self) -> Period:
        return next(iter(self.outcomes.values())).window.period

    def costs(self, rival: str | None = None) -> Costs:
        outcomes = self.outcomes if rival is None else self.rivals[rival]
        return reduce(add, (outcome.costs for outcome in outcomes.values()))

    def share_of(self, rival: str) -> float | None:
        their_eur = self.costs(rival).total_eur
        return self.costs().total_eur / their_eur if their_eur > 0 else None


def backtest_site(
    policy: Mapping[str, Policy] | str,
    windows: Mapping[str, Window],
    river: RiverRecord,
    years: Period | None = None,
    progress: Progress = silent,
) -> SiteBacktest:
    """`policy` has each material's, or is a rival's name. Rivals are tuned on `years`."""
    first = next(iter(windows.values()))
    tuned = years or years_for_rivals(river.levels, first.period)
    groups = sharing_groups({number: window.case.limits for number, window in windows.items()})
    outcomes: Outcomes = {}
    rivals: dict[str, Outcomes] = {name: {} for name in SITE_RIVALS}
    warnings = [] if years else list(flattered_rivals(SITE_RIVALS, tuned, first))
    for numbers in groups if not isinstance(policy, str) else ():
        assert not isinstance(policy, str)
        policies, own = [policy[it] for it in numbers], [windows[it] for it in numbers]
        outcomes |= zip(numbers, play_policies(policies, own, river), strict=True)
        for number, each, window in zip(numbers, policies, own, strict=True):
            warnings += policy_doubts(each, each.training.period, window, f"The policy of {number}")
    for done, numbers in enumerate(groups):
        for step, name in enumerate(SITE_RIVALS, done * len(SITE_RIVALS)):
            progress("Tuning alone and together", step, len(groups) * len(SITE_RIVALS))
            played = _play_rival(name, [windows[it] for it in numbers], river, tuned)
            rivals[name] |= zip(numbers, played, strict=True)
    progress("Tuning alone and together", *[len(groups) * len(SITE_RIVALS)] * 2)
    outcomes = rivals[policy] if isinstance(policy, str) else outcomes
    return SiteBacktest(
        outcomes={number: outcomes[number] for number in windows},
        rivals=rivals,
        tuned=tuned,
        warnings=(*warnings, *bridged_gaps(first, river)),
    )


def play_policies(
    policies: list[Policy], windows: list[Window], river: RiverRecord
) -> list[Outcome]:
    """Each material sees the river through its own policy's model."""
    period, works = windows[0].period, Works(windows)
    tables = [
        site_feature_tables(
            policy.river, river.levels, [window.case], period.first, period.last, river.issues
        )[0]
        for policy, window in zip(policies, windows, strict=True)
    ]
    works.follow_policies(policies, tables, safety_net=any(it.safety_net for it in policies))
    return works.outcomes()


def _play_rival(
    name: str, windows: list[Window], river: RiverRecord, years: Period
) -> list[Outcome]:
    past = [Window.of(it.case, river.levels, years.first, years.last) for it in windows]
    past_cm = level_table(river.levels, years).column("level_cm")
    rule, works = tune_site_rule(past, past_cm, together=name == "together"), Works(windows)
    follow_site_rule(works, rule, level_table(river.levels, windows[0].period).column("level_cm"))
    return works.outcomes()
