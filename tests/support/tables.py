"""One table, saved in each of the ways that people save tables."""

import csv
import io
from datetime import date

import openpyxl

FORMATS = ("csv", "csv-us", "csv-de", "tabs", "pipes", "xlsx")


def write(folder, text, name="table.csv", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


def save(folder, rows, form, name="table"):
    """`rows` starts with the header, and holds text, numbers, dates and None."""
    if form == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(folder / f"{name}.xlsx")
        return folder / f"{name}.xlsx"
    cells = [[_text(cell, form) for cell in row] for row in rows]
    if form == "pipes":
        return write(folder, _pages(cells), f"{name}.txt", "cp1252")
    separator, encoding, quoting = {
        "csv": (",", "utf-8", csv.QUOTE_MINIMAL),
        "csv-us": (",", "utf-8-sig", csv.QUOTE_ALL),
        "csv-de": (";", "cp1252", csv.QUOTE_MINIMAL),
        "tabs": ("\t", "utf-16", csv.QUOTE_MINIMAL),
    }[form]
    if form == "tabs":
        cells = [["18.06.2026", "", "Liste", "1"], [], *(["", *row] for row in cells)]
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(cells)
    return write(folder, text.getvalue(), f"{name}.csv", encoding)


def _text(cell, form):
    if isinstance(cell, date):
        return format(cell, {"csv": "%Y-%m-%d", "csv-us": "%m/%d/%Y"}.get(form, "%d.%m.%Y"))
    if not isinstance(cell, int | float):
        return cell or ""
    if form == "csv":
        return str(cell)
    if form == "csv-us":
        return f"{cell:,.3f}"
    german = f"{abs(cell):,.3f}".translate(str.maketrans(",.", ".,"))
    return f"-{german}" if cell < 0 and form == "csv-de" else german + "-" * (cell < 0)


def _pages(cells):
    widths = [max(len(row[at]) for row in cells) for at in range(len(cells[0]))]
    header, *lines = ("|" + "|".join(map(str.ljust, row, widths)) + "|" for row in cells)
    rule = "-" * len(header)
    pages = [
        [f"18.06.2026   Liste   {at // 3 + 1}", rule, header, rule, *lines[at : at + 3], rule, "\f"]
        for at in range(0, max(len(lines), 1), 3)
    ]
    return "\r\n".join(line for page in pages for line in page)
