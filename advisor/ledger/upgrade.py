"""From format 2 to 3: the old tables become facts, in one opening record of the chain.

An old entry lists the rows that it changed. Walking back through them gives each order as it stood
after each entry, so old mornings keep their books, and an old entry can still be undone.
"""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from advisor.ledger.books import BookTables
from advisor.ledger.contents import AdviceSummary, DecisionContent, OpeningContent, OpeningSummary
from advisor.ledger.facts import FactIndex
from advisor.ledger.indexing import index_record
from advisor.ledger.records import Records
from advisor.ledger.rows import adapter
from policies.books import facts as fact
from policies.books.facts import LONG_AGO, Filed
from policies.books.orders import Fall, FollowedAdvice, LoadAdvised, Order, OrderReceipt
from policies.errors import NotDoneError

_Row = dict[str, Any]
_OF_ORDERS = ("orders", "receipts", "amendments", "advised_loads")
_OTHERS = ("stock", "exports", "doubts", "unavailable", "units", "summaries")
_TYPED = ("add", "accept")


def open_the_books(connection: sqlite3.Connection) -> None:
    """The old tables are there as `old_NAME`, and the new ones are empty."""
    records = Records(connection)
    if not (last := records.last_number()):
        return
    for (number,) in connection.execute("SELECT id FROM entries").fetchall():
        entry = _content(records, number)
        values = entry.get("by", ""), entry.get("undoes"), number
        connection.execute("UPDATE entries SET made_by = ?, undoes = ? WHERE id = ?", values)
    tables = {
        name: [dict(row) for row in connection.execute(f"SELECT * FROM old_{name}")]
        for name in (*_OF_ORDERS, *_OTHERS)
    }
    old = _OldBooks(records, tables)
    query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'old_orders'"
    facts = [*old.facts(), *_used_ids(connection.execute(query).fetchone()[0])]
    content = OpeningContent(facts=tuple(facts), summaries=tuple(old.summaries()))
    # Dated like the record before it, so that a copy that is only read gets the same hash.
    query = "SELECT day, recorded_at FROM records ORDER BY number DESC"
    day, at = connection.execute(query).fetchone()
    day, at = date.fromisoformat(day), datetime.fromisoformat(at)
    index_record(connection, records.append("opening", day, at, content.to_json()))
    BookTables(connection, FactIndex(connection)).work_out(last + 1, facts)


def _content(records: Records, number: int) -> _Row:
    """Nothing if it is damaged, which `audit verify` must live to say."""
    with suppress(NotDoneError, ValueError):
        content: _Row = json.loads(records.get(number).content)
        return content
    return {}


def _used_ids(last_id: int) -> list[Filed]:
    return [Filed("", LONG_AGO, fact.Numbered(ids={"": last_id}), lasting=True)] * bool(last_id)


