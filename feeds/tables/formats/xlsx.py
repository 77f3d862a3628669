"""XLSX workbooks, in the usual and the strict flavour. No style can make one unreadable."""

import html
import re
import zipfile
from xml.etree import ElementTree

from feeds.tables.formats.sheet import NEVER_CALCULATED, SheetReader
from feeds.tables.formats.workbook import SPREADSHEET_ERROR, SheetSurvey, workbook_sheets

_PREFIX = rb"(?:\w+:)?"
_FILLED_CELL = re.compile(rb"<%sc(?:\s[^<>]*)?(?<!/)>" % _PREFIX)
_PLACE = re.compile(rb"""<%sc\s(?:[^<>]*\s)??r\s*=\s*["']([A-Za-z]+)(\d+)[^<>]*(?<!/)>""" % _PREFIX)
_ROW = re.compile(rb"<%srow\b([^<>]*)>" % _PREFIX)
_ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["'](\d+)""")
_HIDDEN = re.compile(rb"""\b(?:hidden=["'](?:1|true)|ht=["']0["'])""")
_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|<%sf[ >]""" % _PREFIX)
_CELL = re.compile(rb"<%sc\s([^<>]*)(?<!/)>(.*?)</%sc>" % (_PREFIX, _PREFIX), re.DOTALL)
_FORMULA = re.compile(rb"<%sf\b[^<>]*>([^<]*)" % _PREFIX)
_RESULT = re.compile(rb"<%sv>([^<]+)" % _PREFIX)
_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_KIND = re.compile(rb"""\bt=["'](\w+)""")


def xlsx_sheets(name: str, archive: zipfile.ZipFile, content: bytes) -> list[SheetReader]:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = [
        next(link for key, link in sheet.items() if key.endswith("}id"))
        for sheet in book.iterfind("{*}sheets/{*}sheet")
    ]
    parts = linked_parts(archive, "xl/_rels/workbook.xml.rels")

    struck = _struck_styles(archive)

    def is_set(tag: str, key: str) -> bool:
        return any(part.get(key) in ("1", "true") for part in book.iterfind(f"{{*}}{tag}"))

    def survey(at: int, _title: str) -> SheetSurvey:
        xml = archive.read(parts[links[at]])
        found = _extent(xml)
        if _ERROR_OR_FORMULA.search(xml):
            found.unreadable = _unreadable(xml, is_stale=is_set("calcPr", "fullCalcOnLoad"))
        for cell in _FILLED_CELL.findall(xml) if struck else ():
            if struck.intersection(_STYLE.findall(cell)) and (place := _PLACE.match(cell)):
                found.struck.add(int(place[2]))
        return found

    return workbook_sheets(name, content, survey, from_1904=is_set("workbookPr", "date1904"))


def linked_parts(archive: zipfile.ZipFile, links: str) -> dict[str, str]:
    """The archive's member for each link's id. Their names' letter case may differ."""
    members = {member.lower(): member for member in archive.namelist()}
    return {
        link.attrib["Id"]: members.get("xl/" + re.sub("^/?xl/", "", target.lower()), target)
        for link in ElementTree.fromstring(archive.read(links))
        if (target := link.get("Target"))
    }


def _struck_styles(archive: zipfile.ZipFile) -> set[bytes]:
    """The numbers of the styles whose text is struck through."""
    if "xl/styles.xml" not in archive.namelist() or b"strike" not in archive.read("xl/styles.xml"):
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    fonts = {
        str(at)
        for at, font in enumerate(styles.iterfind("{*}fonts/{*}font"))
        if any(line.get("val", "1") in ("1", "true") for line in font.iterfind("{*}strike"))
    }
    of_cells = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % at for at, style in of_cells if style.get("fontId") in fonts}


def _extent(xml: bytes) -> SheetSurvey:
    """And the hidden rows. A row or a cell that does not give its place follows the one before."""
    survey, number = SheetSurvey(), 0
    for attributes in _ROW.findall(xml):
        stated = _ROW_NUMBER.search(attributes)
        number = int(stated[1]) if stated else number + 1
        if _HIDDEN.search(attributes):
            survey.hidden.add(number)
    places = _PLACE.findall(xml)
    survey.rows = max(map(int, {digits for _, digits in places}), default=0)
    survey.columns = max(map(_index, {letters for letters, _ in places}), default=-1) + 1
    if len(places) < len(_FILLED_CELL.findall(xml)):
        survey.rows = max(survey.rows, number)
        survey.columns += max(len(_FILLED_CELL.findall(row)) for row in _ROW.split(xml))
    return survey


def _unreadable(xml: bytes, *, is_stale: bool) -> dict[tuple[int, int], str]:
    """Programs that write formulas store no result, or 0 for each. Either would pass for "none"."""
    found, zeros, has_results = {}, {}, False
    for cell in _CELL.finditer(xml):
        formula, kind = _FORMULA.search(cell[2]), b"".join(_KIND.findall(cell[1]))
        if not (formula or kind == b"e") or not (at := _PLACE.match(cell[0])):
            continue
        place, result = (int(at[2]), _index(at[1])), b"".join(_RESULT.findall(cell[2]))
        text = f"={html.unescape(formula[1].decode())}" if formula else ""
        if kind == b"e":
            found[place] = result.decode() if result.endswith((b"!", b"?")) else SPREADSHEET_ERROR
        elif result == b"0":
            zeros[place] = text.rstrip("=") or NEVER_CALCULATED
        elif result:
            has_results = True
        elif kind not in (b"str", b"inlineStr"):  # else its result is empty text
            found[place] = text.rstrip("=") or NEVER_CALCULATED
    return found | zeros if is_stale and not has_results else found


def _index(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number - 1
