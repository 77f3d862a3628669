"""`advisor demo`."""

from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.context import Json, note
from advisor.commands.run import print_morning
from advisor.demo.example_site import play_drought_morning


def demo(
    out: Annotated[Path, typer.Option(help="The scratch site's folder.")] = Path("demo-output"),
    as_json: Json = False,
) -> None:
    """Run one real morning of the 2026 drought on an example site, offline."""
    site, result = play_drought_morning(out)
    print_morning(site, result, as_json)
    for page in site.outbox.glob("*.html"):
        note(f"To see it as a planner would, open {page}")
    if not result.is_good:
        raise typer.Exit(1)
