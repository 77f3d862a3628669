"""Who got the slots of a shared limit, and why, in words."""

from collections import Counter
from collections.abc import Iterator

from policies.briefing.advice import Allocation, Claimant
from policies.day.state import HORIZON_DAYS
from reports.wording.language import Words, translatable

_ORDINALS = (
    *(translatable("first"), translatable("second"), translatable("third")),
    *(translatable("fourth"), translatable("fifth")),
)
_TAKEN = {
    "week": translatable("This week's slots were taken by earlier orders."),
    "day": translatable("Today's slots were taken by earlier orders."),
    "due": translatable("The slots for {day} were taken by earlier orders."),
}


def allocation_sentences(words: Words, allocation: Allocation) -> str:
    """Such as "The week's second train goes to Acetic acid, which ... Caustic soda waits."."""
    loads = Counter(each.material for each in allocation.granted)
    firsts = {each.material: each for each in reversed(allocation.granted)}
    sentences, slot = [], allocation.taken_before
    for number, count in loads.items():
        sentences.append(_granted(words, allocation, firsts[number], count, slot))
        slot += count
    if not loads:
        sentences.append(words.say(_TAKEN[allocation.scope], day=words.day(allocation.day)))
    if names := [_name(each) for each in allocation.waiting if each.material not in loads]:
        listed = words.listing(names)
        sentences.append(words.plural("{name} waits.", "{name} wait.", len(names), name=listed))
    sentences += [
        words.say("{name} waits for more.", name=_name(each))
        for each in allocation.waiting
        if each.material in loads
    ]
    return " ".join(sentences)


def urgency_lines(words: Words, allocation: Allocation) -> Iterator[str]:
    """The sum behind each material's turn, where more than one asked for a free slot."""
    askers = {each.material: each for each in reversed(allocation.granted + allocation.waiting)}
    is_contest = len(askers) > 1 and allocation.granted
    for each in sorted(askers.values(), key=lambda it: -it.urgency) if is_contest else ():
        yield words.say(
            "Urgency of {name}: weight {weight} × {amount} a day ÷ {days} = {urgency}.",
            name=_name(each),
            weight=words.exact(each.weight),
            amount=words.euros(round(each.dry_eur_per_day)),
            days=words.days(each.dry_in_days),
            urgency=words.number(round(each.urgency)),
        )


def _granted(words: Words, allocation: Allocation, to: Claimant, loads: int, slot: int) -> str:
    who = _name(to)
    if to.dry_in_days <= HORIZON_DAYS:
        who = words.plural(
            "{name}, which could run dry in {count} day at {amount} a day",
            "{name}, which could run dry in {count} days at {amount} a day",
            to.dry_in_days,
            name=who,
            amount=words.euros(round(to.dry_eur_per_day)),
        )
    if allocation.scope == "week" and loads == 1 and slot < len(_ORDINALS):
        nth = words.say(_ORDINALS[slot])
        if to.mode == "rail":
            return words.say("The week's {nth} train goes to {who}.", nth=nth, who=who)
        return words.say("The week's {nth} slot goes to {who}.", nth=nth, who=who)
    if allocation.scope == "due" and allocation.slots == 1:
        return words.say(
            "The slot for {day} goes to {who}.", day=words.day(allocation.day), who=who
        )
    return words.plural(
        "{count} of {slots} slots goes to {who}.",
        "{count} of {slots} slots go to {who}.",
        loads,
        slots=allocation.slots,
        who=who,
    )


def _name(claimant: Claimant) -> str:
    return claimant.name or claimant.material
