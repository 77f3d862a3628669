"""Columns, rows and sheets that a reader passes over, but that could change its answer."""

from collections.abc import Iterator, Sequence
from datetime import date

from feeds.erp import signs, vocabulary
from feeds.erp.judge import ONLY_A_MARK, Counted, Judge
from feeds.erp.options import ErpOptions
from feeds.erp.signs import shows
from feeds.tables.cells import quoted, text_of, word_key
from feeds.tables.dates import mentions
from feeds.tables.doubts import Doubts
from feeds.tables.table import Table

_TEXTS = ("comment", "description", "batch")


def name_foreign_columns(
    table: Table,
    kind: str,
    counted: Sequence[Counted],
    options: ErpOptions,
    doubts: Doubts,
    day: date | None = None,
) -> None:
    """`kind` is "stock", "orders" or "demand". Only rows that counted can change the answer."""
    judge = Judge(table, kind, options, day)
    for index, label in _unused_columns(table, kind, counted, options):
        filled = [entry for entry in counted if index < len(entry.row.cells)]
        meaning = next((meaning for meaning in _TEXTS if index in table.indexes([meaning])), None)
        values = {entry.row.cells[index] for entry in filled}
        check = None if meaning else judge.check_for(label, values)
        by_words = {cell: why for cell in values if (why := judge.by_words(label, meaning, cell))}
        named: set[str] = set()
        for entry in filled if check or by_words else ():
            if (cell := entry.row.cells[index]) == "" or entry.material in named:
                continue
            if why := by_words.get(cell) or (check and check(cell, entry)):
                named.add(entry.material)
                name = label or f"column {index + 1}"
                doubts.add(
                    f"column {label or index + 1}",
                    entry.row.number,
                    entry.material or None,
                    f"{name} is {quoted(cell)}, which {why}. That column was not read"
                    f"{' for the demand plan' if kind == 'demand' else ''}. Give its meaning "
                    f'under [erp.columns], or add "{name}" to erp.ignored_columns.',
                    in_question=kind != "demand" or why not in ONLY_A_MARK,
                )


def _unused_columns(
    table: Table, kind: str, counted: Sequence[Counted], options: ErpOptions
) -> Iterator[tuple[int, str]]:
    used = table.indexes(table.columns.keys() - {*_TEXTS, "other_quantity"})
    rivals = [*table.columns.get("open", ())[1:], *table.columns.get("received", ())[1:]]
    if kind == "stock" and word_key(table.columns["on_hand"][0].label) in vocabulary.words("vague"):
        rivals += table.columns["on_hand"][1:]
    elif kind == "stock" and shows(signs.REMAINING, table.columns["on_hand"][0].label):
        # Beside a stock, "Restmenge" may be a tank's heel.
        posted = vocabulary.words("posted_quantities")
        rivals += (c for c in table.columns["on_hand"][1:] if word_key(c.label) not in posted)
    rivals += (column for column in table.columns.get("on_hand", ())[1:] if mentions(column.label))
    rivals += table.columns.get("inspection", ())  # it may hold ticks, which speak of the whole row
    rivals += table.columns.get("heel", ())[1:]
    used -= {column.index for column in rivals}
    labels = [" ".join(text_of(cell).split()) for cell in table.header.cells]
    labels += [""] * (max((len(entry.row.cells) for entry in counted), default=0) - len(labels))
    for index, label in enumerate(labels):
        if index not in used and not options.ignores(label or f"column {index + 1}"):
            yield index, label


def name_unread_parts(
    table: Table, counted: Sequence[Counted], options: ErpOptions, doubts: Doubts
) -> None:
    """What the person who saved a workbook sees differently from its reader."""
    if table.other_sheets and "other-sheets" not in options.expected:
        text = f"{table.other_sheets_doubt()} Put all rows on one sheet"
        doubts.add("sheets", None, None, f'{text}, or add "other-sheets" to erp.expected.')
    for entry in counted if table.sheet.hidden and not options.hidden_rows else ():
        if entry.row.number in table.sheet.hidden:
            doubts.add(
                "hidden",
                entry.row.number,
                entry.material or None,
                "the row is hidden or filtered out, and was counted. Delete it or show it, or set "
                'erp.hidden_rows to "count" or "skip".',
            )
    for entry in counted if table.sheet.struck else ():
        if entry.row.number in table.sheet.struck:
            text = "the row is struck through, and was counted. Delete it, or remove the line."
            doubts.add(f"struck {entry.figure:g}", entry.row.number, entry.material or None, text)
