"""`advisor sessions`: who is signed in at the desk."""

from typing import Annotated

import typer

from advisor.commands.context import Json, emit, now, open_site, text_table
from advisor.sign_in.sessions import Session, Sessions
from advisor.sign_in.store import store_path
from advisor.site.site import Site
from policies.errors import InputError

app = typer.Typer(no_args_is_help=True, help="See and end the desk's sessions.")

Person = Annotated[str | None, typer.Argument(metavar="[ADDRESS]", help="Whose sessions.")]


@app.command("list")
def list_sessions(context: typer.Context, address: Person = None, as_json: Json = False) -> None:
    """Show the browsers that are signed in, the last used first."""
    site = open_site(context)
    sessions, zone = _sessions(site, address), site.settings.schedule.timezone
    rows = [
        (
            item.address,
            item.browser,
            *(f"{at.astimezone(zone):%Y-%m-%d %H:%M}" for at in (item.began_at, item.used_at)),
        )
        for item in sessions
    ]
    table = text_table(("Address", "Browser", "Signed in", "Last used"), rows)
    emit(as_json, sessions, table if rows else "No browser is signed in.")


@app.command("end")
def end(
    context: typer.Context,
    address: Person = None,
    everyone: Annotated[bool, typer.Option("--all", help="Sign everyone out.")] = False,
    as_json: Json = False,
) -> None:
    """Sign a person out of every browser, at once."""
    if bool(address) == everyone:
        raise InputError("Name either one address or --all.")
    site = open_site(context)
    if sessions := _sessions(site, address):
        Sessions(site, now()).end(sessions)
    text = f"Sessions ended: {len(sessions)}."
    emit(
        as_json, {"ended": sessions}, text if sessions or everyone else f"{text} Check the address."
    )


def _sessions(site: Site, address: str | None) -> list[Session]:
    return Sessions(site, now()).of(address) if store_path(site).exists() else []
