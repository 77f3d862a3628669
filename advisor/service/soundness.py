"""What makes a morning's advice unsound, though it was worked out and sent."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import pairwise
from statistics import median

from advisor.ledger.contents import DecisionIndex
from advisor.ledger.ledger import Ledger
from advisor.morning.gathering import Gathered, gather
from advisor.site.site import Site
from policies.briefing.inputs import MaterialInputs
from policies.briefing.notices import Notice, NoticeCode
from policies.listing import first_few
from policies.terms.calendar import DAY
from reports.wording.notices import notice_text

# Besides the figures that wait for a confirmation.
_UNSOUND: frozenset[NoticeCode] = frozenset(
    {"stock_impossible", "export_too_old", "tariff_not_valid"}
)
_RECENT_EXPORTS = 6


def unsound_advice(site: Site, ledger: Ledger, day: date) -> Iterator[str]:
    """For the morning of `day`, by the books and the terms as they are now."""
    if site.settings.mail.host is None:
        yield "No mail reaches a planner: it is only written to the outbox. Set mail.host."
    yield from _export_job(site, ledger, day)
    gathered = gather(site, ledger, day)
    found: dict[str, list[tuple[MaterialInputs, Notice]]] = defaultdict(list)
    for item in gathered.inputs.materials:
        for notice in _causes(item, gathered):
            found[notice.code].append((item, notice))
    for alike in found.values():
        item, notice = alike[0]
        numbers = first_few(list(dict.fromkeys(other.material.number for other, _ in alike)))
        name_it = len(site.materials) > 1
        yield f"{numbers}: {notice_text(notice, material=item.material, name_material=name_it)}"


def _causes(item: MaterialInputs, gathered: Gathered) -> Iterator[Notice]:
    if item.fault:
        yield Notice("material_fault", detail=item.fault)
    elif item.policy:
        trained_for = gathered.policies[item.policy.checksum].case
        if differences := item.material.case.differences(trained_for):
            yield Notice("other_terms", detail=" ".join(differences))
    yield from (notice for notice in item.notices if notice.is_held or notice.code in _UNSOUND)


def _export_job(site: Site, ledger: Ledger, day: date) -> Iterator[str]:
    for number, _ in ledger.records.index("decision", day, day)[-1:]:
        notices = DecisionIndex.from_json(ledger.records.get(number).content).inputs.notices
        yield from (notice_text(notice) for notice in notices if notice.code == "export_failed")
    erp = site.settings.erp
    for kind, pattern in (("stock", erp.stock_files), ("orders", erp.order_files)):
        days = _export_days(ledger, kind, day) if pattern else []
        if days and _has_stopped(site, days, day):
            yield f"The newest export in {pattern} is of {days[0]}. Check the export job."


def _export_days(ledger: Ledger, kind: str, until: date) -> list[date]:
    """Newest first."""
    rows = ledger.connection.execute(
        "SELECT DISTINCT day FROM exports WHERE kind = ? AND day <= ? ORDER BY day DESC LIMIT ?",
        (kind, until.isoformat(), _RECENT_EXPORTS),
    )
    return [date.fromisoformat(day) for (day,) in rows]


def _has_stopped(site: Site, days: list[date], morning: date) -> bool:
    """A job may run after the morning, rest on days without ordering, or run once a week."""
    usual_days = median([(later - earlier).days for later, earlier in pairwise(days)] or [1])
    missed_one = site.settings.calendar.next_order_day(days[0]) < morning
    return missed_one and morning - days[0] > usual_days * DAY
