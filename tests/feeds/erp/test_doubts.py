"""Whatever could change a figure is read rightly or named, and a site can answer it once."""

import re
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.orders import read_orders
from feeds.erp.stock import read_stock
from policies.errors import InputError
from tests.support import workbooks
from tests.support.tables import FORMATS, save, write

SODA = WantedMaterial("100234", 12, {"700100": "barge"})
TODAY = date(2026, 6, 18)
STOCK = "Material;Lagerort;Bestand;Einheit"
ORDERS = "Bestellung;Material;Lieferant;Menge;Einheit;Liefertermin"
LINE, OTHER_LINE = "1;100234;700100;240;t;3.7.26", "2;100234;700100;600;t;9.7.26"


def read(path, material=SODA, **options):
    """The tonnes on hand or on order, or None, and all that is said."""
    try:
        if path.stem == "orders":
            export = read_orders(path, [material], ErpOptions(**options))
            teu = sum(line.quantity_teu for line in export.lines)
        else:
            export = read_stock(path, [material], ErpOptions(**options), TODAY)
            teu = export.on_hand_teu.get("100234")
    except InputError as error:
        return None, str(error)
    said = [*export.faults.get("100234", ()), *(doubt.text for doubt in export.doubts)]
    return None if export.faults else round(teu * material.tonnes_per_teu, 3), "\n".join(said)


def saved(folder, text):
    """Rows are separated by " / "."""
    kind = "orders" if "700100" in text else "stock"
    return write(folder, text.replace(" / ", "\n"), f"{kind}.csv")


def two_lines(column, first, second):
    return f"{ORDERS};{column} / {LINE};{first} / {OTHER_LINE};{second}"


def two_heaps(column, first, second):
    return f"{STOCK};{column} / 100234;Kai;240;t;{first} / 100234;Silo;600;t;{second}"


