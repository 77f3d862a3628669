"""The same stock, orders and plan, as other systems and languages name them."""

from datetime import date, timedelta

import pytest

from feeds.demand.plan import read_demand_plan
from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.orders import read_orders
from feeds.erp.stock import read_stock
from policies.errors import InputError
from tests.support.tables import write

METHANOL = [WantedMaterial("200410", 1, {"700100": "barge"}, has_teu=False, usual_teu_per_day=300)]
TODAY, JULY = date(2026, 6, 18), date(2026, 7, 22)
PLAIN = "material;quantity;unit / 200410;900;t"


@pytest.fixture
def read(tmp_path):
    def export(text, reader=read_stock, name="export.csv", day=TODAY):
        return reader(write(tmp_path, text.replace(" / ", "\n"), name), METHANOL, ErpOptions(), day)

    return export


@pytest.fixture
def stock(read):
    def quiet(text):
        export = read(text)
        assert (export.faults, export.doubts, export.stated) == ({}, [], None)
        return export.stocks["200410"]

    return quiet


@pytest.mark.parametrize(
    "header",
    [
        "Item number;Batch number;Physical inventory;Unit;Expiration date",
        "Code article;N° de lot;Quantité en stock;UQB;Date limite d'utilisation",
        "Article;Lot;Utilisation libre;Unite de base;DLC/DLUO",
        "Materiaal;Partijnummer;Aantal;Eenheid;THT-datum",
        "Item;Lot;Inventory on Hand;Inventory Unit;Use before",
        "ITNO;BANO;STQT;UNMS;EXPI",
        "MATNR;CHARG;CLABS;MEINS;VFDAT",
        *(
            f"material;batch;quantity;unit;{label}"
            for label in ["Läuft ab am", "Verfällt am", "Valid to", "Te gebruiken tot", "Exp"]
        ),
    ],
)
@pytest.mark.parametrize("never", ["", "31.12.9999", "00000000", "unbegrenzt"])
def test_expiry_dates(stock, header, never):
    found = stock(f"{header} / 200410;A;5100;t;20.06.2026 / 200410;B;900;t;{never}")

    assert (found.on_hand_teu, found.expiring) == (6000, ((date(2026, 6, 20), 5100),))


@pytest.mark.parametrize(
    ("labels", "cells"),
    [
        ("Restlaufzeit (Tage)", "2"),
        ("Production date;Shelf life (days)", "2025-06-20;365"),
        ("Expiration date;Best before date", ";2026-06-20"),
    ],
)
def test_other_ways_to_say_when_a_batch_expires(stock, labels, cells):
    found = stock(f"material;batch;stock (t);{labels} / 200410;A;5100;{cells}")

    assert found.expiring == ((date(2026, 6, 20), 5100),)


def test_no_days_left_beside_no_date_is_no_expiry(stock):
    assert stock("material;stock (t);MHD;Restlaufzeit (Tage) / 200410;900;;0").expiring == ()


@pytest.mark.parametrize(
    "text",
    [
        "Produit;Bac;Volume (m3);Masse volumique (kg/m3) / 200410;B1;5000;792",
        "Product;Tank;Inhoud (m3);Soortelijk gewicht / 200410;T1;5000;0,792",
        "Product;Level (mm);Temp (C);TOV (m3);GSV (m3);Mass (t) / 200410;11200;18;5020;5000;3960",
        "Product;Net Standard Volume (m3);Ref. Density;Ullage (m3) / 200410;5000;792;1200",
        "Produkt;Füllstand (%);Füllhöhe (mm);Inhalt (l);Dichte / 200410;62;11200;5000000;0,792",
        "Tank;Produkt;Inhalt (t);Kapazität (t);Freiraum (t) / T1;200410;3960;9000;5040",
        "Tank;Material;Stock (MT) / T1;200410;3960",
        "Artikel;Voorraad;Eenheid / 200410;3960;ton",
    ],
)
def test_tank_gauging(stock, text):
    assert stock(text).on_hand_teu == pytest.approx(3960)


@pytest.mark.parametrize(
    "label",
    ["Tankrest", "Min. heel", "Talon", "Pied de bac", "Non pompable", "Niet verpompbaar", "Hiel"],
)
def test_heels(stock, label):
    text = f"Material;Tank;Stock (t);{label} (t) / 200410;T1;1800;300 / 200410;T2;1200;300"

    assert stock(text).on_hand_teu == 2400


