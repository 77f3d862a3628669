"""Slots that the order types of several materials share, such as a jetty or the week's trains."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from policies.values import Stored


@dataclass(frozen=True, kw_only=True)
class SharedLimit(Stored):
    name: str
    most_per_day: int | None = None  # by the day of ordering
    most_per_week: int | None = None  # Monday to Sunday, by the day of ordering
    most_due_per_day: int | None = None  # by the promised day

    def __post_init__(self) -> None:
        stated = [self.most_per_day, self.most_per_week, self.most_due_per_day]
        if all(most is None for most in stated):
            raise ValueError(
                "it limits nothing. Add most_per_day, most_per_week or most_due_per_day."
            )
        if any(most is not None and most < 0 for most in stated):
            raise ValueError("a number of loads is below 0.")

    def loads_per_week(self, order_days: int) -> int:
        """The most that it lets through in a week with so many order days."""
        daily = (most for most in (self.most_per_day, self.most_due_per_day) if most is not None)
        weekly = () if self.most_per_week is None else (self.most_per_week,)
        return min([*weekly, *(most * order_days for most in daily)])


def sharing_groups(limits: Mapping[str, Iterable[SharedLimit]]) -> list[list[str]]:
    """From each material's `Case.limits` to those that limits link, directly or through others.

    A material without any is a group of one. Materials keep their order, and groups that of their
    first members.
    """
    leader: dict[object, object] = {}

    def find(member: object) -> object:
        while leader.setdefault(member, member) != member:
            member = leader[member]
        return member

    for number, own in limits.items():
        for limit in own:
            leader[find(number)] = find(("limit", limit.name))
    groups: dict[object, list[str]] = {}
    for number in limits:
        groups.setdefault(find(number), []).append(number)
    return list(groups.values())


def with_sharers(limits: Mapping[str, Iterable[SharedLimit]], numbers: Iterable[str]) -> list[str]:
    """Those of them that are known, and all that limits link them to, in the order of `limits`."""
    chosen = limits.keys() & numbers
    if any(limits[number] for number in chosen):
        chosen.update(*(group for group in sharing_groups(limits) if not chosen.isdisjoint(group)))
    return [number for number in limits if number in chosen]
