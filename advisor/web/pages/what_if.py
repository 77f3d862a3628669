"""A material's advice beside that of a changed morning. Nothing is recorded."""

from dataclasses import replace

from flask import Blueprint, request
from werkzeug.wrappers import Response

from advisor.morning.gathering import gather
from advisor.morning.what_if import Assumptions, what_if
from advisor.orders.bookkeeper import is_rehearsal
from advisor.web.access import only
from advisor.web.forms import Form
from advisor.web.letters import material_letter, morning_words
from advisor.web.visit import show, visit
from policies.briefing.briefing import MaterialBriefing, MorningBriefing
from policies.briefing.morning_brief import brief_morning
from policies.errors import InputError
from reports.mail.letter import Letter, Section
from reports.mail.overview import sharer_entries
from reports.wording.language import translatable

routes = Blueprint("what_if", __name__)

_CHANGES = ("level", "stock", "demand", "late_days")


@routes.get("/what-if")
@only("planner", "analyst")
def ask() -> Response:
    here, form = visit(), Form.sent()
    material = here.material(request.args.get("number"))
    day = here.ledger.records.last_day("decision", here.today)
    day = day if day and is_rehearsal(here.site, here.ledger, here.today) else here.today
    with here.ledger.snapshot():
        gathered = gather(here.site, here.ledger, day, numbers=[material.number])
    briefing = brief_morning(gathered.inputs, gathered.policies)
    (item,) = briefing.for_materials(frozenset([material.number])).materials
    letters = []
    if any(field in request.args for field in _CHANGES):
        with form.faults_kept():
            assume = _assumptions(form, item)
            form.check()
            result = what_if(gathered, material.number, assume)
            letters = [_letter(result.today), _letter(result.changed)]
    return show(
        "what_if.html", form.status, form=form, material=material, item=item, letters=letters
    )


def _letter(briefing: MorningBriefing) -> Letter:
    """With what becomes of the materials that share its limits."""
    letter, words = material_letter(briefing), morning_words(briefing.day)
    others = tuple(sharer_entries(words, briefing.materials[0], briefing.day))
    section = Section(title=visit().words.say("Materials that share its limits"), entries=others)
    return replace(letter, attention=(section, *letter.attention))


def _assumptions(form: Form, item: MaterialBriefing) -> Assumptions:
    def quantity(field: str) -> float | None:
        return (
            form.quantity_teu(field, item.material, may_be_zero=True) if form.has(field) else None
        )

    level = form.number("level") if form.has("level") else None
    if level is not None:
        try:
            visit().site.settings.feeds.gauge.level_range.require(level)
        except InputError:
            form.refuse("level", translatable("This gauge cannot read such a level."))
    late_days, late_order = 0, None
    if form.has("late_days"):
        late_days = form.whole_number("late_days", 1, 365)
        standings = item.stock.orders if item.stock else ()
        late_order = form.choice("order", [str(each.order.id) for each in standings])
    if not any(map(form.has, _CHANGES)):
        form.refuse("", translatable("Fill in at least one of these."))
    return Assumptions(
        level_cm=level,
        stock_teu=quantity("stock"),
        demand_teu_per_day=quantity("demand"),
        late_order=late_order,
        late_days=late_days,
    )
