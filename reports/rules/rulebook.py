"""A policy in words. The text, the page and the decision table all say what this says."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from policies.rules.features import FEATURES
from policies.rules.policy import Policy, Rule
from policies.rules.policy_format import is_as_trained, policy_checksum
from policies.rules.trees import Leaf, Node
from policies.terms.case import Case, OrderType
from policies.terms.cut import CUT
from policies.terms.material import Material
from reports.page.numbers import number, percent
from reports.rules.glossary import FEATURE_MEANINGS
from reports.rules.procedure import RateRecipe, allocation_of, counting_of, guards_of, rate_recipe
from reports.rules.terms import Units, terms_of
from reports.wording.conditions import condition_text, feature_label, feature_unit
from reports.wording.language import capitalised, words_in
from reports.wording.orders import cut_text, decision_text, material_text, order_type_text


@dataclass(frozen=True, kw_only=True)
class TreeStep:
    step: int
    name: str  # the order type's, or that of the cut
    quantity_teu: float | None  # None for the cut
    lead_days: int
    on_river: bool
    title: str
    load: str  # what one order is
    tree: Node
    rules: list[Rule]


@dataclass(frozen=True)
class Rulebook:
    """With a material, it states that material's terms: they are the ones that its mornings use."""

    policy: Policy
    material: Material | None = None
    approval: str = ""  # how it came into force, if it is
    read_as: Material | None = None  # without a material: one whose unit to use

    @property
    def units(self) -> Units:
        return Units(self.material or self.read_as)

    @property
    def case(self) -> Case:
        return self.material.case if self.material else self.policy.case

    @cached_property
    def checksum(self) -> str:
        return policy_checksum(self.policy)

    @cached_property
    def is_as_trained(self) -> bool:
        return is_as_trained(self.policy)

    @property
    def title(self) -> str:
        return f"Ordering rules {self.checksum[:12]}"

    @property
    def status(self) -> str:
        subject = f"Material {material_text(self.material)}. " if self.material else ""
        return subject + (self.approval or "A policy file. Only an approval puts it in force.")

    @property
    def cautions(self) -> list[str]:
        unused = self.policy.trees.keys() - set(self.case.decisions)
        other = ", ".join(self.case.differences(self.policy.case)).replace("_", " ")
        cautions = {
            "This file was edited after training. Its stored counts and backtest describe other "
            "rules, so they are left out. `advisor policy diff` backtests these.": (
                not self.is_as_trained
            ),
            "It was trained on simulated levels.": self.policy.training.simulated_history,
            f"It was trained for other terms than this material's: {other}.": other,
            "Its limits on a barge's rate in EUR are those at the prices of training. They move "
            "with the day's prices, and a morning's trace gives the one that it tested.": (
                self._has_moved_limits()
            ),
            f"The tree for {', '.join(sorted(unused))} never runs, as the terms have no such "
            "order type. Its rules are left out.": unused,
        }
        return [text for text, applies in cautions.items() if applies]

    @cached_property
    def trees(self) -> list[TreeStep]:
        """In the order in which they run."""
        self.policy.require_trees_for(self.case)
        shown = self.policy
        if not self.is_as_trained:
            shown = replace(shown, trees={n: _uncounted(t) for n, t in shown.trees.items()})
        rules = shown.rules()
        steps = [
            TreeStep(
                step=step,
                name=kind.name,
                quantity_teu=kind.quantity_teu,
                lead_days=kind.lead_days,
                on_river=kind.on_river,
                title=capitalised(order_type_text(words_in("en"), kind)),
                load=self._load(kind),
                tree=shown.trees[kind.name],
                rules=[rule for rule in rules if rule.order_type == kind.name],
            )
            for step, kind in enumerate(self.case.order_types, 1)
        ]
        if (cut := self.case.cut) and CUT in shown.trees:
            words = words_in("en")
            steps.append(
                TreeStep(
                    step=len(steps) + 1,
                    name=CUT,
                    quantity_teu=None,
                    lead_days=cut.lead_days,
                    on_river=False,
                    title=capitalised(decision_text(words, CUT, self.case)),
                    load=f"{cut_text(words, cut)}, starting after {words.days(cut.lead_days)}",
                    tree=shown.trees[CUT],
                    rules=[rule for rule in rules if rule.order_type == CUT],
                )
            )
        return steps

    @property
    def procedure(self) -> list[str]:
        names = ", then ".join(tree.title.lower() for tree in self.trees if tree.name != CUT)
        last = "The safety net runs last."
        if self.trees[-1].name == CUT:
            last = (
                "The safety net runs next, and then the tree of the cut, where to order is to cut."
            )
        return [
            f"The trees run in this order: {names}. In each, exactly one rule applies.",
            "A rule that says to order proposes one load of its tree's type. The guards may "
            "cancel it.",
            "A load that passes counts as an open order from then on. Its tree is asked again if "
            "the day and the week allow another load of its type.",
            last,
        ]

    @property
    def allocation(self) -> list[tuple[str, str]]:
        return allocation_of(self.case, self.policy.urgency_weight)

    @property
    def guards(self) -> list[tuple[str, str]]:
        return guards_of(self.case, self.units)

    @property
    def counting(self) -> list[tuple[str, str]]:
        return counting_of(self.case)

    @property
    def rate_recipe(self) -> RateRecipe | None:
        return rate_recipe(self.case, self.units) if self.case.barge.on_river else None

    @property
    def features(self) -> list[tuple[str, str, str, str]]:
        """Of those that a rule tests: name in the file, label, unit and meaning."""
        tested = {c.feature for tree in self.trees for rule in tree.rules for c in rule.conditions}
        return [
            (
                name,
                feature_label(name),
                feature_unit(name, self.units.material)[0],
                FEATURE_MEANINGS[name],
            )
            for name in FEATURES
            if name in tested
        ]

    @property
    def sources(self) -> list[tuple[str, str]]:
        training = self.policy.training
        together = self.policy.trained_with
        data = "Simulated levels" if training.simulated_history else "Daily levels"
        return [
            ("Policy checksum (SHA-256)", self.checksum),
            ("Method", training.method + ("" if self.is_as_trained else ", then edited")),
            ("Data", f"{data}, {training.first_day} to {training.last_day}"),
            ("Data checksum (SHA-256)", training.levels_sha256),
            *[("Trained together", ", ".join(together))] * bool(together),
            ("Seed", str(training.seed)),
            ("Software version", training.software_version),
            ("Backtest", self._backtest()),
            *(("Note from training", note) for note in training.notes),
            *(("Caution from training", caution) for caution in training.cautions),
        ]

    @property
    def terms(self) -> dict[str, list[tuple[str, str]]]:
        """By heading. The material's own are added where they are not those of training."""
        terms = {"Terms in training": terms_of(self.policy.case, self.units)}
        if self.case != self.policy.case:
            terms["Terms of this material"] = terms_of(self.case, self.units)
        return terms

    def _has_moved_limits(self) -> bool:
        trees, case = self.policy.trees, self.case.on(date.max)
        return all(kind.name in trees for kind in case.order_types) and any(
            trees.get(name, tree) != tree for name, tree in self.policy.trees_for(case).items()
        )

    def _backtest(self) -> str:
        test = self.policy.training.validation
        if test is None or not self.is_as_trained:
            return "None stored for these rules."
        name, their_eur = "sq", test.sq_total_eur
        if test.reorder_total_eur is not None:
            name, their_eur = "reorder, tuned on the same years", test.reorder_total_eur
        share = test.total_eur / their_eur - 1 if their_eur else None
        short = f"{number(test.shortage_teu * self.units.per_teu)} {self.units.name} short"
        if test.shortage_days:
            short += f" on {words_in('en').days(test.shortage_days)}"
        return (
            f"{test.period.first} to {test.period.last}: {number(test.total_eur)} EUR with "
            f"{short}, against {number(their_eur)} EUR ({percent(share, 1, signed=True)}) for the "
            f"standard rule {name}. These days helped to choose the policy, so the figure "
            "flatters it."
            + ("" if self.policy.safety_net else " It ran without the safety net; mornings use it.")
        )

    def _load(self, kind: OrderType) -> str:
        several = f"up to {kind.most_per_day} × " if kind.most_per_day > 1 else ""
        due = words_in("en").days(kind.lead_days)
        return f"{several}{self.units.quantity(kind.quantity_teu)}, due after {due}"


def rule_conditions(rule: Rule, material: Material | None = None) -> list[str]:
    return [condition_text(test, material=material) for test in rule.conditions] or ["Always"]


def rule_sentence(rule: Rule, material: Material | None = None) -> str:
    """Such as "Order if the river level is more than 80 cm and ..."."""
    action = "Order" if rule.order else "No order"
    tests = [text[0].lower() + text[1:] for text in rule_conditions(rule, material)]
    return f"{action} if {', and '.join(tests)}." if rule.conditions else f"{action}, on every day."


def _uncounted(node: Node) -> Node:
    if isinstance(node, Leaf):
        return Leaf(order=node.order)
    return replace(node, at_most=_uncounted(node.at_most), above=_uncounted(node.above))
