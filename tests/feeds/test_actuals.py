from datetime import date

import pytest

from feeds.actuals import read_actuals
from policies.errors import InputError
from policies.terms.calendar import Period

DAYS = Period(date(2026, 3, 13), date(2026, 3, 14))
HEADER = "date,usage_factor,barge_late_days\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / "actuals.csv"
        path.write_text(text, encoding="utf-8")
        return read_actuals(path, ["1"], ["barge", "rail"], DAYS)["1"]

    return read


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "2026-03-12,1,0\n2026-03-13,1.25,2\n2026-03-14,0.8,0\n",
        "Actuals\n\nBarge late days;Datum;Usage factor\n0;14.03.2026;0,8\n2;13.03.2026;1,25\n",
        HEADER + "2026-03-13,1.25,2.0\n2026-03-14,0.8,0\n2026-03-14,0.8,0\nTotal,2.05,2\n",
    ],
)
def test_the_days_asked_for_are_read_however_the_file_was_saved(read, text):
    found = read(text)

    assert (found.usage_factor, found.late_days) == ([1.25, 0.8], {"barge": [2, 0]})
    assert found.warnings == []


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("", "no row for 1 of the days from 2026-03-13 to 2026-03-14: 2026-03-14"),
        ("2026-03-14,120,0", "row 3: usage_factor is .*Write 20% above the plan as 1.2"),
        ("2026-03-14,,0", "row 3: usage_factor .*never taken as zero"),
        ("2026-03-14,1,-1", "row 3: barge_late_days is .*whole days"),
        ("2026-03-14,1,0.5", "row 3: barge_late_days is .*whole days"),
        ("2026-03-14,0,8,1", "row 3: the row has more cells"),
        ("2026-03-13,1,0", "row 3: 2026-03-13 already has other figures"),
    ],
)
def test_a_bad_row_is_named(read, row, message):
    with pytest.raises(InputError, match=message):
        read(f"{HEADER}2026-03-13,1.25,2\n{row}\n")


def test_the_delays_of_an_unknown_mode_are_not_dropped_silently(read):
    text = "date,usage_factor,{}_late_days\n2026-03-13,1,2\n2026-03-14,1,0\n"

    with pytest.raises(InputError, match="Name it like barge_late_days"):
        read(text.format("ship"))
    assert '"truck_late_days" was not read' in read(text.format("truck")).warnings[0]


def test_a_site_has_a_row_for_each_material_and_day(tmp_path):
    path, day = tmp_path / "actuals.csv", Period(DAYS.first, DAYS.first)
    path.write_text(f"date,material,usage_factor\n{day.first},7,1.2\n{day.first},8,0.5\n")

    read = read_actuals(path, ["8", "7"], [], day)

    assert (read["7"].usage_factor, read["8"].usage_factor) == ([1.2], [0.5])
    with pytest.raises(InputError, match="has no row of 9, only of 7, 8"):
        read_actuals(path, ["9"], [], day)
    path.write_text(f"date,usage_factor\n{day.first},1.2\n")
    with pytest.raises(InputError, match="has no column material"):
        read_actuals(path, ["7", "8"], [], day)
