"""The figures behind a decision, from which each feature can be recomputed by hand."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from policies.briefing.advice import Advice
from policies.briefing.briefing import StockProjection
from policies.briefing.day_by_day import DayRow
from policies.rules.features import FEATURES
from policies.terms.material import Material
from reports.audit.explanation import ExplainedDecision, Workings
from reports.audit.rates import band_rates
from reports.audit.trail import Decided
from reports.spreadsheet import Sheet, Value
from reports.wording.conditions import feature_label, feature_unit
from reports.wording.language import Words, capitalised
from reports.wording.orders import decision_text, order_name

_DAYS_AFTER_THE_GAP = 7
_DECIMALS = 4


@dataclass(frozen=True)
class FigureTable:
    sheet: Sheet
    note: str  # how to read it


def figure_tables(
    words: Words, decision: ExplainedDecision, *, every_day: bool = False
) -> list[FigureTable]:
    """Unless `every_day`, the stock ends a week after its last load or first gap."""
    decided, workings = decision.decided, decision.workings
    material = decided.material
    tables = [_features(words, decided.advice, material)] if decided.advice else []
    if workings and (stock := workings.briefing.stock):
        days = workings.days if every_day else _telling_days(workings.days, stock)
        tables += [_open_orders(words, stock, material), _stock(words, days, stock, material)]
    if workings:
        tables += [_river(words, workings, decided), _order_types(words, workings, material)]
    tables.append(_bands(words, decided))
    return [table for table in tables if table.sheet.rows]


def shown_rows(words: Words, sheet: Sheet) -> list[list[str]]:
    """A column's figures all get the decimals that one of them needs."""

    def decimals(column: tuple[Value, ...]) -> int:
        figures = [value for value in column if isinstance(value, float)]
        enough = (n for n in range(_DECIMALS) if all(round(x, n) == x for x in figures))
        return next(enough, _DECIMALS)

    def shown(value: Value, places: int) -> str:
        if isinstance(value, date):
            return words.day(value)
        if isinstance(value, float):
            return words.fixed(value + 0.0, places)
        return "" if value is None else str(value)

    places = list(map(decimals, zip(*sheet.rows, strict=True)))
    return [list(map(shown, row, places)) for row in sheet.rows]


def _features(words: Words, advice: Advice, material: Material) -> FigureTable:
    rows: list[list[Value]] = []
    for name in sorted(FEATURES.keys() & advice.features, key=[*FEATURES].index):
        unit, divisor = feature_unit(name, material)
        value = round(advice.features[name] / divisor, _DECIMALS)
        unit = words.say("days") if unit == "days" else unit
        seen = dict.fromkeys(
            f"{capitalised(decision_text(words, tree.order_type, material.case))}: "
            f"{words.number(step.value / divisor)}"
            for tree in advice.trace
            for step in tree.steps
            if step.feature == name
        )
        rows.append([feature_label(name, words.language), name, value, unit, "; ".join(seen)])
    columns: tuple[str, ...] = (
        words.say("Feature"),
        words.say("Key"),
        words.say("Value"),
        words.say("Unit"),
    )
    columns += (words.say("As the trees tested it"),)
    note = words.say(
        "As recorded: before the day's orders, and as a barge's tree sees them. The policy's "
        "rules define each."
    )
    return FigureTable(Sheet(title=words.say("Features"), columns=columns, rows=rows), note)


def _open_orders(words: Words, stock: StockProjection, material: Material) -> FigureTable:
    rows: list[list[Value]] = [
        [
            capitalised(order_name(words, it.order)),
            it.order.due,
            _amount(it.order.quantity_teu, material),
            it.expected_day,
            _amount(it.expected_teu or 0.0, material),
        ]
        for it in stock.orders
    ]
    columns = (
        words.say("Open order"),
        words.say("Due on"),
        words.say("Open ({unit})", unit=material.unit),
        words.say("Counts on"),
        words.say("Counts with ({unit})", unit=material.unit),
    )
    note = words.say("In the expected view.")
    return FigureTable(Sheet(title=words.say("Orders counted"), columns=columns, rows=rows), note)


