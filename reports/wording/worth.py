"""The answer to an offer in a planner's words, and what can be wrong with the question."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from policies.day.state import ORDER_WEEK
from policies.listing import first_few
from reports.page.numbers import rounded
from reports.wording.language import Words, translatable
from reports.wording.orders import load_text, material_text, order_name, order_type_text
from training.worth.offers import Cancellation, ExtraLoad, slots_of
from training.worth.result import Answer, Worth

OFFER_FAULTS = {
    "no_advice": translatable("There is no advice to compare the offer with. {cause}"),
    "quantity": translatable("Write a quantity above 0 that fits the store of {capacity}."),
    "type": translatable("There is no such order type. Choose one of these: {types}."),
    "limit": translatable("There are no such slots. Choose one of these: {limits}."),
    "slots": translatable("There are {now} now. Write the new number in all, from 0 to {most}."),
    "order": translatable("Order {order} is no load that is open on {day}."),
    "day": translatable("An offer can be weighed from {first} to {last}, but not for {day}."),
    "price": translatable("Write a price of 0 or more."),
}

_FOR_A_LOAD: dict[Answer, str] = {
    "take": translatable("Take it."),
    "leave": translatable("Leave it."),
    "too_close": translatable("The difference is too small to tell."),
}
_FOR_A_CANCELLATION = _FOR_A_LOAD | {
    "take": translatable("Cancel it."),
    "leave": translatable("Keep it."),
}
_SAME_POINTS, _SAME_SHARE = 0.015, 0.1  # a chance that moves by less than both may do so by luck
_NO_ROOM_CHANCE = 0.2  # worth a word


def verdict(words: Words, worth: Worth) -> str:
    answers = _FOR_A_CANCELLATION if isinstance(worth.offer, Cancellation) else _FOR_A_LOAD
    return words.say(answers[worth.answer]) if worth.answer in answers else ""


def answer_sentence(words: Words, worth: Worth) -> str:
    return f"{verdict(words, worth)} {grounds(words, worth)}".strip()


def grounds(words: Words, worth: Worth) -> str:
    """Such as "It is worth up to 212 EUR/t, and lowers the chance of running dry from ..."."""
    values = {"amount": _eur(words, abs(worth.break_even_eur)), "risk": _risk(words, worth)}
    if isinstance(worth.offer, Cancellation):
        if worth.break_even_eur > 0:
            return words.say("Giving it up is worth a fee of up to {amount}, and {risk}.", **values)
        return words.say("Giving it up costs about {amount} before any fee, and {risk}.", **values)
    if worth.break_even_eur < 0:
        return words.say("Even free of charge it costs about {amount}, and {risk}.", **values)
    if (eur_per_teu := worth.break_even_eur_per_teu) is not None:
        values["amount"] = _rate(words, worth, eur_per_teu)
    return words.say("It is worth up to {amount}, and {risk}.", **values)


def offer_text(words: Words, worth: Worth) -> str:
    offer, material = worth.offer, worth.material
    if isinstance(offer, Cancellation):
        order = offer.order
        return words.say(
            "{order} is given up: {load}, due {day}.",
            order=order_name(words, order),
            load=load_text(words, order.quantity_teu, order.mode, material),
            day=words.day(order.due),
        )
    if isinstance(offer, ExtraLoad):
        load = {
            "quantity": words.quantity(offer.quantity_teu, material),
            "day": words.day(offer.due),
        }
        if offer.order_type is None:
            return words.say("An extra load of {quantity}, sure to come on {day}.", **load)
        kind = order_type_text(words, offer.order_type)
        return words.say("An extra load of {quantity} by {type}, due {day}.", type=kind, **load)
    now = slots_of(material.case)[offer.name]
    slots = {"name": offer.name, "most": offer.most, "now": now.most}
    if now.scope == ORDER_WEEK:
        sunday = words.day(offer.until + timedelta(6 - offer.until.weekday()))
        return words.say(
            "{name}: {most} a week instead of {now}, until {day}.", day=sunday, **slots
        )
    day = words.day(offer.until)
    return words.say("{name}: {most} a day instead of {now}, until {day}.", day=day, **slots)


def details(words: Words, worth: Worth) -> Iterator[str]:
    offer, error = worth.offer, _eur(words, 2 * worth.standard_error_eur, 2)
    if worth.price_eur is None or worth.saving_eur is None:
        total = _eur(words, worth.break_even_eur)
        yield words.say(
            "In all it is worth {total}, give or take {error}.", total=total, error=error
        )
    else:
        price, amount = _eur(words, worth.price_eur, 4), _eur(words, abs(worth.saving_eur))
        values = {"price": price, "amount": amount, "error": error}
        if worth.saving_eur >= 0:
            yield words.say(
                "At a price of {price} it saves {amount}, give or take {error}.", **values
            )
        else:
            yield words.say(
                "At a price of {price} it loses {amount}, give or take {error}.", **values
            )
    if isinstance(offer, ExtraLoad) and worth.brought_teu < 0.99 * offer.quantity_teu:
        brought = words.quantity(worth.brought_teu, worth.material, estimate=True)
        yield words.say("On average only {quantity} of it will come.", quantity=brought)
    if worth.no_room_chance >= _NO_ROOM_CHANCE:
        chance = words.chance(worth.no_room_chance)
        yield words.say(
            "The chance that the store is too full that day is {chance}.", chance=chance
        )
    if worth.played[1:]:
        yield words.say(
            "Costs and chances are those of all the materials that share slots: {materials}.",
            materials=first_few(worth.played),
        )
        yield words.say(
            "For {material} itself, the chance of running dry is {new} with it and {old} without.",
            material=material_text(worth.material),
            new=words.chance(worth.own_chance_with),
            old=words.chance(worth.own_chance_without),
        )
    yield words.say(
        "The advice was followed until {day} in {count} simulated futures, with and without it.",
        day=words.full_day(worth.period.last),
        count=words.number(worth.paths),
    )


def bystanders_text(words: Words, numbers: Sequence[str]) -> str:
    return words.say(
        "There is no advice for {materials}, so only its loads on order take shared slots here. "
        "More supply may be worth more than stated.",
        materials=first_few(numbers),
    )


def _risk(words: Words, worth: Worth) -> str:
    before, after = worth.shortage_chance_without, worth.shortage_chance_with
    old, new = words.chance(before), words.chance(after)
    if old == new or abs(after - before) < min(_SAME_POINTS, _SAME_SHARE * before):
        return words.say("the chance of running dry stays {chance}", chance=old)
    if after < before:
        return words.say("lowers the chance of running dry from {old} to {new}", old=old, new=new)
    return words.say("raises the chance of running dry from {old} to {new}", old=old, new=new)


def _eur(words: Words, eur: float, digits: int = 3) -> str:
    return f"{words.number(rounded(eur, digits))} EUR"


def _rate(words: Words, worth: Worth, eur_per_teu: float) -> str:
    eur = eur_per_teu / worth.material.units_per_teu
    return f"{words.number(eur, int(eur < 20))} EUR/{worth.material.unit}"