READ_RIGHTLY = [
    (two_lines("Retourenposition", "", "X"), 240),
    (two_lines("Is Return", "0", "1"), 240),
    (two_lines("Direktlieferung", "Nein", "Ja"), 240),
    (two_lines("Positionstyp", "K", "S"), 240),
    (two_lines("Einkaufsbelegart", "ZNB", "AN"), 240),
    (two_lines("Purchase type", "Purchase order", "Returned order"), 240),
    (two_lines("Status;Positionsstatus", "offen;offen", "offen;storniert"), 240),
    (two_lines("Line status", "Open order", "Invoiced"), 240),
    (two_lines("Storniert", "-", "x"), 240),
    (two_lines("Löschkennzeichen", "", "S"), 240),
    (two_lines("WE-Menge", "0", "480"), 360),
    (two_lines("Quantity open", "240", "120"), 360),
    (two_lines("Stornierte Menge", "", "480"), 360),
    (two_lines("Deliver remainder", "240", "0"), 240),
    (f"{ORDERS} / {LINE} / 2;100234;700100;120-;t;9.7.26", 240),
    (f"{ORDERS};Base Unit;Conversion Factor / 1;100234;700100;2;Bag;3.7.26;kg;1250", 2.5),
    (two_lines("Nettopreis;Währung;Einkäufergruppe", "80;EUR;001", "82;EUR;002"), 840),
    (two_lines("Transportart;Incoterms;Werksnotiz", "Schiff;DAP;", "Bahn;FCA;"), 840),
    (two_lines("Billing Status;Billed Qty;Amount", "Nothing to Bill;0;9", "Fully Billed;5;8"), 840),
    (two_lines("Price Unit;Material Group;Created on", "1000;R1;1.6.26", "1;R1;2.6.26"), 840),
    (f"{ORDERS} / {LINE} / 1;;700100;1;AU;3.7.26", 240),
    ("Material;Sachnummer;Bestand (t) / Soda;100234;240", 240),
    ("Material;Part Number;Bestand (t) / 100234;X-77;240", 240),
    ("Stock (to 18.06.2026) / Material;Stock / 100234;20", 240),
    (f"Bestand per 17.06.2026 / {STOCK} / 100234;Kai;240;t", 240),
    (two_heaps("Charge;Datum", "A;1.2.26", "B;1.3.26"), 840),
    (two_heaps("Sonderbestand", "K", "W"), 240),
    (two_heaps("Inventory status", "Available", "Blocked"), 240),
    (two_heaps("Bestandsart", "Frei verwendbar", "Qualitätsprüfung"), 240),
    (two_heaps("MHD", "31.12.9999", "18.06.2026"), 840),
    (two_heaps("Datum", "17.06.2026", "18.06.2026"), 840),
    (two_heaps("Mindestbestand;Reserviert;Wert", "100;20;9000", "100;0;500"), 840),
    (two_heaps("Materialart;Warengruppe;Letzte Bewegung", "ROH;10;1.6.26", "ROH;10;2.6.26"), 840),
    (f"Stichtag;{STOCK} / 18.6.26;100234;Kai;600;t / 17.6.26;100234;Kai;660;t", 600),
    (f"Date;{STOCK} / 2026-06-18;100234;Kai;600;t / 2026-06-19;100234;Kai;540;t", 600),
    (f"{STOCK} / 100234;Kai;240;t / 100234;Silo;600;t / 100234;Gesamtbestand;840;t", 840),
    (f"{STOCK} / 100234;Kai;240;t / ;Kai;240;t / 100234;Silo;600;t / ;Silo;600;t / ;;840;t", 840),
    (
        f"{STOCK};Charge / 100234;Kai;240;t; / 100234;Kai;100;t;A / 100234;Kai;140;t;B"
        " / 100234;Silo;600;t; / 100234;Silo;250;t;C / 100234;Silo;350;t;D",
        840,
    ),
    ("Product;Lot;Quantity (t) / [100234] Soda (1);;240 / [100234] Soda;L1;240", 240),
    ("Bestandsliste, alle Mengen in kg / Material;Bestand / 100234;240000", 240),
    ("Stock (in 1000 t) / Material;Stock / 100234;0,24", 240),
    ("Material;Bestand / 100234;240000 / Angaben in kg", 240),
    ("Item number;Physical inventory;Physical reserved;On order;Unit / 100234;240;60;600;t", 240),
    ("Material;Bestand;ME;Preis / 100234;240.000;kg;0,85", 240),
]


@pytest.mark.parametrize(("text", "tonnes"), READ_RIGHTLY)
def test_it_is_read_rightly_and_draws_no_warning(tmp_path, text, tonnes):
    assert read(saved(tmp_path, text), default_unit="TEU") == (tonnes, "")


def column(text):
    label = text.partition(" / ")[0].rpartition(";")[2]
    return text, label, {"ignored_columns": [label]}


