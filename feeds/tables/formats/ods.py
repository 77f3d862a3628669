"""OpenDocument workbooks."""

import zipfile

from feeds.tables.files import require_within_limits
from feeds.tables.formats.sheet import NEVER_CALCULATED, Merge, SheetReader
from feeds.tables.formats.workbook import SPREADSHEET_ERROR, SheetSurvey, workbook_sheets
from feeds.tables.formats.xml_stream import Attributes, XmlStream
from policies.errors import InputError


def ods_sheets(name: str, archive: zipfile.ZipFile, content: bytes) -> list[SheetReader]:
    manifests = [member for member in archive.namelist() if "manifest.xml" in member]
    if any(b"encryption-data" in archive.read(member) for member in manifests):
        raise InputError(f"{name} is a workbook with a password. Save it without one.")
    found = _Surveyor(name)
    found.parse(archive.read("content.xml"))
    # calamine reads all its sheets at once.
    require_within_limits(name, cells=sum(one.rows * one.columns for one in found.surveys))
    return workbook_sheets(
        name, content, lambda at, _title: found.surveys[at], from_1904=found.from_1904
    )


class _Surveyor(XmlStream):
    """One element may ask to be repeated a million times."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self.surveys: list[SheetSurvey] = []
        self.from_1904 = False
        self._rows = range(1, 1)
        self._index = 0
        self._is_hidden = False
        self._without_result: tuple[int, int] | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            first, self._without_result = self._index, None
            self._index += int(attributes.get("number-columns-repeated", 1))
            if attributes.keys() & {"value-type", "value", "formula"}:
                self._note_cell(first, attributes)
        elif tag == "p" and self._without_result:  # its result is empty text
            self.surveys[-1].unreadable.pop(self._without_result, None)
        elif tag == "table-row":
            rows = int(attributes.get("number-rows-repeated", 1))
            self._rows, self._index = range(self._rows.stop, self._rows.stop + rows), 0
            self._is_hidden = attributes.get("visibility", "visible") != "visible"
        elif tag == "table":
            self.surveys.append(SheetSurvey())
            self._rows = range(1, 1)
        elif tag == "null-date":
            self.from_1904 = attributes.get("date-value", "").startswith("1904")

    def _note_cell(self, index: int, attributes: Attributes) -> None:
        survey, first = self.surveys[-1], self._rows.start
        survey.reach(self._rows.stop - 1, self._index - 1)
        survey.require_within_limits(self._name)
        if self._is_hidden:
            survey.hidden.update(self._rows)
            self._is_hidden = False
        if (spanned := int(attributes.get("number-rows-spanned", 1))) > 1:
            survey.merges.append(Merge(index, first, first + spanned - 1))
        if (kind := attributes.get("value-type")) == "error":
            survey.unreadable[first, index] = SPREADSHEET_ERROR
        elif "formula" in attributes and not kind:
            survey.unreadable[first, index] = NEVER_CALCULATED
            self._without_result = first, index
