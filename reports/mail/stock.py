"""A material's stock in words: the sum behind its position, and its cover."""

from collections.abc import Iterator

from policies.briefing.briefing import StockProjection
from policies.day.state import HORIZON_DAYS
from policies.terms.case import Case
from policies.terms.material import Material
from reports.mail.letter import KeyFigure, Passage, Section
from reports.wording.language import Words
from reports.wording.reasons import cautions


def cover_text(words: Words, cover_days: int) -> str:
    if cover_days >= HORIZON_DAYS:
        return words.say("{count}+ days", count=HORIZON_DAYS)
    return words.days(cover_days)


def cover_figure(words: Words, stock: StockProjection) -> KeyFigure:
    note = words.say("no shortage in sight")
    if stock.cautious_cover_days < stock.cover_days:
        note = words.say("cautiously {count}", count=stock.cautious_cover_days)
    elif stock.first_shortage:
        note = words.say("until {day}", day=words.short_day(stock.last_covered_day))
    return KeyFigure(words.say("Cover"), cover_text(words, stock.cover_days), note)


def range_caption(words: Words, stock: StockProjection, case: Case) -> str:
    """What the stock chart shows beyond its legend."""
    sentences = []
    if stock.range and (risks := cautions(words, case)):
        sentences.append(
            words.say(
                "The lower edge of the stock's range allows for {risks}; each alone is worse one "
                "time in five.",
                risks=words.listing(risks),
            )
        )
    if stock.range and case.usage.spread:
        sentences.append(words.say("The upper edge has low usage and loads as expected."))
    if any(load.on_river for load in (*stock.arrivals, *stock.advised.values())):
        sentences.append(words.say("Each triangle is a barge, with the load that it should bring."))
    return " ".join((*sentences, words.say("Later orders are left out.")))


def position_section(words: Words, stock: StockProjection, material: Material) -> Section:
    position = stock.position

    def row(title: str, teu: float, sign: str = "") -> Passage:
        return Passage(title=title, value=f"{sign} {words.quantity(teu, material)}".strip())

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


def _first_shortages(words: Words, stock: StockProjection) -> Iterator[str]:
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
            "With today's advice and no later order, it is {day}.",
            day=words.day(stock.first_shortage_with_advice),
        )
