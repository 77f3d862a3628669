"""Who may use the desk, and for what. It all follows from the settings."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from advisor.site.site import Site

Role = Literal["planner", "analyst", "auditor"]


@dataclass(frozen=True, kw_only=True)
class Person:
    address: str  # in lower case
    roles: frozenset[Role]
    materials: frozenset[str]  # those that this person plans

    @property
    def sees_all(self) -> bool:
        return bool(self.roles & {"analyst", "auditor"})

    def may_see(self, material: str) -> bool:
        return self.sees_all or self.plans(material)

    def plans(self, material: str) -> bool:
        return material in self.materials


def people_of(site: Site) -> dict[str, Person]:
    """By address. One person may have several roles."""
    roles: dict[str, set[Role]] = defaultdict(set)
    materials: dict[str, set[str]] = defaultdict(set)
    for item in site.materials.values():
        for address in item.planners:
            roles[address.lower()].add("planner")
            materials[address.lower()].add(item.number)
    for address in site.settings.roles.analysts:
        roles[address.lower()].add("analyst")
    for address in site.settings.roles.auditors:
        roles[address.lower()].add("auditor")
    return {
        address: Person(
            address=address, roles=frozenset(own), materials=frozenset(materials[address])
        )
        for address, own in roles.items()
    }
