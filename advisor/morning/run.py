"""The morning, in one straight line."""

from dataclasses import dataclass
from datetime import date, datetime, time

from advisor.delivery.dispatch import dispatch, expire_before, planners_mail, requeue_refused
from advisor.ledger.deliveries import MailDelivery
from advisor.ledger.ledger import Ledger
from advisor.ledger.runs import Run, RunOutcome
from advisor.morning.failure import cause_of, report_failure
from advisor.morning.fetching import Fetched, fetch_river
from advisor.morning.gathering import Gathered, gather
from advisor.morning.lock import site_lock
from advisor.morning.recording import record_advice
from advisor.orders.bookkeeper import Bookkeeper, is_overtaken
from advisor.orders.erp.importing import store_newest
from advisor.orders.erp.reading import Exports, read_newest
from advisor.orders.units import follow_settings
from advisor.site.site import Site
from policies.briefing.briefing import MorningBriefing
from policies.briefing.morning_brief import brief_morning
from policies.briefing.notices import Notice
from policies.errors import InputError, NotDoneError
from policies.terms.calendar import DAY

_PATIENCE_AT_THE_DESK_S = 20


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


def advise_again(site: Site, day: date, now: datetime) -> MorningResult:
    """After a change to the books. It fetches nothing, and records the decision if anything in it
    is new. Only other advice is mailed. A failure is the caller's to show."""
    request = MorningRequest(day=day, now=now, offline=True)
    with site.ledger() as ledger, site_lock(site, _PATIENCE_AT_THE_DESK_S):
        return _run(site, ledger, request, record_any_news=True)


def preview_morning(site: Site, request: MorningRequest) -> Gathered:
    """What the morning would know, with nothing stored."""
    _check_typed_level(site, request)
    with site.ledger() as ledger:
        news = _collect(site, ledger, request)
        with ledger.transaction(keep=False):
            return _store_and_gather(site, ledger, request, news)


def _check_typed_level(site: Site, request: MorningRequest) -> None:
    if request.typed_level_cm is not None:
        site.settings.feeds.gauge.level_range.require(request.typed_level_cm)


def _run(
    site: Site, ledger: Ledger, request: MorningRequest, *, record_any_news: bool = False
) -> MorningResult:
    day, now = request.day, request.now
    gathered = _store_and_gather(site, ledger, request, _collect(site, ledger, request))
    briefing = brief_morning(gathered.inputs, gathered.policies)
    unadvised = [item.material.number for item in briefing.materials if item.advice is None]
    outcome: RunOutcome = "no_advice" if unadvised else "advised"
    mails = record_advice(site, ledger, gathered.inputs, briefing, now, always=record_any_news)
    with ledger.transaction():
        mails.queue(ledger)
        ledger.runs.add(Run(day=day, at=now, outcome=outcome, detail=" ".join(unadvised)))
    if request.retry_refused:
        requeue_refused(site, ledger, day, now)
    tried = dispatch(site, ledger, day, now)
    return MorningResult(briefing, tuple(planners_mail(site, ledger, day)), frozenset(tried))


@dataclass(frozen=True)
class _News:
    """From outside the ledger. It is read first, so that no planner waits for a slow file."""

    river: Fetched
    exports: Exports | None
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


def _store_and_gather(site: Site, ledger: Ledger, request: MorningRequest, news: _News) -> Gathered:
    day, keeper = request.day, Bookkeeper(site, ledger, "the morning", request.now)
    river = news.river.screened_against(ledger)
    river.store(ledger)
    with ledger.transaction():
        if request.typed_level_cm is not None:
            ledger.river.add_levels({day: request.typed_level_cm}, "typed")
        follow_settings(site, ledger, request.now)
        if news.exports:
            store_newest(keeper, news.exports)
        expire_before(ledger, min(day, keeper.today), request.now)
    notices = [*river.notices(day), *news.notices, *_missed_mail(ledger, day)]
    with ledger.snapshot():  # one consistent view, whatever a planner enters meanwhile
        return gather(site, ledger, day, notices, news.exports.faults if news.exports else {})


def _missed_mail(ledger: Ledger, day: date) -> list[Notice]:
    last = ledger.runs.last(until=day - DAY)
    deliveries = ledger.deliveries.between(last.day, last.day) if last else []
    missed = {item.day for item in deliveries if item.state == "expired" and item.kind == "advice"}
    return [Notice("mail_missed", day=earlier) for earlier in missed]
