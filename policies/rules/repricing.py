"""A tree that tests a barge's price in EUR compares it with prices of the day it was trained on.

So those tests move with today's prices. Trees from the default training have none to move.
"""

from dataclasses import replace

from policies.day.costs import barge_tariff, calm_eur_per_teu
from policies.rules.trees import Leaf, Node
from policies.terms.case import Case

ABSOLUTE_PRICES = frozenset({"expected_barge_eur", "later_barge_eur"})
# A barge's limit above this share of the other mode's rate stands for that rate. A lower one
# tells a calm river from a dear one, and so belongs to the tariff.
_NEAR = 0.75


def at_todays_prices(tree: Node, order_type: str, trained: Case, today: Case) -> Node:
    """Neither case has changes of price."""
    then, now = _fixed_rates_eur(trained), _fixed_rates_eur(today)
    tariff_factor = barge_tariff(today).base_eur_per_teu / barge_tariff(trained).base_eur_per_teu
    shared = [name for name in then if name in now and then[name]]
    own = [order_type] if order_type in shared else shared
    then_eur, now_eur = _alternative_eur(trained, then, own), _alternative_eur(today, now, own)

    def moved(threshold: float) -> float:
        if not own:
            return threshold * tariff_factor
        if order_type in shared or threshold >= _NEAR * then_eur:
            return threshold * now_eur / then_eur
        # It stays below each other mode that it was below, also one that cannot meet demand.
        caps = (now[it] * max(threshold / then[it], _NEAR) for it in own if then[it] > threshold)
        return min(threshold * tariff_factor, *caps)

    def rebuilt(node: Node) -> Node:
        if isinstance(node, Leaf):
            return node
        is_price = node.feature in ABSOLUTE_PRICES
        return replace(
            node,
            threshold=round(moved(node.threshold), 2) if is_price else node.threshold,
            at_most=rebuilt(node.at_most),
            above=rebuilt(node.above),
        )

    return tree if tariff_factor == 1 and then_eur == now_eur else rebuilt(tree)


def _fixed_rates_eur(case: Case) -> dict[str, float]:
    return {
        kind.name: calm_eur_per_teu(case.price_basis(kind), kind.quantity_teu)
        for kind in case.order_types
        if not kind.on_river
    }


def _alternative_eur(case: Case, rates_eur: dict[str, float], names: list[str]) -> float:
    """The cheapest of those types that can meet demand, or else the dearest."""
    enough = [rates_eur[name] for name in names if case.keeps_up(case.order_type(name))]
    return min(enough) if enough else max((rates_eur[name] for name in names), default=0.0)
