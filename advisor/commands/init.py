"""`advisor init`."""

from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.context import Json, emit, now
from advisor.setup.creation import create_site
from advisor.site.examples import ExamplePlant

_NO_VARIATION = (
    "These terms assume exact usage and punctual loads. For a real plant, start from "
    "`advisor init DIR --plant containers` or `--plant bulk`."
)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new site's folder.")],
    plant: Annotated[
        ExamplePlant | None,
        typer.Option(help="A made-up plant to start from. Default: the dissertation's case."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Create a site with example terms, and a starter policy for them in force."""
    site = create_site(folder, now(), plant=plant)
    material = next(iter(site.configured.values())).material
    lines = [
        f"Created a site in {site.folder}, with the starter policy in force. Next, in there:",
        "  1. Put your own terms and mail server into config.toml.",
        "  2. advisor history download",
        f"  3. advisor stock set {'TEU' if material.has_teu else 'TONNES'}, and advisor order add "
        "for each open order",
        "  4. advisor run",
        *([] if material.case.states_variation else [_NO_VARIATION]),
    ]
    emit(as_json, {"config": site.config_path, "ledger": site.ledger_path}, "\n".join(lines))
