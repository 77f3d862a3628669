"""Parsing TOML that a user wrote, within limits that its parser lacks."""

import re
import tomllib
from typing import Any

_DEEPEST_NESTING = 12
# tomllib needs minutes and gigabytes for a key of many thousand dotted parts.
_ENDLESS_KEY = re.compile(
    r"""(?:^|[{,])[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){50}""", re.M
)


def parse_toml(text: str) -> dict[str, Any]:
    """Every fault is a ValueError that names its cause."""
    too_deep = ValueError(f"it is nested over {_DEEPEST_NESTING} levels deep")
    if _ENDLESS_KEY.search(text):
        raise too_deep
    try:
        document = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    if _is_deeper(document, _DEEPEST_NESTING):
        raise too_deep
    return document


def _is_deeper(value: object, levels: int) -> bool:
    inside = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return levels < 0 or any(_is_deeper(item, levels - 1) for item in inside)
