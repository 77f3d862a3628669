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
from advisor.orders.importing import pick_up_exports
from advisor.site.site import Site
from policies.briefing.briefing import MorningBriefing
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


def preview_morning(site: Site, request: MorningRequest) -> Gathered:
    """What the morning would know, with nothing stored."""
    _check_typed_level(site, request)
    fetched = _fetch(site, request)
    with site.ledger() as ledger, ledger.transaction(keep=False):
        return _prepare(site, ledger, request, fetched)


def _check_typed_level(site: Site, request: MorningRequest) -> None:
    if request.typed_level_cm is not None:
        site.settings.feeds.gauge.level_range.require(request.typed_level_cm)


def _run(site: Site, ledger: Ledger, request: MorningRequest) -> MorningResult:
    day, now = request.day, request.now
    gathered = _prepare(site, ledger, request, _fetch(site, request))
    briefing = brief_morning(gathered.inputs, gathered.policies)
    unadvised = [item.material.number for item in briefing.materials if item.advice is None]
    with ledger.transaction():
        record_advice(site, ledger, gathered.inputs, briefing, now)
        outcome: RunOutcome = "no_advice" if unadvised else "advised"
        ledger.runs.add(Run(day=day, at=now, outcome=outcome, detail=" ".join(unadvised)))
    if request.retry_refused:
        requeue_refused(site, ledger, day, now)
    tried = dispatch(site, ledger, day, now)
    return MorningResult(briefing, tuple(planners_mail(site, ledger, day)), frozenset(tried))


def _fetch(site: Site, request: MorningRequest) -> Fetched:
    if request.offline:
        return Fetched()
    dawn = datetime.combine(request.day, time(), site.settings.schedule.timezone)
    return fetch_river(site.settings, max(request.now, dawn))


def _prepare(site: Site, ledger: Ledger, request: MorningRequest, fetched: Fetched) -> Gathered:
    day = request.day
    fetched = fetched.screened_against(ledger)
    fetched.store(ledger)
    if request.typed_level_cm is not None:
        ledger.river.add_levels({day: request.typed_level_cm}, "typed")
    exports = pick_up_exports(site, ledger, day)
    expire_before(ledger, day, request.now)
    notices = [*fetched.notices(day), *exports.notices, *_missed_mail(ledger, day)]
    with ledger.transaction():  # one consistent view, whatever a planner enters meanwhile
        return gather(site, ledger, day, notices, exports.faults)


def _missed_mail(ledger: Ledger, day: date) -> list[Notice]:
    last = ledger.runs.last(until=day - DAY)
    deliveries = ledger.deliveries.between(last.day, last.day) if last else []
    missed = {item.day for item in deliveries if item.state == "expired" and item.kind == "advice"}
    return [Notice("mail_missed", day=earlier) for earlier in missed]
