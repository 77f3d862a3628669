"""The desk's own sentences. What it shows of the advice is worded as in the mail."""

from dataclasses import replace
from functools import cache

from reports.wording.language import Words, translations_in, words_in


@cache
def desk_words(language: str) -> Words:
    """Kept apart from the mail's, as a short label may mean one thing here and another there."""
    words = words_in(language)
    return replace(words, translations={**words.translations, **desk_catalogue(language)})


def desk_catalogue(language: str) -> dict[str, str]:
    return translations_in(__package__, language)
