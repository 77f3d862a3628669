"""`advisor init`."""

from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.context import Json, emit, now
from advisor.setup.creation import create_site


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new site's folder.")],
    as_json: Json = False,
) -> None:
    """Create a site with the reference case and the starter policy in force."""
    site = create_site(folder, now())
    emit(
        as_json,
        {"config": site.config_path, "ledger": site.ledger_path},
        f"Created a site in {site.folder}, with the starter policy in force. Next, in there:\n"
        "  1. Put your own terms and mail server into config.toml.\n"
        "  2. advisor history download\n"
        "  3. advisor stock set TEU, and advisor order add for each open order\n"
        "  4. advisor run",
    )
