"""From the morning's knowledge to an outlook and its page. Nothing is recorded."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from pathlib import Path
from urllib.parse import quote

from advisor.atomic import write_atomically
from advisor.morning.run import MorningRequest, preview_morning
from advisor.site.site import Site
from policies.briefing.briefing import MorningBriefing, has_doubts
from policies.briefing.inputs import MaterialInputs, MorningInputs
from policies.briefing.morning_brief import brief_morning
from policies.briefing.notices import Notice
from policies.briefing.stock_account import StockAccount
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from policies.river.levels import LevelHistory
from policies.river.outlook import RiverOutlook, RiverState
from policies.river.simulation import CLIMATE_DAYS
from policies.rules.policy import Policy
from policies.terms.material import Material
from reports.outlook.page import outlook_page
from reports.wording.notices import notice_text
from training.outlook.site import LeftOut, SiteOutlook, site_outlook
from training.outlook.start import Start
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
    gathered = preview_morning(site, morning)
    inputs = gathered.inputs
    if request.material is not None:
        wanted = site.material(request.material).number
        chosen = tuple(item for item in inputs.materials if item.material.number == wanted)
        inputs = replace(inputs, materials=chosen)
    briefing = brief_morning(inputs, gathered.policies)
    briefed = {item.material.number: item for item in briefing.materials}

    starts, left_out, river = [], [], None
    for item in inputs.materials:
        brief = briefed[item.material.number]
        if brief.no_advice:
            cause = notice_text(brief.no_advice, "en", item.material, today=request.day)
            left_out.append(LeftOut(material=item.material, cause=cause))
        elif item.policy:
            policy, river = gathered.policies[item.policy.checksum], brief.river
            starts.append(_start(item, inputs, policy, request.demand_change))
    if river is None:
        causes = _by_text((item.material.number, item.cause) for item in left_out)
        raise NotDoneError("\n".join([f"There is no outlook from {request.day}.", *causes]))
    outlook = site_outlook(
        RiverOutlook(
            _best_informed(gathered.policies.values()).river, _with_years(site, river.state)
        ),
        starts,
        days=request.days,
        paths=request.paths,
        seed=request.seed,
        workers=request.workers,
        scheduler=request.scheduler,
        progress=progress,
    )
    return replace(
        outlook,
        demand_change=request.demand_change,
        left_out=tuple(left_out),
        in_doubt=tuple(
            number
            for number, item in briefed.items()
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


def _best_informed(policies: Iterable[Policy]) -> Policy:
    """One river model draws the rivers for all: that of the newest and longest real levels."""
    return max(
        policies,
        key=lambda policy: (
            not policy.training.simulated_history,
            policy.training.last_day,
            -policy.training.first_day.toordinal(),
        ),
    )


def _with_years(site: Site, morning: RiverState) -> RiverState:
    """A morning reads two months of levels. Its paths also remember the measured years before."""
    with site.ledger() as ledger:
        earlier = ledger.river.levels(morning.day - timedelta(CLIMATE_DAYS), morning.day)
    measured = {day: it.level_cm for day, it in earlier.items() if it.source != "simulated"}
    return replace(morning, levels=LevelHistory.from_days(measured | morning.levels.by_day()))


def _start(
    item: MaterialInputs, morning: MorningInputs, policy: Policy, demand_change: float
) -> Start:
    return Start(
        material=_with_demand_change(item.material, demand_change),
        policy=policy,
        opening=StockAccount(item, morning.day).opening,
    )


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
