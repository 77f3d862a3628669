"""Orders, order types and what the guards did to them, in words."""

from collections.abc import Iterable

from policies.decision.advice import AdvisedOrder
from policies.decision.guards import Guard, GuardStep
from policies.terms.case import OrderType
from policies.terms.material import Material
from reports.wording.language import Words, translatable

# Any other mode or order type goes by the name that the site gave it.
_MODES = {
    "barge": translatable("barge"),
    "rail": translatable("rail"),
    "truck": translatable("truck"),
}
_ORDER_TYPES = {
    ("large", "barge"): translatable("large barge"),
    ("regular", "barge"): translatable("regular barge"),
}

GUARD_NAMES: dict[Guard, str] = {
    "day_off": translatable("Order days"),
    "suspended": translatable("Suspension"),
    "beyond_horizon": translatable("Planning horizon"),
    "already_ordered": translatable("One order a day"),
    "week_full": translatable("Slots per week"),
    "likely_stop": translatable("Likely stop"),
    "capacity": translatable("Store capacity"),
    "safety_net": translatable("Safety net"),
}
GUARD_REASONS: dict[Guard, str] = {
    "day_off": translatable("Today is not an order day."),
    "suspended": translatable("This order type is suspended today."),
    "beyond_horizon": translatable("The load would arrive beyond the planning horizon."),
    "already_ordered": translatable("An order of this type has already been placed today."),
    "week_full": translatable("This week's slots are used up."),
    "likely_stop": translatable("A stop is likely on its day, and such a barge does not count."),
    "capacity": translatable(
        "With this order, stock would reach {quantity} on {day}. The store holds {capacity}."
    ),
    "safety_net": translatable(
        "Waiting for the next order day would leave the plant {quantity} short from {day}."
    ),
}


def mode_text(words: Words, mode: str) -> str:
    return words.say(_MODES[mode]) if mode in _MODES else mode


def order_type_text(words: Words, kind: OrderType) -> str:
    if known := _ORDER_TYPES.get((kind.name, kind.mode)):
        return words.say(known)
    mode = mode_text(words, kind.mode)
    return mode if kind.name == kind.mode else f"{mode} ({kind.name})"


def load_text(words: Words, teu: float, mode: str, material: Material | None) -> str:
    """Such as "20 TEU by rail"."""
    return words.say(
        "{quantity} by {mode}", quantity=words.quantity(teu, material), mode=mode_text(words, mode)
    )


def loads_text(words: Words, orders: Iterable[AdvisedOrder], material: Material) -> str:
    """Such as "50 TEU + 20 TEU by barge and 20 TEU by rail"."""
    by_mode: dict[str, list[str]] = {}
    for order in orders:
        mode = mode_text(words, material.case.order_type(order.order_type).mode)
        by_mode.setdefault(mode, []).append(words.quantity(order.quantity_teu, material))
    return words.listing(
        [
            words.say("{quantity} by {mode}", quantity=" + ".join(quantities), mode=mode)
            for mode, quantities in by_mode.items()
        ]
    )


def guard_reason(words: Words, step: GuardStep, material: Material) -> str:
    return words.say(
        GUARD_REASONS[step.guard],
        day=step.day and words.day(step.day),
        quantity=words.quantity(step.quantity_teu or 0, material),
        capacity=words.quantity(material.case.capacity_teu, material),
    )


def material_text(material: Material) -> str:
    return f"{material.number} {material.name}".strip()
