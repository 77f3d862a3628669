"""Each material's terms on a past day, as that day's decisions recorded them."""

from bisect import bisect_right
from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from pydantic_core import from_json, to_json

from advisor.ledger.contents import DecisionContent
from advisor.ledger.ledger import Ledger
from advisor.ledger.rows import adapter
from advisor.site.site import Site
from policies.rules.upgrades import upgrade_case
from policies.terms.material import Material


class MorningTerms(NamedTuple):
    material: Material
    policy: str | None  # its checksum
    features: dict[str, float] | None  # None: there was no advice


class PastTerms:
    """A record is read at most once for its terms."""

    def __init__(self, site: Site, ledger: Ledger) -> None:
        self.today = {number: item.material for number, item in site.materials.items()}
        self._ledger = ledger
        self._records: dict[date, list[int]] = defaultdict(list)
        for record, day in ledger.records.index("decision"):
            self._records[day].append(record)
        self._days = sorted(self._records)
        self._terms: dict[int, dict[str, Material]] = {}  # by record
        self._last_read: dict[str, Material] = {}
        self._last_stored: dict[str, object] = {}  # the same, as JSON values

    def note(self, record: int, decision: DecisionContent) -> dict[str, Material]:
        """Its terms. One copy serves all the mornings on which they stayed the same."""
        terms = self._terms[record] = {}
        for material in (item.material for item in decision.inputs.materials):
            if self._last_read.get(material.number) != material:
                self._last_read[material.number] = material
                self._last_stored.pop(material.number, None)
            terms[material.number] = self._last_read[material.number]
        return terms

    def read(self, record: int) -> dict[str, MorningTerms]:
        """Quicker than reading it whole: terms are checked only where they have changed."""
        content = self._ledger.records.get(record).content
        try:
            found = self._read(from_json(content))
        except (ValueError, KeyError, TypeError):
            DecisionContent.from_json(content)  # names the damage
            raise
        self._terms[record] = {number: item.material for number, item in found.items()}
        return found

    def _read(self, decision: dict[str, Any]) -> dict[str, MorningTerms]:
        found = {}
        for item in decision["inputs"]["materials"]:
            stored, policy = item["material"], item["policy"]
            if "rules_version" not in decision:
                upgrade_case(stored["case"])
            number = stored["number"]
            if self._last_stored.get(number) != stored:
                self._last_read[number] = adapter(Material).validate_json(to_json(stored))
                self._last_stored[number] = stored
            advice = decision["advice"].get(number)
            found[number] = MorningTerms(
                self._last_read[number],
                policy and policy["checksum"],
                advice and advice["features"],
            )
        return found

    def on(self, number: str, day: date) -> Material | None:
        """Those of the last morning up to that day, or else of the next one, or else today's."""
        after = bisect_right(self._days, day)
        for morning in self._days[max(after - 1, 0) : after + 1]:
            for record in reversed(self._records[morning]):
                if record not in self._terms:
                    self.read(record)
                if material := self._terms[record].get(number):
                    return self.as_booked(material)
        return self.today.get(number)

    def as_booked(self, material: Material) -> Material:
        """The books are kept in today's TEU. Terms in another TEU give way to today's."""
        today = self.today.get(material.number, material)
        return material if material.tonnes_per_teu == today.tonnes_per_teu else today
