"""A site's materials, one to a row."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from feeds.erp.foreign import name_unread_parts
from feeds.erp.identifiers import identifier, identifier_key, lost_digits
from feeds.erp.judge import Counted
from feeds.erp.options import NUMBER_REMEDY, ErpOptions
from feeds.tables.cells import Cell, CellError, Row, plain_forms, quoted, text_of, word_key
from feeds.tables.doubts import Doubt, Doubts
from feeds.tables.header import Column, TableLayout
from feeds.tables.numbers import Numbers
from feeds.tables.table import RowError, Table, read_table
from policies.errors import InputError

_MOST_NAMED = 25
_TEXTS = ("material", "name", "like", "unit", "planners", "tariff", "suppliers")
_PRICES = (
    "holding_eur_per_{}_day",
    "shortage_eur_per_{}",
    "closing_credit_eur_per_{}",
    "waiting_eur_per_{}_day",
)
_FIGURES = (
    *("tonnes_per_teu", "demand_per_day", "capacity", "opening_stock", "minimum_stock_days"),
    *("usage_spread", "usage_persistence", "density_kg_per_m3"),
    *(price.format(unit) for price in _PRICES for unit in ("teu", "tonne")),
)
_WHOLE = ("lead_days", "most_per_day", "most_per_week")
_ORDER_TYPE_KEYS = ("quantity", "eur_per_teu", "eur_per_tonne", "late_days_percent", *_WHOLE)
_OF_AN_ORDER_TYPE = re.compile(
    rf"(.+?)[ _]+({'|'.join(_ORDER_TYPE_KEYS).replace('_', '[ _]')})", re.IGNORECASE
)
_SUPPLIER = re.compile(r"[\s,;]*([^=]*[^=\s])\s*=\s*([^\s,;=]+)[\s,;]*")
_LAYOUT = TableLayout(
    names={key: [key] for key in (*_TEXTS, *_FIGURES)}
    | {"comment": ["comment", "comments", "remarks", "note", "notes", "Bemerkung"]},
    required=[("material",)],
)


@dataclass(frozen=True)
class MaterialTable:
    rows: list[tuple[int, dict[str, object]]]  # each one's number, and its values by column
    columns: list[str]
    doubts: list[Doubt]  # remarks: a row too many or too few makes no other's terms wrong


def read_material_table(
    path: Path, options: ErpOptions, on_fault: Callable[[str, str], None] | None = None
) -> MaterialTable:
    """Blank cells are left out. Ranges are not checked here.

    With `on_fault(material, message)`, the faults of a row that names its material go there,
    and the row keeps the values that could be read. Faults of the whole file always raise.
    """
    table = _with_order_types(read_table(path, _LAYOUT))
    keys = [key for key in table.columns if key != "comment"]
    table.require_single(keys)
    figures = [key for key in keys if key not in _TEXTS and not key.endswith("_percent")]
    numbers = table.numbers(figures, options.number_format, NUMBER_REMEDY)
    readers = {key: _reader(key, numbers, options) for key in keys}
    materials, counted = [], []
    faults: list[str] = []
    rows_by_key: dict[str, int] = {}
    for row in table.rows:
        if text_of(row.cells[0]).startswith("# ") or not any(map(word_key, row.cells)):
            continue
        values, row_faults = _values(table, row, readers)
        if row.number in table.sheet.hidden and options.hidden_rows == "skip":
            continue
        if "material" in values:
            counted.append(Counted(row, str(values["material"]), 0, 0, 0))
            first = rows_by_key.setdefault(identifier_key(str(values["material"])), row.number)
            if first != row.number:
                row_faults.append(
                    table.cell_fault(row, "material", f"as in row {first}. Keep one.")
                )
        materials.append((row.number, values))
        if row_faults and on_fault and "material" in values:
            on_fault(str(values["material"]), "\n".join(map(str, row_faults)))
        else:
            faults += map(str, row_faults)
    if faults:
        raise InputError.listing(faults)
    doubts = Doubts(table.name)
    name_unread_parts(table, counted, options, doubts)
    remarks = [replace(doubt, in_question=False) for doubt in doubts.listed()]
    return MaterialTable(materials, keys, remarks)


def _with_order_types(table: Table) -> Table:
    """Adds the columns such as rail_lead_days; any other unknown one is a fault."""
    columns = dict(table.columns)
    faults: list[str] = []
    for column in table.unknown_columns():
        if parts := _OF_AN_ORDER_TYPE.fullmatch(plain_forms(column.label)):
            key = f"{parts[1]}_{parts[2].replace(' ', '_')}".lower()
            columns[key] = [*columns.get(key, ()), column]
        elif len(faults) < _MOST_NAMED:
            faults.append(str(table.fault(table.header, _unknown(column))))
    if faults:
        raise InputError.listing(faults)
    return replace(table, columns=columns)


def _unknown(column: Column) -> str:
    known = [*_TEXTS, *_FIGURES, *(f"TYPE_{key}" for key in _ORDER_TYPE_KEYS), "comment"]
    close = get_close_matches(column.label.lower(), known, n=1)
    remedy = f"Is it {close[0]}?" if close else f"The columns are {', '.join(known)}."
    return f"the column {quoted(column.label)} is unknown. {remedy}"


def _values(
    table: Table, row: Row, readers: dict[str, Callable[[Cell], object]]
) -> tuple[dict[str, object], list[RowError]]:
    if table.is_shifted(row):
        return {}, [table.shifted_fault(row)]
    values, faults = {}, []
    for key, reader in readers.items():
        if key == "material" or table.cell(row, key) != "":
            try:
                values[key] = table.read(row, key, reader)
            except RowError as fault:
                faults.append(fault)
    return values, faults


def _reader(key: str, numbers: Numbers, options: ErpOptions) -> Callable[[Cell], object]:
    units = options.units()

    def unit(cell: Cell) -> str:
        kilograms = units.get(word_key(cell), 0)
        if kilograms not in (None, 1000):
            raise CellError("but a material is planned in TEU or t. Use one of them.")
        return "t" if kilograms else "TEU"

    def whole(cell: Cell) -> int:
        if not (value := numbers.read(cell)).is_integer():
            raise CellError("but days and loads are counted whole. Round it.")
        return int(value)

    def share(cell: Cell) -> float:
        text = text_of(cell)
        return numbers.read(text[:-1].strip()) / 100 if text.endswith("%") else numbers.read(cell)

    def percentages(cell: Cell) -> list[float]:
        """Such as "70 20 10", or "70,5; 29,5"."""
        text = text_of(cell).strip("[]() ").replace("%", "")
        parts = re.split(r"[,;/]?\s+|[;/]", text) if re.search(r"[\s;/]", text) else text.split(",")
        return [numbers.read(part) for part in parts if part]

    if key.endswith("_late_days_percent"):
        return percentages
    readers: dict[str, Callable[[Cell], object]] = {
        "usage_spread": share,
        "material": _material_number,
        "like": _material_number,
        "name": lambda cell: " ".join(text_of(cell).split()),
        "tariff": text_of,
        "unit": unit,
        "planners": lambda cell: re.findall(r"[^\s,;]+", text_of(cell)),
        "suppliers": _suppliers,
    }
    return readers.get(key, whole if key.endswith(_WHOLE) else numbers.read)


def _material_number(cell: Cell) -> str:
    number = identifier(cell)
    if not number or lost_digits(number):
        raise CellError("but the material's whole number is needed. Enter it as text.")
    return number


def _suppliers(cell: Cell) -> dict[str, str]:
    text = text_of(cell)
    pairs = _SUPPLIER.findall(text)
    if _SUPPLIER.sub("", text) or len(dict(pairs)) < len(pairs):
        raise CellError("but each supplier needs one mode. Write it like 700100=barge 700200=rail.")
    return dict(pairs)
