"""Excel's XML Spreadsheet 2003, which SAP names .xls. calamine does not know it."""

from datetime import datetime

from feeds.tables.cells import Cell
from feeds.tables.formats.sheet import NEVER_CALCULATED, Grid, InputSheet, Merge, cell_of
from feeds.tables.formats.xml_stream import Attributes, XmlStream


class XmlSpreadsheet(XmlStream):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._sheets: list[InputSheet] = []
        self._from_1904 = False
        self._text: list[str] = []
        self._cell: Attributes = {}
        self._kind: str | None = None  # of the cell's data
        self._new_sheet("")

    def read(self, xml: str) -> list[InputSheet]:
        self.parse(xml)
        return self._sheets

    def _new_sheet(self, title: str) -> None:
        self._grid, self._title, self._number, self._index = Grid(self._name), title, 0, 0
        self._merges: list[Merge] = []
        self._is_hidden = False

    def characters(self, text: str) -> None:
        self._text.append(text)

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "Cell":
            self._cell, self._text, self._kind = attributes, [], None
            self._index = _position(attributes, self._index)
        elif tag == "Data":
            self._kind = attributes.get("Type", "String")
        elif tag == "Row":
            self._number, self._index = _position(attributes, self._number), 0
            if attributes.get("Hidden") == "1":
                self._grid.hidden.add(self._number)
            self._number += int(attributes.get("Span", 0))
        elif tag == "Worksheet":
            self._new_sheet(attributes.get("Name", ""))
        elif tag == "Visible":
            self._text = []
        elif tag == "Date1904":
            self._from_1904 = True

    def end(self, tag: str) -> None:
        if tag == "Cell":
            self._grid.put(self._number, self._index - 1, self._value())
            if down := int(self._cell.get("MergeDown", 0)):
                self._merges.append(Merge(self._index - 1, self._number, self._number + down))
            self._index += int(self._cell.get("MergeAcross", 0))
        elif tag == "Visible":
            self._is_hidden = "Hidden" in "".join(self._text)
        elif tag == "Worksheet" and not self._is_hidden:
            self._grid.fill(self._merges)
            self._sheets.append(self._grid.sheet(self._title, counts_from_1904=self._from_1904))

    def _value(self) -> Cell:
        text = "".join(self._text).strip()
        if "Formula" in self._cell and not text and self._kind != "String":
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
