from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from feeds.demand_plan import read_demand_plan
from feeds.erp.options import ErpOptions, WantedMaterial
from policies.errors import InputError
from policies.terms.demand import DemandPeriod, DemandPlan
from tests.support.tables import FORMATS, save, write

WANTED = [WantedMaterial("100234", 12), WantedMaterial("100235", 20)]


def august(day):
    return date(2026, 8, day)


def plan(folder, text):
    return read_demand_plan(write(folder, text), WANTED, ErpOptions())


@pytest.mark.parametrize("form", FORMATS)
def test_a_shutdown_and_a_peak_are_read_in_every_format(tmp_path, form):
    rows = [
        ["Material", "von", "bis", "Bedarf pro Tag", "Einheit"],
        ["100234", august(17), None, 90, "t"],
        ["100234", august(3), august(16), 0, "t"],
        ["999", august(3), august(16), 7, "ST"],
        ["Summe", None, None, 97, None],
    ]

    assert read_demand_plan(save(tmp_path, rows, form), WANTED, ErpOptions()) == {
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

    assert (list(faults), list(plans)) == (["100234"], ["100235"])


def test_demand_per_week_is_not_read_as_per_day(tmp_path):
    with pytest.raises(InputError, match="no column for demand"):
        plan(tmp_path, "date,demand (t/week)\n2026-08-03,420")


@given(st.lists(st.sampled_from([None, 0, 0, 8]), max_size=12))
def test_equal_neighbours_merge_and_every_day_keeps_its_figure(tmp_path_factory, days):
    rows = [f"{august(1) + timedelta(n)},{teu}" for n, teu in enumerate(days) if teu is not None]

    periods = plan(tmp_path_factory.getbasetemp(), "\n".join(["date,TEU", *rows]))["100234"]

    daily = DemandPlan(teu_per_day=5, periods=periods).daily_teu(august(1), len(days))
    assert daily == [5 if teu is None else teu for teu in days]
    starts = [teu for n, teu in enumerate(days) if teu is not None and days[n - 1 : n] != [teu]]
    assert len(periods) == len(starts)
