"""A user's file, within limits."""

from pathlib import Path

from policies.errors import InputError

MEGABYTE = 1_000_000
MOST_BYTES = 64 * MEGABYTE
MOST_UNZIPPED_BYTES = 100 * MEGABYTE
MOST_ROWS = 1_048_576  # a full Excel sheet; 29 years of 15-minute readings
MOST_COLUMNS = 16_384  # a full Excel sheet
MOST_CELLS = 10_000_000

SAVE_AS = "Save it as XLSX or CSV."
SMALLER = "Export fewer rows or columns."

_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"SQLite format": "a database",
    b"{\\rtf": "a word processor's document",
}


def read_content(path: Path) -> bytes:
    try:
        if not path.is_file():
            cause = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {cause}. Check the path.")
        if (size := path.stat().st_size) > MOST_BYTES:
            raise InputError(
                f"{path.name} has {size / MEGABYTE:,.1f} MB; the limit is "
                f"{MOST_BYTES // MEGABYTE} MB. {SMALLER}"
            )
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Close it, and check its permissions."
        ) from error
    for signature, kind in _OTHER_KINDS.items():
        if content.startswith(signature):
            raise InputError(f"{path.name} is {kind}, which cannot be read. {SAVE_AS}")
    return content


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def require_within_limits(name: str, *, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MOST_COLUMNS:,} columns. {SMALLER}")
    if rows > MOST_ROWS:
        raise InputError(f"{name} has more than the limit of {MOST_ROWS:,} rows. {SMALLER}")
    if cells > MOST_CELLS:
        raise InputError(f"{name} has more than the limit of {MOST_CELLS:,} cells. {SMALLER}")
