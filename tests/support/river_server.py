"""PEGELONLINE, its download form, BfG, a heartbeat monitor and a token service on one port."""

import gzip
import json
import threading
from collections import Counter
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from feeds.river.gauge import KAUB
from feeds.river.readings import BERLIN
from tests.support import river_replies as replies

CLIENT_SECRET = "client-secret-4711"
TOKEN = "access-token-0815"

_STATION = f"/rest/stations/{KAUB.uuid}"
_ROUTES = {
    f"{_STATION}/W/measurements.json": "measurements",
    f"{_STATION}/W.json": "series",
    f"{_STATION}.json": "station",
    "/forecast.csv": "forecast",
    "/outlook.csv": "outlook",
    "/gast/stammdaten": "page",
    "/gast/historische-zeitreihen/prepare-download": "form",
    "/gast/historische-zeitreihen/download": "zip",
    "/heartbeat": "heartbeat",
    "/token": "token",
}


class RiverServer:
    """Serves `history` as it was known at `clock` on `today`. Set any attribute at any time."""

    def __init__(self, history=None, today=None, *, tls=None):
        self.history = history
        self.today = today
        self.clock = time(6)
        self.step = timedelta(minutes=15)
        self.unit, self.state, self.comment = "cm", "normal", None
        self.edit_rows = lambda rows: rows  # to plant sentinels, spikes and frozen values
        self.forecast_age_days = None  # None: yesterday's issue until noon, then today's
        self.forecast_station = "Kaub"
        self.cookie_required = False
        self.form_parameter = "WASSERSTAND ROHDATEN"
        self.only_host = None  # any other name is redirected to this one
        self.bodies = {}  # route -> bytes, served in place of the synthetic reply
        self.on_request = lambda route: None
        self.requests = Counter()
        self.forms = []
        self._faults = {}
        self._closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.river = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"
        self.gauge_url = f"{self.url}/rest"
        self.forecast_url = f"{self.url}/forecast.csv"
        self.outlook_url = f"{self.url}/outlook.csv"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def environment(self):
        return {
            "ADVISOR_FEEDS__GAUGE_URL": self.gauge_url,
            "ADVISOR_FEEDS__FORECAST_URL": self.forecast_url,
            "ADVISOR_FEEDS__OUTLOOK_URL": self.outlook_url,
        }

    def fail(self, route, fault, times=None):
        """Break a route ("gauge" is both of the gauge's), for good or so many `times`.

        A fault is a status such as "503", "redirect:URL", "wait:SECONDS", or one of: hang_up,
        silent, html, garbage, cut, trickle_headers, trickle_body, oversized, bomb.
        """
        for name in ("measurements", "series") if route == "gauge" else (route,):
            self._faults[name] = (fault, times)

    def mend(self):
        self._faults.clear()

    def serve_captures(self, today):
        """The real captures, re-dated to the morning of `today`. Kaub reads 16 cm."""
        self.today = today
        for route, name, captured in [
            ("measurements", "pegel_kaub_measurements_20261011.json", date(2026, 10, 12)),
            ("series", "pegel_kaub_W_current.json", date(2026, 10, 23)),
            ("forecast", "bfg_14day_kaub_20260909.csv", date(2026, 9, 10)),
            ("outlook", "bfg_6week_kaub_20260907.csv", date(2026, 9, 10)),
        ]:
            self.bodies[route] = replies.redated(replies.capture(name), (today - captured).days)

    @property
    def now(self):
        return datetime.combine(self.today, self.clock, BERLIN)

    def _next_fault(self, route):
        fault, times = self._faults.get(route, (None, None))
        if times is not None:
            self._faults[route] = (fault, times - 1) if times > 1 else (None, None)
        return fault

    def _rows(self, start, end):
        rows = replies.measurement_rows(self.history, start, min(end, self.now), self.step)
        return self.edit_rows(rows)

    def _recent_rows(self, days):
        start = datetime.combine(self.today - timedelta(days), time(5), BERLIN)
        return self._rows(start, self.now)

    def _level_on(self, day):
        known = self.history.between(day - timedelta(60), day).by_day()
        return known[max(known)] if known else 200

    def _reply(self, route, query, form, cookie):
        """Status, headers and body."""
        if route in self.bodies:
            return 200, {}, self.bodies[route]
        match route:
            case "measurements":
                return 200, {}, self._recent_rows(31)
            case "series":
                current = (self._recent_rows(4) or [None])[-1]
                return 200, {}, replies.series_info(current, self.unit, self.state, self.comment)
            case "forecast" | "outlook":
                return 200, {"Content-Type": "text/csv"}, self._issue(route)
            case "station":
                return 200, {}, {"uuid": KAUB.uuid, "number": "25700100", "shortname": "KAUB"}
            case "page" | "heartbeat":
                return 200, {"Set-Cookie": "session=1; Path=/"}, b"OK"
            case "form" | "zip":
                return self._download(route, query, form, cookie)
            case "token" if form.get("client_secret") == CLIENT_SECRET:
                return 200, {}, {"access_token": TOKEN}
            case "token":
                return 401, {}, {"error_description": f"AADSTS7000215: invalid secret in {form}"}
        return 404, {}, {"status": 404, "message": "Timeseries does not exist."}

    def _issue(self, route):
        if route == "outlook":
            monday = self.today - timedelta((self.today.weekday() - 1) % 7 + 1)
            return replies.outlook_file(monday, self._level_on(monday), self.forecast_station)
        age = self.forecast_age_days
        issued = self.today - timedelta(int(self.clock < time(12)) if age is None else age)
        return replies.forecast_file(issued, self._level_on(issued), self.forecast_station)

    def _download(self, route, query, form, cookie):
        if (self.cookie_required and not cookie) or form.get("uuid", KAUB.uuid) != KAUB.uuid:
            return 303, {"Location": "/errorpages/errorException"}, b""
        if route == "form" and form.get("parameter") != self.form_parameter:
            return 303, {"Location": "/errorpages/errorException"}, b""
        if route == "form":
            self.forms.append(form)
            path = f"/gast/historische-zeitreihen/download?filename={form['start']}_{form['end']}"
            return 303, {"Location": path}, b""
        start, end = (
            datetime.combine(date.fromisoformat(day), time(0), BERLIN)
            for day in query["filename"].split("_")
        )
        content = replies.history_zip(self._rows(start, end), unit=self.unit)
        return 200, {"Content-Type": "application/zip"}, content


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        river, url = self.server.river, urlsplit(self.path)
        route = _ROUTES.get(url.path)
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"] or 0)).decode()))
        river.requests[route] += 1
        river.on_request(route)
        with suppress(OSError):  # the client has given up
            if river.only_host not in (None, self.headers["Host"]):
                self._send(301, {"Location": f"http://{river.only_host}{self.path}"}, b"")
            elif fault := river._next_fault(route):
                self._misbehave(fault, river._closing)
            else:
                query = dict(parse_qsl(url.query))
                self._send(*river._reply(route, query, form, self.headers["Cookie"]))

    def do_POST(self):
        self.do_GET()

    def log_message(self, *_):
        pass

    def _send(self, status, headers, body):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        usual = {"Content-Type": "application/json;charset=UTF-8", "Content-Length": len(body)}
        for name, value in (usual | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def _misbehave(self, fault, closing):
        if fault.isdecimal():
            self._send(int(fault), {}, {"status": int(fault), "message": "Synthetic fault."})
        elif fault.startswith("wait:"):
            self._send(429, {"Retry-After": fault.removeprefix("wait:")}, b"")
        elif fault.startswith("redirect:"):
            self._send(303, {"Location": fault.removeprefix("redirect:")}, b"")
        elif fault.startswith("trickle"):
            head = b"X-Slow: " if fault == "trickle_headers" else b"\r\n["
            self.wfile.write(b"HTTP/1.0 200 OK\r\n" + head)
            while not closing.wait(0.02):
                self.wfile.write(b" ")
        elif fault == "silent":
            closing.wait()
        elif fault == "oversized":
            self._send(200, {}, b" " * 25_000_000)
        elif fault == "bomb":
            self._send(200, {"Content-Encoding": "gzip"}, gzip.compress(b" " * 25_000_000, 1))
        elif fault != "hang_up":
            self._send(200, *_BAD_BODIES[fault])


_BAD_BODIES = {
    "html": ({"Content-Type": "text/html"}, b"<!DOCTYPE html><h1>Wartungsarbeiten</h1>"),
    "garbage": ({}, b'[{"timestamp":\x00\xff'),
    "cut": ({"Content-Length": 1000}, b"[{"),
}
