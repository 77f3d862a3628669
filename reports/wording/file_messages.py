"""What the readers say about a file, in the language of whoever is shown it.

The ledger holds such a message once, in English, while each planner has a language. So it is
translated when it is shown, phrase by phrase: a catalogue's entry is a pattern, and its `{name}`
stands for what the message has in that place.
"""

import re
from functools import cache, lru_cache, partial
from string import Formatter
from typing import NamedTuple

from reports.wording.language import Words, translations_in

_CATALOGUES = "reports.wording.files"
_SHAPES = {"n": r"\d[\d,]*(?<!,)", "cell": r'"[^\n]{0,70}?"|blank', "word": r"[\w-]+"}
_ANYTHING = r"[^\n]{1,2000}?"
_QUOTED = re.compile(r'("[^"\n]*")')
_IN_A_PLACE = "{} "  # starts an entry for a word that is translated only in a placeholder's place
_JOINING = ("and", "or")  # of a {list}


class _Phrase(NamedTuple):
    longest_literal: str  # which is quicker to look for
    pattern: re.Pattern[str]
    translation: str


def file_message(words: Words, text: str) -> str:
    """The file's own names and values stay as they are, and so do the settings' keys."""
    return text if words.language == "en" else _translated(text, words.language)


@lru_cache(maxsize=4096)
def _translated(text: str, language: str) -> str:
    for phrase in _phrases(language):
        if phrase.longest_literal in text:
            text = phrase.pattern.sub(partial(_filled, phrase.translation, language), text)
    return text


def _filled(translation: str, language: str, found: re.Match[str]) -> str:
    def word(english: str) -> str:
        return _catalogue(language).get(_IN_A_PLACE + english, english)

    values = found.groupdict()
    for name in values.keys() & {"cell", "word"}:
        values[name] = word(values[name])
    for joining in _JOINING if "list" in values else ():
        values["list"] = "".join(
            part if part[:1] == '"' else part.replace(f" {joining} ", f" {word(joining)} ")
            for part in _QUOTED.split(values["list"])
        )
    return translation.format_map(values)


@cache
def _catalogue(language: str) -> dict[str, str]:
    return translations_in(_CATALOGUES, language)


@cache
def _phrases(language: str) -> list[_Phrase]:
    """The longest first, since a shorter one may be a part of it."""
    entries = [item for item in _catalogue(language).items() if not item[0].startswith(_IN_A_PLACE)]
    phrases = []
    for english, translation in sorted(entries, key=lambda entry: -len(entry[0])):
        parts = list(Formatter().parse(english))
        longest = max((literal for literal, *_ in parts), key=len)
        phrases.append(_Phrase(longest, _pattern(english), translation))
    return phrases


def _pattern(english: str) -> re.Pattern[str]:
    """It matches whole words only, and none that stand alone in quotation marks."""
    pattern = "".join(
        re.escape(literal) + (f"(?P<{name}>{_SHAPES.get(name, _ANYTHING)})" if name else "")
        for literal, name, _, _ in Formatter().parse(english)
    )
    start, end = r'(?<![\w"/.-])' * english[0].isalpha(), r'(?![\w"])' * english[-1].isalpha()
    return re.compile(start + pattern + end)
