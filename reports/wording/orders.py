"""Orders, order types and what the guards did to them, in words."""

from collections import Counter
from collections.abc import Iterable

from policies.briefing.advice import AdvisedOrder, Guard, GuardStep
from policies.briefing.inputs import INSPECTION, OpenOrder
from policies.terms.case import Case, OrderType
from policies.terms.cut import CUT, CutTerms
from policies.terms.material import Material
from reports.wording.language import Words, sentence, translatable
from reports.wording.reasons import allowing_for, cautions

_LONGEST_NAME = 30
# Any other mode or order type goes by the name that the site gave it.
_MODES = {
    CUT: translatable("production cut"),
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
    "already_ordered": translatable("Loads per day"),
    "week_full": translatable("Slots per week"),
    "limit_full": translatable("Shared limit"),
    "cut_running": translatable("Running cut"),
    "declined": translatable("Declined"),
    "likely_stop": translatable("Likely stop"),
    "capacity": translatable("Store capacity"),
    "safety_net": translatable("Safety net"),
}
GUARD_REASONS: dict[Guard, str] = {
    "day_off": translatable("Today is not an order day."),
    "suspended": translatable("This order type is suspended today."),
    "beyond_horizon": translatable("The load would arrive beyond the planning horizon."),
    "already_ordered": translatable(
        "As many loads of this type as one day allows have been ordered today."
    ),
    "week_full": translatable("This week's slots are used up."),
    "limit_full": translatable("The shared limit “{limit}” has no slot left."),
    "cut_running": translatable("It would overlap a cut that is already decided."),
    "declined": translatable("It was declined today, so its slot is free for other materials."),
    "likely_stop": translatable("A stop is likely on its day, and such a barge does not count."),
    "capacity": translatable(
        "With this order, stock would reach {quantity} on {day}. The store holds {capacity}."
    ),
    "safety_net": translatable(
        "Waiting for the next order day would leave the plant short on {day}"
    ),
}
_BELOW_MINIMUM = translatable(
    "Waiting for the next order day would leave less than the minimum stock on {day}"
)


def mode_text(words: Words, mode: str) -> str:
    return words.say(_MODES[mode]) if mode in _MODES else mode


def order_type_text(words: Words, kind: OrderType) -> str:
    if known := _ORDER_TYPES.get((kind.name, kind.mode)):
        return words.say(known)
    mode = mode_text(words, kind.mode)
    return mode if kind.name == kind.mode else f"{mode} ({kind.name})"


def decision_text(words: Words, name: str, case: Case) -> str:
    """Of an order type, or of the cut."""
    if case.cut and name == CUT:
        return words.say("production cut")
    return order_type_text(words, case.order_type(name))


def cut_text(words: Words, cut: CutTerms) -> str:
    return words.say(
        "a cut to {share} for {days}",
        share=words.say("{count}%", count=words.number(100 * cut.rate)),
        days=words.days(cut.days),
    )


def load_text(words: Words, teu: float, mode: str, material: Material | None) -> str:
    """Such as "20 TEU by rail"."""
    if mode == CUT and material and material.case.cut:
        return cut_text(words, material.case.cut)
    if mode == INSPECTION:
        return words.say("{quantity} in inspection", quantity=words.quantity(teu, material))
    return words.say(
        "{quantity} by {mode}", quantity=words.quantity(teu, material), mode=mode_text(words, mode)
    )


def quantities_text(words: Words, loads_teu: Iterable[float], material: Material) -> str:
    """Loads of one size are counted, and sizes are joined by a plus."""
    return " + ".join(
        f"{count} × " * (count > 1) + words.quantity(teu, material)
        for teu, count in Counter(loads_teu).items()
    )


def loads_text(words: Words, orders: Iterable[AdvisedOrder], material: Material) -> str:
    """Such as "50 TEU + 20 TEU by barge and 20 TEU by rail"."""
    by_mode: dict[str, list[float]] = {}
    cuts = []
    for order in orders:
        if material.case.cut and order.order_type == CUT:
            cuts.append(cut_text(words, material.case.cut))
            continue
        mode = mode_text(words, material.case.order_type(order.order_type).mode)
        by_mode.setdefault(mode, []).append(order.quantity_teu)
    loads = (
        words.say("{quantity} by {mode}", quantity=quantities_text(words, teu, material), mode=mode)
        for mode, teu in by_mode.items()
    )
    return words.listing([*loads, *cuts])


def guard_reason(words: Words, step: GuardStep, material: Material) -> str:
    case = material.case
    if step.guard == "safety_net":
        message = _BELOW_MINIMUM if case.minimum_stock_days else GUARD_REASONS[step.guard]
        statement = words.say(message, day=step.day and words.day(step.day))
        return sentence(allowing_for(words, statement, cautions(words, case)))
    return words.say(
        GUARD_REASONS[step.guard],
        limit=step.limit,
        day=step.day and words.day(step.day),
        quantity=words.quantity(step.quantity_teu or 0, material),
        capacity=words.quantity(case.capacity_teu, material),
    )


def order_name(words: Words, order: OpenOrder) -> str:
    if order.mode == INSPECTION:
        return words.say("Stock in inspection")
    name = words.say("Order {id}", id=order.id)
    return f"{name}, {order.reference}" if order.reference else name


def material_text(material: Material) -> str:
    return f"{material.number} {material.name}".strip()


def material_name(material: Material) -> str:
    """Short enough for a subject."""
    return material.name if 0 < len(material.name) <= _LONGEST_NAME else material.number
