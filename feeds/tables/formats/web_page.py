"""The tables of a web page, as one sheet. SAP and many web systems name such a page .xls."""

import email
import re
from contextlib import suppress
from html.parser import HTMLParser

from feeds.tables.cells import Cell
from feeds.tables.files import MOST_COLUMNS, require_within_limits
from feeds.tables.formats.sheet import Grid, InputSheet, Merge, cell_of
from feeds.tables.text import decode

_HIDDEN = re.compile(r"display\s*:\s*none|visibility\s*:\s*(hidden|collapse)", re.IGNORECASE)
_NOT_SHOWN = ("script", "style", "xml", "title")
_BREAKS = ("br", "p", "div", "caption", "h1", "h2", "h3", "h4", "li")


def archived_pages(name: str, content: bytes) -> list[InputSheet]:
    """Of an MHTML file, which packs pages as a mail packs attachments."""
    sheets = []
    for part in email.message_from_bytes(content).walk():
        page = part.get_payload(decode=True)
        if part.get_content_type() == "text/html" and isinstance(page, bytes) and page.strip():
            sheets.append(page_sheet(name, decode(name, page)))
    return sheets


def page_sheet(name: str, page: str) -> InputSheet:
    """Text between the tables becomes rows of one cell, since it may name a unit or a gauge."""
    lower = page.lower()
    require_within_limits(
        name, rows=lower.count("<tr"), cells=lower.count("<td") + lower.count("<th")
    )
    if "</table" not in lower[lower.rfind("<table") :] and "<table" in lower:
        raise ValueError("the page is cut off")
    reader = _PageReader(name)
    reader.feed(page)
    reader.close()
    reader.end_text()
    reader.grid.fill(reader.merges)
    return reader.grid.sheet("")


class _PageReader(HTMLParser):
    """End tags of cells and rows are optional in HTML, so each start ends what came before."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.grid = Grid(name)
        self.merges: list[Merge] = []
        self._number = self._index = 0
        self._taken_until: dict[int, int] = {}  # by column: the last row of a cell from above
        self._cell: dict[str, str | None] | None = None
        self._text: list[str] = []
        self._is_shown = True

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("td", "th"):
            self.end_text()
            self._cell = dict(attrs)
        elif tag == "tr":
            self.end_text()
            self._number, self._index = self._number + 1, 0
            if any(key == "hidden" or _HIDDEN.search(text or "") for key, text in attrs):
                self.grid.hidden.add(self._number)
        elif tag == "table":
            self.end_text()
            self._taken_until = {}
        elif tag in _NOT_SHOWN:
            self._is_shown = False
        elif tag in _BREAKS:
            self._break()

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self.end_text()
        elif tag in _NOT_SHOWN:
            self._is_shown = True
        elif tag in _BREAKS:
            self._break()

    def handle_data(self, data: str) -> None:
        if self._is_shown:
            self._text.append(data)

    def end_text(self) -> None:
        cell: Cell = cell_of(" ".join("".join(self._text).split()))
        attributes, self._cell, self._text = self._cell, None, []
        if attributes is None:
            if cell != "":
                self._number += 1
                self.grid.put(self._number, 0, cell)
            return
        with suppress(ValueError):  # Excel keeps the unrounded number beside what it shows
            cell = float(attributes.get("x:num") or "")
        self._number = self._number or 1
        while self._taken_until.get(self._index, 0) >= self._number:
            self._index += 1
        self.grid.put(self._number, self._index, cell)
        columns, rows = (_span(attributes.get(key)) for key in ("colspan", "rowspan"))
        self.grid.require_room(self._number, self._index + columns, 0)
        if rows > 1:
            last = self._number + rows - 1
            self.merges.append(Merge(self._index, self._number, last))
            self._taken_until |= dict.fromkeys(range(self._index, self._index + columns), last)
        self._index += columns

    def _break(self) -> None:
        if self._cell is None:
            self.end_text()
        else:
            self._text.append(" ")


def _span(text: str | None) -> int:
    return min(max(int(text), 1), MOST_COLUMNS) if text and text.isdecimal() else 1