NAMED = [
    column(two_lines("Rest", "240", "0")),
    column(two_lines("Liefermenge", "", "600")),
    column(two_lines("Qty to Receive", "240", "120")),
    column(two_lines("Abgerufen", "0", "480")),
    column(two_lines("Returned Qty", "0", "48")),
    column(two_lines("Bestätigte Menge", "240", "300")),
    column(two_lines("WE-Datum", "", "15.06.2026")),
    column(two_lines("Neuer Termin", "", "30.07.2026")),
    column(two_lines("Cancelled on", "", "2026-06-01")),
    column(two_lines("On Hold", "FALSE", "TRUE")),
    column(two_lines("Freigegeben", "ja", "nein")),
    column(two_lines("Sonderfall", "", "X")),
    column(two_lines("Bearbeitungszustand", "offen", "90")),
    column(two_lines("Bemerkung", "", "vom Lieferanten storniert")),
    column(two_lines("Vorgangsart", "Kauf", "Umlagerung")),
    column(two_lines("Belegart", "NB", "ZRET")),
    column(two_lines("Ship-to", "Werk Süd", "Kunde Meier")),
    column(two_lines("Faktor", "1", "1000")),
    column(two_lines("Deletion Indicator", "", "Z")),
    column(two_lines("Amount received", "", "480")),
    column(two_lines("% Received", "0", "80")),
    column(two_lines("Done", "0", "1")),
    column(two_lines("Cantidad recibida", "0", "600")),
    column(two_lines("Beleg", "Abruf", "Rahmenvertrag")),
    column("PO;Material;Supplier;Qty;Stock UOM;ETA;Stock Qty / 1;100234;700100;3;kg;3.7.26;3000"),
    column(two_heaps("VZ", "+", "-")),
    column(two_heaps("BQ", "", "S")),
    column(two_heaps("Bereich", "Nord", "Summe")),
    column(two_heaps("Lagerplatz", "A1", "SPERR-01")),
    column(f"{STOCK};Uhrzeit / 100234;Kai;660;t;02:00 / 100234;Kai;600;t;05:00"),
    (f"{ORDERS} / {LINE} / Storniert: / {OTHER_LINE}", "row 3", {"expected": ["headings"]}),
    (two_lines("Received", "0", "1"), "a tick", {"columns": {"complete": "Received"}}),
    column(two_heaps("davon gesperrt", "0", "120")),
    column(two_heaps("Gesperrt", "", "ja")),
    column(two_heaps("Verwendbar", "ja", "nein")),
    column(two_heaps("Eigentümer", "wir", "Fremd GmbH")),
    column(two_heaps("Company", "DE01", "NL01")),
    column(two_heaps("Gezählt", "240", "480")),
    column(two_heaps("Außenlager", "0", "360")),
    column(two_heaps("Hinweis", "", "gesperrt wegen Nässe")),
    column(two_heaps("Special Stock", "", "E")),
    column(two_heaps("Umrechnungsfaktor", "1", "1,25")),
    column("Material;Bestand;Dimension / 100234;240000;kg"),
    column(f"{STOCK};Buchungstag / 100234;Kai;660;t;17.6.26 / 100234;Kai;600;t;18.6.26"),
    column(f"{STOCK};Monat / 100234;Kai;660;t;Mai / 100234;Kai;600;t;Juni"),
    (
        f"Date;{STOCK} / 1.6.25;100234;Kai;9;t / 2.6.25;100234;Kai;8;t / 18.6.26;100234;Silo;7;t",
        "2025",
        {"expected": ["old-balances"]},
    ),
    (f"{STOCK} / 100234;Kai;240;t / 100234;Kai;20;TEU", "unit", {"expected": ["repeated-rows"]}),
    (two_heaps("Status", "frei", "B2"), "B2", {"closed_statuses": ["B2"]}),
    (two_heaps("MHD", "1.1.27", "1.6.26"), "expired", {"expected": ["expired-batches"]}),
    (f"{STOCK} / 100234;Sperrlager;240;t", "Sperrlager", {"blocked_locations": ["Sperr*"]}),
    (f"{STOCK} / 100234;Kai;2;t / 100234;Total Süd;5;t", "Süd", {"usable_locations": ["Total*"]}),
    (f"{STOCK} / 100234;Kai;2;t / 100234;*Süd*;5;t", "Süd", {"usable_locations": ["*Süd*"]}),
    (f"{STOCK} / 100234;Kai;240;t / ;Silo;240;t", "row 3", {"blank_material": "as-above"}),
    (f"{STOCK} / 100234;Kai;240;t / dto.;Silo;60;t", "row 3", {"blank_material": "as-above"}),
    (f"{STOCK} / n/a;Silo;60;t / 100234;Kai;240;t", "row 2", {"blank_material": "skip"}),
    (f"{STOCK} / 100234;Kai;240;t / ;;60;t", "row 3", {"blank_material": "skip"}),
    (f"{ORDERS} / {LINE} / 2;;700100;600;t;9.7.26", "row 3", {"blank_material": "skip"}),
    (f"{ORDERS} / {LINE} / ;;;600;t;9.7.26", "row 3", {"blank_material": "as-above"}),
    (f"{ORDERS} / {LINE} / ;100234;;600;t;", "row 3", {"expected": ["sums"]}),
    (f"{ORDERS} / {LINE} / {LINE}", "row 3", {"expected": ["repeated-rows"]}),
    (
        f"{ORDERS} / {LINE} / 1;100234;700100;-60;t;3.7.26",
        "row 3",
        {"expected": ["negative-lines"]},
    ),
    (
        f"{ORDERS};Pos / {LINE};10 / 1;100234;700100;240;t;9.7.26;10",
        "same line",
        {"expected": ["repeated-rows"]},
    ),
    (
        f"{STOCK} / 100234;Kai;240;t / Soda (100234);Silo;600;t",
        "row 3",
        {"expected": ["similar-materials"]},
    ),
    (
        f"{STOCK} / 100234;Kai;240;t / 100234;Silo;600;t / 100234;Werk Süd;840;t",
        "sum",
        {"expected": ["sums"]},
    ),
    (
        "Material;Bestand;ME;Version / 100234;240.000;kg;1.25",
        "240.000",
        {"number_format": "decimal-comma"},
    ),
]


