"""A scratch site with a desk, and visitors who use its pages as a browser without scripts would."""

import html
import re
from dataclasses import dataclass, field
from datetime import datetime, time
from html.parser import HTMLParser

from jinja2 import BytecodeCache

from advisor.morning.run import MorningRequest, run_morning
from advisor.sign_in.sessions import Sessions
from advisor.sign_in.store import cookie_key
from advisor.web.app import create_app
from advisor.web.desk import Desk
from feeds.river.readings import BERLIN
from tests.support.sites import MARCH, Plant

PLANNER, BUYER = "planner@example.org", "buyer@example.org"  # of materials OWN and OTHER
ANALYST, SECOND, AUDITOR = "analyst@example.org", "second@example.org", "auditor@example.org"
OWN, OTHER = "100234", "100235"


class _Compiled(BytecodeCache):
    """Or each test's desk would spend most of its time compiling the same templates."""

    def __init__(self):
        self.code = {}

    def load_bytecode(self, bucket):
        bucket.code = self.code.get(bucket.key)

    def dump_bytecode(self, bucket):
        self.code[bucket.key] = bucket.code


_COMPILED = _Compiled()


@dataclass
class SentForm:
    action: str
    method: str
    values: dict = field(default_factory=dict)
    button: str = ""


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.response, self.status, self.html = response, response.status_code, response.text
        self.forms, self.links, self._select, self._in_button = [], [], None, False
        self.feed(self.html)
        self.text = " ".join(html.unescape(re.sub("<[^>]*>", " ", self.html)).split())

    def form(self, button, place=0):
        return [form for form in self.forms if form.button == button][place]

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        if tag == "form":
            self.forms.append(SentForm(attrs.get("action", ""), attrs.get("method", "get")))
        elif tag == "input" and attrs.get("type") == "checkbox" and "checked" not in attrs:
            pass
        elif tag == "input" and attrs.get("type") != "file":
            self.forms[-1].values[attrs["name"]] = attrs.get("value", "")
        elif tag == "select":
            self._select = attrs["name"]
        elif tag == "option" and ("selected" in attrs or self._select not in self.forms[-1].values):
            self.forms[-1].values[self._select] = attrs["value"]
        elif tag == "a":
            self.links.append(attrs["href"])
        elif tag == "button" and "name" in attrs:  # each is a form of its own, to `form`
            if (last := self.forms[-1]).button:
                self.forms.append(SentForm(last.action, last.method, dict(last.values)))
            self.forms[-1].values[attrs["name"]] = attrs["value"]
        self._in_button = tag == "button"

    def handle_data(self, data):
        if self._in_button:
            self.forms[-1].button, self._in_button = data, False


class Visitor:
    def __init__(self, client):
        self.client = client

    def open(self, url, **options):
        return Page(self.client.get(url, follow_redirects=True, **options))

    def send(self, form, **typed):
        values = form.values | typed
        if form.method == "get":
            return self.open(form.action.partition("#")[0], query_string=values)
        return Page(self.client.post(form.action, data=values, follow_redirects=True))


class DeskPlant(Plant):
    """Two materials with a planner each. With 100 TEU, a regular barge is advised on MARCH."""

    def __init__(self, folder, url="http://localhost"):
        super().__init__(folder)
        self.edit("[web]\n", f'[web]\nurl = "{url}"\n')
        roles = f'analysts = ["{ANALYST}", "{SECOND}"]\nauditors = ["{AUDITOR}"]\n'
        self.edit("[roles]\n", f"[roles]\n{roles}")
        self.append(
            f'[materials.{OTHER}]\nlike = "{OWN}"\ndemand_per_day = 5\nplanners = ["{BUYER}"]'
        )

    def open_desk(self, **options):
        self.now = datetime.combine(MARCH, time(8), BERLIN)
        self.desk = Desk(self.site, clock=lambda: self.now, **options)
        self.app = create_app(self.desk)
        self.app.jinja_env.bytecode_cache = _COMPILED
        return self

    def morning(self, day=MARCH, stock_teu=100):
        for number in (OWN, OTHER):
            self.set_stock(stock_teu, day, "--material", number)
        self.now = datetime.combine(day, time(8), BERLIN)
        return run_morning(self.site, MorningRequest(day=day, now=self.now, offline=True))

    def visitor(self, address=None):
        visitor = Visitor(self.app.test_client())
        if address:
            visitor.client.set_cookie("kaub_desk", self.cookie(address))
        return visitor

    def cookie(self, address):
        """That of a browser in which this person has just entered a code."""
        token = Sessions(self.site, self.now).begin(address, "Firefox, Linux")
        self.app.secret_key = cookie_key(self.site)
        signer = self.app.session_interface.get_signing_serializer(self.app)
        return signer.dumps({"address": address, "token": token})

    def open_orders(self, number=OWN):
        with self.site.ledger() as ledger:
            return ledger.orders.open(number)

    def entries(self, action):
        with self.site.ledger() as ledger:
            return [e for e in ledger.entries.latest(None, 10**6) if e.content.action == action]
