"""Which advised loads a command means, when it names types and numbers and no places."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date

from advisor.orders.answers import Answer, Followed, Shown, ShownAdvice, answer, awaited_places
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.ordering import NewOrder
from advisor.orders.refusals import RefusalError
from policies.books.answers import AdvisedLoad
from policies.briefing.inputs import advice_key


def replacing(keeper: Bookkeeper, shown: Shown, new: NewOrder, order_type: str | None) -> Answer:
    """`new` stands for the advised loads of that type. By default, its own or the only one."""
    waiting = [load for load in ShownAdvice(keeper, shown).loads if load.answer != "ordered"]
    advised = {load.order_type for load in waiting}
    if order_type is None and len(advised) == 1:
        (order_type,) = advised
    elif order_type is not None and order_type not in advised:
        raise _not_advised([order_type], shown.day)
    places = [load.place for load in waiting if load.order_type == (order_type or new.order_type)]
    return Answer(declined=places, instead=new)


def decline_types(
    keeper: Bookkeeper, shown: Shown, order_types: Collection[str], reason: str
) -> Booking:
    """The loads of those types, or all, that are not ordered."""
    with keeper.ledger.transaction():
        loads = ShownAdvice(keeper, shown).loads
        if unadvised := set(order_types) - {load.order_type for load in loads}:
            raise _not_advised(unadvised, shown.day)
        places = [it.place for it in loads if not order_types or it.order_type in order_types]
        return answer(keeper, shown, Answer(declined=places, reason=reason))


def _not_advised(order_types: Collection[str], day: date) -> RefusalError:
    hint = "Record your own decision with `advisor order add --reason`."
    names = ", ".join(sorted(order_types))
    return RefusalError("not_advised", "order_type", hint=hint, order_type=names, day=day)


@dataclass(frozen=True, kw_only=True)
class Choice:
    """What a command says of the loads that were ordered."""

    order_types: Collection[str] = ()  # none: all
    most: int | None = None  # of each type. The others of that type are declined.
    quantity_teu: float | None = None
    per: str = "each"  # or "in_all", or "one" if only a single load may be meant
    due: date | None = None
    reference: str = ""
    reason: str = ""


def accept_choice(keeper: Bookkeeper, advice: Sequence[Shown], choice: Choice) -> list[Booking]:
    """For each of several materials."""
    with keeper.ledger.transaction():
        chosen = dict(_chosen_loads(keeper, shown, choice.order_types) for shown in advice)
        advised = {load.order_type for loads in chosen.values() for load in loads}
        if unadvised := set(choice.order_types) - advised:
            raise _not_advised(unadvised, advice[0].day)
        is_stated = choice.quantity_teu is not None or choice.due
        if is_stated and len(advised) > 1:
            raise RefusalError("which_type", "order_type", known=", ".join(sorted(advised)))
        return [answer(keeper, it, _answer_to(own, choice)) for it, own in chosen.items() if own]


def _chosen_loads(
    keeper: Bookkeeper, shown: Shown, order_types: Collection[str]
) -> tuple[Shown, list[AdvisedLoad]]:
    """A load that was ordered otherwise has left the advice, and may still be what is meant."""

    def among(loads: list[AdvisedLoad]) -> list[AdvisedLoad]:
        if order_types:
            return [load for load in loads if load.order_type in order_types]
        return [loads[place] for place in awaited_places(loads)]

    advice = ShownAdvice(keeper, shown)
    if (loads := among(advice.loads)) or shown.key:
        return shown, loads
    for version in reversed(advice.versions):
        if ordered := [load for load in among(version) if load.order_id]:
            return replace(shown, key=advice_key(shown.day, shown.material, version)), ordered
    return shown, []


def _answer_to(loads: list[AdvisedLoad], choice: Choice) -> Answer:
    followed, declined = [], []
    for name in dict.fromkeys(load.order_type for load in loads):
        own = [load for load in loads if load.order_type == name]
        own.sort(key=lambda load: ("ordered", "open", "declined").index(load.answer))
        places = [load.place for load in own]
        taken = places[: choice.most]
        declined += places[len(taken) :]
        teu = choice.quantity_teu
        if teu is not None and choice.per == "one" and taken[1:]:
            hint = "Use --each or --in-all."
            raise RefusalError("each_or_in_all", "quantity", hint=hint, count=len(taken))
        if teu is not None and choice.per == "in_all":
            teu /= len(taken)
        followed.append(
            Followed(places=taken, quantity_teu=teu, due=choice.due, reference=choice.reference)
        )
    return Answer(followed=followed, declined=declined, reason=choice.reason)
