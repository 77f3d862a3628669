"""Open loads in words: when each should come and with how much, and which need attention."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from policies.briefing.advice import AdvisedOrder
from policies.briefing.briefing import MaterialBriefing, OrderStanding, StockProjection
from policies.briefing.inputs import OpenOrder
from policies.terms.material import Material
from reports.mail.alarm import alarm_text
from reports.mail.cuts import cut_sentences
from reports.mail.letter import Passage, Section, joined
from reports.mail.stock import cover_text
from reports.wording.commands import MaterialCommands
from reports.wording.language import Words, capitalised, sentence
from reports.wording.orders import load_text, loads_text, mode_text, order_name


class LoadAlerts(NamedTuple):
    stranded: tuple[Passage, ...] = ()  # they wait for water
    others: tuple[Passage, ...] = ()  # late, or due on a likely stop day


def arrival_lines(words: Words, item: MaterialBriefing) -> Iterator[str]:
    """Of today's orders: one for each day and supplier, and each barge that will bring less."""
    expected, cut = item.stock.advised if item.stock else {}, item.cut_to_decide

    def arrival(order: AdvisedOrder) -> str:
        due, load = words.day(order.due), expected.get(order.order_type)
        if load is None or (load.day, load.quantity_teu) == (order.due, order.quantity_teu):
            return words.say("arrival on {day}", day=due)
        quantity = words.quantity(load.quantity_teu, item.material, estimate=True)
        if load.day == order.due:
            return words.say(
                "arrival on {day}, with about {quantity} on board", day=due, quantity=quantity
            )
        return words.say(
            "due on {due}, but expect it on {day}, with about {quantity} on board",
            due=due,
            day=words.day(load.day),
            quantity=quantity,
        )

    def terms(order: AdvisedOrder) -> tuple[str, list[str]]:
        kind = item.material.case.order_type(order.order_type)
        return arrival(order), item.material.suppliers_of(kind)

    by_day = sorted(item.loads_to_place, key=lambda order: order.due)
    groups = [(*alike, list(orders)) for alike, orders in groupby(by_day, terms)]
    for text, names, orders in groups:
        loads = loads_text(words, orders, item.material)
        line = sentence(f"{loads}: {text}" if groups[1:] or cut else capitalised(text))
        if names:
            line += " " + words.say("Supplier: {name}.", name=", ".join(names))
        yield line
    if cut:
        yield cut_sentences(words, cut, item.material)


def open_orders_section(words: Words, stock: StockProjection, material: Material) -> Section:
    return Section(
        title=words.say("Open orders"),
        entries=tuple(
            _open_order(words, alike, material) for alike in _alike(stock.orders, material)
        ),
    )


def load_alerts(words: Words, item: MaterialBriefing) -> LoadAlerts:
    stock, material = item.stock, item.material
    if stock is None:
        return LoadAlerts()
    others = [_late_order(words, alike, material) for alike in _alike(stock.late, material)]
    if stopped := [standing for standing in stock.orders if standing.likely_stop]:
        others.append(_likely_stops(words, stopped, material))
    return LoadAlerts((_stranded(words, stock, material),) if stock.stranded else (), tuple(others))


def load_troubles(words: Words, stocks: Sequence[StockProjection]) -> list[str]:
    """Such as "2 loads stranded" and "1 order late"."""
    stranded = sum(len(stock.stranded) for stock in stocks)
    late = sum(len(stock.late) for stock in stocks)
    troubles = {
        words.plural("{count} load stranded", "{count} loads stranded", stranded): stranded,
        words.plural("{count} order late", "{count} orders late", late): late,
    }
    return [text for text, count in troubles.items() if count]


def warning_lines(words: Words, item: MaterialBriefing) -> Iterator[str]:
    """The alarm and each alert about loads, on one line each."""
    if alarm := alarm_text(words, item):
        yield sentence(alarm)
    stranded, others = load_alerts(words, item)
    for entry in (*stranded, *others):
        yield " ".join((sentence(entry.title), *entry.lines))


