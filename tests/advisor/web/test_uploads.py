import io

from advisor.web.pages import uploads
from tests.support.desk import BUYER, OTHER, OWN

STOCK = f"material,quantity,unit\n{OWN},61,TEU\n{OTHER},5,TEU\n"
ORDERS = (
    "order,material,supplier,quantity,unit,due\n"
    f"<b>A1</b>,{OWN},700100,50,TEU,2026-03-20\nA2,{OTHER},700100,50,TEU,2026-03-20\n"
)


def upload(planner, name="export.csv", **texts):
    files = {kind: (io.BytesIO(text.encode()), name) for kind, text in texts.items()}
    return planner.send(planner.open("/upload").form("See what would change"), **files)


def test_an_upload_is_shown_first_and_then_changes_only_the_planners_own_materials(plant, planner):
    before = plant.dump()

    preview = upload(planner, stock=STOCK, orders=ORDERS)

    assert "61 TEU" in preview.text
    assert "<b>A1</b> 50 TEU by barge" in preview.text
    assert "Rows counted: 1. Skipped: 1." in preview.text
    assert plant.dump() == before
    pages = [planner.send(preview.form("Import it")) for _ in range(2)]
    assert "sent before" in pages[1].text
    assert len(plant.entries("import")) == 1
    assert (len(plant.open_orders(OWN)), len(plant.open_orders(OTHER))) == (1, 0)
    assert not [path for path in (plant.site.data_dir / "uploads").rglob("*") if path.is_file()]


def test_only_whoever_uploaded_can_confirm_or_undo(plant, planner):
    buyer, form = plant.visitor(BUYER), upload(planner, orders=ORDERS).form("Import it")
    token = buyer.open("/upload").form("Sign out").values

    assert "no longer held" in buyer.send(form, **token).text
    planner.send(form)
    undo = planner.open("/upload").form("Undo")
    assert buyer.send(undo, **token).status == 403
    planner.send(undo)
    assert not plant.open_orders()


def test_a_faulty_file_is_named_with_its_row_but_not_with_the_servers_folders(plant, planner):
    page = upload(planner, "../../Bestand Süd.csv", stock=STOCK.replace("61", "many"))

    assert page.status == 422
    assert "Bestand Süd.csv, row 2" in page.text
    assert str(plant.folder) not in page.text
    assert "Choose a file." in upload(planner).text


def test_a_request_past_the_limit_is_refused_unread(planner):
    for url, size in (
        ("/upload", uploads.LARGEST_UPLOAD_BYTES + 1),
        (f"/books/count?number={OWN}", 200_000),
    ):
        reply = planner.client.post(
            url, data={"a": "b"}, environ_overrides={"CONTENT_LENGTH": str(size)}
        )
        assert (reply.status_code, "That is too large" in reply.text) == (413, True)
