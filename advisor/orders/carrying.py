"""Carrying a material's books over to its new number, or to a new weight of its TEU."""

from advisor.ledger.contents import EntryContent
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.terms import former_weight, measure_of
from policies.books import facts as fact
from policies.books.facts import LONG_AGO, TIMELESS, Filed
from policies.books.matching import Distance, likeness, pair_up
from policies.books.orders import Order
from policies.errors import InputError
from policies.terms.material import Unit


def carry_over(keeper: Bookkeeper, former: str, number: str) -> Booking:
    """Give a renamed material the books that were kept under its former number."""
    material = keeper.material(number)
    if former in keeper.site.materials:
        raise InputError(f"{former} is still in the settings, so its books stay its own.")
    with keeper.entry("carry_over", [number]) as draft:
        old, factor = keeper.books(former), 1.0
        if not (old.stock or old.orders):
            raise InputError(f"The books hold nothing of {former}. Check --from.")
        if old.measure and old.measure.unit == "t":
            factor = old.measure.tonnes_per_teu / material.tonnes_per_teu

        def distance(one: Order, other: Order) -> Distance | None:
            """Of an order that was entered again under the new number, and will not merge."""
            if one.reference and other.reference:
                return (0, 0) if one.reference == other.reference else None
            apart = likeness([one.due], [factor * one.ordered_teu], other.due, other.ordered_teu)
            return apart if one.mode == other.mode else None

        again = [order for order in draft.before[number].open_orders if order.exported_teu is None]
        twins = (
            Filed(number, max(keeper.day, order.first_day or LONG_AGO), ending)
            for _, order in pair_up(old.open_orders, again, distance)
            for ending in [fact.Cancelled(order=fact.OrderShown.of(order), day=keeper.today)]
        )
        carried = fact.CarriedOver(former=former, number=number, factor=factor)
        draft.file([Filed(former, TIMELESS, carried), Filed(number, TIMELESS, carried), *twins])
        summary = f"The stock figures and orders of {former} are now those of {number}."
        return Booking(draft.record(keeper.today, EntryContent(material="", summary=summary)))


def confirm_unit(keeper: Bookkeeper, number: str, keep: Unit | None = None) -> Booking:
    """After a change of `tonnes_per_teu`: whether the books' tonnes were right, or their TEU."""
    material = keeper.material(number)
    with keeper.entry("carry_over", [number]) as draft:
        if (former := former_weight(keeper.site, draft.before[number])) is None:
            raise InputError(
                f"The tonnes_per_teu of {number} have not changed. To carry over the books of a "
                "renamed material, give its former number with --from."
            )
        facts = [Filed(number, LONG_AGO, measure_of(material))]
        if keep not in (None, material.unit):
            ratio = former / material.tonnes_per_teu
            factor = ratio if keep == "t" else 1 / ratio
            facts.append(Filed(number, TIMELESS, fact.Rescaled(factor=factor)))
        draft.file(facts)
        summary = (
            f"The books of {number} are carried over from {former:g} to "
            f"{material.tonnes_per_teu:g} tonnes per TEU. Every quantity is the same as before in "
            f"{keep or material.unit}."
        )
        return Booking(draft.record(keeper.today, EntryContent(material=number, summary=summary)))
