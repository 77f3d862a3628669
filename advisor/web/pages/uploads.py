"""Uploading ERP exports: first what would change and why, then the import."""

import threading
from collections import Counter
from collections.abc import Iterator
from datetime import date

from flask import Blueprint, request, url_for
from werkzeug.wrappers import Response

from advisor.morning.updating import bring_up_to_date
from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.erp.dating import ExportDays
from advisor.orders.erp.importing import Imported, import_exports, read_named
from advisor.web.access import only, takes_files
from advisor.web.booking import book
from advisor.web.entry_words import entry_text
from advisor.web.forms import Form
from advisor.web.held_exports import HeldExports
from advisor.web.letters import morning_words
from advisor.web.visit import show, visit
from feeds.tables.files import MOST_BYTES
from policies.errors import InputError
from reports.mail.material import MaterialReport
from reports.wording.language import translatable
from reports.wording.notices import notice_sentence

routes = Blueprint("uploads", __name__)

LARGEST_UPLOAD_BYTES = 2 * MOST_BYTES + 100_000

_KINDS = ("stock", "orders")
_UPLOADS_SHOWN = 3
_MOST_REHEARSED = 50  # materials whose new advice a preview works out
_reading = threading.Lock()  # the limits bound the memory that one file takes, not several


@routes.get("/upload")
@only("planner")
def choose(form: Form | None = None) -> Response:
    here, form = visit(), form or Form()
    return show(
        "upload.html",
        form.status,
        form=form,
        megabytes=round(MOST_BYTES / 10**6),
        uploads=here.ledger.entries.standing("import", here.person.address, _UPLOADS_SHOWN),
        entry_text=entry_text,
    )


@routes.post("/upload")
@only("planner")
@takes_files(LARGEST_UPLOAD_BYTES)
def preview() -> Response:
    here, form, confirmation = visit(), Form.sent("upload"), Form(name="confirm")
    files = {kind: request.files[kind] for kind in _KINDS if request.files.get(kind)}
    held = HeldExports.of(here.site, here.person.address, confirmation.once)
    with form.faults_kept():
        as_of = _as_of(form)
        if not files:
            form.refuse("stock", translatable("Choose a file."))
        form.check()
        held.hold(files, here.now)
        keeper = Bookkeeper(here.site, here.ledger, here.person.address, here.now)
        dating = _read(keeper, held, as_of)
        with here.ledger.transaction(keep=False):
            imported = import_exports(keeper, dating)
            advice = list(_new_advice(imported))
        return _preview_page(confirmation, held, imported, advice, as_of)
    held.drop()
    return choose(form)


@routes.post("/upload/confirm")
@only("planner")
def confirm() -> Response:
    here, form = visit(), Form.sent("upload")
    held, as_of = HeldExports.of(here.site, here.person.address, form.once), _as_of(form)

    def make(keeper: Bookkeeper) -> Booking:
        if any(map(held.path, _KINDS)):
            return Booking(import_exports(keeper, _read(keeper, held, as_of)).entry)
        with keeper.entry("import"):  # raises if this form was sent before
            raise InputError(here.words.say("This upload is no longer held. Upload it again."))

    if made := book(form, None, make, url_for("today.overview")):
        held.drop()
        return made
    if form.status == 503:  # the files are still held, so the same form can be sent again
        return show("upload_again.html", 503, form=form)
    return choose(form)


def _as_of(form: Form) -> date | None:
    return form.day("day") if form.has("day") else None


def _read(keeper: Bookkeeper, held: HeldExports, as_of: date | None) -> ExportDays:
    """A planner's upload touches only that planner's materials, whatever else the files hold."""
    stock, orders = map(held.path, _KINDS)
    try:
        with _reading:
            return read_named(keeper, stock, orders, as_of, visit().person.materials)
    except InputError as error:
        raise InputError(held.without_folder(str(error))) from None


def _new_advice(imported: Imported) -> Iterator[tuple[str, str]]:
    """Each material whose advice would change, with its new subject."""
    here = visit()
    if len(imported.books) > _MOST_REHEARSED or here.site.lacks_demand_plan:
        return
    update = bring_up_to_date(here.site, here.ledger, here.now, imported.books)
    for briefing in update.briefings:
        words = morning_words(briefing.day)
        for item in briefing.for_materials(here.person.materials & update.changed).materials:
            report = MaterialReport(words=words, item=item, today=briefing.day, name_material=False)
            yield item.material.number, report.subject()


def _preview_page(
    form: Form,
    held: HeldExports,
    imported: Imported,
    advice: list[tuple[str, str]],
    as_of: date | None,
) -> Response:
    here, known = visit(), visit().site.materials
    warnings = []
    for number, notice in imported.notices:
        material = known[number].material if number else None
        text = held.without_folder(notice_sentence(here.mail_words, notice, material, imported.day))
        warnings.append(f"{number}: {text}" if number else text)
    files = [
        {
            "name": file.path.name,
            "export": file.export,
            "rows": sorted(
                [(note, True) for note in file.export.counted]
                + [(note, False) for note in file.export.skipped if note.material]
            ),
            "others": Counter(note.why for note in file.export.skipped if not note.material),
        }
        for file in imported.files.files
    ]
    return show(
        "preview.html",
        form=form,
        as_of=as_of,
        imported=imported,
        advice=advice,
        warnings=warnings,
        files=files,
    )
