"""What a mail says, in its reader's words. The text and the HTML both lay out this one value."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from reports.wording.commands import Action
from reports.wording.language import Words

Tone = Literal["plain", "order", "calm", "warning", "alarm"]

SEPARATOR = " · "
_ROWS_PER_ENTRY = 5  # a row of a table takes about a fifth of an entry's room

# Controls, line breaks, lone surrogates and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]+")


@dataclass(frozen=True, kw_only=True)
class Passage:
    title: str = ""
    value: str = ""  # stands opposite the title
    lead: str = ""  # the one line to read first
    lines: tuple[str, ...] = ()
    actions: tuple[Action, ...] = ()
    cells: tuple[str, ...] = ()  # in a table, those after the title's
    tone: Tone = "plain"


@dataclass(frozen=True, kw_only=True)
class Section:
    title: str
    entries: tuple[Passage, ...]
    layout: Literal["list", "alerts", "sum", "table", "sources"] = "list"
    columns: tuple[str, ...] = ()  # of a table
    note: str = ""


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    note: str


@dataclass(frozen=True, kw_only=True)
class Letter:
    """From top to bottom. The chart stands between `attention` and `sections`."""

    subject: str
    banner: str = ""
    correction: str = ""
    about: str = ""  # the material
    action: Passage  # its title is the headline
    figures: tuple[KeyFigure, ...] = ()
    attention: tuple[Section, ...] = ()
    sections: tuple[Section, ...] = ()
    footer: tuple[str, ...] = ()

    def shortened(self, words: Words, most_entries: int, longest_line: int) -> "Letter":
        """Equal to this letter if nothing had to go. A sum is never cut."""

        def more(left_out: int) -> str:
            return words.say("And {count} more: see the attachments.", count=words.number(left_out))

        def short_lines(lines: tuple[str, ...]) -> tuple[str, ...]:
            left_out = len(lines) - most_entries
            return (*lines[:most_entries], more(left_out)) if left_out > 1 else lines

        def short_entry(entry: Passage) -> Passage:
            return replace(
                entry,
                title=clipped(entry.title, longest_line),
                lead=clipped(entry.lead, longest_line),
                lines=tuple(clipped(line, longest_line) for line in short_lines(entry.lines)),
                # Half a command is worse than none.
                actions=tuple(
                    action
                    for action in entry.actions[:most_entries]
                    if len(str(action)) <= longest_line
                ),
            )

        def short_section(section: Section) -> Section:
            most = most_entries * _ROWS_PER_ENTRY if section.layout == "table" else most_entries
            left_out = len(section.entries) - most
            if section.layout == "sum":
                return section
            entries = tuple(map(short_entry, section.entries[:most]))
            if left_out <= 0:
                return replace(section, entries=entries)
            return replace(section, entries=entries, note=more(left_out))

        return replace(
            self,
            subject=clipped(self.subject, longest_line),
            banner=clipped(self.banner, longest_line),
            about=clipped(self.about, longest_line),
            action=short_entry(self.action),
            attention=tuple(map(short_section, self.attention)),
            sections=tuple(map(short_section, self.sections)),
        )


def joined(*parts: str) -> str:
    return SEPARATOR.join(filter(None, parts))


def with_entries(*sections: Section) -> tuple[Section, ...]:
    return tuple(section for section in sections if section.entries)


def one_line(text: str) -> str:
    """Text from an export must not start a line or a header of its own, or drive a terminal."""
    return _UNPRINTABLE.sub(" ", text)


def clipped(text: str, longest: int) -> str:
    return text if len(text) <= longest else text[: longest - 1] + "…"