@pytest.mark.parametrize(("text", "cause", "answer"), NAMED)
def test_it_is_named_until_the_site_answers(tmp_path, text, cause, answer):
    path = saved(tmp_path, text)

    tonnes, said = read(path, default_unit="t")

    assert tonnes is not None
    assert cause in said
    assert next(iter(answer)) in said
    assert read(path, default_unit="t", **answer)[1] == ""


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Mengen in Paletten / Material;Bestand / 100234;240", "in Paletten"),
        ("Mengen in 1000 kg / Material;Bestand;ME / 100234;240;kg", "in 1000 kg"),
        (two_lines("Geliefert", "0", "-120"), "negative"),
        (f"{ORDERS} / n/a;100234;700100;240;t;3.7.26", "order number"),
        (
            "Item No.;Remaining Quantity;Unit of Measure Code / 100234;5;KG / 100234;7;T",
            "base unit",
        ),
    ],
)
def test_an_evidently_wrong_figure_is_refused(tmp_path, text, cause):
    tonnes, said = read(saved(tmp_path, text), default_unit="t")

    assert tonnes is None
    assert cause in said


@pytest.mark.parametrize(("answer", "tonnes"), [(None, 840), ("count", 840), ("skip", 240)])
def test_a_hidden_row_is_named_until_the_site_answers(tmp_path, answer, tonnes):
    rows = [
        STOCK.split(";"),
        [100234, "Kai", 240, "t"],
        [100234, "Silo", 600, "t"],
        [7, "", 1, "t"],
    ]
    (tmp_path / "stock.xlsx").write_bytes(workbooks.xlsx(rows, hidden=[3, 4]))

    found, said = read(tmp_path / "stock.xlsx", hidden_rows=answer)

    assert (found, "row 3: the row is hidden" in said) == (tonnes, answer is None)


def test_containers_are_refused_for_a_material_without_a_teu(tmp_path):
    bulk = WantedMaterial("100234", 1, has_teu=False)

    assert read(saved(tmp_path, f"{STOCK} / 100234;Kai;240;t"), bulk) == (240, "")
    assert "tonnes alone" in read(saved(tmp_path, f"{STOCK} / 100234;Kai;20;TEU"), bulk)[1]


def test_the_export_shows_what_was_received_and_how_a_line_ended(tmp_path):
    text = two_lines("Geliefert;Status", "120;", "600;") + " / 3;100234;700100;60;t;;;storniert"

    export = read_orders(saved(tmp_path, text), [SODA], ErpOptions())

    assert [line.received_teu for line in export.lines] == [10]
    ends = [(line.order, line.cancelled, line.received_teu) for line in export.finished]
    assert ends == [("2", False, 50), ("3", True, 0)]


def test_an_order_with_a_line_of_no_clear_material_is_listed(tmp_path):
    path = saved(tmp_path, f"{ORDERS} / {LINE} / 2;;700100;600;t;9.7.26")

    assert read_orders(path, [SODA], ErpOptions()).unclear_orders == {"2"}


