"""What a change of the books did to today's advice, as a command prints it."""

from collections.abc import Iterator

from advisor.morning.recorded import merged
from advisor.morning.updating import Update
from advisor.site.site import Site
from policies.briefing.briefing import MaterialBriefing
from reports.mail.material import MaterialReport
from reports.wording.language import words_in

_MOST_SHOWN = 20  # materials


def new_advice(site: Site, update: Update) -> tuple[list[dict[str, object]], list[str]]:
    """For `--json`, and as lines of text."""
    items = merged(update.briefings).materials if update.briefings else ()
    changed = [item for item in items if item.material.number in update.changed]
    lines = [line for item in changed[:_MOST_SHOWN] for line in _lines(site, update, item)]
    if changed[_MOST_SHOWN:]:
        lines.append(f"The advice for {len(changed) - _MOST_SHOWN} more materials has changed.")
    return [{"material": it.material.number, "orders": it.orders_to_place} for it in changed], lines


def _lines(site: Site, update: Update, item: MaterialBriefing) -> Iterator[str]:
    day, number = update.briefings[0].day, item.material.number
    report = MaterialReport(
        words=words_in("en").as_of(day),
        item=item,
        today=day,
        name_material=len(site.materials) > 1,
    )
    action = report.action()
    yield f"The advice of {day} for {number} has changed: {report.subject()}"
    yield from (f"  {line}" for line in action.lines)
    yield from (f"    {command}" for command in action.actions)