def _stock(
    words: Words, days: list[DayRow], stock: StockProjection, material: Material
) -> FigureTable:
    rows: list[list[Value]] = [
        [
            ahead,
            row.day,
            *(
                _amount(teu, material)
                for view in (row.expected, row.cautious)
                for teu in (view.arriving_teu, view.use_teu, view.stock_teu, view.lost_teu)
            ),
        ]
        for ahead, row in enumerate(days)
    ]
    parts = (words.say("arrives"), words.say("used"), words.say("stock"), words.say("short"))
    views = (words.say("Expected"), words.say("Cautious"))
    columns = (
        words.say("Day"),
        words.say("Date"),
        *(f"{view}: {part}" for view in views for part in parts),
    )
    note = words.say(
        "In {unit}, from {stock} in the morning, if nothing more is ordered. A day's stock is that "
        "of the day before, plus what arrives, less what is used. Cover is the days after day 0 "
        "that pass before the first that is short, less the minimum stock of {days}.",
        unit=material.unit,
        stock=words.quantity(stock.expected.opening_teu, material),
        days=words.days(material.case.minimum_stock_days),
    )
    return FigureTable(Sheet(title=words.say("Stock by day"), columns=columns, rows=rows), note)


def _telling_days(days: list[DayRow], stock: StockProjection) -> list[DayRow]:
    loads = (
        n for n, row in enumerate(days) if row.cautious.arriving_teu or row.expected.arriving_teu
    )
    last = max(stock.cover_days, stock.cautious_cover_days, *loads)
    return days[: last + _DAYS_AFTER_THE_GAP + 1]


def _river(words: Words, workings: Workings, decided: Decided) -> FigureTable:
    material = decided.material
    rows: list[list[Value]] = [
        [
            (row.day - decided.day).days,
            row.day,
            round(row.level_cm, 2),
            _rate(row.barge_eur_per_teu, material),
            None if row.barge_load is None else round(100 * row.barge_load, 2),
        ]
        for row in workings.river
    ]
    columns = (
        words.say("Day"),
        words.say("Date"),
        words.say("Level (cm)"),
        words.say("Barge rate (EUR/{unit})", unit=material.unit),
        words.say("Barge load (%)"),
    )
    note = words.say(
        "Levels after day 0 are the median forecast. Rate and load are those expected of a barge "
        "that arrives on the day. The first is for one ordered on day 0, and the mean of the "
        "others is the later one. The expected rise is that mean less the first."
    )
    return FigureTable(Sheet(title=words.say("River by day"), columns=columns, rows=rows), note)


def _order_types(words: Words, workings: Workings, material: Material) -> FigureTable:
    rows: list[list[Value]] = [
        [
            capitalised(decision_text(words, it.name, material.case)),
            *(it.due, it.bridge_days, it.late_days),
            *(_rate(eur, material) for eur in (it.eur_per_teu, it.later_eur_per_teu)),
        ]
        for it in workings.order_types
    ]
    columns = (
        words.say("Order type"),
        words.say("Due on"),
        words.say("Wait (days)"),
        words.say("Cautious delay (days)"),
        words.say("Now (EUR/{unit})", unit=material.unit),
        words.say("Later (EUR/{unit})", unit=material.unit),
    )
    note = words.say(
        "The wait is that for a load of the next order day. Spare cover is the position less the "
        "barge's wait. The cautious one is the cautious cover less wait and delay, where a gap "
        "before the due day and its delay is passed over. Rates are all-in."
    )
    return FigureTable(Sheet(title=words.say("Order types"), columns=columns, rows=rows), note)


def _bands(words: Words, decided: Decided) -> FigureTable:
    def rows() -> Iterator[list[Value]]:
        bands = band_rates(words, decided)
        for name, chance, rate in bands:
            yield [name, chance, round(rate, _DECIMALS), round(chance * rate, _DECIMALS)]
        if bands:
            total = sum(chance * rate for _, chance, rate in bands)
            yield [words.say("Sum: the expected rate"), None, None, round(total, _DECIMALS)]

    columns = (
        words.say("Band"),
        words.say("Chance"),
        words.say("Barge rate (EUR/{unit})", unit=decided.material.unit),
        words.say("Chance × rate"),
    )
    note = words.say("For a barge ordered on day 0, by the level that sets its price.")
    sheet = Sheet(title=words.say("Expected rate"), columns=columns, rows=list(rows()))
    return FigureTable(sheet, note)


def _amount(teu: float, material: Material) -> float:
    return round(float(teu) * material.units_per_teu, 2)


def _rate(eur_per_teu: float | None, material: Material) -> float | None:
    return None if eur_per_teu is None else round(eur_per_teu / material.units_per_teu, 2)
