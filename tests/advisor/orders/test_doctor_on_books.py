"""What `doctor` says of the books: each thing once, and in the material's unit."""


def said(plant):
    return [finding["message"] for finding in plant.json("doctor", "--offline")["findings"]]


def test_it_speaks_of_a_bulk_material_in_tonnes(bulk):
    bulk.do("stock", "set", 12_000)
    bulk.do("order", "add", "rail", "--due", "2099-01-01")

    text = " ".join(said(bulk))

    assert "12,000 t, is more than the store holds (9,000 t)" in text
    assert "TEU" not in text


def test_a_changed_unit_and_a_mode_without_a_rate_are_named_once(plant):
    plant.do("stock", "set", 80)
    plant.edit("tonnes_per_teu = 12", "tonnes_per_teu = 24")
    plant.edit('mode = "barge"', 'mode = "Ganzzüge"')

    messages = said(plant)

    assert sum("from 12 to 24" in message for message in messages) == 1
    assert sum('"Ganzzüge" has no rate' in message for message in messages) == 1


def test_a_large_ledger_is_left_to_the_audit_and_is_not_called_whole(plant, monkeypatch):
    monkeypatch.setattr("advisor.service.doctor._MOST_CHECKED_BYTES", 0)

    said = " ".join(plant.invoke("doctor", "--offline").stdout.split())

    assert "`advisor audit verify` checks the record" in said
    assert "is whole" not in said
