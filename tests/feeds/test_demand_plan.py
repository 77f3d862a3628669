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


@pytest.mark.parametrize(
    "text",
    [
        "Material;Jahr;Einheit;KW 52;KW 53;KW 1;KW 2\n100234;2026;t;;;504;504",
        "Material;Jahr;Einheit;KW 52;KW 53;KW 1;KW 2\n100234;2026;t;2100;0;504;504",
        "Jahr;KW;Menge (t)\n2026;52;2100\n2026;53;0\n2026;1;504\n2026;2;504",
        "Jahr;KW;Menge (t)\n2026;53;0\n2027;1;504\n2027;2;504",
    ],
)
def test_a_column_of_years_rolls_over_too(tmp_path, text):
    periods = read(tmp_path, text).periods["100234"]

    assert periods[-1] == DemandPeriod(date(2027, 1, 4), date(2027, 1, 17), 6)


@pytest.mark.parametrize("figure", [1008, 72])
def test_the_usual_demand_can_make_plain_what_time_a_quantity_is_for(tmp_path, figure):
    file = read(tmp_path, f"from;to;quantity (t)\n2026-08-03;2026-08-16;{figure}")

    assert (file.periods["100234"], file.doubts) == (TWO_WEEKS, [])


@pytest.mark.parametrize(
    "text",
    [
        "from;to;quantity (t)\n2026-08-03;2026-08-05;180",
        "Woche;Menge (t)\n2026-W32;60\n2026-W33;72",
        "date;quantity (t)\n2026-08-01;1860",
        "date;t/day\n2026-08-03;72\n2026-08-10;72\n2026-08-17;90",
        "date;quantity (t)\n2026-08-01;72\n2026-09-01;90",
    ],
)
def test_where_both_readings_make_sense_the_site_is_asked(tmp_path, text):
    with pytest.raises(InputError, match=r"row 2: .*\?.*erp.plan_quantities"):
        read(tmp_path, text)

    assert read(tmp_path, text, plan_quantities="per-day", expected=["unusual-plan"]).periods[
        "100234"
    ]


ENTRIES = "Entry No.,Item No.,Forecast Date,Forecast Quantity,Unit of Measure Code"


@pytest.mark.parametrize(("first", "later"), [(1860, 372), (2604, -372)])
def test_entries_for_one_date_add_up(tmp_path, first, later):
    rows = [f"1,100234,2026-08-01,{first},T", "2,100234,2026-09-01,2160,T"]

    file = read(tmp_path, "\n".join([ENTRIES, *rows, f"3,100234,2026-08-01,{later},T"]))

    assert (file.periods["100234"], file.doubts) == (TWO_MONTHS, [])


@pytest.mark.parametrize(
    "text",
    [
        "Version;Datum;Menge (t)\nalt;3.8.26;60\nneu;3.8.26;72",
        "date;t/day\n2026-08-03;60\n2026-08-03;0",
    ],
)
def test_two_versions_or_a_shutdown_and_a_rate_do_not(tmp_path, text):
    with pytest.raises(InputError, match="already has a figure"):
        read(tmp_path, text)


def daily(folder, tonnes_on, days=28):
    """From Monday 3 August. None is a day that the plan leaves out."""
    listed = {august(3) + timedelta(n): tonnes_on(n) for n in range(days)}
    rows = [f"{day};{tonnes}" for day, tonnes in listed.items() if tonnes is not None]
    periods = read(folder, "\n".join(["date;quantity (t)", *rows])).periods["100234"]
    return DemandPlan(teu_per_day=5, periods=periods).daily_teu(august(3), days)


@pytest.mark.parametrize("weekend", [None, ""])
@pytest.mark.parametrize("working_days", [4, 5, 6])
def test_a_plan_of_working_days_uses_nothing_in_between(tmp_path, working_days, weekend):
    def tonnes_on(n):
        return 84 if n % 7 < working_days and n != 10 else weekend if n % 7 > 4 else None

    assert daily(tmp_path, tonnes_on)[:25] == [7 if tonnes_on(n) else 0 for n in range(25)]


@pytest.mark.parametrize(
    "tonnes_on",
    [
        lambda n: 24 if n % 7 > 4 else None,  # quiet weekends
        lambda n: 0 if n % 7 < 5 and n // 7 in (0, 3) else None,  # two shutdowns
        lambda n: 84 if n % 7 < 5 and n // 7 in (0, 3) else None,  # two campaigns
        lambda n: 84 if n in (3, 4, 7) else None,
        lambda n: 84 if n != 12 else None,  # every day, but for a slip
    ],
)
def test_between_exceptions_the_usual_demand_holds(tmp_path, tonnes_on):
    expected = [5 if tonnes_on(n) is None else tonnes_on(n) / 12 for n in range(28)]

    assert daily(tmp_path, tonnes_on) == expected


def test_an_unread_column_that_may_take_rows_out_stops_their_material(tmp_path):
    text = "material;date;t/day;Storniert\n100234;2026-08-03;0;x"

    with pytest.raises(InputError, match="Storniert"):
        read(tmp_path, text)
    assert read(tmp_path, text, ignored_columns=["Storniert"]).periods["100234"]


@given(st.lists(st.sampled_from([None, 0, 0, 8]), max_size=6))
def test_equal_neighbours_merge_and_every_day_keeps_its_figure(tmp_path_factory, days):
    rows = [f"{august(1) + timedelta(n)},{teu}" for n, teu in enumerate(days) if teu is not None]

    periods = plan(tmp_path_factory.getbasetemp(), "\n".join(["date,TEU", *rows]))["100234"]

    daily = DemandPlan(teu_per_day=5, periods=periods).daily_teu(august(1), len(days))
    assert daily == [5 if teu is None else teu for teu in days]
    starts = [teu for n, teu in enumerate(days) if teu is not None and days[n - 1 : n] != [teu]]
    assert len(periods) == len(starts)
