"""Every system, in both languages and every file format, gives the same answer."""

import random
import re
from datetime import date
from pathlib import Path

import pytest

from feeds.erp import vocabulary
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.orders import read_orders
from feeds.erp.stock import read_stock
from feeds.tables.header import TableLayout
from tests.support.data import shared_file
from tests.support.tables import FORMATS, save

SAMPLES = Path(__file__).parent / "samples"
WANTED = [WantedMaterial("100234", 12, {"700100": "barge", "700200": "rail"})]
JUNE_8, JUNE_24, JULY_1, JULY_3 = (date(2026, *day) for day in ((6, 8), (6, 24), (7, 1), (7, 3)))
ORDERS = [
    ("4500012001", 20, "700100", "barge", JUNE_24),
    ("4500012002", 50, "700100", "barge", JULY_3),
    ("4500012003", 20, "700200", "rail", JULY_1),
]
A, BARGE, RAIL = "[100234] Rohstoff A", "700100     Reederei Süd", "700200 Bahnfracht"

# An English header, a German one, then rows, in which a pair is (English, German).
STOCK = {
    "sap": (
        "Material|Material Description|Plnt|SLoc|BUn|Unrestricted|Transit/Transf.|Blocked",
        "Material|Materialkurztext|Werk|Lagerort|Basismengeneinheit|Frei verwendbar|Transit und Umlag|Gesperrt",  # noqa: E501
        ["000000000000100234", "A, körnig", "1000", "0001", "KG", 1_002_000, 60_000, 0],
        ["000000000000100234", "A, körnig", "1000", "0090", "to", -12, 0, 36],
        ["000000000000100234", None, None, "*", "TO", 990, 60, 36],
        ["1002340", "Liner 100234", "1000", "0001", "ST", 410, 0, 0],
        [None, None, None, None, "TO", 990, 60, 36],
    ),
    "odoo": (
        "Location|Product|On Hand Quantity|Reserved Quantity|Available Quantity|Unit of Measure",
        "Standort|Produkt|Vorrätige Menge|Reservierte Menge|Verfügbare Menge|Maßeinheit",
        [None, f"{A} (2)", 990, 48, 942, None],
        ["WH/Stock/Quay", A, 612.5, 48, 564.5, "t"],
        ["WH/Stock/Silo", A, 377.5, 0, 377.5, ("Tonnes", "Tonnen")],
        ["WH/Stock", "[200010] Liner for 100234", 410, 0, 410, "Units"],
    ),
    "business-central-items": (
        "No.|Description|Type|Inventory|Base Unit of Measure|Unit Cost|Vendor No.",
        "Nr.|Beschreibung|Art|Lagerbestand|Basiseinheitencode|Einstandspreis|Kreditorennr.",
        ["100234", "Total care A", ("Inventory", "Bestand"), 990_000, "KG", 0.8, "700100"],
        ["100235", "B", ("Inventory", "Bestand"), 7, ("PCS", "STK"), 2, "700300"],
    ),
    "business-central-ledger": (
        "Entry No.|Document No.|Item No.|Location Code|Quantity|Remaining Quantity|Base Unit of Measure",  # noqa: E501
        "Lfd. Nr.|Belegnr.|Artikelnr.|Lagerortcode|Menge|Restmenge|Basiseinheit",
        ["1", "107001", "100234", "KAI", 600, 390, "T"],
        ["2", "107002", "100234", None, 600, 600, "T"],
        ["3", "108001", "100234", "KAI", -210, 0, "T"],
    ),
    "erpnext": (
        "Item|Item Name|Warehouse|Stock UOM|Balance Qty|Balance Value|Opening Qty|In Qty|Out Qty",
        "Artikel|Artikelname|Lager|Lagermaßeinheit|Bilanzmenge|Bilanzwert|Anfangsmenge|Zugang|Abgang",
        ["100234", "A", "Quay - KA", "Tonne", 750, 600_000, 700, 600, 550],
        ["100234: A", "A", "Silo - KA", "Kg", 240_000, 192_000, 0, 240_000, 0],
        [("Total", "Summe"), None, None, None, 240_750, 792_000, 700, 240_600, 550],
    ),
    "hand-kept": (
        "No.|Material No.|Material|Location|On hand|Blocked|Unit|Comment",
        "Nr.|Artikelnummer|Artikel|Lager|Bestand|Gesperrt|ME|Bemerkung",
        ["1", "100234", "A", "Kai", 60, 3, "teu", ("Total recounted", "Summe geprüft")],
        ["2", " 100234 ", "A", "Halle 2", 22.5, None, "TEU", None],
        [None, "100234", None, ("Total", "Summe"), 82.5, 3, "TEU", None],
        ["3", "100235", "B", "Kai", 1250.5, None, "kg", None],
        ["* 100234 recounted", None, None, None, None, None, None, None],
    ),
}
ORDER, PURCHASE = ("Order", "Bestellung"), ("Purchase Order", "Bestellung")
ITEM, LIVE = ("Item", "Artikel"), ("To Receive and Bill", "Zu empfangen und abzurechnen")
OPEN_ORDERS = {
    "sap": (
        "Purch.Doc.|Item|Document Date|Vendor/supplying plant|Material|Deletion indicator|Order Quantity|Scheduled Quantity|Qty delivered|OUn|Deliv. Date",  # noqa: E501
        "Einkaufsbeleg|Position|Belegdatum|Lieferant/Lieferwerk|Material|Löschkennzeichen|Bestellmenge|Einteilungsmenge|Gelieferte Menge|Bestellmengeneinheit|Lieferdatum",  # noqa: E501
        ["4500011995", "10", JUNE_8, BARGE, "100234", "L", 240, 240, 0, "TO", JUNE_24],
        ["4500012001", "10", JUNE_8, BARGE, "100234", None, 600, 360, 360, "TO", JUNE_8],
        ["4500012001", "10", JUNE_8, BARGE, "100234", None, 600, 240, 0, "TO", JUNE_24],
        ["4500012002", "10", JUNE_8, BARGE, "100234", None, 6e5, 6e5, None, "KG", JULY_3],
        ["4500012002", "20", JUNE_8, BARGE, None, None, 1, 1, 0, "AU", JULY_3],
        ["4500012003", "10", JUNE_8, RAIL, "100234", None, 240, 240, 0, "TO", JULY_1],
        [None, None, None, None, "100234", None, 1680, 1080, 360, "TO", None],
    ),
    "odoo": (
        "Order Reference|Vendor|Status|Expected Arrival|Order Lines/Product|Order Lines/Quantity|Order Lines/Received Qty|Order Lines/Unit of Measure",  # noqa: E501
        "Auftragsreferenz|Lieferant|Status|Erwartete Ankunft|Auftragspositionen/Produkt|Auftragspositionen/Menge|Auftragspositionen/Erhaltene Menge|Auftragspositionen/Maßeinheit",  # noqa: E501
        ["4500012006", RAIL, ("RFQ Sent", "Angebotsanfrage"), JULY_3, A, 240, 0, "t"],
        ["4500012003", RAIL, PURCHASE, JULY_1, A, 240, 0, "t"],
        ["4500012002", BARGE, PURCHASE, JULY_3, "[100235] B", 60, 0, "Units"],
        [None, None, None, None, A, 600, 0, "t"],
        ["4500011995", BARGE, ("Cancelled", "Storniert"), JUNE_24, "[100235] B", 60, 0, "t"],
        [None, None, None, None, A, 240, 0, "t"],
        ["4500012001", BARGE, PURCHASE, JUNE_24, A, 600, 360, "t"],
    ),
    "business-central": (
        "Document Type|Document No.|Buy-from Vendor No.|Type|No.|Quantity|Qty. to Receive|Outstanding Quantity|Unit of Measure Code|Expected Receipt Date",  # noqa: E501
        "Belegart|Belegnr.|Eink. von Kred.-Nr.|Art|Nr.|Menge|Menge akt. Lieferung|Restbestellungsmenge|Einheitencode|Erwartetes Wareneingangsdatum",  # noqa: E501
        [("Quote", "Anfrage"), "1001", "700900", ITEM, "100234", 9, 9, 9, "T", JULY_3],
        [("Blanket Order", "Rahmenbestellung"), "1", "700100", ITEM, "100234", 9, 0, 9, "T", None],
        [("Return Order", "Reklamation"), "2", "700100", ITEM, "100234", 9, 0, 9, "T", JULY_3],
        [ORDER, "4500012001", "700100", ITEM, "100234", 600, 0, 240, "T", JUNE_24],
        [ORDER, "4500012001", "700100", ("G/L Account", "Sachkonto"), "100234", 1, 1, 1, "", None],
        [ORDER, "4500012002", "700100", ITEM, "100234", 6e5, 6e5, 6e5, "KG", JULY_3],
        [ORDER, "4500012003", "700200", ITEM, "100234", 20, 20, 20, "TEU", JULY_1],
    ),
    "erpnext": (
        "Date|Required By|Purchase Order|Status|Supplier|Item Code|Qty|Received Qty|Pending Qty|Qty to Bill|UOM",  # noqa: E501
        "Datum|Benötigt bis|Lieferantenauftrag|Status|Lieferant|Artikel-Code|Menge|Erhaltene Menge|Ausstehende Menge|Abzurechnende Menge|Maßeinheit",  # noqa: E501
        [JUNE_8, JUNE_24, "1", ("Closed", "Geschlossen"), "700100", "100234", 9, 0, 9, 9, "Tonne"],
        [JUNE_8, JUNE_24, "2", ("Draft", "Entwurf"), "700100", "100234", 9, 0, 9, 9, "Tonne"],
        [JUNE_8, JUNE_8, "3", ("To Bill", "Abzurechnen"), "700100", "100234", 9, 9, 0, 9, "Tonne"],
        [JUNE_8, JUNE_24, "4500012001", LIVE, "700100", "100234", 600, 360, 240, 600, "Tonne"],
        [JUNE_8, JULY_3, "4500012002", LIVE, "700100", "100234", 600, 0, 600, 600, "Tonne"],
        [JUNE_8, JULY_1, "4500012003", LIVE, "700200", "100234", 240, 0, 240, 240, "Tonne"],
        ["Total", None, None, None, None, None, 1467, 369, 1098, 1467, None],
    ),
    "hand-kept": (
        "PO number|Article|Supplier|Mode|Ordered|Delivered|Unit|ETA|Status",
        "Bestellung|Material|Lieferant|Transport|Bestellt|Geliefert|ME|Ankunft|Status",
        ["1", "100234", "700100", "ship", 20, None, "TEU", JUNE_8, ("delivered", "geliefert")],
        ["2", "100234", "700100", "ship", 20, None, "TEU", JULY_3, ("cancelled", "storniert")],
        ["4500012001", "100234", BARGE, "", 50, 30, "TEU", JUNE_24, ("part delivered", "teilgeliefert")],  # noqa: E501
        ["4500012002", "100234", BARGE, "", 50, None, "TEU", JULY_3, ("open", "offen")],
        ["4500012003", "100234", RAIL, "", 20, None, "TEU", JULY_1, None],
        ["4500012004", "100235", "700300", "", 1250.5, None, "kg", JULY_1, None],
    ),
}  # fmt: skip


