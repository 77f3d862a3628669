"""The alarm: a store that is empty or below its minimum, and a shortage that no order can avert."""

import math
from collections.abc import Iterator, Sequence

from policies.briefing.briefing import MaterialBriefing, Shortage, StockProjection
from policies.terms.material import Material
from reports.mail.letter import Passage, joined
from reports.wording.commands import MaterialCommands
from reports.wording.language import Words
from reports.wording.orders import load_text, material_name, order_name, order_type_text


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
    return shortage is None or shortage.known_since is None or shortage.sooner or _shares(item)


def waiting_text(words: Words, item: MaterialBriefing) -> str:
    """That a shared limit has left it without a load today, and what that puts at risk."""
    material, need = item.material, item.unmet_need
    if not item.without_slot:
        return ""
    kinds = [order_type_text(words, material.case.order_type(it)) for it in item.without_slot]
    if need is None or need.day is None or (item.stock and item.stock.unavoidable):
        return words.say("No slot left for {types}", types=words.listing(kinds))
    return words.say(
        "No slot left for {types}: {quantity} may be needed by {day}",
        types=words.listing(kinds),
        quantity=words.quantity(need.quantity_teu or 0, material, estimate=True),
        day=words.short_day(need.day),
    )


def site_waiting(words: Words, materials: Sequence[MaterialBriefing]) -> str:
    """The same over many materials, for those without an alarm."""
    calm = (item for item in materials if not (item.stock and item.stock.unavoidable))
    waiting = [item for item in calm if item.without_slot]
    needs = [(need.day, need, it) for it in waiting if (need := it.unmet_need) and need.day]
    if needs:
        day, need, item = min(needs, key=lambda each: each[0])
        return words.plural(
            "No slot left for {material}: {quantity} may be needed by {day}",
            "No slot left for {count} materials: {quantity} of {material} may be needed by {day}",
            len(waiting),
            material=material_name(item.material),
            quantity=words.quantity(need.quantity_teu or 0, item.material, estimate=True),
            day=words.short_day(day),
        )
    if not waiting:
        return ""
    return words.plural(
        "No slot left for {material}",
        "No slot left for {count} materials, such as {material}",
        len(waiting),
        material=material_name(waiting[0].material),
    )


def site_alarms(words: Words, materials: Sequence[MaterialBriefing]) -> tuple[str, str]:
    """Over many materials: what is news, and what still stands."""
    short = [
        (item.stock.unavoidable, item)
        for item in materials
        if item.stock and item.stock.unavoidable
    ]
    news, standing = [], ""
    if shared := [(shortage, item.material) for shortage, item in short if _shares(item)]:
        shortage, material = min(shared, key=lambda pair: pair[0].first_day)
        tonnes = sum(each.quantity_teu * its.tonnes_per_teu for each, its in shared)
        news.append(
            words.plural(
                "Find {tonnes} t of {material} by {day}",
                "Find {tonnes} t for {count} materials, first {material} by {day}",
                len(shared),
                tonnes=words.number(math.ceil(round(tonnes, 3))),
                material=material_name(material),
                day=words.short_day(shortage.first_day),
            )
        )
    if new := [(each, it.material) for each, it in short if is_news(it) and not _shares(it)]:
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


def alarm_entries(words: Words, item: MaterialBriefing, name_material: bool) -> Iterator[Passage]:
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
    if stock.unavoidable and _shares(item):
        lines.append(_beyond_the_limits(words, stock.unavoidable, item.material))
    elif stock.unavoidable and is_news(item):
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
    worth = MaterialCommands(item.material, name_material).worth()
    yield Passage(lines=tuple(lines), actions=(worth,) * bool(stock.unavoidable), tone="alarm")


def _shares(item: MaterialBriefing) -> bool:
    return bool(item.material.case.limits)


def _beyond_the_limits(words: Words, shortage: Shortage, material: Material) -> str:
    lack = words.plural(
        "Even with every slot in use, {quantity} will be lacking on {first}.",
        "Even with every slot in use, {quantity} will be lacking on {count} days from {first}.",
        len(shortage.days),
        quantity=_to_find(words, shortage, material),
        first=words.day(shortage.first_day),
    )
    remedy = words.say("Buy it nearby, or get a further slot.")
    if material.case.cut:
        remedy = words.say("Buy it nearby, get a further slot, or cut production further.")
    return f"{lack} {remedy} {words.say('The advisor can price any offer that you get.')}"


def _to_find(words: Words, shortage: Shortage, material: Material) -> str:
    tonnes = math.ceil(round(shortage.quantity_teu * material.tonnes_per_teu, 3))
    return f"{words.number(tonnes)} t"


def _is_only_below_minimum(stock: StockProjection) -> bool:
    return stock.below_minimum and not (stock.low_store or stock.unavoidable)


def _shortage_text(words: Words, shortage: Shortage, material: Material) -> str:
    quantity = words.quantity(shortage.quantity_teu, material, estimate=True)
    day = words.short_day(shortage.first_day)
    if material.case.limits:
        quantity = _to_find(words, shortage, material)
        return words.say("Find {quantity} by {day}", quantity=quantity, day=day)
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


def _store_lines(words: Words, stock: StockProjection, material: Material) -> Iterator[str]:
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
