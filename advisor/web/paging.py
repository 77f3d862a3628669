"""A long list: searched, and shown a page at a time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from flask import request

from policies.terms.material import Material

_PER_PAGE = 20

_Row = TypeVar("_Row")


@dataclass(frozen=True)
class Page(Generic[_Row]):
    rows: Sequence[_Row]
    number: int  # from 1
    pages: int


def paged(rows: Sequence[_Row]) -> Page[_Row]:
    """The page that the request asks for, or the nearest that there is."""
    pages = max(math.ceil(len(rows) / _PER_PAGE), 1)
    number = min(max(request.args.get("page", 1, type=int), 1), pages)
    return Page(rows[(number - 1) * _PER_PAGE : number * _PER_PAGE], number, pages)


def is_sought(material: Material, reference: str = "") -> bool:
    sought = request.args.get("find", "").strip().casefold()
    return not sought or sought in f"{material.number} {material.name} {reference}".casefold()
