"""One request: who asks, in which language, and what of the site they may touch."""

from contextlib import ExitStack
from datetime import date, datetime
from functools import cached_property
from typing import cast

from flask import abort, flash, g, redirect, render_template, request
from werkzeug.wrappers import Response

from advisor.ledger.ledger import Ledger
from advisor.people.deputies import namings, with_deputies
from advisor.people.roles import Person
from advisor.sign_in.sessions import Session, Sessions
from advisor.site.site import Site
from advisor.web.desk import Current, Desk
from advisor.web.wording import desk_words
from policies.terms.material import Material
from reports.wording.language import Words, words_in

_NOBODY = Person(address="", roles=frozenset(), materials=frozenset())


class Visit:
    def __init__(self, desk: Desk) -> None:
        self.desk = desk
        self.now = desk.clock()
        self.person = _NOBODY
        self.session: Session | None = None
        self.language = request.accept_languages.best_match(("en", "de")) or "en"
        self.resources = ExitStack()

    @cached_property
    def current(self) -> Current:
        return self.desk.current()

    @property
    def site(self) -> Site:
        return self.current.books

    @property
    def today(self) -> date:
        return self.site.day_of(self.now)

    @cached_property
    def people(self) -> dict[str, Person]:
        """Those of the settings, and today's deputies."""
        ledger = self.ledger
        named = self.desk.deputies.get(ledger, lambda: list(namings(ledger).values()))
        return with_deputies(self.site, self.current.people, named, self.today)

    @property
    def sessions(self) -> Sessions:
        return Sessions(self.site, self.now)

    @property
    def has_fresh_code(self) -> bool:
        return self.session is not None and self.session.is_fresh(self.now)

    @property
    def words(self) -> Words:
        return desk_words(self.language)

    @property
    def mail_words(self) -> Words:
        return words_in(self.language)

    @cached_property
    def ledger(self) -> Ledger:
        ledger = self.resources.enter_context(self.site.ledger())
        ledger.wait_at_most(self.desk.patience_s)
        return ledger

    def when(self, at: datetime) -> str:
        local = at.astimezone(self.site.settings.schedule.timezone)
        return f"{self.words.full_day(local.date())}, {local:%H:%M}"

    def typed(self, quantity_teu: float, material: Material) -> str:
        """As a field shows it: ungrouped, and never with the three decimals that read two ways."""
        text = f"{quantity_teu * material.units_per_teu:.2f}".rstrip("0").rstrip(".")
        return text.replace(".", self.words.number(0.5)[1])

    def material(self, number: str | None, *, to_change: bool = False) -> Material:
        """Another's material and one that does not exist get the same answer."""
        item = self.site.materials.get(number or "")
        allowed = self.person.plans if to_change else self.person.may_see
        if item is None or not allowed(item.number):
            abort(404 if item is None and self.person.sees_all and not to_change else 403)
        return item.material


def visit() -> Visit:
    return cast(Visit, g.visit)


def show(template: str, status: int = 200, /, **values: object) -> Response:
    return Response(render_template(template, **values), status, mimetype="text/html")


def done(message: str, url: str) -> Response:
    """After a form has been dealt with, so that reloading the page sends nothing again."""
    flash(message, "calm")
    return redirect(url, 303)
