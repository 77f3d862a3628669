"""Stock is what can be used, when."""

import random
from datetime import date

import pytest

from feeds.erp.options import ErpOptions, WantedMaterial
from feeds.erp.stock import read_stock
from tests.support.tables import write

METHANOL = WantedMaterial("200410", 1, has_teu=False)
LYE = WantedMaterial("200420", 1, has_teu=False)


@pytest.fixture
def read(tmp_path):
    def export(text, materials=(METHANOL,), **options):
        path = write(tmp_path, text.replace(" / ", "\n"), "stock.csv")
        return read_stock(path, materials, ErpOptions(**options), date(2026, 6, 18))

    return export


@pytest.fixture
def stock(read):
    def quiet(text, **options):
        export = read(text, **options)
        assert (export.faults, export.doubts) == ({}, [])
        return export.stocks["200410"]

    return quiet


@pytest.mark.parametrize(
    "label",
    ["Expiry Date", "MHD", "Lot Expiration", "Verfallsdatum der Charge", "Date de péremption"],
)
def test_batches_that_expire_ahead_are_listed(stock, label):
    found = stock(
        f"material,batch,quantity,unit,{label} / 200410,A,5000,t,2026-06-20"
        " / 200410,B,900,t, / 200410,C,100,t,2026-06-20 / 200410,D,50,t,2026-06-18"
    )

    assert found.on_hand_teu == 6050
    assert found.expiring == ((date(2026, 6, 18), 50), (date(2026, 6, 20), 5100))


def test_batches_never_exceed_the_stock(stock):
    found = stock("material,batch,stock (t),expiry / 200410,A,500,2026-06-20 / 200410,B,-200,")

    assert found.expiring == ((date(2026, 6, 20), 300),)


def test_an_expired_batch_is_left_out_with_a_remark(read):
    export = read("material,batch,stock (t),expiry / 200410,A,500,2026-06-17 / 200410,B,90,")

    assert export.on_hand_teu == {"200410": 90}
    assert [(doubt.materials, doubt.in_question) for doubt in export.doubts] == [
        (("200410",), False)
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Material,Tank,Qty,Unit,Density (kg/m3) / 200410,1,5000,m3,792 / 200420,2,1000,m3,1530",
        "Material;Bestand (m³);Dichte 20 °C [kg/l] / 200410;5000;0,792 / 200420;1000;1,530",
        "Material;Menge;ME;Dichte / 200410;5000000;L;792 kg/m³ / 200420;1530;t;1.530",
        "Material;Volume (m3);Specific gravity / 200410;5000;0.792 / 200420;1000;1.53",
        "Material;Stock;Density / 200410;5000 m3;792 / 200420;1000 m³;1530",
        "Material;Stock;Density / ;m3;kg/m3 / 200410;5000;792 / 200420;1000;1530",
    ],
)
def test_density_belongs_to_the_row(read, text):
    export = read(text, [METHANOL, LYE], kilograms_per_unit={"m3": 1000})

    assert export.on_hand_teu == pytest.approx({"200410": 3960, "200420": 1530})
    assert export.doubts == []


VOLUMES = "material,quantity,unit / 200410,5000,m3 / 200420,1000,m3"


def test_density_belongs_to_the_material_and_is_never_anothers(read):
    export = read(VOLUMES, [WantedMaterial("200410", 1, density_kg_per_m3=792), LYE])

    assert export.on_hand_teu == {"200410": 3960}
    assert "200420 has no density" in export.faults["200420"][0]


def test_the_sites_one_weight_for_a_volume_serves_one_material_and_no_more(read, stock):
    assert stock(VOLUMES, kilograms_per_unit={"m3": 792}).on_hand_teu == 3960
    doubts = read(VOLUMES, [METHANOL, LYE], kilograms_per_unit={"m3": 792}).doubts
    assert [doubt.materials for doubt in doubts if doubt.in_question] == [("200410",), ("200420",)]


def test_a_density_in_another_unit_is_refused(read):
    export = read("material,stock (m3),density (lb/gal) / 200410,5000,6.6")

    assert "no density" in export.faults["200410"][0]


@pytest.mark.parametrize(
    "text",
    [
        "Material,Tank,Stock (t),Heel (t) / 200410,T1,1800,300 / 200410,T2,1200,300",
        "Material;Tank;Bestand (t);Sumpf / 200410;1;2700;300 / 200410;2;100;300 / 200410;3;0;300",
        "Material;Bestand;ME;Totvolumen (m3);Dichte / 200410;2800;t;500;800",
        "Material,Tank,Batch,Stock (t),Heel / 200410,T1,A,2500,300 / 200410,T1,B,200,300",
    ],
)
def test_a_heel_is_left_out(stock, text):
    assert stock(text).on_hand_teu == 2400


@pytest.mark.parametrize("label", ["Heel %", "Residue", "Restmenge (t)", "Weeks to expiry"])
def test_a_heel_or_an_expiry_that_cannot_be_read_puts_the_stock_in_question(read, label):
    (doubt,) = read(f"Material,Stock (t),{label} / 200410,1800,15").doubts

    assert doubt.in_question


@pytest.mark.parametrize(
    "text",
    [
        "Material,Unrestricted,Quality Inspection,Blocked,Unit / 200410,900,2200,50,t",
        "Material;Frei verwendbar (t);In Qualitätsprüfung / 200410;900;2200",
        "Material,Stock (t),Status / 200410,900,free / 200410,2200,QC / 200410,50,blocked",
        "Material,Stock (t),Location / 200410,900,WH/Stock / 200410,2200,WH/Lab",
    ],
)
def test_stock_in_inspection_is_given_apart(stock, text):
    found = stock(text, inspection_locations=["WH/Lab"])

    assert (found.on_hand_teu, found.inspection_teu) == (900, 2200)


def test_a_year_of_correct_lists_of_tanks_and_batches_raises_no_doubt(stock):
    rng = random.Random(0)
    for _ in range(365):
        loads = [rng.choice([25, 550, 1100, 1100, 2200]) for _ in range(rng.randint(1, 5))]
        rows = [f"200410;Tank {at % 3};B{at};{tonnes};t" for at, tonnes in enumerate(loads)]

        found = stock(" / ".join(["Material;Lagerort;Charge;Bestand;ME", *rows]))

        assert found.on_hand_teu == sum(loads)
