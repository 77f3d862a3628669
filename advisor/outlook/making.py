"""From the morning's knowledge to an outlook and its page. Nothing is recorded."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from urllib.parse import quote

from advisor.atomic import write_atomically
from advisor.morning.run import MorningRequest, preview_morning
from advisor.outlook.outset import Outset
from advisor.site.site import Site
from policies.briefing.briefing import MorningBriefing, has_doubts
from policies.briefing.notices import Notice
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from policies.terms.material import Material
from reports.outlook.page import outlook_page
from reports.wording.notices import notice_text
from training.outlook.site import LeftOut, SiteOutlook, site_outlook
from training.progress import Progress, silent

# About the planner's own chores, and not about the figures that an outlook starts from.
_IMMATERIAL = {"advice_not_followed", "mail_missed", "policy_review_due", "stock_untrained"}
_MOST_NAMED = 3


@dataclass(frozen=True, kw_only=True)
class OutlookRequest:
    day: date
    now: datetime
    offline: bool = False
    days: int = 90
    demand_change: float = 0.0  # 0.15 is 15% more than planned, from `day` on
    material: str | None = None  # None: all
    paths: int = 1000
    seed: int = 0
    workers: int = 1
    scheduler: str | None = None


def look_ahead(site: Site, request: OutlookRequest, progress: Progress = silent) -> SiteOutlook:
    """A material that the morning could not advise on is left out, and named."""
    morning = MorningRequest(day=request.day, now=request.now, offline=request.offline)
    asked = None if request.material is None else [site.material(request.material).number]
    gathered = preview_morning(site, morning, asked)
    with site.ledger() as ledger:
        outset = Outset.of(gathered, ledger)
    briefing = outset.briefing.for_materials(frozenset(asked)) if asked else outset.briefing
    left_out = [
        LeftOut(
            material=item.material,
            cause=notice_text(item.no_advice, "en", item.material, today=request.day),
        )
        for item in briefing.materials
        if item.no_advice
    ]
    if outset.river is None or len(left_out) == len(briefing.materials):
        causes = _by_text((item.material.number, item.cause) for item in left_out)
        raise NotDoneError("\n".join([f"There is no outlook from {request.day}.", *causes]))
    outlook = site_outlook(
        outset.river,
        [
            replace(start, material=_with_demand_change(start.material, request.demand_change))
            if asked is None or start.material.number in asked
            else start
            for start in outset.starts
        ],
        days=request.days,
        paths=request.paths,
        seed=request.seed,
        only=asked,
        workers=request.workers,
        scheduler=request.scheduler,
        progress=progress,
    )
    return replace(
        outlook,
        demand_change=request.demand_change,
        left_out=tuple(left_out),
        in_doubt=tuple(
            item.material.number
            for item in briefing.materials
            if item.advice and has_doubts((*briefing.notices, *item.notices))
        ),
        warnings=tuple(_warnings(briefing)),
    )


def write_outlook(site: Site, outlook: SiteOutlook, path: Path | None = None) -> Path:
    """By default among the site's reports, where the desk lists it."""
    path = path or site.data_dir / "reports" / _file_name(site, outlook)
    page = outlook_page(outlook, site.settings.site.name, site.settings.site.banner)
    write_atomically(path, page.encode())
    return path


def _file_name(site: Site, outlook: SiteOutlook) -> str:
    """An analyst's variant must not replace the outlook that was mailed."""
    parts = [f"outlook-{outlook.period.first}"]
    if outlook.period.days != OutlookRequest.days:
        parts.append(f"{outlook.period.days}-days")
    if len(outlook.materials) + len(outlook.left_out) < len(site.materials):
        parts.append(f"material-{quote(outlook.materials[0].material.number, safe='')[:120]}")
    if change := outlook.demand_change:
        parts.append(f"demand-{'up' if change > 0 else 'down'}-{abs(100 * change):g}")
    return "-".join(parts) + ".html"


def _with_demand_change(material: Material, change: float) -> Material:
    """The plan itself changes, so the policy knows of it. A shutdown stays a shutdown."""
    plan = material.case.demand
    periods = tuple(replace(p, teu_per_day=p.teu_per_day * (1 + change)) for p in plan.periods)
    plan = replace(plan, teu_per_day=plan.teu_per_day * (1 + change), periods=periods)
    try:
        return replace(material, case=replace(material.case, demand=plan))
    except ValueError as error:
        raise InputError(
            f"With demand changed by {change:+.0%}, the terms of {material.number} no longer "
            f"hold: {error} Try a smaller change."
        ) from None


def _warnings(briefing: MorningBriefing) -> Iterator[str]:
    def texts(notices: Iterable[Notice], material: Material | None = None) -> Iterator[str]:
        for notice in notices:
            if notice.code not in _IMMATERIAL:
                yield notice_text(notice, "en", material, today=briefing.day)

    yield from texts(briefing.notices)
    yield from _by_text(
        (item.material.number, text)
        for item in briefing.materials
        if item.advice
        for text in texts(item.notices, item.material)
    )


def _by_text(remarks: Iterable[tuple[str, str]]) -> Iterator[str]:
    """Each text once, after the numbers of the materials that it concerns."""
    numbers: dict[str, list[str]] = {}
    for number, text in remarks:
        numbers.setdefault(text, []).append(number)
    return (f"{first_few(each, _MOST_NAMED)}: {text}" for text, each in numbers.items())
