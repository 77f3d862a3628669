"""`advisor policy`: reading, checking and comparing rules."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from advisor.approval.naming import ACTIVE, is_file_name, named_contenders, named_rules
from advisor.commands import approval
from advisor.commands.context import (
    HistoryFile,
    Json,
    MaterialNumber,
    day_option,
    emit,
    load_history,
    open_site,
    site_or_reference,
)
from advisor.site.site import Site
from policies.errors import InputError, NotDoneError
from policies.listing import first_few
from reports.rules.table import rules_json
from reports.rules.text import finding_text, rules_text

app = typer.Typer(help="Read, check, approve and roll back rules.", no_args_is_help=True)

PolicyName = Annotated[
    str,
    typer.Argument(
        metavar="[POLICY]", help="A file, active, or a version that `policy list` shows."
    ),
]


@app.command()
def show(
    context: typer.Context,
    name: PolicyName = ACTIVE,
    number: MaterialNumber = None,
    as_json: Json = False,
) -> None:
    """Print the numbered rules, the guards and where the rules come from."""
    book = named_rules(name, number, lambda: open_site(context))
    emit(as_json, rules_json(book), rules_text(book))


@app.command()
def export(
    context: typer.Context,
    name: PolicyName = ACTIVE,
    out: Annotated[
        Path, typer.Option(help="A .txt, .html, .csv, .xlsx or .json file, or a folder for all.")
    ] = Path("rules"),
    number: MaterialNumber = None,
    everything: Annotated[
        bool, typer.Option("--all", help="The rules in force for every material, into a folder.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write the rules as text, a printable page, a decision table, or a file to edit."""
    from advisor.approval.exporting import export_rules

    if everything:
        if number or name != ACTIVE:
            raise InputError("--all exports what is in force. Leave out the policy and --material.")
        _export_all(open_site(context), out, as_json)
        return
    book = named_rules(name, number, lambda: open_site(context))
    paths = export_rules(book, out)
    text = "\n".join(f"Wrote {path}" for path in paths)
    emit(as_json, {"policy": book.checksum, "files": paths}, text)


def _export_all(site: Site, out: Path, as_json: bool) -> None:
    from advisor.approval.exporting import export_site

    done = export_site(site, out)
    lines = [f"Wrote {folder}" for folder in dict.fromkeys(done.folders.values())]
    emit(as_json, done, "\n".join([*lines, f"Wrote {done.files[-1]}, which lists every material."]))
    if done.faults:
        cause = next(iter(done.faults.values()))
        raise NotDoneError(f"No rules were written for {first_few(list(done.faults))}. {cause}")


@app.command()
def check(
    context: typer.Context,
    name: PolicyName = ACTIVE,
    number: Annotated[
        str | None, typer.Option("--material", help="Check a file on this material's terms.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Validate a policy, and report rules that are unreachable or suspect."""
    from policies.rules.checking import check_policy

    book = named_rules(name, number, lambda: open_site(context))
    findings = check_policy(book.policy, book.case)
    rules = sum(len(tree.rules) for tree in book.trees)
    lines = [f"Policy {book.checksum[:12]} is valid: {len(book.trees)} trees, {rules:,} rules."]
    lines += [*book.cautions, *map(finding_text, findings)]
    lines += [] if findings else ["No rule is unreachable or suspect."]
    value = {
        "policy": book.checksum,
        "edited": not book.is_as_trained,
        "rules": rules,
        "findings": findings,
        "cautions": book.cautions,
    }
    emit(as_json, value, "\n".join(lines))


@app.command()
def diff(
    context: typer.Context,
    names: Annotated[
        list[str], typer.Argument(metavar="[OLD] NEW", help="Files, folders, active or versions.")
    ],
    history_file: HistoryFile = None,
    first: Annotated[date | None, day_option("--from", "The backtest's first day.")] = None,
    last: Annotated[date | None, day_option("--to", "The backtest's last day.")] = None,
    number: Annotated[
        str | None, typer.Option("--material", help="Default: the first that NEW suits.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Set two policies side by side: rules, backtest and recorded mornings.

    OLD is by default the policy in force. Materials that share limits are played together.
    """
    from advisor.approval.comparing import compare_policies
    from reports.rules.comparison import comparison_text

    if len(names) > 2:
        raise InputError(f"{len(names)} policies are named. Name the new one, or the old and new.")
    old_name, new_name = [ACTIVE, *names][-2:]
    both_files = is_file_name(old_name) and is_file_name(new_name)
    site = site_or_reference(context) if both_files else open_site(context)
    comparisons = [
        compare_policies(
            site,
            material,
            (old_name, old),
            (new_name, new),
            lambda: load_history(site, history_file),
            first,
            last,
            must_backtest=bool(history_file or first or last),
        )
        for material, old, new in named_contenders(site, old_name, new_name, number)
    ]
    text = "\n\n".join(map(comparison_text, comparisons))
    emit(as_json, comparisons if Path(new_name).is_dir() else comparisons[0], text)


app.command("approve")(approval.approve)
app.command("rollback")(approval.rollback)
app.command("list")(approval.list_policies)
app.command("restore")(approval.restore)
