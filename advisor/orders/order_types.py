"""What planners record of an order type: that it cannot be had, or costs another price."""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

from advisor.ledger.contents import EntryContent
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.placing import order_type_named
from advisor.orders.refusals import RefusalError
from policies.books import facts as fact
from policies.books.facts import Filed
from policies.day.costs import calm_eur_per_teu
from policies.terms.case import OrderType
from policies.terms.material import Material
from policies.terms.prices import PriceBasis, PriceChange, changed_basis

_ODD_PRICE_RATIO = 20  # a drought can bring ten times the usual rate, and a slip more


def mark_unavailable(
    keeper: Bookkeeper,
    number: str,
    order_type: str,
    days: tuple[date, date],
    reason: str = "",
    *,
    booked_too: bool = False,
) -> Booking:
    """No morning of those days advises that type. Undoing the entry lifts it."""
    first, last = days
    order_type_named(keeper.material(number), order_type)
    if last < first:
        raise RefusalError("backwards", "day", first=first, last=last)
    with keeper.entry("unavailable", [number]) as draft:
        ban = fact.Unavailable(
            order_type=order_type,
            first=first,
            last=last,
            reason=reason,
            booked_too=booked_too,
            entry=draft.number,
        )
        known = draft.before[number].unavailable
        if any(replace(other, reason=reason, entry=ban.entry) == ban for other in known):
            return Booking()
        draft.file([Filed(number, min(first, keeper.day), ban)])
        summary = f"{order_type} cannot be ordered for {number} from {first} to {last}."
        summary += " Booked loads of those days do not come either." * booked_too
        content = EntryContent(material=number, summary=summary, reason=reason, day=last)
        return Booking(draft.record(first, content))


class PriceFigures(NamedTuple):
    """In EUR for the material's own unit. What is None stays as it is."""

    rate: float | None = None
    surcharge: float | None = None
    percent: float | None = None
    per_voyage: float | None = None


def reprice(
    keeper: Bookkeeper,
    number: str,
    order_type: str,
    figures: PriceFigures,
    days: tuple[date, date | None],
    reason: str = "",
) -> Booking:
    """For loads that are ordered on those days. Those in the books keep their prices."""
    (first, last), material = days, keeper.material(number)
    change = _price_change(material, order_type_named(material, order_type), figures, days)
    with keeper.entry("price", [number]) as draft:
        latest = draft.before[number].prices[-1:]
        if [(price.order_type, price.change) for price in latest] == [(order_type, change)]:
            return Booking()
        price = fact.Repriced(
            order_type=order_type, change=change, reason=reason, entry=draft.number
        )
        draft.file([Filed(number, min(first, keeper.day), price)])
        texts = (
            f"{{:.10g}} EUR/{material.unit}",
            f"a surcharge of {{:.10g}} EUR/{material.unit}",
            "a surcharge of {:g}%",
            "{:.10g} EUR a load",
        )
        stated = (t.format(f) for t, f in zip(texts, figures, strict=True) if f is not None)
        until = f"to {last}" if last else "on"
        summary = f"{order_type} for {number}, ordered from {first} {until}: {', '.join(stated)}."
        content = EntryContent(material=number, summary=summary, reason=reason, day=last)
        return Booking(draft.record(first, content))


def own_price(
    keeper: Bookkeeper, number: str, order_type: str, rate: float, day: date
) -> PriceBasis:
    """Of one load that was bought at this all-in rate, in EUR for the material's unit."""
    material = keeper.material(number)
    kind = order_type_named(material, order_type)
    change = _price_change(material, kind, PriceFigures(rate=rate), (day, day))
    return material.case.price_basis(kind, day).all_in(change.eur_per_teu or 0.0)


def _price_change(
    material: Material, kind: OrderType, figures: PriceFigures, days: tuple[date, date | None]
) -> PriceChange:
    (first, last), per_teu = days, material.units_per_teu
    if figures == PriceFigures():
        raise RefusalError("no_price", "quantity")
    if last and last < first:
        raise RefusalError("backwards", "day", first=first, last=last)
    amounts = (figures.rate, figures.surcharge, figures.per_voyage)
    if min(amount or 0 for amount in amounts) < 0 or (figures.percent or 0) <= -100:
        raise RefusalError("negative_price", "quantity")
    change = PriceChange(
        first=first,
        last=last,
        eur_per_teu=figures.rate and figures.rate * per_teu,
        surcharge_eur_per_teu=figures.surcharge and figures.surcharge * per_teu,
        surcharge_percent=figures.percent,
        eur_per_voyage=figures.per_voyage,
    )
    basis = material.case.price_basis(kind, first)
    usual, rate = (
        calm_eur_per_teu(it, kind.quantity_teu) / per_teu
        for it in (basis, changed_basis(basis, (change,), first))
    )
    if usual and not usual / _ODD_PRICE_RATIO <= rate <= usual * _ODD_PRICE_RATIO:
        rates = {"rate": f"{rate:.10g}", "usual": f"{usual:.10g}", "unit": material.unit}
        raise RefusalError("price_impossible", "quantity", **rates)
    return change