def saved(folder, system, language, form):
    """With the columns in an order of their own."""
    side = ("en", "de").index(language)
    rows = [system[side].split("|")]
    rows += [
        [cell[side] if isinstance(cell, tuple) else cell for cell in row] for row in system[2:]
    ]
    order = random.Random(f"{language}{form}").sample(range(len(rows[0])), len(rows[0]))
    return save(folder, [[row[at] for at in order] for row in rows], form)


def answer(export):
    assert (export.faults, export.doubts) == ({}, [])
    return sorted((x.order, x.quantity_teu, x.supplier, x.mode, x.due) for x in export.lines)


@pytest.mark.parametrize("folder", sorted(path.name for path in SAMPLES.iterdir() if path.is_dir()))
def test_the_sample_exports_give_the_known_answer(folder):
    (stock,), (orders,) = (SAMPLES.glob(f"{folder}/{kind}.*") for kind in ("stock", "orders"))

    export = read_stock(stock, WANTED, ErpOptions(), date(2026, 6, 18))

    assert (export.on_hand_teu, export.doubts) == ({"100234": 82.5}, [])
    assert answer(read_orders(orders, WANTED, ErpOptions())) == ORDERS


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("system", STOCK)
def test_stock_is_the_same_from_every_system(tmp_path, system, language, form):
    export = read_stock(saved(tmp_path, STOCK[system], language, form), WANTED, ErpOptions())

    assert (export.faults, export.doubts, export.on_hand_teu) == ({}, [], {"100234": 82.5})


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize("system", OPEN_ORDERS)
def test_orders_are_the_same_from_every_system(tmp_path, system, language, form):
    path = saved(tmp_path, OPEN_ORDERS[system], language, form)

    assert answer(read_orders(path, WANTED, ErpOptions())) == ORDERS


def test_every_collected_column_name_has_its_meaning():
    meanings = {
        "material": ("stock", "material"),
        "plant": ("stock", "plant"),
        "location": ("stock", "location"),
        "stock: location": ("stock", "location"),
        "stock: on hand": ("stock", "on_hand"),
        "stock: unit": ("stock", "unit"),
        "stock: not counted": ("stock", "other_quantity"),
        "order unit": ("orders", "unit"),
        "deleted if L": ("orders", "deleted"),
        "kind of document": ("orders", "document_type"),
    }
    rows = re.findall(
        r"^\| ([^|]+) \| (`.*)", shared_file("erp/README.md").read_text("utf-8"), re.M
    )
    assert len(rows) > 50
    for topic, names in rows:
        kind, meaning = meanings.get(topic, ("orders", topic))
        layout = TableLayout(
            names=vocabulary.column_names(kind), required=[], units=ErpOptions().units()
        )
        for name in re.findall(r"`([^`]+)`", names):
            found = layout.columns([name])
            if topic == "not needed":
                assert not found.keys() & {"open", "ordered", "received", "due", "order"}, name
            elif "Qualit" in name:
                assert list(found) == ["inspection"]
            else:
                assert (name, list(found), found[meaning][0].unit) == (name, [meaning], "")
