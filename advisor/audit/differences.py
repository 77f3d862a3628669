"""Where two JSON values differ, key by key."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest


@dataclass(frozen=True)
class Difference:
    key: str  # such as `trace[2].rule`; lists count from 1
    before: object  # None where it is absent
    after: object


def differences(before: object, after: object, key: str = "") -> Iterator[Difference]:
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict):
        for name in before | after:
            yield from differences(before.get(name), after.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(before, list) and isinstance(after, list) and _holds_tables([*before, *after]):
        for place, (old, new) in enumerate(zip_longest(before, after), 1):
            yield from differences(old, new, f"{key}[{place}]")
    else:
        yield Difference(key, before, after)


def _holds_tables(items: list[object]) -> bool:
    """A list of plain values, such as recipients, reads better whole."""
    return all(isinstance(item, dict) for item in items)