def _alike(standings: Sequence[OrderStanding], material: Material) -> list[list[OrderStanding]]:
    """A day's trucks are one entry. Each barge has a fate of its own."""
    groups: dict[object, list[OrderStanding]] = {}
    for standing in standings:
        order = standing.order
        key = order.mode, order.quantity_teu, order.due, standing.counted
        groups.setdefault(order if material.case.is_river_mode(order.mode) else key, []).append(
            standing
        )
    return list(groups.values())


def _open_order(words: Words, alike: list[OrderStanding], material: Material) -> Passage:
    standing, order = alike[0], alike[0].order
    facts = ["; ".join(order_name(words, each.order) for each in alike)]
    if order.supplier:
        facts.append(words.say("supplier {name}", name=order.supplier))
    if standing.days_late:
        facts.append(words.say("{days} late", days=words.days(standing.days_late)))
    if standing.waits_for:
        waits = {"water": words.say("waits for water"), "room": words.say("waits for room")}
        facts.append(waits[standing.waits_for])
    if standing.stop_chance is not None:
        facts.append(
            words.say("chance of a stop {chance}", chance=words.chance(standing.stop_chance))
        )
    return Passage(
        title=_load(words, order, material, len(alike)),
        value=words.say("due {day}", day=words.day(order.due)),
        lines=tuple(filter(None, (joined(*facts), _expected(words, standing, material)))),
        tone="warning" if standing.days_late or standing.likely_stop else "plain",
    )


def _expected(words: Words, standing: OrderStanding, material: Material) -> str:
    """Nothing if it counts as it was promised."""
    day, teu = standing.expected_day, standing.expected_teu
    if standing.withheld:
        return words.say("It is not counted, since its order type cannot be had on that day.")
    if day is None or teu is None:
        return words.say("It is not counted.")
    order = standing.order
    if order.loaded and material.case.is_river_mode(order.mode):
        quantity = words.quantity(teu, material)
        return words.say(
            "It has sailed with {quantity}, for {day}.", quantity=quantity, day=words.day(day)
        )
    may_be_less = material.case.tariff.has_part_loads and material.case.is_river_mode(order.mode)
    if (day, teu) == (order.due, order.quantity_teu) and not may_be_less:
        return ""
    return words.say(
        "Expect {quantity} on {day}.",
        quantity=words.quantity(teu, material, estimate=True),
        day=words.day(day),
    )


def _stranded(words: Words, stock: StockProjection, material: Material) -> Passage:
    lines = [
        words.say(
            "{order} was due on {day}. {expected}",
            order=_named(words, standing.order, material),
            day=words.day(standing.order.due),
            expected=_expected(words, standing, material),
        )
        for standing in stock.stranded
    ]
    count = len(lines)
    advice = words.plural(
        "It is late and barges have lately been stopped. Cover without it: {days}. Ask the "
        "carrier, and record its receipt or its new date.",
        "They are late and barges have lately been stopped. Cover without them: {days}. Ask the "
        "carrier, and record each receipt or new date.",
        count,
        days=cover_text(words, stock.cover_without_stranded_days),
    )
    ids = [stock.stranded[0].order.id] * (count == 1)  # each barge has a fate of its own
    commands = MaterialCommands(material)
    return Passage(
        title=words.plural(
            "A load is stranded, waiting for water",
            "{count} loads are stranded, waiting for water",
            count,
        ),
        lines=(*lines, f"{advice} {_suppliers(words, stock.stranded, material)}".strip()),
        actions=(commands.receive(*ids), commands.move(*ids)),
        tone="warning",
    )