@pytest.mark.parametrize(
    "text",
    [
        "Material;Tank;Stock (t);Pumpable (t) / 200410;T1;2700;2400",
        "Material;Tank;Gross (t);Heel (t);Net (t) / 200410;T1;2700;300;2400",
        "Material;Tank;Stock (t);Heel (t);Usable stock (t) / 200410;T1;2700;300;2400",
        "Material;Net Standard Volume (m3);Heel (m3);Density / 200410;3375;375;800",
    ],
)
def test_a_heel_comes_off_once(stock, text):
    assert stock(text).on_hand_teu == pytest.approx(2400)


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"Material;Frei verwendbar;{label};BME / 200410;900;2200;TO"
            for label in ["In Qualitätsprüf.", "QM-Bestand", "Stock in Qual. Insp.", "QC Hold"]
        ),
        "Article;Utilisation libre;Stock en contrôle qualité;Bloqué;UQB / 200410;900;2200;5;TO",
        "Artikel;Vrije voorraad;In keuring;Eenheid / 200410;900;2200;t",
        "Item;On-hand approved;On-hand for inspection;U/M / 200410;900;2200;t",
        "Material;Bestand (t);davon in Prüfung / 200410;3100;2200",
        "Material;Total stock (t);Quality Inspection / 200410;3100;2200",
        "Article;Stock (t);Statut / 200410;900;Libéré / 200410;2200;En contrôle / 200410;5;Bloqué",
        "Item;Stock (t);Stock Type / 200410;900;F2 / 200410;2200;Q4",
        "Product;Location;Stock (t) / 200410;WH/Stock;900 / 200410;WH/Quality Control;2200",
    ],
)
def test_inspection(stock, text):
    found = stock(text)

    assert (found.on_hand_teu, found.inspection_teu) == (900, 2200)


@pytest.mark.parametrize("label", ["Inspection lot", "QC result", "Value in QualInsp."])
def test_other_figures_about_an_inspection_do_not_count_as_coming(stock, label):
    assert stock(f"Material;Unrestricted (t);{label} / 200410;900;2200").inspection_teu == 0


@pytest.mark.parametrize(
    "text",
    [
        "material;batch;stock (t);Termin X / 200410;A;900;20.06.2026",
        "Material;Tank;Stock (t);Minimum level (t) / 200410;T1;1800;300",
        "Material;Tank;Stock (t);Available (t) / 200410;T1;1800;1500",
        "Material;Gesamtbestand (t);Gesperrt / 200410;1800;300",
        "Artikel;Magazijn;Voorraad (t) / 200410;Tank 1;900 / 200410;Geblokkeerd;2200",
        "Material;Stock 11.06.2026 (t);Stock 18.06.2026 (t) / 200410;3000;900",
        "Material;Tank;Stock (t);Last gauged / 200410;1;900;18.06.2026 / 200410;2;800;02.05.2026",
    ],
)
def test_what_may_hide_a_shortage_is_asked_about(read, text):
    assert [doubt.in_question for doubt in read(text).doubts] == [True]


@pytest.mark.parametrize(
    "label", ["Date de réception", "Productiedatum", "Dernier mouvement", "Calibration date"]
)
def test_another_day_does_not_make_the_export_old(stock, label):
    assert stock(f"material;stock (t);{label} / 200410;900;02.05.2026").on_hand_teu == 900


@pytest.mark.parametrize(
    ("name", "text"),
    [
        *(
            (f"stock_{day}.csv", PLAIN)
            for day in ["12 Jun", "12.06.", "26-06-12", "2026061206", "1781244000", "12juin2026"]
        ),
        *(
            ("stock.csv", f"{title} / {PLAIN}")
            for title in [
                *["Stand: 12.06.", "Stock 12 June", "12th of June 2026", "Gültig am 12.06.2026"],
                *["Fri Jun 12 06:00:00 CEST 2026", "Voorraad per 12-06-2026"],
            ]
        ),
        ("stock.csv", "material;Bestand am 12.06.2026 (t) / 200410;900"),
        (
            "stock.csv",
            "Tank;material;stock (t);Messzeitpunkt / 1;200410;900;11.06.2026 23:58"
            " / 2;200410;800;12.06.2026 00:01 / 3;200420;5;22.07.2026 06:00",
        ),
        (
            "stock.csv",
            "date;material;stock (t) / 2026-06-11;200410;1200 / 2026-06-12;200410;900",
        ),
    ],
)
def test_an_old_export_has_its_day_and_no_doubt_to_confirm(read, name, text):
    export = read(text, name=name, day=JULY)

    assert (export.stated_for("200410").day, export.doubts) == (date(2026, 6, 12), [])


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("Bestand_KW24_2026", date(2026, 6, 14)),
        ("stock_2026-06", date(2026, 6, 30)),
        ("stock_2026-07", None),
    ],
)
def test_stock_is_no_newer_than_the_week_or_month_in_its_name(read, name, day):
    stated = read(PLAIN, name=f"{name}.csv", day=JULY).stated

    assert (stated and stated.day) == day


