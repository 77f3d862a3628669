"""A letter as plain text, for the mail's text part and the terminal.

Sentences are not wrapped: a phone or a terminal does that at its own width.
"""

from collections.abc import Iterator
from datetime import date

from policies.briefing.briefing import MorningBriefing
from reports.mail.letter import Letter, Passage, Section, joined, one_line
from reports.mail.links import Offering, as_command
from reports.mail.morning import morning_letter
from reports.wording.language import words_in


def advice_text(
    briefing: MorningBriefing,
    language: str = "en",
    banner: str = "",
    name_material: bool = False,
    today: date | None = None,
) -> str:
    """`today` is the reader's day, if that may not be the morning's."""
    letter = morning_letter(
        words_in(language).as_of(briefing.day, today),
        briefing,
        banner=banner,
        name_material=name_material,
    )
    return letter_text(letter)


def letter_text(letter: Letter, offer: Offering = as_command) -> str:
    action = letter.action
    blocks = [
        [letter.subject, letter.correction, letter.banner and f"[{letter.banner}]"],
        [letter.about, *action.lines, *_offers(action, offer, "  ")],
        [
            f"{figure.label}: {figure.value}" + (figure.note and f" ({figure.note})")
            for figure in letter.figures
        ],
        *(
            list(_section_lines(section, offer))
            for section in (*letter.attention, *letter.sections)
        ),
        letter.footer,
    ]
    paragraphs = ("\n".join(map(one_line, filter(None, block))) for block in blocks)
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def entry_heading(entry: Passage) -> str:
    return f"{entry.title}: {entry.value}" if entry.value else entry.title


def _section_lines(section: Section, offer: Offering) -> Iterator[str]:
    yield section.title.upper()
    if section.layout == "sum":
        width = max(len(entry.title) + len(entry.value) for entry in section.entries) + 2
        for entry in section.entries:
            yield f"  {entry.title}{entry.value:>{width - len(entry.title)}}"
    elif section.layout == "table":
        yield from _table_lines(section)
    else:
        for entry in section.entries:
            yield from _entry_lines(entry, offer, inline=section.layout == "sources")
    yield section.note


def _table_lines(section: Section) -> Iterator[str]:
    """The figures come first, so that a long name cannot push them out of line."""
    name, *columns = section.columns
    rows = [(columns, name), *((list(e.cells), joined(e.title, e.lead)) for e in section.entries)]
    widths = [max(len(cells[place]) for cells, _ in rows) for place in range(len(columns))]
    for cells, text in rows:
        yield "  ".join(("", *map(str.rjust, cells, widths), text))


def _entry_lines(entry: Passage, offer: Offering, *, inline: bool) -> Iterator[str]:
    lines = [*filter(None, [entry_heading(entry), entry.lead]), *entry.lines]
    if inline and entry.title:
        lines[:2] = [": ".join(lines[:2])]
    for index, line in enumerate(lines):
        yield f"  {line}" if index else f"- {line}"
    yield from _offers(entry, offer, "    ")


def _offers(entry: Passage, offer: Offering, indent: str) -> Iterator[str]:
    for text, url in filter(None, map(offer, entry.actions)):
        yield f"{indent}{text}: {url}" if url else f"{indent}{text}"
