"""Checking everything that tomorrow's morning needs. Nothing is stored."""

import shutil
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from functools import partial

from advisor.approval.in_force import PoliciesInForce
from advisor.audit.verifying import verify
from advisor.ledger.database import is_writable
from advisor.morning.failure import cause_of
from advisor.morning.fetching import fetch_river
from advisor.morning.run import MorningRequest, preview_morning
from advisor.orders.standing import unlisted_materials
from advisor.orders.terms import changed_units
from advisor.service.desk_checks import check_desk
from advisor.service.diagnosis import Diagnosis, Verdict, sentence
from advisor.service.mail_checks import check_mail, check_secret_files
from advisor.service.permissions import is_open_to_all
from advisor.site.site import Site
from feeds.http import is_about_trust
from feeds.river.readings import BERLIN
from policies.briefing.inputs import MaterialInputs
from policies.briefing.notices import Notice, NoticeCode
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from policies.terms.calendar import WEEKDAYS
from reports.wording.notices import notice_text

_READING_IS_OUT = time(5, 15)
_LEAST_FREE_BYTES = 200_000_000
_MOST_CHECKED_BYTES = 100_000_000  # checking a larger ledger whole takes minutes

_SAID_WITH_THE_BOOKS = ("mode_taken_for_barge", "unit_changed")
_FEED_FAULTS: dict[NoticeCode, tuple[str, Verdict, str]] = {
    "gauge_failed": ("gauge", "fault", "feeds.gauge_url and feeds.gauge_uuid"),
    "forecast_failed": ("forecast", "fault", "feeds.forecast_url and feeds.gauge_name"),
    "outlook_failed": ("outlook", "warning", "feeds.outlook_url and feeds.gauge_name"),
}


def examine(
    site: Site, now: datetime, *, offline: bool = False, test_mail: bool = False
) -> Iterator[Diagnosis]:
    """A check that breaks down is a fault of its own, and the others still run."""
    checks: dict[str, Callable[[Site, datetime], Iterator[Diagnosis]]] = {
        "settings": _settings,
        "ledger": _ledger,
        "policy": _policies,
        "materials": _materials,
        "books": _books,
        "desk": lambda site, _: check_desk(site, offline=offline),
        "secrets": lambda site, _: check_secret_files(site.settings.mail),
    }
    if not offline:
        checks["feeds"] = _feeds
    if not offline or site.settings.mail.host is None:
        checks["mail"] = partial(check_mail, test_mail=test_mail)
    causes = set()
    for name, check in checks.items():
        try:
            yield from check(site, now)
        except Exception as error:
            cause = cause_of(error, site)
            repeated = "Not checked, because of the fault above."
            yield Diagnosis(name, "fault", repeated if cause in causes else cause)
            causes.add(cause)


def _settings(site: Site, now: datetime) -> Iterator[Diagnosis]:
    schedule = site.settings.schedule
    yield Diagnosis("settings", "ok", f"{site.config_path} is valid.")
    start = schedule.instant(site.day_of(now), schedule.time).astimezone(BERLIN)
    if start.time() < _READING_IS_OUT:
        yield Diagnosis(
            "settings",
            "warning",
            "The morning runs before the 05:00 reading is out. Set schedule.time to 05:15 "
            "German time or later.",
        )
    ordering = {day for item in site.configured.values() for day in item.case.calendar.order_days}
    if unserved := [day for day in WEEKDAYS if day in ordering and day not in schedule.weekdays]:
        yield Diagnosis(
            "settings",
            "warning",
            f"The advice counts on orders on {', '.join(unserved)}, when no morning runs. "
            "Make calendar.order_days and schedule.weekdays agree.",
        )
    for name, tariff in site.settings.tariffs.items():
        for warning in tariff.warnings():
            yield Diagnosis("settings", "warning", f"tariffs.{name}: {warning}")


def _ledger(site: Site, now: datetime) -> Iterator[Diagnosis]:
    with site.ledger() as ledger:
        size = site.ledger_path.stat().st_size
        is_large = size > _MOST_CHECKED_BYTES
        damage = None if is_large else ledger.damage()
        # The policy's file has a check of its own below.
        verified = None if damage or is_large else verify(site, ledger)
        broken_chain = verified.faults[0] if verified and verified.first_bad_record else None
    if damage:
        yield Diagnosis("ledger", "fault", f"The file is damaged ({damage}). Restore a backup.")
    elif broken_chain:
        yield Diagnosis(
            "ledger", "fault", f"{broken_chain} Tell the auditor, and restore a backup."
        )
    elif not is_writable(site.ledger_path):
        message = f"{site.data_dir} is not writable. Give it to the user that runs the service."
        yield Diagnosis("ledger", "fault", message)
    elif is_large:
        message = (
            f"{site.ledger_path} opens. Of its {size // 10**6:,} MB, only what a morning reads is "
            "checked here. `advisor audit verify` checks the record, and `advisor backup` the file."
        )
        yield Diagnosis("ledger", "ok", message)
    else:
        yield Diagnosis(
            "ledger", "ok", f"{site.ledger_path} is whole (SQLite {sqlite3.sqlite_version})."
        )
    if is_open_to_all(site.ledger_path):
        message = (
            f"Every user of this machine can read the ledger. Run: chmod -R o= {site.data_dir}"
        )
        yield Diagnosis("ledger", "warning", message)
    if (free := shutil.disk_usage(site.data_dir).free) < _LEAST_FREE_BYTES:
        yield Diagnosis("ledger", "warning", f"Only {free // 10**6} MB are free. Make room.")


