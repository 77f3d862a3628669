"""The day's advice, for many materials or for one."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import partial

from flask import Blueprint, abort, request
from werkzeug.wrappers import Response

from advisor.ledger.advice import CurrentAdvice
from advisor.orders.standing import held_key
from advisor.web.access import only
from advisor.web.booking import update_advice
from advisor.web.forms import Form, asked_day
from advisor.web.letters import AnsweredAdvice, material_letter, morning_words
from advisor.web.paging import is_sought, paged
from advisor.web.visit import show, visit
from policies.books.answers import AdvisedLoad
from policies.terms.cut import CUT
from policies.terms.material import Material
from reports.mail.alarm import site_waiting
from reports.mail.chart import chart_svg
from reports.mail.drawing import as_svg
from reports.mail.material import notice_entry
from reports.mail.river import river_figure
from reports.mail.site_chart import site_drawing
from reports.mail.stock import cover_text, range_caption
from reports.mail.trace import allocations_section

routes = Blueprint("today", __name__)


@routes.get("/")
@only("planner", "analyst", "auditor")
def overview() -> Response:
    """A mail's link names its `day`, and still opens the latest advice. `on` asks for another."""
    here = visit()
    ledger, known, sees_all = here.ledger, here.site.materials, here.person.sees_all
    numbers = known.keys() if sees_all else here.person.materials
    until = asked_day("on", here.today)
    if len(numbers) == 1:
        return advice_page(here.material(next(iter(numbers))), until)
    update_advice(numbers)
    with ledger.snapshot():
        day = ledger.records.last_day("decision", until) or until
        current, loads = here.desk.advice_of_day.get(ledger, partial(_advice_of, day), about=day)
        own = [item for number, item in current.items() if sees_all or number in numbers]
        if not own:
            materials = [known[number].material for number in sorted(numbers)]
            return show("no_advice.html", page=paged(list(filter(is_sought, materials))))
        waiting = {
            item.material: count
            for item in own
            if (count := sum(load.answer == "open" for load in loads.get(item.material, ())))
        }
        listed = (it for it in own if it.material in waiting or not request.args.get("waiting"))
        page = paged([item for item in listed if _is_sought(item.material)])
        newest = max(own, key=lambda item: item.decision)
        briefing = here.desk.mornings.get(ledger, newest.decision).briefing(newest.material)
        words, mailed = morning_words(day), asked_day("day", day)
        remarks = (notice_entry(words, notice, day) for notice in briefing.notices)
        rows = _rows(page.rows, loads)
        return show(
            "overview.html",
            day=day,
            mailed=mailed if mailed < day else None,
            own=own,
            waiting=waiting,
            cuts=sum(it.answer == "open" and it.mode == CUT for n in waiting for it in loads[n]),
            is_answered=any(loads.get(item.material) for item in own),
            unadvised=sorted(numbers - current.keys()),
            page=page,
            rows=rows,
            without_slot=site_waiting(words, [row.item for row in rows]),
            river=river_figure(words, briefing),
            remarks=[entry for entry in remarks if entry.tone != "plain"],
            cover_text=lambda days: cover_text(words, days),
            shared_slots=lambda site: allocations_section(words, site.materials),
            new_form=Form,
        )


@routes.get("/material")
@only("planner", "analyst", "auditor")
def material() -> Response:
    here = visit()
    return advice_page(_known_material(), asked_day("day", here.today))


def advice_page(material: Material, day: date, form: Form | None = None) -> Response:
    here, number, form = visit(), material.number, form or Form()
    ledger = here.ledger
    update_advice([number])
    with ledger.snapshot():
        morning = here.desk.mornings.of(ledger, number, min(day, here.today))
        if morning is None:
            return show("no_advice.html", form.status, page=paged([material]))
        advice = AnsweredAdvice.of(morning, number, ledger.advice.of(number, morning.day))
        item, books = advice.item, ledger.books.on(number, morning.day)
        followers = {load.order_id for load in advice.loads}
        return show(
            "material.html",
            form.status,
            form=form,
            morning=morning,
            material=item.material,
            advice=advice,
            others=[
                o for o in books.open_orders if o.placed == morning.day and o.id not in followers
            ],
            held_key=held_key(books),
            letter=material_letter(morning.briefing(number)),
            caption=item.stock and range_caption(here.mail_words, item.stock, item.material.case),
            is_latest=morning.day == ledger.records.last_day("decision", here.today),
            was_corrected=request.args.get("advice", advice.key) != advice.key,
            is_stale=number in ledger.stale.all(),
        )


@routes.get("/chart.svg")
@only("planner", "analyst", "auditor")
def chart() -> Response:
    here, number = visit(), _known_material().number
    morning = here.desk.mornings.of(here.ledger, number, asked_day("day", here.today))
    item = morning.briefing(number).materials[0] if morning else None
    if morning is None or item is None or not (item.stock or item.river):
        abort(404)
    return _picture(chart_svg(morning_words(morning.day), morning.briefing(number), item))


@routes.get("/site.svg")
@only("planner", "analyst", "auditor")
def site_chart() -> Response:
    """Of that material, and of those that it shares limits with."""
    here, number = visit(), _known_material().number
    morning = here.desk.mornings.of(here.ledger, number, asked_day("day", here.today))
    site = morning.briefing(number).materials[0].site if morning else None
    if morning is None or site is None:
        abort(404)
    return _picture(as_svg(site_drawing(morning_words(morning.day), site, morning.day)))


def _picture(svg: str) -> Response:
    return Response(
        svg, mimetype="image/svg+xml", headers={"Cache-Control": "private, max-age=3600"}
    )


def _advice_of(day: date) -> tuple[dict[str, CurrentAdvice], dict[str, list[AdvisedLoad]]]:
    advice = visit().ledger.advice
    return advice.summaries(day), dict(advice.between(day, day))


def _rows(
    listed: Iterable[CurrentAdvice], loads: dict[str, list[AdvisedLoad]]
) -> list[AnsweredAdvice]:
    here, by_decision = visit(), defaultdict(list)
    for item in listed:
        by_decision[item.decision].append(item.material)
    rows: dict[str, AnsweredAdvice] = {}
    for decision, numbers in by_decision.items():
        morning = here.desk.mornings.get(here.ledger, decision)
        morning.work_out(numbers)
        rows |= {n: AnsweredAdvice.of(morning, n, loads.get(n, [])) for n in numbers}
    return [rows[item.material] for item in listed]


def _is_sought(number: str) -> bool:
    item = visit().site.materials.get(number)
    return is_sought(item.material) if item else request.args.get("find", number) in number


def _known_material() -> Material:
    """An auditor may read the mornings of a material that has since left the settings."""
    here, number = visit(), request.args.get("number", "")
    if here.person.sees_all and number not in here.site.materials:
        day = asked_day("day", here.today)
        if morning := here.desk.mornings.of(here.ledger, number, day):
            return morning.briefing(number).materials[0].material
    return here.material(number)
