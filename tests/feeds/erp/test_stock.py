import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.stock import read_stock
from policies.errors import InputError
from tests.support.tables import FORMATS, save, write

A, B = WantedMaterial("100234", 12), WantedMaterial("RM-7", 20)
HEADER = "material;location;quantity;unit\n"


@pytest.fixture
def stock(tmp_path):
    def read(text, materials=(A,), **options):
        return read_stock(write(tmp_path, text, "stock.csv"), materials, ErpOptions(**options))

    return read


def test_every_row_is_counted_or_skipped_with_a_reason(stock):
    export = stock(
        HEADER + "100234;Kai;120;t\n100234;QS;24;t\n7;Kai;1;PC\n;;144;t", blocked_locations=["qs"]
    )

    assert export.counted == [(2, "100234", '10 TEU in "Kai"')]
    assert export.skipped == [
        (3, "100234", '"QS" holds no usable stock'),
        (4, None, "another material"),
        (5, None, "a total or a note: no material number"),
    ]


@pytest.mark.parametrize("cell", ["<b>[100234] Soda</b>", "<a href=x>100234</a>"])
def test_a_material_wrapped_in_html_still_counts(stock, cell):
    assert stock(f"{HEADER}100234;Kai;120;t\n{cell};Silo;24;t").on_hand_teu == {"100234": 12}


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("100234;Kai;5;PC", 'stock.csv, row 3: unit is "PC", which cannot be converted'),
        ("100234;Kai;5;", "set erp.default_unit"),
        ("100234;Kai;;t", "row 3: quantity is blank, which is never taken as zero"),
        ("100234;Kai;240.000;kg", "may mean 240 or 240000, and no other number shows which"),
        ("100234;Kai;12;t\n100234;Silo;24-;t", "adds up to -1 TEU"),
        ("100234;Kai;5 kg;t", "in both kg and t"),
        ("1002340;Kai;5;t", "no row for material 100234"),
        ("100234 liner;Kai;5;t", "may or may not be 100234"),
        ("100234;Kai;5;t\n100234;Silo;7;t\n100234;;12;t", "the sum of the other rows"),
        ("100234;Kai;Nord;5;t", "more cells than the header"),
    ],
)
def test_one_materials_fault_leaves_it_without_a_figure_and_spares_the_rest(stock, rows, fault):
    export = stock(f"{HEADER}rm-7;Kai;40;t\n{rows}", [A, B])

    assert export.on_hand_teu == {"RM-7": 2}
    assert list(export.faults) == ["100234"]
    assert fault in export.faults["100234"][0]
    assert [note.material for note in export.counted] == ["RM-7"]


def test_zero_stock_is_a_figure(stock):
    assert stock(HEADER + "100234;Kai;0;t").on_hand_teu == {"100234": 0}


def test_two_plants_need_a_choice(stock):
    text = "Material;Werk;Bestand (t)\n100234;1000;120\n100234;2000;240"

    assert "Set erp.plant" in stock(text).faults["100234"][0]
    assert stock(text, plant=2000).on_hand_teu == {"100234": 20}
    assert "in plant 3000" in stock(text, plant="3000").faults["100234"][0]


def test_a_blocked_location_covers_those_inside_it_and_virtual_ones_never_count(stock):
    places = ["WH/Stock", "WH/QC", "WH/QC/1", "WH/QC2", "0090", "Scrap 2", "Partners/Vendors"]
    text = HEADER + "\n".join(f"100234;{place};{2**at};TEU" for at, place in enumerate(places))

    export = stock(text, blocked_locations=["wh/qc", 90, "Scrap*"])

    assert export.on_hand_teu == {"100234": 1 + 8}


def test_a_sites_own_names_and_units_come_first(stock):
    export = stock(
        "Sachnummer;Menge;Gesperrt;Einheit\n100234;1;48;BB\n100234;1;2;Box\n100234;1;12;",
        columns={"material": "Sachnummer", "on_hand": ["Gesperrt"]},
        kilograms_per_unit={"bb": 500},
        teu_units=["box"],
        default_unit="t",
    )

    assert export.on_hand_teu == {"100234": 2 + 2 + 1}


@pytest.mark.parametrize(("number_format", "teu"), [("decimal-comma", 2e4), ("decimal-point", 20)])
def test_the_stated_number_format_settles_an_ambiguous_number(stock, number_format, teu):
    export = stock(HEADER + "100234;Kai;240.000;t", number_format=number_format)

    assert export.on_hand_teu == {"100234": teu}


def test_a_list_of_orders_is_not_taken_for_stock(stock):
    with pytest.raises(InputError, match="a list of orders, not of stock"):
        stock("order,material,supplier,quantity,unit,due\n1,100234,700100,20,TEU,2026-06-24")


@pytest.mark.parametrize("ruined", ["1.0E+05", "#REF!"])
def test_a_material_number_that_a_spreadsheet_has_ruined_stops_the_file(stock, ruined):
    with pytest.raises(InputError, match=r"row 3: .* has lost the number"):
        stock(f"{HEADER}100234;Kai;1;t\n{ruined};Silo;1;t")


@pytest.mark.parametrize(("merged", "on_hand"), [("A2:A3", {"100234": 3}), ("A2:A3 B2:B3", {})])
def test_a_merged_material_covers_its_rows_but_a_merged_quantity_is_a_fault(
    tmp_path, merged, on_hand
):
    book = openpyxl.Workbook()
    for row in (["Material", "Bestand", "ME"], [100234, 1, "TEU"], [None, 2, "TEU"]):
        book.active.append(row)
    for cells in merged.split():
        book.active.merge_cells(cells)
    book.save(tmp_path / "stock.xlsx")

    assert read_stock(tmp_path / "stock.xlsx", [A], ErpOptions()).on_hand_teu == on_hand


def test_a_row_that_is_struck_through_puts_its_material_in_question(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Material", "Bestand (t)", "Lager"], [100234, 12], ["RM-7", 20]):
        book.active.append(row)
    book.active["B2"].font = book.active["C3"].font = openpyxl.styles.Font(strike=True)
    book.save(tmp_path / "stock.xlsx")

    (doubt,) = read_stock(tmp_path / "stock.xlsx", [A, B], ErpOptions()).doubts

    assert (doubt.materials, doubt.in_question) == (("100234",), True)
    assert "row 2: the row is struck through" in doubt.text


@pytest.mark.parametrize(
    "options", [{"columns": {"stok": ["x"]}}, {"default_unit": "PC"}, {"plants": "1"}]
)
def test_mistyped_options_are_refused(options):
    with pytest.raises(ValidationError):
        ErpOptions(**options)


@given(
    grams=st.lists(st.integers(0, 10**10), min_size=1, max_size=5), form=st.sampled_from(FORMATS)
)
def test_stock_is_the_sum_of_its_rows_in_any_format(tmp_path_factory, grams, form):
    rows = [["100234", f"L{at}", weight / 1000, "kg"] for at, weight in enumerate(grams)]
    table = [["material", "location", "quantity", "unit"], *rows, ["7", "L", 1250.5, "kg"]]

    export = read_stock(save(tmp_path_factory.getbasetemp(), table, form), [A], ErpOptions())

    assert export.on_hand_teu["100234"] == pytest.approx(sum(grams) / 12e6, abs=1e-8)
