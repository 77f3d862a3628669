"""From the JSON that release 085a96d stored to today's. Faults are left for validation to name."""

from contextlib import suppress
from copy import deepcopy
from typing import Any

_CAUTION = "Caution: "
_MISSHAPEN = (KeyError, TypeError, AttributeError)


def upgraded_policy(format_1: dict[str, Any]) -> dict[str, Any]:
    """Format 1 kept its cautions among the notes."""
    policy = deepcopy(format_1)
    upgrade_case(policy.get("case"))
    with suppress(*_MISSHAPEN):
        training, notes = policy["training"], policy["training"]["notes"]
        training["cautions"] = [n.removeprefix(_CAUTION) for n in notes if n.startswith(_CAUTION)]
        training["notes"] = [note for note in notes if not note.startswith(_CAUTION)]
    return policy


def upgrade_case(case: Any) -> None:
    """In place. An order type travelled on the river if it had no rate of its own."""
    with suppress(*_MISSHAPEN):
        for kind in case["order_types"]:
            kind.setdefault("on_river", kind.get("eur_per_teu") is None)
