"""One line of the doctor's report."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["ok", "warning", "fault"]


@dataclass(frozen=True)
class Diagnosis:
    check: str
    verdict: Verdict
    message: str  # for a warning or a fault, with its remedy


def sentence(clause: str) -> str:
    starts_with_word = clause.partition(" ")[0].isalpha()  # not with a host name or a key
    return clause[0].upper() + clause[1:] if starts_with_word else clause
