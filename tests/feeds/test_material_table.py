import pytest

from feeds.erp.options import ErpOptions
from feeds.material_table import read_material_table
from policies.errors import InputError
from tests.support.tables import FORMATS, save, write


@pytest.mark.parametrize("form", FORMATS)
def test_values_are_typed_and_blanks_left_out_in_every_format(tmp_path, form):
    rows = [
        ["Material", "like", "unit", "Demand per day", "rail_lead_days", "planners", "suppliers"],
        ["0235", "100234", "Tonnen", 1250.5, 10, "a@example.org; b@example.org", None],
        ["RM-7", "100234", None, None, None, None, "700100=barge Bahn Süd = rail"],
    ]

    table = read_material_table(save(tmp_path, rows, form), ErpOptions())

    assert [values for _, values in table.rows] == [
        {
            "material": "0235",
            "like": "100234",
            "unit": "t",
            "demand_per_day": 1250.5,
            "rail_lead_days": 10,
            "planners": ["a@example.org", "b@example.org"],
        },
        {
            "material": "RM-7",
            "like": "100234",
            "suppliers": {"700100": "barge", "Bahn Süd": "rail"},
        },
    ]


def test_a_long_table_in_a_frame_has_no_materials_from_its_page_titles(tmp_path):
    rows = [["material", "like"], *([str(number), "100234"] for number in range(1, 8))]

    assert len(read_material_table(save(tmp_path, rows, "pipes"), ErpOptions()).rows) == 7


def test_an_unknown_column_is_a_fault_with_a_guess(tmp_path):
    with pytest.raises(InputError, match=r'"capacty" is unknown\. Is it capacity\?'):
        read_material_table(write(tmp_path, "material,capacty,comment\n1,2,x"), ErpOptions())


def test_one_rows_fault_can_spare_the_rest(tmp_path):
    path = write(tmp_path, "material,capacity\n1,lots\n2,175")
    faults = {}

    table = read_material_table(path, ErpOptions(), on_fault=faults.__setitem__)

    assert list(faults) == ["1"]
    assert table.rows == [(2, {"material": "1"}), (3, {"material": "2", "capacity": 175})]


def test_all_bad_cells_are_named_together(tmp_path):
    text = "material,unit,rail_lead_days,suppliers\n1,kg,2.5,700100\n01,,,\n,t,,"

    with pytest.raises(InputError) as error:
        read_material_table(write(tmp_path, text), ErpOptions())

    assert sorted(line.split(" is ")[0] for line in str(error.value).splitlines()) == [
        "table.csv, row 2: rail_lead_days",
        "table.csv, row 2: suppliers",
        "table.csv, row 2: unit",
        "table.csv, row 3: material",
        "table.csv, row 4: material",
    ]
