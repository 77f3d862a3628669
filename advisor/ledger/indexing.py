"""What the tables copy from a record of the chain, for a migration and for `audit verify`."""

import sqlite3

from advisor.ledger.advice import AdviceBook
from advisor.ledger.contents import DecisionIndex, EntryContent, OpeningContent
from advisor.ledger.entries import Entries
from advisor.ledger.exports import Exports
from advisor.ledger.facts import FactIndex
from advisor.ledger.records import Record


def index_record(connection: sqlite3.Connection, record: Record) -> None:
    facts, advice = FactIndex(connection), AdviceBook(connection)
    if record.kind == "decision":
        decision = DecisionIndex.from_json(record.content)
        facts.add(record.number, decision.facts)
        advice.put_summaries(record.day, record.number, decision.summaries)
    elif record.kind == "opening":
        opening = OpeningContent.from_json(record.content)
        facts.add(record.number, opening.facts)
        for item in opening.summaries:
            advice.put_summaries(item.day, item.decision, [item.summary])
    elif record.kind in ("entry", "override"):
        entry = EntryContent.from_json(record.content)
        if entry.by:  # an override of format 1 has no maker, and changed nothing
            facts.add(record.number, entry.facts)
            Exports(connection).add(record.number, entry.files)
            Entries(connection).index(record.number, record.day, entry)
