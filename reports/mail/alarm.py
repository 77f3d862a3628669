"""The alarm: a store that is empty or below its minimum, and a shortage that no order can avert."""

from collections.abc import Iterator, Sequence

from policies.briefing.briefing import MaterialBriefing, Shortage, StockOutlook
from policies.terms.material import Material
from reports.mail.letter import Entry, joined
from reports.wording.language import Words
from reports.wording.orders import load_text, order_name


def alarm_text(words: Words, item: MaterialBriefing) -> str:
    """Empty if there is no cause for one."""
    stock = item.stock
    if stock is None:
        return ""
    stores = {"empty": words.say("Store empty"), "nearly_empty": words.say("Store nearly empty")}
    return joined(
        stores[stock.low_store] if stock.low_store else "",
        words.say("Stock below the minimum") * _is_only_below_minimum(stock),
        _shortage_text(words, stock.unavoidable, item.material) if stock.unavoidable else "",
    )


def is_news(item: MaterialBriefing) -> bool:
    """A shortage that earlier mails reported is not, unless it has come closer."""
    shortage = item.stock.unavoidable if item.stock else None
    return shortage is None or shortage.known_since is None or shortage.sooner


def site_alarms(words: Words, materials: Sequence[MaterialBriefing]) -> tuple[str, str]:
    """Over many materials: what is news, and what still stands."""
    short = [
        (item.stock.unavoidable, item)
        for item in materials
        if item.stock and item.stock.unavoidable
    ]
    news, standing = [], ""
    if new := [(shortage, item.material) for shortage, item in short if is_news(item)]:
        shortage, material = min(new, key=lambda pair: pair[0].first_day)
        news.append(
            words.plural(
                "Unavoidable shortage of {quantity} of {material} from {day}",
                "{count} unavoidable shortages, first {quantity} of {material} from {day}",
                len(new),
                quantity=words.quantity(shortage.quantity_teu, material, estimate=True),
                material=material.number,
                day=words.short_day(shortage.first_day),
            )
        )
    if low := [
        it for it in materials if it.stock and it.stock.low_store and not it.stock.unavoidable
    ]:
        news.append(
            words.plural(
                "Store of {material} empty or nearly so",
                "{count} stores empty or nearly so, such as {material}",
                len(low),
                material=low[0].material.number,
            )
        )
    if below := [it for it in materials if it.stock and _is_only_below_minimum(it.stock)]:
        news.append(
            words.plural(
                "Stock of {material} below the minimum",
                "{count} stocks below the minimum, such as {material}",
                len(below),
                material=below[0].material.number,
            )
        )
    if known := [item for _, item in short if not is_news(item)]:
        standing = words.plural(
            "Known shortage of {material} still stands",
            "{count} known shortages still stand, such as {material}",
            len(known),
            material=known[0].material.number,
        )
    return joined(*news), standing


def alarm_entries(words: Words, item: MaterialBriefing) -> Iterator[Entry]:
    """What lies behind the alarm, and what to do."""
    stock = item.stock
    if stock is None or not stock.alarm:
        return
    lines = [" ".join(_store_lines(words, stock, item.material))] if stock.low_store else []
    if _is_only_below_minimum(stock):
        lines.append(
            words.say(
                "Tonight's stock is below the minimum of {days} of use. Bring an open order "
                "forward, if you can.",
                days=words.days(item.material.case.minimum_stock_days),
            )
        )
    if stock.unavoidable and is_news(item):
        lines.append(
            words.say(
                "No order can arrive in time to avert the shortage. Warn production, and try to "
                "bring an open order forward or to buy nearby."
            )
        )
    elif stock.unavoidable:
        lines.append(
            words.say(
                "Earlier mails reported this shortage, and no order can avert it. It now comes "
                "to {quantity}.",
                quantity=words.quantity(
                    stock.unavoidable.quantity_teu, item.material, estimate=True
                ),
            )
        )
    yield Entry(lines=tuple(lines), tone="alarm")


def _is_only_below_minimum(stock: StockOutlook) -> bool:
    return stock.below_minimum and not (stock.low_store or stock.unavoidable)


def _shortage_text(words: Words, shortage: Shortage, material: Material) -> str:
    quantity = words.quantity(shortage.quantity_teu, material, estimate=True)
    day = words.short_day(shortage.first_day)
    if shortage.known_since is None:
        return words.say(
            "Unavoidable shortage of {quantity} from {day}", quantity=quantity, day=day
        )
    if shortage.sooner:
        return words.say(
            "The shortage comes sooner: {quantity} from {day}", quantity=quantity, day=day
        )
    since = words.short_day(shortage.known_since)
    if shortage.continues:
        return words.say("The shortage continues (known since {since})", since=since)
    return words.say("Still a shortage from {day} (known since {since})", day=day, since=since)


def _store_lines(words: Words, stock: StockOutlook, material: Material) -> Iterator[str]:
    yield words.say(
        "The store holds {quantity}.", quantity=words.quantity(stock.in_store_teu, material)
    )
    standing = stock.next_load
    if standing and standing.expected_day:
        yield words.say(
            "The plant depends on {order} ({load}), which is expected on {day} and has not been "
            "received. Ask the carrier whether it is on time.",
            order=order_name(words, standing.order),
            load=load_text(words, standing.order.quantity_teu, standing.order.mode, material),
            day=words.day(standing.expected_day),
        )
    else:
        yield words.say("No open order counts as coming.")
