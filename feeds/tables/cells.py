"""What a cell holds, and how its text is compared and shown."""

import re
import unicodedata
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

# Text is stripped, and a blank cell is "". Only workbooks hold numbers and datetimes.
Cell = str | float | datetime

_LONGEST_QUOTE = 60
_ACCENTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"}) | str.maketrans(
    "àâçéèêëîïôùû", "aaceeeeiiouu"
)
_NOT_A_LETTER_OR_DIGIT = re.compile(r"[\W_]+")
_WORD = re.compile(r"[^\W_]+")
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
# Control characters but for tabs and line breaks, and invisible ones from the web.
_UNPRINTABLE = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\ufeff]"
)
_SPREADSHEET_ERROR = re.compile(r"#(N/?A|NV|[A-Z/0]+[!?]|#+)")


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[Cell]


class Merged(str):
    """The text of a cell merged down from a row above: fine as a label, never a second quantity."""


class CellError(ValueError):
    """Ends the sentence 'COLUMN is "VALUE", ...' with the cause and the remedy."""


def printable(text: str) -> str:
    return unicodedata.normalize("NFC", _UNPRINTABLE.sub("", _COLOUR_CODE.sub("", text)))


def is_spreadsheet_error(cell: Cell) -> bool:
    """Such as #REF!, or a formula saved without its result."""
    return isinstance(cell, str) and (cell[:1] == "=" or bool(_SPREADSHEET_ERROR.fullmatch(cell)))


def text_of(cell: Cell) -> str:
    """A number cell 100234.0 reads "100234", as the spreadsheet shows it."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return f"{cell:.15g}"


@lru_cache(maxsize=4096)
def quoted(cell: Cell) -> str:
    """For a message: on one line, and cut short."""
    text = " ".join(text_of(cell).split())
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return f'"{text}"' if text else "blank"


def plain_forms(text: str) -> str:
    """Full-width digits, no-break spaces and the like as their ordinary twins."""
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


@lru_cache(maxsize=4096)
def word_key(cell: Cell) -> str:
    """Equal for words that differ only in case, spacing, punctuation, accents or spelt umlauts."""
    return _NOT_A_LETTER_OR_DIGIT.sub("", plain_forms(text_of(cell)).casefold().translate(_ACCENTS))


@lru_cache(maxsize=4096)
def words_of(cell: Cell) -> tuple[str, ...]:
    """As `word_key` gives them. "LineStatus" and "line_status" are two words each."""
    return tuple(map(word_key, _WORD.findall(_HUMP.sub(" ", plain_forms(text_of(cell))))))
