"""`advisor run`."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Annotated

import typer

from advisor.commands.context import Json, day_option, emit, note, now, open_site, warn
from advisor.morning.run import MorningRequest, MorningResult, preview_morning, run_morning
from advisor.orders.bookkeeper import readers_day
from advisor.service.heartbeat import ping_heartbeat
from advisor.service.paced_mail import finish_paced_mail
from advisor.site.site import Site
from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.briefing.morning_brief import brief_morning
from reports.mail.loads import warning_lines
from reports.mail.text import advice_text
from reports.wording.language import words_in
from reports.wording.notices import notice_text

MorningDay = Annotated[date | None, day_option("--date", "The morning's day. Default: today.")]


def run(
    context: typer.Context,
    day: MorningDay = None,
    offline: Annotated[bool, typer.Option("--offline", help="Fetch nothing.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Store and send nothing.")] = False,
    level: Annotated[
        float | None, typer.Option(metavar="CM", help="Today's level, if the gauge has none.")
    ] = None,
    retry_refused: Annotated[
        bool, typer.Option("--retry-refused", help="Try again where the mail server refused.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Run the morning: fetch the river, decide, record and mail. A rerun sends nothing twice."""
    site = open_site(context)
    request = MorningRequest(
        day=day or site.today(),
        now=now(),
        offline=offline,
        typed_level_cm=level,
        retry_refused=retry_refused,
    )
    if request.day > site.today():
        warn(f"{request.day} is after today. This run leaves today's advice and mail as they are.")
    if dry_run:
        gathered = preview_morning(site, request)
        result = MorningResult(brief_morning(gathered.inputs, gathered.policies))
    else:
        result = finish_paced_mail(site, run_morning(site, request), now, note)
    with site.ledger() as ledger:
        today = readers_day(ledger, request.day, site.today())
    print_morning(site, result, as_json, today)
    if not result.is_good:
        raise typer.Exit(1)
    if not (dry_run or offline) and (fault := ping_heartbeat(site.settings)):
        warn(fault)


def print_morning(
    site: Site, result: MorningResult, as_json: bool, today: date | None = None
) -> None:
    """`today` is the reader's day, if that may not be the morning's."""
    briefing = result.briefing
    if as_json:
        value = morning_json(briefing, today)
        value["deliveries"] = [
            {key: getattr(delivery, key) for key in ("recipient", "state", "message_id", "detail")}
            for delivery in result.deliveries
        ]
        for warning in _warnings(briefing, today):
            warn(warning)
        emit(True, value, "")
    else:
        for notice in (*briefing.notices, *(n for i in briefing.materials for n in i.notices)):
            if notice.code == "file_doubt":  # a job's log may hold standard error alone
                warn(notice.detail)
        several = len(site.materials) > 1
        emit(False, None, advice_text(briefing, "en", site.settings.site.banner, several, today))
    for delivery in result.deliveries:
        if delivery.state != "sent":
            note(f"Error: no mail for {delivery.recipient} ({delivery.state}): {delivery.detail}")
        elif delivery.id not in result.tried:
            note(f"{delivery.recipient} has this advice already, so nothing was sent again.")
        elif site.settings.mail.host is None:
            note(f"The mail for {delivery.recipient} is {delivery.detail}.")
        else:
            note(f"The mail to {delivery.recipient} has been sent.")


def morning_json(briefing: MorningBriefing, today: date | None = None) -> dict[str, object]:
    return {
        "date": briefing.day,
        "level_cm": briefing.level and briefing.level.level_cm,
        "level_date": briefing.level and briefing.level.day,
        "warnings": list(_warnings(briefing, today)),
        "materials": [_material_json(item, briefing.day) for item in briefing.materials],
    }


def _material_json(item: MaterialBriefing, day: date) -> dict[str, object]:
    advice = item.advice
    return {
        "material": item.material.number,
        "unit": item.material.unit,
        "orders": item.orders,
        "features": advice.features if advice else {},
        "trace": advice.trace if advice else [],
        "guards": advice.guards if advice else [],
        "no_advice": item.no_advice and notice_text(item.no_advice, "en", item.material, today=day),
        "first_shortage": item.stock and item.stock.first_shortage,
        "policy": item.policy and item.policy.version,
    }


def _warnings(briefing: MorningBriefing, today: date | None) -> Iterator[str]:
    words = words_in("en").as_of(briefing.day, today)
    text = partial(notice_text, today=briefing.day, read_on=today)
    yield from map(text, briefing.notices)
    for item in briefing.materials:
        notices = filter(None, (item.no_advice, *item.notices))
        lines = [*(text(n, material=item.material) for n in notices), *warning_lines(words, item)]
        yield from (f"{item.material.number}: {line}" for line in lines)
