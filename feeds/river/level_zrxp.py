"""ZRXP, in which German gauge operators exchange series. PEGELONLINE offers it for download."""

import re

from feeds.river.level_origin import stated_zone
from feeds.tables.cells import Cell, Row
from feeds.tables.formats.sheet import InputSheet
from feeds.tables.text import split_lines
from policies.errors import InputError

_KEYS = ("SNAME", "SANR", "CNAME", "CUNIT", "RINVAL", "TZ", "LAYOUT")
_SEPARATOR = re.compile(r"\|\*\||;\*;")
_TIMESTAMP = re.compile(r"(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(\d\d)?)?")
_HEADER: list[Cell] = ["station", "parameter", "unit", "timestamp", "value"]


def is_zrxp(content: bytes) -> bool:
    start = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n")
    return start.startswith(b"#") and (b"|*|" in start or b";*;" in start)


def zrxp_sheet(name: str, text: str) -> InputSheet:
    """Its series, one under another, as a table that names the gauge and quantity in each row."""
    rows, has_values = [Row(0, _HEADER)], False
    said: dict[str, str] = {}
    offset = ""
    for number, line in enumerate(split_lines(name, text), start=1):
        if line.startswith("#"):
            if has_values:  # the next series
                said, has_values, offset = {}, False, ""
            for field in map(str.strip, _SEPARATOR.split(line[1:])):
                said |= {key: field.removeprefix(key) for key in _KEYS if field.startswith(key)}
            offset = _offset(name, number, said.get("TZ", ""))
        elif fields := line.replace(";", " ").split():
            has_values = True
            layout = re.findall(r"\w+", said.get("LAYOUT", "timestamp,value").lower())
            values = dict(zip(layout, fields, strict=False))
            when, value = values.get("timestamp", ""), values.get("value", "")
            if parts := _TIMESTAMP.fullmatch(when):
                when = "{}-{}-{}".format(*parts.groups())
                when += f" {parts[4]}:{parts[5]}:{parts[6] or '00'}{offset}" if parts[4] else ""
            station = said.get("SNAME") or said.get("SANR", "")
            about: list[Cell] = [station, said.get("CNAME", ""), said.get("CUNIT", "")]
            rows.append(Row(number, [*about, when, _level(value, said.get("RINVAL", "-777"))]))
    return InputSheet(rows=rows)


def _offset(name: str, number: int, zone_name: str) -> str:
    if (zone := stated_zone([zone_name])) and (offset := zone.utcoffset(None)) is not None:
        minutes = int(offset.total_seconds()) // 60
        return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}"
    if zone_name and "berlin" not in zone_name.lower() and "mesz" not in zone_name.lower():
        raise InputError(
            f'{name}, row {number}: the time zone "{zone_name[:40]}" is unknown. '
            "Export the series in MEZ or UTC."
        )
    return ""


def _level(value: str, missing: str) -> Cell:
    try:
        return "" if float(value) == float(missing or "nan") else float(value)
    except ValueError:
        return value  # the table's reader names it
