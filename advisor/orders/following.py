"""Recognising a new order as the one that a recent morning advised."""

from dataclasses import replace
from datetime import date, timedelta

from advisor.ledger.advice import AdviceEntry
from advisor.ledger.ledger import Ledger
from advisor.ledger.orders import Order
from policies.briefing.matching import MatchKey, pair_up

_ADVICE_LASTS_DAYS = 10  # over Easter or Christmas, the next export can be that far off


def recent_advice(ledger: Ledger, day: date) -> dict[str, list[AdviceEntry]]:
    """By material, newest first, up to and including `day`."""
    return ledger.advice.between(day - timedelta(_ADVICE_LASTS_DAYS), day)


def link_to_advice(ledger: Ledger, advice: list[AdviceEntry], new: list[Order]) -> list[Order]:
    """The new orders of one material. One that follows advice counts as placed on that day."""
    waiting = [entry for entry in advice if entry.order_id is None]
    pairs = pair_up(
        [MatchKey(entry.mode, entry.order.quantity_teu, entry.order.due) for entry in waiting],
        [MatchKey(order.mode, order.ordered_teu, order.due) for order in new],
    )
    linked = list(new)
    for place, wanted in pairs.items():
        entry, order = waiting[wanted], new[place]
        if order.placed is None or order.placed >= entry.day:
            ledger.advice.follow(entry, order.id)
            linked[place] = ledger.orders.update(
                replace(
                    order,
                    placed=order.placed or entry.day,
                    order_type=order.order_type or entry.order.order_type,
                )
            )
    return linked
