"""An order that the demo's site starts with."""

from datetime import date

from advisor.ledger.ledger import Ledger
from advisor.orders.placing import new_order
from policies.terms.material import Material


def add_order(ledger: Ledger, material: Material, order_type: str, due: date) -> None:
    ledger.orders.add(new_order(material, order_type, due, None, None))