def _policies(site: Site, now: datetime) -> Iterator[Diagnosis]:
    found: dict[tuple[Verdict, str], list[str]] = defaultdict(list)
    with site.ledger() as ledger:
        in_force = PoliciesInForce(site, ledger)
    for number, item in site.materials.items():
        try:
            policy = in_force.policy(number)
            policy.require_trees_for(item.case)
        except (InputError, NotDoneError) as error:
            found["fault", str(error)].append(number)
            continue
        found["ok", f"Policy {in_force.stamp(number).version} is as approved."].append(number)
        if differences := item.case.differences(policy.case):
            notice = Notice("other_terms", detail=" ".join(differences))
            found["warning", notice_text(notice)].append(number)
    for (verdict, message), numbers in found.items():
        yield Diagnosis("policy", verdict, f"{first_few(numbers)}: {message}")


def _materials(site: Site, now: datetime) -> Iterator[Diagnosis]:
    day = site.day_of(now)
    gathered = preview_morning(site, MorningRequest(day=day, now=now, offline=True))
    found: dict[tuple[Verdict, str], list[str]] = defaultdict(list)
    for notice in gathered.inputs.notices:
        if notice.code == "export_failed":
            yield Diagnosis("exports", "fault", notice_text(notice))
    for doubt in site.doubts:
        yield Diagnosis("materials", "warning", doubt.text)
    for item in gathered.inputs.materials:
        for notice in _material_notices(item, day, site):
            verdict: Verdict = "fault" if notice.code == "material_fault" else "warning"
            found[verdict, notice_text(notice, "en", item.material)].append(item.material.number)
    for (verdict, message), numbers in found.items():
        yield Diagnosis("materials", verdict, f"{first_few(numbers)}: {message}")
    if not found:
        yield Diagnosis("materials", "ok", "Each material has its terms and a recent stock figure.")


def _material_notices(item: MaterialInputs, day: date, site: Site) -> Iterator[Notice]:
    yield from (notice for notice in item.notices if notice.code not in _SAID_WITH_THE_BOOKS)
    if item.fault and item.policy:  # without a policy, the fault has been named already
        yield Notice("material_fault", detail=item.fault)
    if item.stock is None:
        yield Notice("no_stock")
    elif (age := (day - item.stock.day).days) > site.settings.morning.max_stock_age_days:
        yield Notice("stock_too_old", day=item.stock.day, amount=age)


def _books(site: Site, now: datetime) -> Iterator[Diagnosis]:
    """Settings that no longer fit the books, or that rest on a guess."""
    with site.ledger() as ledger:
        unlisted = unlisted_materials(site, ledger, site.day_of(now))
        changed = changed_units(site, ledger)
    for number, count in unlisted.items():
        notice = Notice("material_unlisted", detail=number, amount=count)
        yield Diagnosis("books", "warning", notice_text(notice))
    found: dict[str, list[str]] = defaultdict(list)
    for number, item in site.materials.items():
        notices = [Notice("mode_taken_for_barge", detail=mode) for mode in item.taken_for_barges]
        notices += [Notice("unit_changed", amount=changed[number])] if number in changed else []
        for notice in notices:
            found[notice_text(notice, "en", item.material)].append(number)
    for message, numbers in found.items():
        yield Diagnosis("books", "warning", f"{first_few(numbers)}: {message}")
    if exact := [number for number, it in site.materials.items() if not it.case.states_variation]:
        message = (
            "The advice assumes exact usage and punctual loads. State usage_spread and "
            "late_days_percent to allow for variation."
        )
        yield Diagnosis("materials", "ok", f"{first_few(exact)}: {message}")


def _feeds(site: Site, now: datetime) -> Iterator[Diagnosis]:
    fetched = fetch_river(site.settings, now)
    if gauge := fetched.gauge:
        newest = gauge.readings[-1]
        at = f"{newest.at.astimezone(BERLIN):%Y-%m-%d %H:%M}"
        message = f"{site.settings.feeds.gauge_name} read {newest.level_cm:g} cm at {at}."
        if gauge.silent_since or gauge.comment:
            doubt = gauge.comment or "It has served nothing newer."
            remedy = "If this lasts, type the level in: `advisor run --level CM`."
            age_days = (site.day_of(now) - site.day_of(newest.at)).days
            is_dead = age_days > site.settings.morning.max_level_age_days
            yield Diagnosis(
                "gauge", "fault" if is_dead else "warning", f"{message} {doubt} {remedy}"
            )
        else:
            yield Diagnosis("gauge", "ok", message)
    for issue in fetched.issues:
        check = "forecast" if issue.kind == "daily" else "outlook"
        if issue.is_current(site.day_of(now)):
            yield Diagnosis(check, "ok", f"Issued on {issue.issued}.")
        else:
            remedy = f"The river model stands in. If this lasts, check feeds.{check}_url."
            yield Diagnosis(check, "warning", f"The issue of {issue.issued} is stale. {remedy}")
    for failure in fetched.failures:
        check, verdict, keys = _FEED_FAULTS[failure.code]
        remedy = f" Check {keys}, and the firewall or HTTPS_PROXY."
        remedy = "" if is_about_trust(failure.detail) else remedy
        yield Diagnosis(check, verdict, f"{sentence(failure.detail)}.{remedy}")
