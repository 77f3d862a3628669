"""The morning, in one straight line."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from functools import partial

from advisor.delivery.dispatch import dispatch, expire_before, planners_mail, requeue_refused
from advisor.ledger.deliveries import MailDelivery
from advisor.ledger.ledger import Ledger
from advisor.ledger.runs import Run, RunOutcome
from advisor.morning.cores import on_cores
from advisor.morning.failure import cause_of, report_failure
from advisor.morning.fetching import Fetched, fetch_river
from advisor.morning.gathering import Gathered, gather
from advisor.morning.lock import site_lock
from advisor.morning.mailing import write_advice
from advisor.morning.production import queue_cut_news
from advisor.morning.recorded import merged
from advisor.morning.recording import record_decision
from advisor.morning.updating import bring_up_to_date, current_morning
from advisor.orders.bookkeeper import MORNING, Bookkeeper, is_overtaken
from advisor.orders.erp.importing import store_newest
from advisor.orders.erp.reading import ExportFiles, read_newest
from advisor.site.site import Site
from policies.briefing.briefing import MorningBriefing
from policies.briefing.inputs import Level
from policies.briefing.morning_brief import brief_morning
from policies.briefing.notices import Notice
from policies.errors import InputError, NotDoneError
from policies.terms.calendar import DAY


@dataclass(frozen=True, kw_only=True)
class MorningRequest:
    day: date
    now: datetime
    offline: bool = False
    typed_level_cm: float | None = None
    retry_refused: bool = False


@dataclass(frozen=True)
class MorningResult:
    briefing: MorningBriefing
    deliveries: tuple[MailDelivery, ...] = ()  # each recipient's newest advice mail of the day
    tried: frozenset[int] = frozenset()  # the ids of those that this run attempted

    @property
    def is_good(self) -> bool:
        """Every material has advice, and every planner has the mail."""
        return all(item.advice for item in self.briefing.materials) and all(
            delivery.state == "sent" for delivery in self.deliveries
        )


def run_morning(site: Site, request: MorningRequest) -> MorningResult:
    """Safe to run again, at any point and from any process. A failure is mailed, then raised."""
    _check_typed_level(site, request)
    try:
        with site.ledger() as ledger, site_lock(site):
            return _run(site, ledger, request)
    except Exception as error:
        cause = cause_of(error, site)
        report_failure(site, request.day, request.now, cause)
        if isinstance(error, InputError):
            raise
        raise NotDoneError(f"The morning of {request.day} failed. {cause}") from error


def preview_morning(
    site: Site, request: MorningRequest, numbers: Collection[str] | None = None
) -> Gathered:
    """What the morning would know of these materials or all, with nothing stored."""
    _check_typed_level(site, request)
    with site.ledger() as ledger:
        news = _collect(site, ledger, request)
        with ledger.transaction(keep=False):
            return _store_and_gather(site, ledger, request, news, numbers)[0]


def _check_typed_level(site: Site, request: MorningRequest) -> None:
    if request.typed_level_cm is not None:
        site.settings.feeds.gauge.level_range.require(request.typed_level_cm)


def _run(site: Site, ledger: Ledger, request: MorningRequest) -> MorningResult:
    day, now = request.day, request.now
    gathered, seen = _store_and_gather(site, ledger, request, _collect(site, ledger, request))
    mapping = partial(on_cores, materials=len(gathered.books))
    briefing = brief_morning(gathered.inputs, gathered.policies, mapping)
    with ledger.transaction():
        meanwhile = ledger.entries.materials_after(seen)
        record_decision(site, ledger, gathered, briefing, now)
        if current_morning(site, ledger, now) == day:
            ledger.stale.clear(ledger.stale.all())
            ledger.stale.mark(site.materials if "" in meanwhile else meanwhile, "")
    if meanwhile and current_morning(site, ledger, now) == day:
        briefing = merged([briefing, *bring_up_to_date(site, ledger, now).briefings])
    unadvised = [item.material.number for item in briefing.materials if item.advice is None]
    outcome: RunOutcome = "no_advice" if unadvised else "advised"
    mails = write_advice(site, ledger, briefing, now)
    with ledger.transaction():
        mails.queue(ledger)
        if current_morning(site, ledger, now) == day:
            queue_cut_news(site, ledger, day, now)
        ledger.runs.add(Run(day=day, at=now, outcome=outcome, detail=" ".join(unadvised)))
    if request.retry_refused:
        requeue_refused(site, ledger, day, now)
    tried = dispatch(site, ledger, day, now)
    return MorningResult(briefing, tuple(planners_mail(site, ledger, day)), frozenset(tried))


@dataclass(frozen=True)
class _News:
    """From outside the ledger. It is read first, so that no planner waits for a slow file."""

    river: Fetched
    exports: ExportFiles | None
    notices: list[Notice]


def _collect(site: Site, ledger: Ledger, request: MorningRequest) -> _News:
    river = Fetched()
    if not request.offline:
        dawn = datetime.combine(request.day, time(), site.settings.schedule.timezone)
        river = fetch_river(site.settings, max(request.now, dawn))
    if is_overtaken(ledger, request.day, site.day_of(request.now)):
        return _News(river, None, [])  # an old day has the exports that it had
    try:
        return _News(river, read_newest(site, request.day), [])
    except (InputError, OSError) as error:
        return _News(river, None, [Notice("export_failed", detail=str(error))])


def _store_and_gather(
    site: Site,
    ledger: Ledger,
    request: MorningRequest,
    news: _News,
    numbers: Collection[str] | None = None,
) -> tuple[Gathered, int]:
    """With the number of the last record that it has seen."""
    day, keeper = request.day, Bookkeeper(site, ledger, MORNING, request.now)
    level_cm, has_come = request.typed_level_cm, day <= keeper.today
    river = news.river.screened_against(ledger)
    river.store(ledger)
    with ledger.transaction():
        ledger.follow_clock(request.now)
        if level_cm is not None and has_come:
            ledger.river.add_levels({day: level_cm}, "typed")
        if news.exports:
            store_newest(keeper, news.exports, day)
        if not is_overtaken(ledger, day, keeper.today):
            keeper.follow_settings(min(day, keeper.today), numbers or site.materials)
        expire_before(ledger, min(day, keeper.today), request.now)
    notices = [*river.notices(day), *news.notices, *_missed_mail(ledger, day)]
    with ledger.snapshot():  # one consistent view, whatever a planner enters meanwhile
        gathered, seen = gather(site, ledger, day, notices, numbers), ledger.records.last_number()
    if level_cm is not None and not has_come:  # a guess, which must not outrank that day's gauge
        level = Level(day=day, level_cm=level_cm, source="typed")
        gathered = replace(gathered, inputs=replace(gathered.inputs, level=level))
    return gathered, seen


def _missed_mail(ledger: Ledger, day: date) -> list[Notice]:
    last = ledger.runs.last(until=day - DAY)
    deliveries = ledger.deliveries.between(last.day, last.day) if last else []
    missed = {item.day for item in deliveries if item.state == "expired" and item.kind == "advice"}
    return [Notice("mail_missed", day=earlier) for earlier in missed]
