import ast
from dataclasses import replace
from datetime import date
from string import Formatter

import pytest

from policies.errors import InputError
from reports.wording.language import LOCALES, words_in
from tests.support.briefings import MATERIAL
from tests.support.data import ROOT

ENGLISH, GERMAN = words_in("en"), words_in("de")
MESSAGE_ARGUMENTS = {"say": 1, "translatable": 1, "plural": 2}


def messages_in_source():
    for folder in ("wording", "mail", "audit"):
        for path in (ROOT / "reports" / folder).glob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Call):
                    name = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
                    arguments = node.args[: MESSAGE_ARGUMENTS.get(name, 0)]
                    yield from (item.value for item in arguments if isinstance(item, ast.Constant))


def placeholders(message):
    return {name for _, name, _, _ in Formatter().parse(message) if name}


@pytest.mark.parametrize("language", sorted(set(LOCALES) - {"en"}))
def test_a_catalogue_translates_every_message_and_no_other(language):
    translations = words_in(language).translations

    assert set(translations) == set(messages_in_source())
    for message, translation in translations.items():
        assert translation, message
        assert placeholders(translation) == placeholders(message)


def test_numbers_money_and_dates_are_local():
    def samples(words):
        return words.number(1250.5), words.euros(241.5), words.day(date(2026, 10, 5))

    assert samples(ENGLISH) == ("1,250.5", "€241.50", "Mon 5 Oct")
    assert samples(GERMAN) == ("1.250,5", "241,50\xa0€", "Mo., 5. Okt.")


def test_a_minus_stands_next_to_its_digits_so_that_no_line_ends_between_them():
    assert (ENGLISH.euros(-47.11), ENGLISH.euros(-6)) == ("€-47.11", "€-6")
    assert GERMAN.euros(-47.11) == "-47,11\xa0€"


def test_an_abbreviated_month_ends_a_sentence_with_one_stop():
    sentence = GERMAN.say("Arrival on {day}.", day=GERMAN.day(date(2026, 8, 3)))

    assert sentence == "Ankunft am Mo., 3. Aug."


def test_a_material_kept_in_tonnes_reads_in_tonnes():
    material = replace(MATERIAL, unit="t")

    assert ENGLISH.quantity(20, material) == "240 t"
    assert ENGLISH.rate(241.5, material) == "€20.13"


def test_a_level_just_below_zero_is_not_minus_zero():
    assert ENGLISH.centimetres(-0.01) == "0 cm"


def test_a_chance_is_never_given_as_certain():
    assert [ENGLISH.chance(p) for p in (0, 0.337, 1)] == ["under 1%", "34%", "over 99%"]


def test_an_unknown_language_is_refused():
    with pytest.raises(InputError, match="'fr'; expected en or de"):
        words_in("fr")