class _OldBooks:
    def __init__(self, records: Records, tables: dict[str, list[_Row]]) -> None:
        self._records, self._tables = records, tables
        self._rows = {name: {row["id"]: dict(row) for row in tables[name]} for name in _OF_ORDERS}
        self._decisions: dict[date, list[int]] = defaultdict(list)
        for number, day in records.index("decision"):
            self._decisions[day].append(number)
        standing = "undone_by IS NULL AND action != 'undo'"
        rows = records.connection.execute(
            f"SELECT id, day FROM entries WHERE {standing} ORDER BY 1"
        )
        self._entries = [
            (number, date.fromisoformat(day), content)
            for number, day in rows.fetchall()
            if (content := _content(records, number))
        ]
        self._made_by = {
            (change["table"], change["row"]): (number, content["action"])
            for number, _, content in self._entries
            for change in content["changes"]
            if change["before"] is None
        }

    def facts(self) -> Iterator[Filed]:
        yield from self._measures()
        yield from self._figures()
        for row in self._tables["unavailable"]:
            values = {
                name: row[name] for name in ("order_type", "first", "last", "reason", "entry")
            }
            ban = adapter(fact.Unavailable).validate_python(values)
            yield Filed(row["material"], LONG_AGO, ban, entry=ban.entry)
        yield from self._advice()
        yield from reversed(list(self._orders()))

    def summaries(self) -> Iterator[OpeningSummary]:
        loads = defaultdict(list)
        for row in self._tables["advised_loads"]:
            if not row["withdrawn"]:
                told = row["order_type"], row["quantity_teu"], row["due"]
                loads[row["day"], row["material"]].append(told)
        for row in (*self._tables["summaries"], *self._first_summaries()):
            own, is_short = loads[row["day"], row["material"]], row["short_from"] is not None
            kept = ("material", "advised", "stock_teu", "cover_days", "short_from", "alarm_since")
            summary = {name: row[name] for name in kept} | {
                "urgency": [is_short, False, not row["advised"], False, bool(own), True].index(
                    True
                ),
                "gist": repr((row["material"], bool(row["advised"]), own, is_short)),
            }
            yield OpeningSummary(
                day=date.fromisoformat(row["day"]),
                decision=row["decision"],
                summary=adapter(AdviceSummary).validate_python(summary),
            )

    def _first_summaries(self) -> Iterator[_Row]:
        """Format 1 had none, and its decisions say only who got advice."""
        blank = dict.fromkeys(("stock_teu", "cover_days", "short_from", "alarm_since"))
        known = {row["day"] for row in self._tables["summaries"]}
        for day, decisions in self._decisions.items():
            content = {} if day.isoformat() in known else _content(self._records, decisions[-1])
            for key in ("advice", "no_advice"):
                for material in content.get(key, ()):
                    about = {
                        "day": day.isoformat(),
                        "decision": decisions[-1],
                        "material": material,
                    }
                    yield blank | about | {"advised": key == "advice"}

    def _measures(self) -> Iterator[Filed]:
        """A ledger of format 1 has them only in its decisions."""
        units = {row.pop("material"): row for row in self._tables["units"]}
        if not units and self._decisions:
            last = max(map(max, self._decisions.values()))
            try:
                inputs = DecisionContent.from_json(self._records.get(last).content).inputs
            except NotDoneError:  # it is damaged
                return
            units = {item.material.number: vars(item.material) for item in inputs.materials}
        for number, unit in units.items():
            measure = fact.Measure(
                unit=unit["unit"],
                tonnes_per_teu=unit["tonnes_per_teu"],
                former_tonnes_per_teu=unit.get("former_tonnes_per_teu"),
            )
            yield Filed(number, LONG_AGO, measure, lasting=True, entry=1)

    def _figures(self) -> Iterator[Filed]:
        remarks: dict[object, list[fact.FileDoubt]] = defaultdict(list)
        for row in self._tables["doubts"]:
            remarks[row["export"], row["day"], row["material"]] += [
                fact.FileDoubt(text=row["text"])
            ]

        def doubts(export: str, row: _Row) -> tuple[fact.FileDoubt, ...]:
            return (
                *remarks[export, row["day"], row["material"]],
                *remarks[export, row["day"], None],
            )

        for row in self._tables["stock"]:
            figure = fact.Figure(
                source=row["source"],
                quantity_teu=row["quantity_teu"],
                doubts=doubts("stock", row) if row["source"] == "erp" else (),
                is_settled=True,
            )
            yield self._filed("stock", row, figure)
        for row in self._tables["exports"]:
            listing = fact.Listing(doubts=doubts("orders", row), is_settled=True)
            yield self._filed("exports", row, listing)

    def _filed(self, table: str, row: _Row, item: fact.Fact) -> Filed:
        """What no entry made counts as the site's first record, which cannot be undone."""
        entry, _ = self._made_by.get((table, row["id"]), (1, ""))
        return Filed(row["material"], date.fromisoformat(row["day"]), item, entry=entry)

    def _advice(self) -> Iterator[Filed]:
        declined_by = {
            change["row"]: number
            for number, _, content in self._entries
            for change in content["changes"]
            if change["table"] == "advised_loads" and (change["after"] or {}).get("declined")
        }
        by_morning = defaultdict(list)
        for row in self._tables["advised_loads"]:
            by_morning[row["material"], date.fromisoformat(row["day"])].append(row)
        for (material, day), rows in by_morning.items():
            advised = fact.Advised(
                decision=max(self._decisions[day], default=0),
                loads=tuple(_load(row) for row in rows if not row["withdrawn"]),
                beside=tuple(r["order_id"] for r in rows if r["withdrawn"] and r["order_id"]),
            )
            yield Filed(material, day, advised, entry=1)
            for row in (row for row in rows if row["declined"]):
                refusal = fact.Declined(
                    loads=(_load(row),), by=row["answered_by"], reason=row["reason"]
                )
                yield Filed(material, day, refusal, entry=declined_by.get(row["id"], 1))

    def _orders(self) -> Iterator[Filed]:
        """Newest first."""
        rows, last_days = self._rows, dict[int, date]()
        self._parts: dict[tuple[str, int], set[int]] = defaultdict(set)  # rows, by table and order
        for table in _OF_ORDERS[1:]:
            for row in rows[table].values():
                self._parts[table, row["order_id"]].add(row["id"])

        def restated(order: Order, day: date, entry: int) -> Filed:
            day = last_days[order.id] = min(day, last_days.get(order.id, day))
            return Filed(order.material, day, fact.Restated(order=order), entry=entry)

        for number, day, content in reversed(self._entries):
            changes = [change for change in content["changes"] if change["table"] in _OF_ORDERS]
            touched: set[Any] = {
                change["row"] if change["table"] == "orders" else row.get("order_id")
                for change in changes
                for row in [rows[change["table"]].get(change["row"], {})]
            }
            for order in (self._order(id) for id in sorted(touched & rows["orders"].keys())):
                is_undated = content["action"] in _TYPED and order.known_since is None
                yield restated(order, LONG_AGO if is_undated else day, number)
            for change in reversed(changes):
                if change["before"] is None:
                    rows[change["table"]].pop(change["row"], None)
                elif change["row"] in rows[change["table"]]:
                    rows[change["table"]][change["row"]] |= change["before"]
        for order in map(self._order, sorted(rows["orders"])):  # of format 1
            if order.ended:
                yield restated(order, order.ended, 1)
                order = replace(order, status="open", ended=None, open_teu=order.ordered_teu)
                order = replace(order, receipts=(), falls=())
            yield restated(order, order.placed or LONG_AGO, 1)

    def _order(self, order_id: int) -> Order:
        row = self._rows["orders"][order_id]
        receipts, amendments, loads = (
            [
                part
                for part in map(self._rows[table].get, sorted(self._parts[table, order_id]))
                if part and part["order_id"] == order_id
            ]
            for table in _OF_ORDERS[1:]
        )
        order: Order = adapter(Order).validate_python(row)
        entry, action = self._made_by.get(("orders", order_id), (0, ""))
        is_short = order.status == "received" and 0 < (order.exported_teu or 0) < order.ordered_teu
        return replace(
            order,
            is_typed=action in _TYPED or order.source != "erp",
            receipts=tuple(map(_receipt, receipts)),
            falls=tuple(_fall(item) for item in amendments if item["kind"] != "changed"),
            written_off_teu=sum(item["shortfall_teu"] for item in receipts)
            or (order.exported_teu or 0) * is_short,
            follows=next((self._followed(load, entry) for load in loads), None),
        )

    def _followed(self, load: _Row, entry: int) -> FollowedAdvice:
        day = date.fromisoformat(load["day"])
        decisions = self._decisions[day]
        earlier = [number for number in decisions if number < entry] or decisions
        return FollowedAdvice(
            day=day,
            decision=max(earlier, default=0),
            load=_load(load),
            by=load["answered_by"],
            reason=load["reason"],
        )


def _load(row: _Row) -> LoadAdvised:
    names = ("order_type", "mode", "quantity_teu", "due")
    load: LoadAdvised = adapter(LoadAdvised).validate_python({name: row[name] for name in names})
    return load


def _receipt(row: _Row) -> OrderReceipt:
    values = {name: row[name] for name in ("day", "quantity_teu", "booked", "missed")}
    receipt: OrderReceipt = adapter(OrderReceipt).validate_python(values)
    return receipt


def _fall(row: _Row) -> Fall:
    values = {name: row[name] for name in ("day", "kind", "quantity_teu", "since")}
    fall: Fall = adapter(Fall).validate_python(values | {"due": row["former_due"]})
    return fall