def _late_order(words: Words, alike: list[OrderStanding], material: Material) -> Passage:
    standing, order, commands = alike[0], alike[0].order, MaterialCommands(material)
    if alike[1:]:
        counting = (
            words.say("They still count toward cover.")
            if standing.counted
            else words.say("They no longer count toward cover, until they get a new date.")
        )
        names = "; ".join(order_name(words, each.order) for each in alike)
        ids = [each.order.id for each in alike]
        return Passage(
            title=words.say(
                "{loads} are {days} late",
                loads=_load(words, order, material, len(alike)),
                days=words.days(standing.days_late),
            ),
            lines=(f"{names}. {counting} {words.say('Record each receipt or new date.')}",),
            actions=(commands.receive(*ids), commands.move(*ids)),
            tone="warning",
        )
    sentences = [
        words.say("The store is too full for it, so it may be waiting outside.")
        if standing.waits_for == "room"
        else "",
        words.say("It still counts toward cover.")
        if standing.counted
        else words.say("It no longer counts toward cover, until it gets a new date."),
        _without(words, standing),
        words.say("Record its receipt, or its new date."),
        _suppliers(words, alike, material),
    ]
    return Passage(
        title=words.say(
            "{order} is {days} late",
            order=_named(words, order, material),
            days=words.days(standing.days_late),
        ),
        lines=(" ".join(filter(None, sentences)),),
        actions=(commands.receive(order.id), commands.move(order.id)),
        tone="warning",
    )


def _likely_stops(words: Words, standings: Sequence[OrderStanding], material: Material) -> Passage:
    withouts = [_without(words, standing) for standing in standings]
    is_alike = len(standings) > 1 and len(set(withouts)) == 1
    lines = [
        words.say(
            "{order}, due {day}: chance of a stop {chance}. {without}",
            order=order_name(words, standing.order),
            day=words.day(standing.order.due),
            chance=words.chance(standing.stop_chance or 0),
            without="" if is_alike else without,
        ).strip()
        for standing, without in zip(standings, withouts, strict=True)
    ]
    if is_alike:
        lines.append(_without(words, standings[0], of_several=True))
    if material.case.counting.uncounted_stop_chance is not None or not standings[0].counted:
        counting = words.say("Such a load does not count toward cover.")
    elif material.case.tariff.waits:
        counting = words.say("Such a load waits for water, and counts from the day it should come.")
    else:
        counting = words.say("Such a load still counts toward cover.")
    count = len(standings)
    advice = words.say("Ask the carrier, and record any new date.")
    advice = f"{counting} {advice} {_suppliers(words, standings, material)}".strip()
    return Passage(
        title=words.plural(
            "A barge is due on a likely stop day",
            "{count} barges are due on likely stop days",
            count,
        ),
        lines=(*lines, advice),
        actions=(MaterialCommands(material).move(*[standings[0].order.id] * (count == 1)),),
        tone="warning",
    )


def _without(words: Words, standing: OrderStanding, *, of_several: bool = False) -> str:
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
    if of_several:
        return f"{words.say('Cover without any one of them: {days}.', days=cover)} {rescue}"
    return f"{words.say('Cover without it: {days}.', days=cover)} {rescue}"


def _suppliers(words: Words, standings: Sequence[OrderStanding], material: Material) -> str:
    """Whom to call. An order that the ERP has not shown has its type's, if that is only one."""

    def supplier(order: OpenOrder) -> str:
        kind = material.case.type_of(order.order_type, order.mode, order.quantity_teu)
        possible = material.suppliers_of(kind)
        return order.supplier or (possible[0] if len(possible) == 1 else "")

    names = dict.fromkeys(filter(None, (supplier(standing.order) for standing in standings)))
    return words.say("The supplier is {name}.", name=words.listing(list(names))) if names else ""


def _named(words: Words, order: OpenOrder, material: Material) -> str:
    return f"{order_name(words, order)} ({_load(words, order, material)})"


def _load(words: Words, order: OpenOrder, material: Material, count: int = 1) -> str:
    return f"{count} × " * (count > 1) + load_text(words, order.quantity_teu, order.mode, material)