# A foreign column: its labels, a cell that leaves its row alone, and one that takes the row out.
TAKING_OUT = {
    "orders": [
        (["Retoure", "Return flag", "Rücksendung?", "is_cancelled", "Abgesagt", "Void"], "", "x"),
        (["Stornokz", "Closed line", "DropShip", "Endgeliefert", "Zzz"], "FALSE", "TRUE"),
        (["Line State", "Zeilenstatus", "Phase", "Info", "Anmerkung"], "open", "cancelled"),
        (["Aktiv", "Released", "Gültig"], "ja", "nein"),
        (["Doc Kind", "Vorgangstyp", "Order Type"], "Order", "Quotation"),
    ],
    "stock": [
        (["Sperrkennzeichen", "QC hold", "Defekt", "Blocked", "Zzz"], "", "X"),
        (["Lot State", "Chargenzustand", "Stock Type", "Info"], "frei", "gesperrt"),
        (["Nettable", "Verfügbar"], "yes", "no"),
        (["Expiry Date", "Verfall", "Use by"], date(2027, 1, 1), date(2026, 1, 1)),
    ],
}
HARMLESS = {"Net price": 80.5, "Buyer": "K12", "Währung": "EUR", "Angelegt am": date(2026, 5, 4)}


@settings(max_examples=200)
@given(data=st.data(), kind=st.sampled_from(["stock", "orders"]), form=st.sampled_from(FORMATS))
def test_foreign_columns_and_rows_never_give_another_figure_without_a_word(
    tmp_path_factory, data, kind, form
):
    def row(at, tonnes, material="100234"):
        if kind == "stock":
            return [material, f"Halle {at}", tonnes, "t"]
        return [f"B{at}", material, "700100", tonnes, "t", date(2026, 7, 13 + at)]

    figures = data.draw(st.lists(st.integers(1, 900), min_size=2, max_size=4, unique=True))
    figures = [figure + 0.25 for figure in figures]
    header = (STOCK if kind == "stock" else ORDERS).split(";")
    rows, right = [row(at, tonnes) for at, tonnes in enumerate(figures)], sum(figures)
    changes = data.draw(st.sets(st.sampled_from(["total", "blank", "name", "column"]), max_size=2))
    if "total" in changes and kind == "stock":
        place = data.draw(st.sampled_from([None, "Alle", "Summe", "Werk gesamt", "Σ"]))
        rows.insert(data.draw(st.sampled_from([0, len(rows)])), ["100234", place, right, "t"])
    if odd := changes & {"blank", "name"}:
        names = [None] if "blank" in odd else ["100234 Soda", "Soda 100234", "100234*", "M100234"]
        rows.append(row(8, 77.25, data.draw(st.sampled_from(names))))
        right += 77.25
    if "column" in changes:
        labels, usual, out = data.draw(st.sampled_from(TAKING_OUT[kind]))
        header.append(data.draw(st.sampled_from(labels)))
        rows = [*([*cells, usual] for cells in rows), [*row(9, 55.25), out]]
    rows.append(row(7, 1250.5, "555") + [None] * ("column" in changes))
    for label in data.draw(st.lists(st.sampled_from(sorted(HARMLESS)), unique=True)):
        at = data.draw(st.integers(0, len(header)))
        for cells, cell in [(header, label), *((cells, HARMLESS[label]) for cells in rows)]:
            cells.insert(at, cell)

    tonnes, said = read(save(tmp_path_factory.getbasetemp(), [header, *rows], form, kind))

    assert tonnes == right or re.search(r"row \d", said)
    if not changes and figures[0] * 2 != right != figures[-1] * 2:
        assert (tonnes, said) == (right, "")


@pytest.mark.parametrize("foot", ["... 120 more rows not shown", "Liste wurde gekürzt;;;"])
def test_a_list_that_says_it_was_cut_short_is_named(tmp_path, foot):
    tonnes, said = read(saved(tmp_path, f"{STOCK} / 100234;Kai;240;t / {foot}"))

    assert tonnes == 240
    assert "rows are missing" in said
