"""`advisor audit`."""

import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from advisor.atomic import write_atomically
from advisor.audit import replaying, verifying
from advisor.audit.morning import (
    mail_text,
    record_json,
    record_text,
    recorded_morning,
    write_morning,
)
from advisor.commands.context import Json, day_option, emit, note, now, open_site
from advisor.ledger.contents import DecisionContent, MailContent
from advisor.ledger.records import Record
from policies.errors import InputError, NotDoneError
from reports.rules.comparison import advice_summary
from reports.wording.language import words_in
from reports.wording.notices import notice_text

app = typer.Typer(help="Check past decisions against the record.", no_args_is_help=True)

First = Annotated[date | None, day_option("--from", "The first day. Default: the first recorded.")]
Last = Annotated[date | None, day_option("--to", "The last day. Default: up to now.")]

_MOST_DIFFERENCES_SHOWN = 20


@app.command()
def replay(
    context: typer.Context,
    day: Annotated[date | None, day_option("--date", "Only this morning.")] = None,
    first: First = None,
    last: Last = None,
    as_json: Json = False,
) -> None:
    """Decide recorded mornings again from their records alone. Exit 1 on any difference."""
    if day and (first or last):
        raise InputError("Use either --date, or --from and --to.")
    if first and last and last < first:
        raise InputError(f"--from is {first}, after --to, {last}. Swap them.")
    with open_site(context).ledger() as ledger:
        replays = list(replaying.replay(ledger, day or first or date.min, day or last or date.max))
    if not replays:
        which = f" for {day}" if day else " in that period" if first or last else " yet"
        raise NotDoneError(f"No decision is recorded{which}, so there is nothing to replay.")
    wrong = [item for item in replays if not item.agrees]
    days = sorted(item.day for item in replays)
    span = f"of {days[0]}" if days[0] == days[-1] else f"from {days[0]} to {days[-1]}"
    count = words_in("en").plural("{count} decision", "{count} decisions", len(replays))
    verdict = f"{len(wrong)} did not come out as recorded" if wrong else "no difference"
    lines = [line for item in wrong for line in _disagreement(item)]
    if earlier := [item.full_check_by for item in replays if item.full_check_by]:
        lines.append(
            f"Earlier rules made {len(earlier)} of these. Their trees and orders were checked "
            f"against the recorded figures; release {' or '.join(dict.fromkeys(earlier))} can "
            "work them out again from their inputs."
        )
    emit(
        as_json,
        {"agrees": not wrong, "decisions": list(map(_replay_json, replays))},
        "\n".join([*lines, f"Replayed {count} {span}: {verdict}."]),
    )
    if wrong:
        raise typer.Exit(1)


