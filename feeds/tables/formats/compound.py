"""The container of an old .xls workbook: a small file system, as [MS-CFB] describes it."""

import struct
from collections.abc import Sequence

SIGNATURE = b"\xd0\xcf\x11\xe0"

_LAST_SECTOR = 0xFFFFFFFA  # higher numbers end a chain
_SMALL_SECTOR_BYTES = 64
_ENTRY_BYTES = 128


def streams(content: bytes, names: Sequence[str]) -> dict[str, bytes]:
    """Those of these names that the file has. A damaged one raises ValueError or struct.error."""
    (shift,) = struct.unpack_from("<H", content, 30)
    if shift not in (9, 12):
        raise ValueError("unknown sector size")
    size = 1 << shift
    body = content[size:]
    directory_at, _, small_below, small_table_at, _, more_at = struct.unpack_from(
        "<6I", content, 48
    )
    table_sectors = list(_numbers(content[76:512]))
    while more_at < _LAST_SECTOR:
        *more, more_at = _numbers(body[more_at * size : (more_at + 1) * size])
        table_sectors += more
        if len(table_sectors) > len(content) // size + size:
            raise ValueError("the list of sectors does not end")
    table = _numbers(b"".join(body[at * size : (at + 1) * size] for at in table_sectors))
    directory = _chain(body, size, table, directory_at)

    found: dict[str, bytes] = {}
    for at in range(0, len(directory), _ENTRY_BYTES):
        name = directory[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if name in names and name not in found:
            start, length = struct.unpack_from("<II", directory, at + 116)
            if length >= small_below:
                found[name] = _chain(body, size, table, start)[:length]
            else:
                small_body = _chain(body, size, table, *struct.unpack_from("<I", directory, 116))
                small_table = _numbers(_chain(body, size, table, small_table_at))
                found[name] = _chain(small_body, _SMALL_SECTOR_BYTES, small_table, start)[:length]
            if len(found[name]) < length:
                raise ValueError("the file is cut off")
    return found


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(body: bytes, size: int, table: Sequence[int], at: int) -> bytes:
    sectors = []
    while at < _LAST_SECTOR:
        sectors.append(body[at * size : (at + 1) * size])
        if at >= len(table) or len(sectors) > len(body) // size + 1:
            raise ValueError("a chain of sectors does not end")
        at = table[at]
    return b"".join(sectors)
