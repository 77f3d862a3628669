"""Uploading ERP exports: first what would be counted and why, then the import."""

import threading
from collections import Counter
from datetime import date

from flask import Blueprint, request, url_for
from werkzeug.wrappers import Response

from advisor.orders.bookkeeper import Booking, Bookkeeper
from advisor.orders.erp.importing import Imported, import_exports
from advisor.web.access import only, takes_files
from advisor.web.booking import book, entry_text
from advisor.web.forms import Form
from advisor.web.held_exports import HeldExports
from advisor.web.pages.entries import may_undo
from advisor.web.visit import show, visit
from feeds.tables.files import MOST_BYTES
from policies.errors import InputError
from reports.wording.language import translatable
from reports.wording.notices import notice_sentence

routes = Blueprint("uploads", __name__)

LARGEST_UPLOAD_BYTES = 2 * MOST_BYTES + 100_000

_KINDS = ("stock", "orders")
_reading = threading.Lock()  # the limits bound the memory that one file takes, not several


@routes.get("/upload")
@only("planner")
def choose(form: Form | None = None) -> Response:
    here, form = visit(), form or Form()
    number = here.ledger.entries.last_standing("import")
    last = here.ledger.entries.get(number) if number else None
    return show(
        "upload.html",
        form.status,
        form=form,
        megabytes=round(MOST_BYTES / 10**6),
        last=last if last and may_undo(last) else None,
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
        as_of = form.day("day")
        if not files:
            form.refuse("stock", translatable("Choose a file."))
        form.check()
        held.hold(files)
        keeper = Bookkeeper(here.site, here.ledger, here.person.address, here.now)
        return _preview_page(confirmation, held, _import(keeper, held, as_of, preview=True), as_of)
    held.drop()
    return choose(form)


@routes.post("/upload/confirm")
@only("planner")
def confirm() -> Response:
    here, form = visit(), Form.sent("upload")
    held, as_of = HeldExports.of(here.site, here.person.address, form.once), form.day("day")

    def make(keeper: Bookkeeper) -> Booking:
        if any(map(held.path, _KINDS)):
            return Booking(_import(keeper, held, as_of, preview=False).entry)
        with keeper.entry("import"):  # raises if this form was sent before
            raise InputError(here.words.say("This upload is no longer held. Upload it again."))

    if made := book(form, None, make, url_for("today.overview")):
        held.drop()
        return made
    if form.status == 503:  # the files are still held, so the same form can be sent again
        return show("upload_again.html", 503, form=form)
    return choose(form)


def _import(keeper: Bookkeeper, held: HeldExports, as_of: date, *, preview: bool) -> Imported:
    """A planner's upload touches only that planner's materials, whatever else the files hold."""
    stock, orders = map(held.path, _KINDS)
    try:
        with _reading:
            own = visit().person.materials
            return import_exports(keeper, stock, orders, as_of, materials=own, preview=preview)
    except InputError as error:
        raise InputError(held.without_folder(str(error))) from None


def _preview_page(form: Form, held: HeldExports, imported: Imported, as_of: date) -> Response:
    here, known = visit(), visit().site.materials
    warnings = []
    for number, notice in imported.notices:
        material = known[number].material if number else None
        text = held.without_folder(notice_sentence(here.mail_words, notice, material, as_of))
        warnings.append(f"{number}: {text}" if number else text)
    files = [
        {
            "name": path.name,
            "export": export,
            "rows": sorted(
                [(note, True) for note in export.counted]
                + [(note, False) for note in export.skipped if note.material]
            ),
            "others": Counter(note.why for note in export.skipped if not note.material),
        }
        for kind, export in zip(_KINDS, (imported.stock, imported.orders), strict=True)
        if export and (path := held.path(kind))
    ]
    return show(
        "preview.html",
        form=form,
        as_of=as_of,
        imported=imported,
        warnings=warnings,
        files=files,
    )
