"""A trained policy: one tree per order type, and all that is needed to use and judge it."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from policies.errors import InputError
from policies.river.model import RiverModel
from policies.rules.repricing import ABSOLUTE_PRICES, at_todays_prices
from policies.rules.trees import Condition, Leaf, Node, leaf_count, leaves
from policies.terms.calendar import Period
from policies.terms.case import Case
from policies.values import Stored, require_positive


@dataclass(frozen=True, kw_only=True)
class Validation(Stored):
    """The backtest by which the policy was chosen. Having been chosen by it, it flatters."""

    period: Period
    total_eur: float
    sq_total_eur: float
    shortage_teu: float
    shortage_days: int | None = None  # None in format 1
    reorder_total_eur: float | None = None  # where the terms state variation


@dataclass(frozen=True, kw_only=True)
class Provenance(Stored):
    """How the policy was trained. It holds no clock time: same data and seed, same file."""

    method: str
    seed: int
    first_day: date
    last_day: date
    levels_sha256: str
    software_version: str
    simulated_history: bool = False  # the levels given were themselves simulated
    validation: Validation | None = None
    feature_ranges: dict[str, tuple[float, float]] = field(default_factory=dict)  # seen in training
    notes: tuple[str, ...] = ()  # such as which candidate won
    cautions: tuple[str, ...] = ()  # what an analyst must not miss
    reorder_days: float | None = None  # the point of the rule `reorder`, tuned on the same years
    # What CDDT's tuning chose, by order type.
    tree_settings: dict[str, dict[str, str | int]] = field(default_factory=dict)
    trained_sha256: str | None = None  # of what training made, so that a hand edit shows

    @property
    def period(self) -> Period:
        return Period(self.first_day, self.last_day)


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A leaf as a sentence. Mails, exports and audits all cite `number`."""

    number: int
    order_type: str
    conditions: tuple[Condition, ...]
    order: bool
    fired: int | None


@dataclass(frozen=True, kw_only=True)
class Policy(Stored):
    trees: dict[str, Node]
    safety_net: bool  # whether it was trained, and so is backtested, with the safety net
    training: Provenance
    case: Case
    river: RiverModel
    urgency_weight: float = 1.0  # among materials that share a limit
    # The materials that were trained together, this one among them. Their policies go as one.
    trained_with: tuple[str, ...] = ()
    trained_for: str | None = None  # which of them this one is
    # The JSON that it was read from, which its checksum covers. A changed copy starts without.
    as_stored: Annotated[dict[str, Any], Field(exclude=True)] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )

    def __post_init__(self) -> None:
        require_positive("urgency_weight", self.urgency_weight)

    def trees_for(self, case: Case) -> dict[str, Node]:
        """For each of its `decisions`, at its prices. Without a tree for the cut, none is made."""
        self.require_trees_for(case)
        trees = {name: self.trees.get(name, Leaf(order=False)) for name in case.decisions}
        if not self._tests_prices:
            return trees
        trained = self.case.on(date.max)
        return {name: at_todays_prices(tree, name, trained, case) for name, tree in trees.items()}

    @cached_property
    def _tests_prices(self) -> bool:
        return any(c.feature in ABSOLUTE_PRICES for rule in self.rules() for c in rule.conditions)

    @cached_property
    def first_rule_numbers(self) -> dict[str, int]:
        """Rules are numbered from 1, tree after tree."""
        numbers, number = {}, 1
        for order_type, tree in self.trees.items():
            numbers[order_type] = number
            number += leaf_count(tree)
        return numbers

    def rules(self) -> list[Rule]:
        return [
            Rule(number=number, order_type=name, conditions=met, order=leaf.order, fired=leaf.fired)
            for name, tree in self.trees.items()
            for number, (met, leaf) in enumerate(leaves(tree), self.first_rule_numbers[name])
        ]

    def require_trees_for(self, case: Case) -> None:
        missing = [kind.name for kind in case.order_types if kind.name not in self.trees]
        if missing:
            raise InputError(
                f"The policy has no tree for the order type {', '.join(missing)}. "
                "Train one for these terms with `advisor train`."
            )
