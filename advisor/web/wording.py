"""The desk's own sentences. What it shows of the advice is worded as in the mail."""

from dataclasses import replace
from functools import cache
from importlib.resources import files

from babel.messages.pofile import read_po

from reports.wording.language import Words, words_in


@cache
def desk_words(language: str) -> Words:
    """Kept apart from the mail's, as a short label may mean one thing here and another there."""
    words = words_in(language)
    return replace(words, translations={**words.translations, **desk_catalogue(language)})


def desk_catalogue(language: str) -> dict[str, str]:
    if language == "en":
        return {}
    with files(__package__).joinpath(f"{language}.po").open("rb") as source:
        return {str(entry.id): str(entry.string) for entry in read_po(source) if entry.id}
