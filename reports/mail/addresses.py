"""Address headers in which any name survives.

The standard library refolds a long name that is not ASCII and drops its quotes on the way, so a
comma or a bracket in it breaks the header. These values are set raw.
"""

from collections.abc import Iterable
from email.header import Header
from email.utils import quote
from itertools import groupby


def address_header(mailboxes: Iterable[tuple[str, str]]) -> str:
    """Of pairs of a name, which may be empty, and an address."""
    return ",\n ".join(
        f"{_phrase(name)} <{address}>" if name.strip() else address for name, address in mailboxes
    )


def _phrase(name: str) -> str:
    """Only the words that need it are encoded, as readers differ on joining encoded pieces."""
    runs = [(plain, " ".join(words)) for plain, words in groupby(name.split(), _is_plain)]
    return "\n ".join(
        f'"{quote(text)}"' if plain else Header(text, "utf-8", header_name="From").encode()
        for plain, text in runs
    )


def _is_plain(word: str) -> bool:
    return word.isascii() and word.isprintable() and "=?" not in word
