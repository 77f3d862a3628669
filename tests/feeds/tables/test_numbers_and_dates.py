from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from feeds.tables.cells import CellError
from feeds.tables.dates import Dates
from feeds.tables.numbers import Numbers


def number(text, beside=(), elsewhere=(), stated=None):
    numbers = Numbers(
        quantities=lambda: [text, *beside], other_cells=lambda: elsewhere, stated=stated, remedy=""
    )
    return numbers.read(text)


def day(text, beside=(), elsewhere=(), stated=None):
    dates = Dates(
        dates=lambda: [text, *beside], other_cells=lambda: elsewhere, stated=stated, remedy=""
    )
    return dates.day(text)


@pytest.mark.parametrize(
    "text", ["1250.5", "1250,500", "1.250,500", "1,250.500", "1 250,500", "1'250.5", "1.2505E+03"]
)
def test_a_number_that_allows_one_reading_needs_no_evidence(text):
    assert number(text) == 1250.5
    assert number(f"{text}-") == number(f"−{text}") == number(f"({text})") == -1250.5


@pytest.mark.parametrize("text", ["NaN", "inf", "1e999", "1.2.3", "12,34.5", "-5-", "-", "1_000"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(CellError):
        number(text)


def test_other_numbers_show_what_an_ambiguous_one_means():
    assert number("240.000", beside=["0,000"]) == 240_000
    assert number("240.000", beside=["1,250.5"], elsewhere=["3,5"]) == 240
    assert number("240.000", elsewhere=["0,80", "18.06.2026"]) == 240_000


@pytest.mark.parametrize(
    ("evidence", "cause"),
    [
        ({"beside": ["600.000", "12"], "elsewhere": ["3.", "18.06.2026"]}, "no other number"),
        ({"beside": ["1,5", "2.5"]}, "mixes both"),
        ({"beside": ["1,5"], "stated": "decimal-point"}, "contradict the setting"),
    ],
)
def test_an_ambiguous_number_is_never_guessed(evidence, cause):
    with pytest.raises(CellError, match=cause):
        number("240.000", **evidence)


@given(st.integers(-(10**12), 10**12), st.integers(0, 4), st.booleans(), st.booleans())
def test_a_number_reads_back_in_its_files_convention(digits, decimals, grouped, german):
    value = digits / 10**decimals
    swap = str.maketrans(",.", ".,") if german else {}
    text = f"{value:{',' * grouped}.{decimals}f}".translate(swap)

    assert number(text, beside=["0.5".translate(swap)]) == value


@pytest.mark.parametrize(
    "text",
    [
        *("2026-07-03", "03.07.2026", "3.7.26", "2026/07/03", "20260703", "46206", "3 Jul 2026"),
        *("Fr., 3. Juli 2026", "July 3rd, 2026", "03-JUL-26", "2026-07-03 10:00:00"),
        *("2026-07-02T22:30:00Z", "03.07.2026 5:00 Uhr"),
    ],
)
def test_a_date_that_allows_one_reading_needs_no_evidence(text):
    assert day(text) == date(2026, 7, 3)


@pytest.mark.parametrize("text", ["31.02.2026", "00.00.0000", "31.12.9999", "3.7.", "20", "soon"])
def test_what_is_no_date_is_refused(text):
    with pytest.raises(CellError):
        day(text)


def test_other_dates_or_a_setting_show_the_order_of_day_and_month():
    assert day("07/03/2026", beside=["06/24/2026"]) == date(2026, 7, 3)
    assert day("07-03-2026", elsewhere=["As of 18-06-2026"]) == date(2026, 3, 7)
    assert day("07/03/2026 1:00 PM", stated="month-first") == date(2026, 7, 3)
    assert day("07.03.2026", stated="month-first") == date(2026, 3, 7)


@pytest.mark.parametrize(
    "evidence",
    [
        {"beside": ["07/07/2026", "24.06.2026", "2026-06-24"]},
        {"beside": ["06/24/2026", "24/06/2026"]},
        {"beside": ["06/24/2026"], "stated": "day-first"},
    ],
)
def test_an_ambiguous_date_is_never_guessed(evidence):
    with pytest.raises(CellError, match="the day or the month may come first"):
        day("07/03/2026", **evidence)


@given(
    st.dates(date(2000, 1, 1), date(2060, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%y", "%m/%d/%Y", "%d/%m/%y", "%d-%m-%Y", "%d %b %Y"]),
)
def test_a_date_reads_back_in_its_files_convention(when, pattern):
    assert day(format(when, pattern), beside=[format(date(2026, 6, 24), pattern)]) == when
