import email
import email.policy
import io
import zipfile
from dataclasses import replace
from html import unescape

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from openpyxl import load_workbook

from policies.briefing.notices import Notice
from reports.mail.compose import advice_mail, browser_view, failure_mail
from reports.mail.letter import one_line
from reports.mail.text import advice_text
from tests.support.briefings import (
    ENVELOPE,
    MATERIAL,
    TODAY,
    briefing_of,
    day,
    many_materials,
    open_order,
    stocked,
)

MARKUP = '<script>alert(1)</script><img src="x">'


def received(message):
    return email.message_from_bytes(message.as_bytes(), policy=email.policy.default)


def mail_of(*materials, **envelope):
    return received(advice_mail(briefing_of(*materials), replace(ENVELOPE, **envelope)))


def body(message, subtype):
    return message.get_body((subtype,)).get_content().replace("\r\n", "\n")


def attachments(message):
    parts = (part for part in message.walk() if part.is_attachment())
    return {part.get_filename(): part.get_content() for part in parts}


def body_bytes(message):
    parts = (part for part in message.walk() if not part.is_multipart())
    return sum(len(part.as_bytes()) for part in parts if not part.is_attachment())


@pytest.fixture(scope="module")
def order_mail():
    return advice_mail(briefing_of(stocked(70)), ENVELOPE)


def test_a_mail_has_the_headers_of_a_well_behaved_robot(order_mail):
    message = received(order_mail)

    assert message["Subject"] == "Order 20 TEU by rail today · Kaub 78 cm, falling"
    assert message["Message-ID"] == ENVELOPE.message_id
    assert message["Date"] == "Mon, 13 Jul 2026 06:00:00 +0200"
    assert message["Auto-Submitted"] == "auto-generated"
    assert message["To"] == "planning@example.org"
    assert not [part.defects for part in message.walk() if part.defects]


def test_a_mail_is_seven_bit_text_in_short_crlf_lines(order_mail):
    lines = order_mail.as_bytes().decode("ascii").split("\r\n")

    assert not [line for line in lines if len(line) > 78 or "\n" in line]


def test_the_html_shows_its_chart_by_content_id(order_mail):
    parts = list(received(order_mail).walk())

    assert [part.get_content_type() for part in parts] == [
        "multipart/alternative",
        "text/plain",
        "multipart/related",
        "text/html",
        "image/png",
    ]
    assert f'src="cid:{parts[-1]["Content-ID"].strip("<>")}"' in parts[-2].get_content()


def test_text_and_html_both_hold_the_trace_and_the_chain_head(order_mail):
    for subtype in ("plain", "html"):
        content = body(received(order_mail), subtype)
        assert "Stock and open orders cover 13 days, which is 14 or fewer" in content
        assert ENVELOPE.chain_head in content


def test_the_text_part_is_what_the_terminal_shows(order_mail):
    assert body(received(order_mail), "plain").startswith(advice_text(briefing_of(stocked(70))))


def test_the_browser_view_has_the_chart_inside(order_mail):
    page = browser_view(order_mail.as_bytes())

    assert 'src="data:image/png;base64,iVBOR' in page
    assert "cid:" not in page


def test_a_correction_is_marked_and_answers_the_mail_that_it_replaces():
    earlier = f"<{'a' * 90}@example.org>"

    message = advice_mail(briefing_of(stocked(70)), replace(ENVELOPE, corrects=earlier))

    assert received(message)["Subject"].startswith("Correction: Order 20 TEU by rail today")
    assert f"In-Reply-To: {earlier}\r\n".encode() in message.as_bytes()
    assert "this mail replaces the earlier one." in body(message, "html")


def test_a_failure_mail_gives_the_cause_and_the_remedy():
    message = received(failure_mail(TODAY, f"Disk full\n{MARKUP}" + "x" * 200_000, ENVELOPE))

    assert message["Subject"] == "No advice today · The morning run failed · Mon 13 Jul"
    assert "Disk full" in body(message, "plain")
    assert "advisor doctor" in body(message, "html")
    assert "<script" not in body(message, "html")
    assert body_bytes(message) < 90_000


def test_users_text_stays_text_in_the_html():
    material = replace(MATERIAL, number=MARKUP, name=MARKUP)
    order = open_order(1, -1, mode=MARKUP, reference=MARKUP)
    inputs = stocked(
        70, order, material=material, notices=(Notice("export_failed", detail=MARKUP),)
    )
    briefing = briefing_of(inputs, gauge_name=MARKUP + "$\\x{$")
    envelope = replace(ENVELOPE, banner=MARKUP, site_name=MARKUP, name_material=True)

    html = body(advice_mail(briefing, envelope), "html")

    assert "<script" not in html
    assert html.count("<img") == 1
    assert MARKUP in unescape(html)


@given(st.text(max_size=30))
@example("x\r\nBcc: other@example.org")
@example("=?utf-8?q?x=0D=0ABcc=3A_y?=")
@example("\ud800 ü  ü")
def test_any_name_comes_through_the_subject_as_it_was(name):
    no_stock = stocked(0, stock=None, material=replace(MATERIAL, name=f"[{name}]"))
    briefing = briefing_of(no_stock, level=None)

    message = received(advice_mail(briefing, replace(ENVELOPE, name_material=True)))

    assert message["Subject"] == f"No advice today · 100234 [{one_line(name)}] · no Kaub level"
    assert "Bcc" not in message


def test_a_few_materials_bring_a_spreadsheet_and_readable_traces():
    materials = many_materials(6)
    materials[1] = stocked(70, material=replace(MATERIAL, name="=1+1"))

    files = attachments(mail_of(*materials))

    workbook = load_workbook(io.BytesIO(files["orders-2026-07-13.xlsx"]))
    rows = list(workbook["Proposed orders"].iter_rows(min_row=2))
    assert [[cell.value for cell in row[:6]] for row in rows] == [
        ["200002", "Resin grade 2", "rail", "rail", 20, "TEU"],
        ["100234", "=1+1", "rail", "rail", 20, "TEU"],
        ["200005", "Resin grade 5", "rail", "rail", 240, "t"],
    ]
    assert (rows[1][1].data_type, rows[1][6].value.date()) == ("s", day(14))
    assert workbook["All materials"].max_row == 1 + 6
    assert files["traces-2026-07-13.txt"].count("Large barge · rule 1: No order") == 5


def test_hundreds_of_materials_fit_and_none_is_lost():
    message = mail_of(*many_materials(240), language="de")

    with zipfile.ZipFile(
        io.BytesIO(attachments(message)["begruendungen-2026-07-13.zip"])
    ) as packed:
        traces = packed.read("begruendungen-2026-07-13.txt").decode()

    assert body_bytes(message) < 90_000
    assert "weitere: siehe Anhang." in body(message, "html")
    assert all(f"\n{200_000 + index} Resin grade {index}\n" in traces for index in range(240))


def test_one_material_with_a_great_deal_to_say_fits_and_attaches_the_rest():
    orders = [open_order(id, -5, reference="€" * 3000) for id in range(1, 61)]

    message = mail_of(stocked(70, *orders, material=replace(MATERIAL, name="ü" * 50_000)))

    assert body_bytes(message) < 90_000
    assert "Inventory position" in body(message, "html")
    assert len(attachments(message)) == 1


def test_thirty_materials_all_stand_in_the_table():
    html = body(mail_of(*many_materials(30)), "html")

    assert all(f"Resin grade {index}</td>" in html for index in range(30))
