"""Who stands in for a planner, and when. That lets them change the books, so it is recorded."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime

from advisor.ledger.contents import Content
from advisor.ledger.ledger import Ledger
from advisor.people.roles import Person
from advisor.site.site import Site


@dataclass(frozen=True, kw_only=True)
class DeputyContent(Content):
    planner: str  # in lower case, like the deputy
    deputy: str
    first: date
    last: date
    ends: int | None = None  # the record of the naming that this one takes back


def name_deputy(site: Site, ledger: Ledger, naming: DeputyContent, now: datetime) -> None:
    """Not twice, as a form that is sent again would."""
    with ledger.transaction():
        if naming not in namings(ledger).values():
            ledger.records.append("deputy", site.day_of(now), now, naming.to_json())


def end_deputy(site: Site, ledger: Ledger, planner: str, record: int, now: datetime) -> None:
    """At once. Nothing happens unless it is that planner's, and stands."""
    with ledger.transaction():
        if (naming := namings(ledger).get(record)) and naming.planner == planner:
            ending = replace(naming, ends=record)
            ledger.records.append("deputy", site.day_of(now), now, ending.to_json())


def namings(ledger: Ledger) -> dict[int, DeputyContent]:
    """Those that were not taken back, by their record."""
    standing: dict[int, DeputyContent] = {}
    for record in ledger.records.between("deputy"):
        content = DeputyContent.from_json(record.content)
        if content.ends is None:
            standing[record.number] = content
        else:
            standing.pop(content.ends, None)
    return standing


def possible_deputies(site: Site, people: Mapping[str, Person]) -> set[str]:
    """Only whom the settings name, so no planner can let a stranger in. An auditor only reads."""
    colleagues = {it.address for it in people.values() if it.roles & {"planner", "analyst"}}
    return colleagues | {address.lower() for address in site.settings.roles.deputies}


def with_deputies(
    site: Site, people: Mapping[str, Person], named: Iterable[DeputyContent], day: date
) -> dict[str, Person]:
    """`people` are those of the settings. A deputy plans a planner's own materials, no others."""
    possible, everyone = possible_deputies(site, people), dict(people)
    for naming in named:
        planner = people.get(naming.planner)
        if (
            planner
            and planner.materials
            and naming.first <= day <= naming.last
            and naming.deputy in possible
        ):
            nobody = Person(address=naming.deputy, roles=frozenset(), materials=frozenset())
            deputy = everyone.get(naming.deputy, nobody)
            everyone[naming.deputy] = replace(
                deputy,
                roles=deputy.roles | {"planner"},
                materials=deputy.materials | planner.materials,
            )
    return everyone
