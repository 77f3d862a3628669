"""Many materials in one table: stock, cover and open loads, with what there is to do."""

from collections.abc import Iterable, Iterator
from datetime import date

from policies.briefing.briefing import MaterialBriefing
from reports.mail.letter import Passage, Section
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


def sharer_entries(words: Words, item: MaterialBriefing, today: date) -> Iterator[Passage]:
    """The advice for the materials that it shares limits with."""
    for other in item.site.materials if item.site else ():
        if other.material.number != item.material.number:
            report = MaterialReport(words=words, item=other, today=today, name_material=True)
            yield Passage(title=material_text(other.material), lead=report.subject())


def _row(report: MaterialReport) -> Passage:
    words, stock, material = report.words, report.item.stock, report.item.material
    cells = ("–",) * 3
    if stock:
        cells = (
            words.quantity(stock.in_store_teu, material, estimate=True),
            cover_text(words, stock.cover_days),
            words.number(report.item.open_loads),
        )
    tone = report.tone()
    is_quiet = tone == "calm" and not (report.item.orders or report.item.cuts)
    return Passage(
        title=material_text(material),
        cells=cells,
        lead="" if is_quiet else report.summary(),
        tone="plain" if tone == "calm" else tone,
    )