@pytest.mark.parametrize(
    ("header", "statuses"),
    [
        (
            "N° commande;Code article;Fournisseur;Qté commandée;Qté reçue;Unité;"
            "Date de réception prévue;Statut",
            ("Confirmée", "Annulée"),
        ),
        (
            "Inkooporder;Artikel;Leverancier;Besteld;Ontvangen;Eenheid;Leverdatum;Status",
            ("Onderweg", "Geleverd"),
        ),
        (
            "Purchase Order;Item;Buy-from Business Partner;Ordered Quantity;Received Quantity;"
            "Purchase Unit;Planned Receipt Date;Status",
            ("Approved", "Closed"),
        ),
    ],
)
def test_orders(read, header, statuses):
    rows = (f"{at};200410;700100;2200;700;t;24/06/2026;{word}" for at, word in enumerate(statuses))

    export = read(" / ".join([header, *rows]), read_orders)

    assert (export.faults, export.doubts) == ({}, [])
    assert [(line.quantity_teu, line.due) for line in export.lines] == [(1500, date(2026, 6, 24))]


def planned(folder, text, *days):
    path = write(folder, text.replace(" / ", "\n"))
    periods = read_demand_plan(path, METHANOL, ErpOptions()).periods["200410"]
    return [next(p.teu_per_day for p in periods if p.first <= day <= p.last) for day in days]


@pytest.mark.parametrize(
    "header",
    [
        "Jour;Article;Consommation prévue;Unité",
        "Datum;Artikel;Verbruik;Eenheid",
        "Reqmts date;Material;Reqmt qty;BUn",
        "Bedarfstermin;Material;Bedarfsmenge;BME",
    ],
)
def test_a_plan_of_working_days(tmp_path, header):
    days = [date(2026, 6, 1) + timedelta(days) for days in range(21)]
    rows = [f"{day};200410;420;t" for day in days if day.weekday() < 5]

    assert planned(tmp_path, " / ".join([header, *rows]), *days[4:8]) == [420, 0, 0, 420]


@pytest.mark.parametrize(
    "text",
    [
        "Article;Unité;juil. 2026;août 2026 / 200410;t;12400;9300",
        "Artikel;Maand;Jaar;Hoeveelheid (t) / 200410;7;2026;12400 / 200410;8;2026;9300",
        "N° article;Date prévision;Quantité prévue (t) / 200410;01.07.2026;9300"
        " / 200410;01.08.2026;9300 / 200410;01.07.2026;3100",
    ],
)
def test_a_plan_by_month(tmp_path, text):
    assert planned(tmp_path, text, date(2026, 7, 31), date(2026, 8, 1)) == [400, 300]


@pytest.mark.parametrize("header", ["Année;Unité;S52;S53;S1", "Jaar;Eenheid;Wk 52;Wk 53;Wk 1"])
def test_weeks_roll_into_the_next_year(tmp_path, header):
    text = f"Material;{header} / 200410;2026;t;2100;0;700"

    assert planned(tmp_path, text, date(2026, 12, 31), date(2027, 1, 5)) == [0, 100]


def test_weeks_that_run_backwards_are_not_taken_for_new_years(tmp_path):
    with pytest.raises(InputError, match="not in order"):
        planned(tmp_path, "Material;Jahr;Einheit;KW 1;KW 53;KW 52 / 200410;2026;t;700;0;2100")


def test_a_lone_minus_sign_in_utf_8_and_an_exponent_are_read(stock):
    text = "material,stock (t) / 200410,4.205E+02 / 200410,\N{MINUS SIGN}20"

    assert stock(text).on_hand_teu == 400.5
