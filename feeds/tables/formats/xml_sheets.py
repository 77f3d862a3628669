"""Workbooks in XML: OpenDocument's, and Excel's XML Spreadsheet 2003, which SAP names .xls.

They are read as a stream, since one element may ask to be repeated a million times.
"""

import re
from collections.abc import Mapping
from datetime import datetime
from xml.parsers import expat

from feeds.tables.cells import Cell
from feeds.tables.formats.sheet import NEVER_CALCULATED, Grid, Merge, Sheet, cell_of

_DURATION = re.compile(r"PT(\d+)H(\d+)M(\d+)")

Attributes = Mapping[str, str]  # by their names without a prefix


class _Reader:
    """Calls `start` and `end` for each element outside the comments on cells."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._sheets: list[Sheet] = []
        self._in_comment = False
        self.from_1904 = False
        self.text: list[str] = []
        self.cell: Attributes = {}
        self.new_sheet({})

    def read(self, xml: str | bytes) -> list[Sheet]:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._add_text
        parser.EntityDeclHandler = self._refuse_entity
        parser.Parse(xml, True)
        return self._sheets

    def new_sheet(self, attributes: Attributes) -> None:
        self.grid, self.sheet, self.number, self.index = Grid(self._name), attributes, 0, 0
        self.merges: list[Merge] = []

    def keep_sheet(self, title: str) -> None:
        self.grid.fill(self.merges)
        self._sheets.append(self.grid.sheet(title, counts_from_1904=self.from_1904))

    def start(self, tag: str, attributes: Attributes) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        raise NotImplementedError

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        self._in_comment |= tag in ("annotation", "Comment")
        if not self._in_comment:
            self.start(tag, {key.rpartition(":")[2]: text for key, text in attributes.items()})

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if not self._in_comment:
            self.end(tag)
        self._in_comment &= tag not in ("annotation", "Comment")

    def _add_text(self, text: str) -> None:
        if not self._in_comment:
            self.text.append(text)

    def _refuse_entity(self, *_: object) -> None:
        raise ValueError("no workbook declares entities")


class OpenDocument(_Reader):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._row: Attributes = {}
        self._filled: list[tuple[range, Cell]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            self.cell, self.text = attributes, []
        elif tag in ("p", "s", "tab", "line-break"):
            self.text.append(" ")
        elif tag == "table-row":
            self._row, self._filled, self.index = attributes, [], 0
        elif tag == "table":
            self.new_sheet(attributes)
        elif tag == "style":
            self._style = attributes.get("name", "")
        elif tag == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "null-date":
            self.from_1904 = attributes.get("date-value", "").startswith("1904")

    def end(self, tag: str) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            stop = self.index + int(self.cell.get("number-columns-repeated", 1))
            if tag == "table-cell" and (cell := self._value()) != "":
                self._filled.append((range(self.index, stop), cell))
                if (rows := int(self.cell.get("number-rows-spanned", 1))) > 1:
                    self.merges.append(Merge(self.index, self.number + 1, self.number + rows))
            self.index = stop
        elif tag == "table-row":
            self._end_row()
        elif tag == "table" and self.sheet.get("style-name") not in self._hidden_styles:
            self.keep_sheet(self.sheet.get("name", ""))

    def _end_row(self) -> None:
        first = self.number + 1
        self.number += int(self._row.get("number-rows-repeated", 1))
        if not self._filled:
            return
        self.grid.require_room(self.number, self._filled[-1][0].stop, self.number + 1 - first)
        for number in range(first, self.number + 1):
            for indexes, cell in self._filled:
                for index in indexes:
                    self.grid.put(number, index, cell)
            if self._row.get("visibility", "visible") != "visible":
                self.grid.hidden.add(number)

    def _value(self) -> Cell:
        cell, text = self.cell, "".join(self.text)
        kind = cell.get("value-type")
        if kind in ("float", "currency", "percentage") and "value" in cell:
            return float(cell["value"])
        if kind == "date":
            return datetime.fromisoformat(cell["date-value"]).replace(tzinfo=None)
        if kind == "time" and (clock := _DURATION.match(cell["time-value"])):
            return ":".join(part.zfill(2) for part in clock.groups())
        if kind == "boolean":
            return cell["boolean-value"]
        if kind == "error":
            return "#VALUE!"
        if "formula" in cell and not kind and not self.text:
            return NEVER_CALCULATED
        return cell_of(text.strip() or cell.get("string-value"))


class XmlSpreadsheet(_Reader):
    _kind: str | None = None  # of the cell's data
    _is_hidden = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "Cell":
            self.cell, self.text, self._kind = attributes, [], None
            self.index = _position(attributes, self.index)
        elif tag == "Data":
            self._kind = attributes.get("Type", "String")
        elif tag == "Row":
            self.number, self.index = _position(attributes, self.number), 0
            if attributes.get("Hidden") == "1":
                self.grid.hidden.add(self.number)
            self.number += int(attributes.get("Span", 0))
        elif tag == "Worksheet":
            self.new_sheet(attributes)
            self._is_hidden = False
        elif tag == "Visible":
            self.text = []
        elif tag == "Date1904":
            self.from_1904 = True

    def end(self, tag: str) -> None:
        if tag == "Cell":
            self.grid.put(self.number, self.index - 1, self._value())
            if down := int(self.cell.get("MergeDown", 0)):
                self.merges.append(Merge(self.index - 1, self.number, self.number + down))
            self.index += int(self.cell.get("MergeAcross", 0))
        elif tag == "Visible":
            self._is_hidden = "Hidden" in "".join(self.text)
        elif tag == "Worksheet" and not self._is_hidden:
            self.keep_sheet(self.sheet.get("Name", ""))

    def _value(self) -> Cell:
        text = "".join(self.text).strip()
        if "Formula" in self.cell and not text and self._kind != "String":
            return NEVER_CALCULATED
        try:
            if self._kind == "Number":
                return float(text)
            if self._kind == "DateTime":
                moment = datetime.fromisoformat(text).replace(tzinfo=None)
                return moment if moment.year >= 1900 else cell_of(moment.time())
        except ValueError:
            pass  # programs declare a type and then write what they like
        return cell_of(text)


def _position(attributes: Attributes, before: int) -> int:
    """From 1. A row or a cell follows the one before it, unless it says where it stands."""
    if (position := int(attributes.get("Index", before + 1))) <= before:
        raise ValueError("rows or cells are out of order")
    return position
