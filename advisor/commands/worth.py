"""`advisor worth`."""

import re
from datetime import date
from typing import Annotated

import typer

from advisor.commands.backtest import Seed
from advisor.commands.context import Json, MaterialNumber, day_option, emit, now, open_site, warn
from advisor.commands.run import MorningDay
from advisor.morning.run import MorningRequest, preview_morning
from advisor.orders.loads import find_order
from advisor.orders.typed import QUANTITY_HELP, parse_teu
from advisor.site.site import Site
from advisor.worth.appraisals import appraise
from advisor.worth.asking import Asker, OfferError
from feeds.typed import typed_number
from policies.errors import InputError
from reports.wording.language import words_in
from reports.wording.worth import answer_sentence, details, offer_text
from training.worth.offers import ExtraLoad, Offer
from training.worth.result import Worth

_SLOTS = re.compile(r"(.+)=\s*(\d{1,6})", re.ASCII)
# Each kind of offer, with the options that it needs and those that it may have.
_OFFERS = {
    "--load": ({"--due"}, {"--rate", "--type"}),
    "--cancel": (set(), {"--fee"}),
    "--slots": ({"--until"}, {"--fee"}),
}


def worth(
    context: typer.Context,
    load: Annotated[
        str | None, typer.Option(metavar="AMOUNT", help=f"An extra load. {QUANTITY_HELP}")
    ] = None,
    due: Annotated[date | None, day_option("--due", "When it is promised.")] = None,
    rate: Annotated[
        str | None,
        typer.Option(metavar="EUR", help="Its price for each tonne or TEU, as the stock is kept."),
    ] = None,
    order_type: Annotated[
        str | None,
        typer.Option(
            "--type",
            metavar="NAME",
            help="It meets the river and this type's delays. Default: sure.",
        ),
    ] = None,
    cancel: Annotated[
        str | None, typer.Option(metavar="ID", help="Give this booked load up.")
    ] = None,
    slots: Annotated[
        str | None,
        typer.Option(metavar="LIMIT=N", help="So many slots in all, of a limit or an order type."),
    ] = None,
    until: Annotated[date | None, day_option("--until", "The last day of those slots.")] = None,
    fee: Annotated[
        str | None, typer.Option(metavar="EUR", help="What cancelling or the slots cost in all.")
    ] = None,
    number: MaterialNumber = None,
    day: MorningDay = None,
    offline: Annotated[bool, typer.Option("--offline", help="Fetch nothing.")] = False,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Say what an extra load, a cancellation or more slots are worth. Nothing is recorded."""
    options = {"--load": load, "--due": due, "--rate": rate, "--type": order_type, "--fee": fee}
    options |= {"--cancel": cancel, "--slots": slots, "--until": until}
    _require_one_offer({name for name, value in options.items() if value is not None})
    rate_eur, fee_eur = (None if text is None else typed_number(text) for text in (rate, fee))
    site, (name, most) = open_site(context), _parse_slots(slots)
    with site.ledger() as ledger:
        order = None if cancel is None else find_order(ledger, cancel)
    number = site.material(number or (order.material if order else _sharer(site, name))).number
    morning = MorningRequest(day=day or site.today(), now=now(), offline=offline)
    gathered, words = preview_morning(site, morning, [number]), words_in("en")
    with site.ledger() as ledger:
        asker = Asker.of(gathered, ledger, number, words)
    offer: Offer
    try:
        if order:
            offer = asker.cancellation(order.id, fee_eur)
        elif until:
            offer = asker.other_slots(name, most, until, fee_eur)
        elif load is not None and due:
            teu = parse_teu(load, asker.material)
            offer = asker.extra_load(teu, due, order_type or "", rate_eur)
    except OfferError as error:
        raise InputError(f"--{error.field.replace('limit', 'slots')}: {error}") from None
    result = appraise(asker.question(offer, seed))
    for warning in asker.warnings:
        warn(warning)
    sentence = answer_sentence(words, result)
    lines = [sentence, "", offer_text(words, result), *details(words, result)]
    if isinstance(offer, ExtraLoad) and result.answer != "leave":
        lines.append("If you take it, record it with `advisor order add TYPE --extra`.")
    text = "\n".join(lines)
    emit(as_json, _json(result) | {"sentence": sentence, "warnings": asker.warnings}, text)


def _require_one_offer(given: set[str]) -> None:
    if len(offers := given & _OFFERS.keys()) != 1:
        raise InputError(
            "Name one offer: --load AMOUNT --due DATE, --cancel ID, "
            "or --slots LIMIT=N --until DATE."
        )
    (offer,) = offers
    needed, allowed = _OFFERS[offer]
    if missing := needed - given:
        raise InputError(f"{offer} needs {missing.pop()}.")
    if stray := sorted(given - needed - allowed - offers):
        raise InputError(f"{stray[0]} does not go with {offer}. Leave it out.")


def _parse_slots(text: str | None) -> tuple[str, int]:
    if text is None:
        return "", 0
    if not (found := _SLOTS.fullmatch(text.strip())):
        raise InputError(f"--slots is {text[:40]!r}; expected a name and a number, as in trains=3.")
    return found[1].strip(), int(found[2])


def _sharer(site: Site, limit: str) -> str | None:
    """All materials in a shared limit get the same answer, so none needs to be named."""
    sharing = (
        number
        for number, item in site.materials.items()
        if any(each.name == limit for each in item.case.limits)
    )
    return next(sharing, None)


def _json(result: Worth) -> dict[str, object]:
    eur_per_teu, material = result.break_even_eur_per_teu, result.material
    return {
        "date": result.period.first,
        "last_day": result.period.last,
        "paths": result.paths,
        "material": material.number,
        "unit": material.unit,
        "played": result.played,
        "answer": result.answer,
        "break_even_eur": result.break_even_eur,
        "break_even_eur_per_unit": eur_per_teu and round(eur_per_teu / material.units_per_teu, 2),
        "price_eur": result.price_eur,
        "saving_eur": result.saving_eur,
        "standard_error_eur": result.standard_error_eur,
        "shortage_chance_without": result.shortage_chance_without,
        "shortage_chance_with": result.shortage_chance_with,
        "own_shortage_chance_without": result.own_chance_without,
        "own_shortage_chance_with": result.own_chance_with,
    }
