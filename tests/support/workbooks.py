"""One sheet, saved in each format that only a program can write. Cells are text or numbers."""

import io
import quopri
import struct
import zipfile
from html import escape

import openpyxl


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def xlsx(rows, hidden=(), from_1904=False, **other_sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    if from_1904:
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for sheet, its_rows in [(book.active, rows)] + [
        (book.create_sheet(title), its_rows) for title, its_rows in other_sheets.items()
    ]:
        for row in its_rows:
            sheet.append(row)
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    book.save(content)
    return content.getvalue()


def strict_xlsx(rows, hidden=(), from_1904=False):
    with zipfile.ZipFile(io.BytesIO(xlsx(rows, hidden, from_1904))) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for space in ("spreadsheetml/{}main", "officeDocument/{}relationships"):
        usual = "http://schemas.openxmlformats.org/" + space.format("2006/")
        strict = "http://purl.oclc.org/ooxml/" + space.format("")
        parts = {name: part.replace(usual, strict) for name, part in parts.items()}
    return zipped(**parts)


def _rows(rows, hidden, row_form, hiding, text_form, number_form):
    def cell(value):
        return (
            text_form.format(escape(value)) if isinstance(value, str) else number_form.format(value)
        )

    return "".join(
        row_form.format(hiding if number in hidden else "", "".join(map(cell, row)))
        for number, row in enumerate(rows, start=1)
    )


def ods_of(rows_xml, settings=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>{settings}"
        f'<table:table table:name="S">{rows_xml}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    return zipped(
        mimetype="application/vnd.oasis.opendocument.spreadsheet",
        **{"content.xml": content, "META-INF/manifest.xml": "<manifest/>"},
    )


def ods(rows, hidden=(), from_1904=False):
    body = _rows(
        rows,
        hidden,
        '<table:table-row{}>{}<table:table-cell table:number-columns-repeated="16000"/></table:table-row>',  # noqa: E501
        ' table:visibility="collapse"',
        '<table:table-cell office:value-type="string"><office:annotation><text:p>7</text:p>'
        "</office:annotation><text:p>{}</text:p></table:table-cell>",
        '<table:table-cell office:value-type="float" office:value="{}"><text:p>rounded</text:p>'
        "</table:table-cell>",
    )
    rest = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'  # noqa: E501
    return ods_of(body + rest, '<table:null-date table:date-value="1904-01-01"/>' * from_1904)


def xml_spreadsheet_of(rows_xml, settings=""):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0" encoding="utf-16"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'{settings}<Worksheet ss:Name="S"><Table>{rows_xml}</Table></Worksheet></Workbook>'
    ).encode("utf-16")


def xml_spreadsheet(rows, hidden=(), from_1904=False):
    forms = [f'<Cell><Data ss:Type="{kind}">{{}}</Data></Cell>' for kind in ("String", "Number")]
    body = _rows(rows, hidden, "<Row{}>{}</Row>", ' ss:Hidden="1"', *forms)
    return xml_spreadsheet_of(body, "<ExcelWorkbook><Date1904/></ExcelWorkbook>" * from_1904)


def html(rows, hidden=()):
    forms = ["<td><nobr>{}&nbsp;</nobr>", '<td x:num="{}">rounded</td>']
    body = _rows(rows, hidden, "<tr{}>{}", ' style="display:none"', *forms)
    return f"<html><style>td {{}}</style><body><table>{body}</table></html>".encode("cp1252")


def mhtml(rows, hidden=()):
    head = (
        b'MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary="part"\r\n\r\n--part\r\n'
        b"Content-Transfer-Encoding: quoted-printable\r\nContent-Type: text/html\r\n\r\n"
    )
    return head + quopri.encodestring(html(rows, hidden)) + b"\r\n--part--\r\n"


def _record(kind, data=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(data)) + data


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(rows, hidden=(), from_1904=False, last_row=None):
    """`last_row` moves the last row there."""
    cells = b""
    for number, row in enumerate(rows, start=1):
        at = last_row if last_row and number == len(rows) else number
        cells += _record(
            0, struct.pack("<IIHBBBI", at - 1, 0, 300, 0, 16 * (number in hidden), 0, 0)
        )
        for index, value in enumerate(row):
            place = struct.pack("<II", index, 0)
            if value == "#REF!":
                cells += _record(3, place + b"\x17")
            elif isinstance(value, str):
                cells += _record(6, place + _wide(value))
            else:
                cells += _record(5, place + struct.pack("<d", value))
    sheet = _record(129) + _record(148, bytes(16)) + _record(145) + cells + _record(146)
    book = [
        _record(131),
        _record(153, struct.pack("<II", from_1904, 0) + _wide("")),
        _record(143),
        _record(156, struct.pack("<II", 0, 1) + _wide("rId1") + _wide("S")),
        _record(144),
        _record(132),
    ]
    links = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    return zipped(
        **{
            "_rels/.rels": links.format(f"{kinds}/officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": b"".join(book),
            "xl/_rels/workbook.bin.rels": links.format(f"{kinds}/worksheet", "worksheets/s.bin"),
            "xl/worksheets/s.bin": sheet + _record(130),
        }
    )


WORKBOOKS = (xlsx, strict_xlsx, xlsb, ods, xml_spreadsheet)
PAGES = (html, mhtml)
