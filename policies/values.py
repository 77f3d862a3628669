"""What the domain's small values share: range checks and a strict stored form."""

import math
from typing import ClassVar

from pydantic import ConfigDict, ValidationError

# Tonnes become fractions of a TEU, so sums that should be equal can differ in the last bits.
TEU_TOLERANCE = 1e-6


class Stored:
    """Base of dataclasses kept as JSON. A mistyped key is a fault, never ignored."""

    __pydantic_config__: ClassVar[ConfigDict] = ConfigDict(extra="forbid", allow_inf_nan=False)


def require_positive(name: str, value: float) -> None:
    if not 0 < value < math.inf:  # also refuses NaN
        raise ValueError(f"{name} is {value}; expected a number above 0.")


def require_not_negative(name: str, value: float) -> None:
    if not 0 <= value < math.inf:
        raise ValueError(f"{name} is {value}; expected 0 or more.")


def faults_by_key(error: ValidationError) -> list[str]:
    """One line per fault, such as ``mail.port: input should be a valid integer``.

    The offending value is left out, since it may be a secret.
    """
    lines = []
    for fault in error.errors():
        # Tags of union members are written <like this>, and are no part of the user's key.
        parts = [part for part in fault["loc"] if not str(part).startswith("<")]
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in parts)
        if fault["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
            cause = "unknown key. Check its spelling, or remove it."
        elif fault["type"] == "missing":
            cause = "missing. Add it."
        else:
            cause = fault["msg"].removeprefix("Value error, ")
        lines.append(f"{key.lstrip('.')}: {cause}" if key else cause)
    return lines
