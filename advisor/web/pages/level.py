"""Typing in today's level."""

from flask import Blueprint, url_for
from werkzeug.wrappers import Response

from advisor.ledger.typed_level import LevelContent
from advisor.service.typed_level import is_level_wanted, is_surprising, type_level
from advisor.web.access import only
from advisor.web.forms import Form
from advisor.web.visit import done, show, visit
from reports.wording.language import translatable

routes = Blueprint("level", __name__)

_SURPRISING = translatable(
    "That is far from the last level, {last}. Check it. If it is right, send it again."
)


@routes.get("/level")
@only("planner")
def ask(form: Form | None = None) -> Response:
    here, form = visit(), form or Form()
    return show(
        "level.html",
        form.status,
        form=form,
        last=here.ledger.river.last_good_level(here.today),
        is_wanted=is_level_wanted(here.ledger, here.today),
    )


@routes.post("/level")
@only("planner")
def enter() -> Response:
    here, form = visit(), Form.sent()
    cm, possible = here.words.centimetres, here.site.settings.feeds.gauge.level_range
    with form.faults_kept():
        form.values["level"] = form.values.get("level", "").strip().removesuffix("cm")
        level_cm, last = form.number("level"), here.ledger.river.last_good_level(here.today)
        is_insisted = form.values.pop("sure", None) == form.values["level"]
        if form.values.get("day") != str(here.today) or not is_level_wanted(
            here.ledger, here.today
        ):
            form.refuse("", translatable("Nothing was recorded, since this page was out of date."))
        elif level_cm not in possible:
            message = translatable("This gauge reads from {lowest} to {highest}.")
            form.refuse(
                "level", message, lowest=cm(possible.lowest_cm), highest=cm(possible.highest_cm)
            )
        elif last and is_surprising(level_cm, here.today, last) and not is_insisted:
            form.refuse("level", _SURPRISING, last=cm(last.level_cm))
            form.values["sure"] = form.values["level"]
        form.check()
        typed = LevelContent(level_cm=level_cm, by=here.person.address)
        type_level(here.current.site, here.ledger, typed, here.now)
        message = here.words.say(
            "Today's advice now rests on a level of {level}.", level=cm(level_cm)
        )
        return done(message, url_for("today.overview"))
    return ask(form)
