"""`advisor init`."""

from pathlib import Path
from typing import Annotated

import typer

from advisor.commands.context import Json, emit, now
from advisor.setup.creation import create_site
from advisor.site.examples import ExamplePlant

_NO_VARIATION = (
    "These terms assume exact usage and punctual loads. For a real plant, start from "
    "`advisor init DIR --plant containers`, `--plant bulk` or `--plant works`."
)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The new site's folder.")],
    plant: Annotated[
        ExamplePlant | None,
        typer.Option(
            help="A made-up plant to start from: containers (the default), a tank farm, a works "
            "whose materials share limits, or the dissertation's exact case."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Create a site with example terms, and a starter policy for them in force."""
    site = create_site(folder, now(), plant=plant)
    material = next(iter(site.configured.values())).material
    stock = "TEU" if material.has_teu else "TONNES"
    stock += " --material NUMBER" * (len(site.configured) > 1)
    lines = [
        f"Created a site in {site.folder}, with the starter policy in force. Next, in there:",
        "  1. Put your own terms and mail server into config.toml.",
        "  2. advisor history download",
        f"  3. advisor stock set {stock}, and advisor order add for each open order",
        "  4. advisor run",
        *([] if material.case.states_variation else [_NO_VARIATION]),
    ]
    emit(as_json, {"config": site.config_path, "ledger": site.ledger_path}, "\n".join(lines))
