"""The record of a level that a planner typed in at the desk."""

from dataclasses import dataclass

from advisor.ledger.contents import Content


@dataclass(frozen=True, kw_only=True)
class LevelContent(Content):
    level_cm: float
    by: str
