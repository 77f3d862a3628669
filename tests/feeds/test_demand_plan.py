from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from feeds.demand.plan import read_demand_plan
from feeds.erp.options import ErpOptions, WantedMaterial
from policies.errors import InputError
from policies.terms.demand import DemandPeriod, DemandPlan
from tests.support.tables import FORMATS, save, write

WANTED = [WantedMaterial("100234", 12), WantedMaterial("100235", 20)]


def august(day):
    return date(2026, 8, day)


def plan(folder, text):
    return read_demand_plan(write(folder, text), WANTED, ErpOptions()).periods


@pytest.mark.parametrize("form", FORMATS)
def test_a_shutdown_and_a_peak_are_read_in_every_format(tmp_path, form):
    rows = [
        ["Material", "von", "bis", "Bedarf pro Tag", "Einheit"],
        ["100234", august(17), None, 90, "t"],
        ["100234", august(3), august(16), 0, "t"],
        ["999", august(3), august(16), 7, "ST"],
        ["Summe", None, None, 97, None],
    ]

    assert read_demand_plan(save(tmp_path, rows, form), WANTED, ErpOptions()).periods == {
        "100234": (
            DemandPeriod(august(3), august(16), 0),
            DemandPeriod(august(17), august(17), 7.5),
        ),
        "100235": (),
    }


@pytest.mark.parametrize("label", ["demand (t)", "demand_t", "t/day", "Bedarf [t/Tag]", "tonnes"])
def test_without_a_material_column_the_rows_apply_to_each_by_its_own_weight(tmp_path, label):
    plans = plan(tmp_path, f"No.,date,{label}\n1,2026-08-03,60")

    assert [periods[0].teu_per_day for periods in plans.values()] == [5, 3]


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("100234,2026-08-20,,", "never taken as zero"),
        ("100234,2026-08-20,,-1", "cannot be negative"),
        ("100234,2026-08-20,2026-08-19,1", "before the start"),
        ("100234,2026-08-16,,1", "2026-08-16 already has a figure, in row 2"),
        ("100234,,,1", "a date is needed"),
        (",2026-08-20,,1", "needs a material's number"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, fault):
    with pytest.raises(InputError, match=f"row 3: .*{fault}"):
        plan(tmp_path, f"material,from,to,teu_per_day\n100234,2026-08-03,2026-08-16,0\n{row}")


def test_one_materials_fault_can_spare_the_rest(tmp_path):
    path = write(tmp_path, "material,date,TEU\n100234,2026-08-03,\n100235,2026-08-03,0")
    faults = {}

    plans = read_demand_plan(path, WANTED, ErpOptions(), on_fault=faults.__setitem__)

    assert (list(faults), list(plans.periods)) == (["100234"], ["100235"])


def read(folder, text, **options):
    """For a plant that usually takes 5 TEU, or 60 t, a day."""
    wanted = [WantedMaterial("100234", 12, usual_teu_per_day=5)]
    return read_demand_plan(write(folder, text), wanted, ErpOptions(**options))


TWO_WEEKS = (DemandPeriod(august(3), august(16), 6),)
TWO_MONTHS = (DemandPeriod(august(1), date(2026, 9, 30), 6),)


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        ("date;demand (t/week)\n2026-08-03;504\n2026-08-10;504", TWO_WEEKS),
        ("von;bis;Wochenbedarf in t\n3.8.26;16.8.26;504", TWO_WEEKS),
        ("from;to;demand\n2026-08-03;2026-08-16;504 t/week", TWO_WEEKS),
        ("Bedarf in t pro Woche\nDatum;Menge\n3.8.26;504\n10.8.26;504", TWO_WEEKS),
        ("Jahr;KW;Menge;ME\n2026;32;504;t\n2026;33;504;t", TWO_WEEKS),
        ("Plan 2026\nWoche;Bedarf (t)\nKW 32;504\nKW 33;504\nSumme;1008", TWO_WEEKS),
        ("week;t/day\n2026-W32;72\n2026-W33;72", TWO_WEEKS),
        ("Material;ME;KW 31/26;KW 32/26;KW 33/26;Summe\n100234;t;;504;504;1008", TWO_WEEKS),
        ("Item;Unit;W 32.2026;W 33.2026\n100234;t;504;504\n7;t;1;1", TWO_WEEKS),
        ("Material;Unit;2026-08-03;2026-08-10\n100234;t;504;504", TWO_WEEKS),
        ("Material;Week 32 (t) 2026;Week 33 (t) 2026\n100234;504;504", TWO_WEEKS),
        ("Material;Jahr;ME;KW 32;KW 33\n100234;2026;t;504;504", TWO_WEEKS),
        ("Datum;Periode;Menge (t)\n3.8.26;Woche;504\n10.8.26;Woche;504", TWO_WEEKS),
        ("Monat;Bedarf (t)\n08.2026;2232\n09.2026;2160", TWO_MONTHS),
        ("Period;Quantity;Unit\nAug-26;2232;t\nSep-26;2160;t", TWO_MONTHS),
        ("Absatzplan 2026, in t\nMaterial;August;September\n100234;2232;2160", TWO_MONTHS),
        ("date;monthly demand;unit\n2026-08-31;2232;t\n2026-09-30;2160;t", TWO_MONTHS),
    ],
)
def test_demand_by_week_or_month_is_spread_over_its_days(tmp_path, text, periods):
    file = read(tmp_path, text)

    assert (file.periods["100234"], file.doubts) == (periods, [])


def test_a_table_of_neither_shape_is_refused_with_the_usual_columns(tmp_path):
    with pytest.raises(InputError, match="demand per day"):
        read(tmp_path, "Material;Q3\n100234;504")


def test_weeks_run_on_into_the_next_year(tmp_path):
    file = read(tmp_path, "Plan 2026\nMaterial;ME;KW 52;KW 53;KW 1\n100234;t;504;504;504")

    assert file.periods["100234"] == (DemandPeriod(date(2026, 12, 21), date(2027, 1, 10), 6),)


@pytest.mark.parametrize("title", ["", "Stand 18.12.2026\n"])
def test_a_weeks_year_is_never_guessed(tmp_path, title):
    with pytest.raises(InputError, match="its year is missing"):
        read(tmp_path, f"{title}Material;ME;KW 1;KW 2\n100234;t;504;504")


@pytest.mark.parametrize(("figure", "answer"), [(1008, "total"), (72, "per-day")])
def test_a_plain_quantity_over_several_days_is_asked_about_once(tmp_path, figure, answer):
    text = f"from;to;quantity (t)\n2026-08-03;2026-08-16;{figure}"

    unanswered, answered = read(tmp_path, text), read(tmp_path, text, plan_quantities=answer)

    assert unanswered.periods == answered.periods == {"100234": TWO_WEEKS}
    assert "per day or a period's total" in unanswered.doubts[0].text
    assert answered.doubts == []


@given(st.lists(st.sampled_from([None, 0, 0, 8]), max_size=12))
def test_equal_neighbours_merge_and_every_day_keeps_its_figure(tmp_path_factory, days):
    rows = [f"{august(1) + timedelta(n)},{teu}" for n, teu in enumerate(days) if teu is not None]

    periods = plan(tmp_path_factory.getbasetemp(), "\n".join(["date,TEU", *rows]))["100234"]

    daily = DemandPlan(teu_per_day=5, periods=periods).daily_teu(august(1), len(days))
    assert daily == [5 if teu is None else teu for teu in days]
    starts = [teu for n, teu in enumerate(days) if teu is not None and days[n - 1 : n] != [teu]]
    assert len(periods) == len(starts)
