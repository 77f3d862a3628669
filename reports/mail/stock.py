"""A material's stock in words: the sum behind its position, its open orders and its cover."""

from collections.abc import Iterator

from policies.decision.projection import HORIZON_DAYS
from policies.desk.briefing import OrderStanding, Shortage, StockOutlook
from policies.desk.inputs import OpenOrder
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
    for standing in stock.orders:
        if standing.cover_without_days is None:
            continue
        order = standing.order
        load = load_text(words, order.quantity_teu, order.mode, material)
        name = f"{order_name(words, order)} ({load})"
        cover = cover_text(words, standing.cover_without_days)
        sentences = [
            _counting(words, standing),
            words.say("Cover without it: {days}.", days=cover),
            _rescue(words, standing),
        ]
        remedies: tuple[str, ...] = (commands.move(order.id),)
        if standing.days_late:
            title = words.say(
                "{order} is {days} late", order=name, days=words.days(standing.days_late)
            )
            remedies = (commands.receive(order.id), *remedies)
            sentences.append(words.say("Record its receipt, or its new date."))
        else:
            title = words.say("{order} is due on a likely stop day", order=name)
            chance = words.chance(standing.stop_chance or 0)
            sentences.insert(0, words.say("Chance of a stop: {chance}.", chance=chance))
            sentences.append(words.say("Ask the carrier, and record any new date."))
        yield Entry(title=title, lines=(" ".join(sentences),), commands=remedies, tone="warning")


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


def _counting(words: Words, standing: OrderStanding) -> str:
    if standing.counted:
        return words.say("It still counts toward cover.")
    if standing.days_late:
        return words.say("It no longer counts toward cover, until it gets a new date.")
    return words.say("It does not count toward cover.")


def _rescue(words: Words, standing: OrderStanding) -> str:
    if standing.rescue_type is None:
        return words.say("No shortage is in sight without it.")
    mode = mode_text(words, standing.rescue_type.mode)
    if standing.last_rescue_day is None:
        return words.say("An order by {mode} would no longer arrive in time.", mode=mode)
    return words.say(
        "The last day on which {mode} still helps is {day}.",
        mode=mode,
        day=words.day(standing.last_rescue_day),
    )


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
