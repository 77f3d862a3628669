from datetime import date

import pytest

from feeds.typed import split_unit, typed_day, typed_number
from policies.errors import InputError


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[("82,5", 82.5), (" 82.5 ", 82.5), ("1250", 1250), ("1.250,5", 1250.5), ("0,125", 0.125)],
        *[("1,250.5", 1250.5), ("1 250", 1250), ("1'250", 1250), ("1.250.000", 1.25e6), ("−5", -5)],
    ],
)
def test_a_number_is_read_in_either_convention(text, number):
    assert typed_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e3", "12-", "1,2,3", "8 2", "9" * 10, "x"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        typed_number(text)


def test_a_separator_before_three_digits_is_ambiguous_unless_thousands_cannot_be_meant():
    with pytest.raises(InputError, match=r"ambiguous\. Write 1250, or 1\.25\."):
        typed_number("1.250")
    assert typed_number("82.125", at_most=2000) == 82.125


def test_a_unit_may_follow():
    texts = ["1.250t", "82,5 teu", "990"]
    assert list(map(split_unit, texts)) == [("1.250", "t"), ("82,5", "TEU"), ("990", "")]


@pytest.mark.parametrize("text", ["2026-07-13", "13.7.26", "13.07.2026", "13 July 2026", "7/13/26"])
def test_a_day_is_read_in_the_usual_spellings(text):
    assert typed_day(text) == date(2026, 7, 13)


@pytest.mark.parametrize("text", ["", "07/03/2026", "46000", "31.02.2026", "0026-07-03", "13.7."])
def test_an_unclear_day_is_refused(text):
    with pytest.raises(InputError, match="no clear date"):
        typed_day(text)
