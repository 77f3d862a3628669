"""`advisor outlook`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.backtest import Seed, Workers, refuse_to_overwrite
from advisor.commands.context import Json, emit, note, now, open_site, warn
from advisor.commands.progress import progress_bars
from advisor.commands.run import MorningDay
from advisor.ledger.deliveries import MailDelivery
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError

# Without a percent sign, 0.15 and 1.15 could each mean two things.
_PERCENTAGE = re.compile(r"([+-]?\d{1,4})(?:[.,](\d{1,2})\s*%|\s*%?)", re.ASCII)
_LEAST_PERCENT, _MOST_PERCENT = -90, 300
_MOST_PATH_DAYS = 2_000_000  # about 1.5 GB
_MOST_WARNINGS = 20


def outlook(
    context: typer.Context,
    day: MorningDay = None,
    days: Annotated[int, typer.Option(min=1, max=366, help="How far to look ahead.")] = 90,
    demand_change: Annotated[
        str | None,
        typer.Option(metavar="PERCENT", help="Demand above or below the plan: 15% or -10%."),
    ] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Fetch nothing.")] = False,
    material: Annotated[str | None, typer.Option(help="Only this one. Default: all.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="The HTML page. Default: in the data folder's reports/.")
    ] = None,
    paths: Annotated[
        int, typer.Option(min=20, max=20_000, help="How many futures to simulate.")
    ] = 1000,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Work on this Dask cluster.")
    ] = None,
    mail: Annotated[
        bool, typer.Option("--mail", help="Mail it to each analyst who has had none this month.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Look ahead: freight, stock, the chance of running dry, and what safety stock is worth."""
    change = _parse_change(demand_change or "0")
    if paths * days > _MOST_PATH_DAYS:
        raise InputError(f"For {days} days, --paths can be at most {_MOST_PATH_DAYS // days}.")
    site = open_site(context)
    _require_place(site, out)
    if mail:
        _require_mailable(site, is_variant=bool(change) or material is not None)

    from joblib import cpu_count

    from advisor.outlook.mailing import mail_outlook
    from advisor.outlook.making import OutlookRequest, look_ahead, write_outlook
    from reports.outlook.letter import outlook_text
    from reports.outlook.values import outlook_json

    request = OutlookRequest(
        day=day or site.today(),
        now=now(),
        offline=offline,
        days=days,
        demand_change=change,
        material=material,
        paths=paths,
        seed=seed,
        workers=workers or cpu_count(),
        scheduler=scheduler,
    )
    with progress_bars() as progress:
        result = look_ahead(site, request, progress)
    page = write_outlook(site, result, out)
    warnings = [*(f"{it.material.number}: {it.cause}" for it in result.left_out), *result.warnings]
    for warning in warnings[:_MOST_WARNINGS]:
        warn(warning)
    if warnings[_MOST_WARNINGS:]:
        warn(f"The page has {len(warnings) - _MOST_WARNINGS:,} more.")
    value = outlook_json(result) | {"report": page} if as_json else None
    emit(as_json, value, f"{outlook_text(result)}\nThe page is {page}.")
    if mail:
        _require_delivered(mail_outlook(site, result, page.read_bytes(), now()))
    if result.left_out:
        count = len(result.left_out)
        raise NotDoneError(f"{count} of {count + len(result.materials)} materials got no outlook.")


def _parse_change(text: str) -> float:
    found = _PERCENTAGE.fullmatch(text.strip().replace("−", "-"))
    percent = float(f"{found[1]}.{found[2] or 0}") if found else None
    if percent is None or not _LEAST_PERCENT <= percent <= _MOST_PERCENT:
        raise InputError(
            f"--demand-change is {text[:40]!r}; expected a percentage from {_LEAST_PERCENT}% to "
            f"{_MOST_PERCENT}%, such as 15% or -10%."
        )
    return percent / 100


def _require_place(site: Site, out: Path | None) -> None:
    """Checked first, since a large site's outlook takes minutes."""
    refuse_to_overwrite(out, site.config_path, site.ledger_path)
    if out and (out.is_dir() or out.suffix.lower() not in (".html", ".htm")):
        raise InputError(f"--out is {out}; expected a file such as outlook.html.")


def _require_mailable(site: Site, *, is_variant: bool) -> None:
    if not site.settings.roles.analysts:
        raise InputError("--mail needs someone to mail to. Name analysts under [roles].")
    if is_variant:
        raise InputError(
            "--mail sends the whole site's outlook on its plan. "
            "Leave out --material and --demand-change."
        )


def _require_delivered(deliveries: list[MailDelivery]) -> None:
    for item in deliveries:
        if item.state == "sent":
            note(f"{item.recipient} has this month's outlook, of {item.day}.")
    if failed := [item for item in deliveries if item.state != "sent"]:
        raise NotDoneError(
            " ".join(f"No mail for {it.recipient} ({it.state}): {it.detail}" for it in failed)
        )
