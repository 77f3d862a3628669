"""Many materials in one table: stock, cover and open loads, with what there is to do."""

from collections.abc import Iterable

from reports.mail.letter import Entry, Section
from reports.mail.material import MaterialReport
from reports.mail.stock import cover_text
from reports.wording.language import Words
from reports.wording.orders import material_text


def overview_section(words: Words, reports: Iterable[MaterialReport]) -> Section:
    return Section(
        title=words.say("All materials"),
        columns=(
            words.say("Material"),
            words.say("Stock"),
            words.say("Cover"),
            words.say("Open loads"),
        ),
        entries=tuple(map(_row, reports)),
        layout="table",
    )


def _row(report: MaterialReport) -> Entry:
    words, stock, material = report.words, report.item.stock, report.item.material
    cells = ("–",) * 3
    if stock:
        cells = (
            words.quantity(stock.in_store_teu, material, estimate=True),
            cover_text(words, stock.cover_days),
            words.number(report.item.open_loads),
        )
    tone = report.tone()
    is_quiet = tone == "calm" and not report.item.orders
    return Entry(
        title=material_text(material),
        cells=cells,
        lead="" if is_quiet else report.summary(),
        tone="plain" if tone == "calm" else tone,
    )
