"""A material's stock in words: the sum behind its position, its open orders and its cover."""

from collections.abc import Iterator, Sequence

from policies.briefing.briefing import OrderStanding, Shortage, StockOutlook
from policies.briefing.inputs import OpenOrder
from policies.decision.projection import HORIZON_DAYS
from policies.terms.material import Material
from reports.mail.letter import Entry, Section, joined
from reports.wording import commands
from reports.wording.language import Words
from reports.wording.orders import load_text, mode_text


def cover_text(words: Words, cover_days: int) -> str:
    if cover_days >= HORIZON_DAYS:
        return words.say("{count}+ days", count=HORIZON_DAYS)
    return words.days(cover_days)


def shortage_text(words: Words, shortage: Shortage, material: Material) -> str:
    return words.say(
        "Unavoidable shortage of {quantity} from {day}",
        quantity=words.quantity(shortage.quantity_teu, material),
        day=words.short_day(shortage.first_day),
    )


def position_section(words: Words, stock: StockOutlook, material: Material) -> Section:
    position = stock.position

    def row(title: str, teu: float, sign: str = "") -> Entry:
        return Entry(title=title, value=f"{sign} {words.quantity(teu, material)}".strip())

    counted_on = words.say("Stock on {day}, morning", day=words.day(position.figure.day))
    rows = [row(counted_on, position.figure.quantity_teu)]
    changes = (
        (words.say("Received since"), position.received_since_teu, "+"),
        (words.say("Planned use since"), position.used_since_teu, "−"),
        (words.say("Arriving today"), position.arriving_today_teu, "+"),
    )
    rows += [row(title, teu, sign) for title, teu, sign in changes if round(teu, 3)]
    rows += [
        row(words.say("Planned use today"), position.used_today_teu, "−"),
        row(words.say("Stock tonight"), position.stock_teu, "="),
        row(words.say("Open orders that count"), position.on_order_teu, "+"),
        row(words.say("Inventory position"), position.position_teu, "="),
    ]
    return Section(
        title=words.say("Stock"),
        entries=tuple(rows),
        layout="sum",
        note=" ".join(_first_shortages(words, stock)),
    )


def open_orders_section(words: Words, stock: StockOutlook, material: Material) -> Section:
    return Section(
        title=words.say("Open orders"),
        entries=tuple(_open_order(words, standing, material) for standing in stock.orders),
    )


def orders_at_risk(words: Words, stock: StockOutlook, material: Material) -> Iterator[Entry]:
    """One entry for each late order, and one for all barges due on likely stop days."""
    for standing in stock.orders:
        if standing.days_late:
            yield _late_order(words, standing, material)
    if stopped := [standing for standing in stock.orders if standing.likely_stop]:
        yield _likely_stops(words, stopped)


def order_name(words: Words, order: OpenOrder) -> str:
    name = words.say("Order {id}", id=order.id)
    return f"{name}, {order.reference}" if order.reference else name


def _open_order(words: Words, standing: OrderStanding, material: Material) -> Entry:
    order = standing.order
    facts = [order_name(words, order)]
    if standing.days_late:
        facts.append(words.say("{days} late", days=words.days(standing.days_late)))
    if standing.stop_chance is not None:
        facts.append(
            words.say("chance of a stop {chance}", chance=words.chance(standing.stop_chance))
        )
    if not standing.counted:
        facts.append(words.say("not counted"))
    return Entry(
        title=load_text(words, order.quantity_teu, order.mode, material),
        value=words.say("due {day}", day=words.day(order.due)),
        lines=(joined(*facts),),
        tone="warning" if standing.days_late or standing.likely_stop else "plain",
    )


def _late_order(words: Words, standing: OrderStanding, material: Material) -> Entry:
    order = standing.order
    load = load_text(words, order.quantity_teu, order.mode, material)
    counting = (
        words.say("It still counts toward cover.")
        if standing.counted
        else words.say("It no longer counts toward cover, until it gets a new date.")
    )
    ask = words.say("Record its receipt, or its new date.")
    return Entry(
        title=words.say(
            "{order} is {days} late",
            order=f"{order_name(words, order)} ({load})",
            days=words.days(standing.days_late),
        ),
        lines=(f"{counting} {_without(words, standing)} {ask}",),
        actions=(commands.receive(order.id), commands.move(order.id)),
        tone="warning",
    )


def _likely_stops(words: Words, standings: Sequence[OrderStanding]) -> Entry:
    lines = [
        words.say(
            "{order}, due {day}: chance of a stop {chance}. {without}",
            order=order_name(words, standing.order),
            day=words.day(standing.order.due),
            chance=words.chance(standing.stop_chance or 0),
            without=_without(words, standing),
        )
        for standing in standings
    ]
    counting = (
        words.say("Such a load still counts toward cover.")
        if standings[0].counted
        else words.say("Such a load does not count toward cover.")
    )
    count = len(standings)
    return Entry(
        title=words.plural(
            "A barge is due on a likely stop day",
            "{count} barges are due on likely stop days",
            count,
        ),
        lines=(*lines, f"{counting} {words.say('Ask the carrier, and record any new date.')}"),
        actions=(commands.move(standings[0].order.id if count == 1 else ""),),
        tone="warning",
    )


def _without(words: Words, standing: OrderStanding) -> str:
    if standing.rescue_type is None:
        rescue = words.say("No shortage is in sight.")
    elif standing.last_rescue_day is None:
        mode = mode_text(words, standing.rescue_type.mode)
        rescue = words.say("It is too late to bridge that by {mode}.", mode=mode)
    else:
        rescue = words.say(
            "The last day on which {mode} still helps is {day}.",
            mode=mode_text(words, standing.rescue_type.mode),
            day=words.day(standing.last_rescue_day),
        )
    cover = cover_text(words, standing.cover_without_days or 0)
    return f"{words.say('Cover without it: {days}.', days=cover)} {rescue}"


def _first_shortages(words: Words, stock: StockOutlook) -> Iterator[str]:
    if stock.first_shortage is None:
        yield words.say("No shortage in the next {count} days.", count=HORIZON_DAYS)
        return
    yield words.say(
        "If nothing more is ordered, the first day of shortage is {day}.",
        day=words.day(stock.first_shortage),
    )
    if stock.first_shortage_with_advice is None:
        yield words.say(
            "With today's advice there is none in the next {count} days.", count=HORIZON_DAYS
        )
    elif stock.first_shortage_with_advice != stock.first_shortage:
        yield words.say(
            "With today's advice it is {day}.", day=words.day(stock.first_shortage_with_advice)
        )
