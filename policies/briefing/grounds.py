"""Which rule or guard stands behind which loads. The trace has one entry each time it was asked."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby, zip_longest

from policies.briefing.advice import Advice, GuardStep, TreeTrace


@dataclass(frozen=True, kw_only=True)
class RuleGround:
    """One rule, which applied once or several times in a row."""

    traces: tuple[TreeTrace, ...]
    loads: int  # those of its orders that passed the guards
    after_loads: bool  # an earlier rule of the same tree has ordered today

    @property
    def order_type(self) -> str:
        return self.traces[0].order_type


@dataclass(frozen=True, kw_only=True)
class GuardGround:
    """A guard that cancelled a load, or the safety net for some loads of one type."""

    steps: tuple[GuardStep, ...]
    loads: int  # those that it added

    @property
    def order_type(self) -> str:
        return self.steps[0].order_type


def rule_grounds(advice: Advice) -> list[RuleGround]:
    left = Counter(order.order_type for order in advice.orders)
    for ground in guard_grounds(advice):
        left[ground.order_type] -= ground.loads
    grounds: list[RuleGround] = []
    for (name, _), group in groupby(advice.trace, lambda tree: (tree.order_type, tree.rule)):
        traces = tuple(group)
        loads = min(len(traces), left[name]) if traces[0].order else 0
        left[name] -= loads
        again = bool(grounds) and grounds[-1].order_type == name
        grounds.append(RuleGround(traces=traces, loads=loads, after_loads=again))
    return grounds


def guard_grounds(advice: Advice) -> list[GuardGround]:
    def adds(step: GuardStep, following: GuardStep | None) -> bool:
        """A load that the safety net asked for in vain is followed by the guard that refused."""
        cancelled = following is not None and following.guard != "safety_net"
        return step.guard == "safety_net" and not cancelled

    marked = [(step, adds(step, then)) for step, then in _with_next(advice.guards)]
    grounds = []
    for (_, _, added), group in groupby(marked, lambda it: (it[0].guard, it[0].order_type, it[1])):
        steps = tuple(step for step, _ in group)
        grounds.append(GuardGround(steps=steps, loads=len(steps) * added))
    return grounds


def _with_next(steps: tuple[GuardStep, ...]) -> list[tuple[GuardStep, GuardStep | None]]:
    return [(step, then) for step, then in zip_longest(steps, steps[1:]) if step]