@app.command()
def verify(
    context: typer.Context,
    heads: Annotated[
        list[str] | None,
        typer.Option("--head", metavar="HASH", help="From the foot of a mail. May be repeated."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Check the hash chain and the policies. Exit 1 if anything was altered, removed or moved."""
    site = open_site(context)
    with site.ledger() as ledger:
        result = verifying.verify(site, ledger, heads or ())
    emit(as_json, {"intact": not result.faults, **vars(result)}, "\n".join(result.lines))
    if result.faults:
        raise typer.Exit(1)


@app.command()
def show(
    context: typer.Context,
    day: Annotated[date, day_option("--date", "The morning's day.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Save its records, mails and policies.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Show a morning's record and its mails as sent."""
    with open_site(context).ledger() as ledger:
        morning = recorded_morning(ledger, day)
        text = "\n\n".join("\n".join(_record_lines(record)) for record in morning.records)
        for path in write_morning(ledger, morning, out) if out else ():
            note(f"Wrote {path}")
    emit(as_json, {"date": day, "records": list(map(record_json, morning.records))}, text)


@app.command()
def explain(
    context: typer.Context,
    name: Annotated[
        str | None, typer.Argument(metavar="[ORDER]", help="Its number, or that in the ERP.")
    ] = None,
    day: Annotated[date | None, day_option("--date", "Or that day's last decision.")] = None,
    number: Annotated[str | None, typer.Option("--material", help="If there are several.")] = None,
    out: Annotated[Path | None, typer.Option(help="Also save it as an .xlsx file.")] = None,
    as_json: Json = False,
) -> None:
    """Tell why an order was placed: decision, policy, rule, answer, and the figures by day."""
    from advisor.commands.explanation import explained, explanation_json, explanation_text
    from reports.audit.workbook import explanation_xlsx

    if (name is None) == (day is None):
        raise InputError("Give either an order's number or --date.")
    if out and out.suffix.lower() != ".xlsx":
        raise InputError(f"{out}: end the name with .xlsx.")
    site = open_site(context)
    with site.ledger() as ledger:
        explanation, entries = explained(site, ledger, name, day, number)
    if out:
        write_atomically(out, explanation_xlsx(words_in("en"), explanation))
        note(f"Wrote {out}")
    emit(as_json, explanation_json(explanation, entries), explanation_text(explanation, entries))


@app.command()
def export(
    context: typer.Context,
    first: First = None,
    last: Last = None,
    out: Annotated[Path, typer.Option(help="An .xlsx or .csv file.")] = Path("audit.xlsx"),
    as_json: Json = False,
) -> None:
    """Write a period as one spreadsheet: advice, orders, overrides, policies and changes."""
    from advisor.audit.trail import export_trail

    site = open_site(context)
    with site.ledger() as ledger:
        trail = export_trail(site, ledger, out, now(), first, last)
    counts = {
        "mornings": len({item.day for item in trail.decided}),
        "missed_mornings": len(trail.missed),
        "overrides": sum(len(item.reasons) for item in trail.decided),
        "changes": len(trail.changes),
    }
    period = trail.period
    summary = ", ".join(f"{name.replace('_', ' ')}: {count:,}" for name, count in counts.items())
    emit(
        as_json,
        {"file": out, "from": period.first, "to": period.last, **counts, "faults": trail.faults},
        f"Wrote {out}, {period.first} to {period.last} ({summary}).",
    )
    for fault in trail.faults:
        note(f"Error: the spreadsheet rests on a record that fails verification. {fault}")
    if trail.faults:
        raise typer.Exit(1)


def _disagreement(item: replaying.Replay) -> Iterator[str]:
    made_by = f", made by version {item.software_version}" if item.software_version else ""
    yield f"{item.day}, record {item.record}{made_by}: {item.fault or 'differs.'}"
    for difference in item.differences[:_MOST_DIFFERENCES_SHOWN]:
        recorded, replayed = json.dumps(difference.before), json.dumps(difference.after)
        yield f"  {difference.key}: recorded {recorded}, replayed {replayed}"
    if (more := len(item.differences) - _MOST_DIFFERENCES_SHOWN) > 0:
        yield f"  ... and {more:,} more; --json lists them all."


def _replay_json(item: replaying.Replay) -> dict[str, object]:
    return {
        "date": item.day,
        "record": item.record,
        "software_version": item.software_version,
        "materials": item.materials,
        "agrees": item.agrees,
        "fault": item.fault,
        "check": item.check,
        "full_check_by": item.full_check_by,
        "differences": [
            {"key": difference.key, "recorded": difference.before, "replayed": difference.after}
            for difference in item.differences
        ],
    }


def _record_lines(record: Record) -> Iterator[str]:
    yield f"=== Record {record.number}: {record.kind}, written {record.recorded_at.isoformat()}"
    yield f"Hash: {record.hash}"
    if record.kind == "mail":
        yield mail_text(MailContent.from_json(record.content))
    elif record.kind != "decision":
        yield record_text(record)
    else:
        decision = DecisionContent.from_json(record.content)
        for item in decision.inputs.materials:
            number = item.material.number
            if (advice := decision.advice.get(number)) and item.policy:
                rules = ", ".join(str(tree.rule) for tree in advice.trace)
                told = f"{number}: {advice_summary(advice)}."
                yield f"{told} Policy {item.policy.version}, rules {rules}."
            elif notice := decision.no_advice.get(number):
                yield f"{number}: no advice. {notice_text(notice, 'en', item.material)}"
