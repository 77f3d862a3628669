"""Numbers of materials, orders, suppliers and locations, however a program has dressed them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from feeds.erp.options import WantedMaterial
from feeds.tables.cells import Cell, is_spreadsheet_error, plain_forms, text_of, word_key
from policies.errors import InputError

# What a spreadsheet makes of a number that it takes for a quantity.
_WITH_ZERO_DECIMALS = re.compile(r"(\d+)[.,]0{1,2}")
_WITH_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(\1\d{3})*")
_WITH_EXPONENT = re.compile(r"\d[.,](\d+)[eE]\+(\d\d?)")
_BEFORE_A_NAME = re.compile(r"\[([^\]]+)\].*|([^\s:]+): .*", re.DOTALL)
_PART = re.compile(r"[^\s()\[\],;:*]+")
_MARKUP = re.compile(r"</?[a-z][^<>]*>|&nbsp;")  # web-based systems can leave it in a cell


def identifier(cell: Cell) -> str:
    """As the ERP shows it. An exponent that has cost digits is left as it is."""
    if isinstance(cell, str) and cell.isascii() and cell.isalnum():
        return cell
    text = " ".join(plain_forms(text_of(cell)).removeprefix("'").split())
    if parts := _WITH_ZERO_DECIMALS.fullmatch(text):
        return parts[1]
    if _WITH_THOUSANDS.fullmatch(text):
        return "".join(filter(str.isdigit, text))
    if (parts := _WITH_EXPONENT.fullmatch(text)) and len(parts[1]) == int(parts[2]):
        return text[0] + parts[1]
    return text


def lost_digits(text: str) -> int:
    """How many digits an `identifier` such as 4.5E+09 once had; 0 if it is whole."""
    parts = re.fullmatch(r"\d(?:[.,]\d+)?[eE]\+(\d\d?)", text)
    return int(parts[1]) + 1 if parts else 0


def identifier_key(cell: Cell) -> str:
    """Equal whatever the letter case and the leading zeros."""
    text = identifier(cell).casefold()
    return (text.lstrip("0") or "0") if text.isdigit() else text


@lru_cache(maxsize=4096)
def supplier_key(text: Cell) -> str:
    return word_key(identifier_key(text))


@lru_cache(maxsize=4096)
def supplier_keys(cell: Cell) -> tuple[str, ...]:
    """Of "700100 Reederei Süd": the whole, the number, and the name."""
    whole = identifier(cell)
    number, _, name = whole.partition(" ")
    parts = [whole, number.strip("[]():,"), name] if any(map(str.isdigit, number)) else [whole]
    return tuple(key for part in parts if (key := supplier_key(part)))


class MaterialIndex:
    """Finds the material that a cell names."""

    def __init__(self, materials: Iterable[WantedMaterial]) -> None:
        self._by_key: dict[str, WantedMaterial] = {}
        for material in materials:
            twin = self._by_key.setdefault(identifier_key(material.number), material)
            if twin.number != material.number:
                raise InputError(
                    f"Exports cannot tell the materials {twin.number} and {material.number} apart. "
                    "Keep one of them."
                )
        self._lengths = {len(key) for key in self._by_key if key.isdigit()}

    def find(self, cell: Cell) -> WantedMaterial | None:
        """By the number alone, as in "[100234] Name", or as in "100234: Name"."""
        key = identifier_key(cell)
        if "<" in key:
            key = identifier_key(_MARKUP.sub("", key))
        if key not in self._by_key and (parts := _BEFORE_A_NAME.fullmatch(key)):
            key = identifier_key(parts[1] or parts[2])
        return self._by_key.get(key)

    def may_hide_one(self, cell: Cell) -> bool:
        """A spreadsheet has ruined the cell, and it may have named a wanted material."""
        return is_spreadsheet_error(cell) or lost_digits(identifier(cell)) in self._lengths

    def find_by_first_word(self, cell: Cell) -> WantedMaterial | None:
        """Of "100234 liner", which may be that material or the description of another."""
        return self._by_key.get(identifier_key(text_of(cell).partition(" ")[0]))

    def find_inside(self, cell: Cell) -> WantedMaterial | None:
        """Of "Soda (100234)" or "100234-01". "[200010] Liner for 100234" has its own number."""
        text = identifier(cell)
        if text.isdigit() or _BEFORE_A_NAME.fullmatch(text):
            return None
        parts = [*_PART.findall(text), *re.findall(r"\d{4,}", text), re.sub(r"[\W_]", "", text)]
        return next(filter(None, (self._by_key.get(identifier_key(part)) for part in parts)), None)
