"""Starting the analysts' jobs, following them, and finding every report again."""

import html
import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from flask import Blueprint, abort, redirect, url_for
from werkzeug.wrappers import Response

from advisor.jobs.queue import AUDITORS_KINDS, Job, JobKind, JobQueue, JobRequest
from advisor.jobs.regular import quarter_start
from advisor.site.site import Site
from advisor.web.access import only
from advisor.web.documents import document
from advisor.web.forms import Form
from advisor.web.paging import paged
from advisor.web.visit import show, visit
from policies.terms.calendar import DAY
from reports.wording.language import translatable

routes = Blueprint("reports", __name__)

_FOLDERS = ("reports", "reviews")
_SUFFIXES = (".html", ".xlsx", ".csv")
_REFRESH_S = 3


@dataclass(frozen=True)
class _Written:
    """A report that a command left."""

    title: str
    files: list[str]  # the page first


@routes.get("/reports")
@only("analyst")
def overview(form: Form | None = None) -> Response:
    here, form = visit(), form or Form()
    jobs = [job for job in JobQueue(here.site).all() if job.request.kind not in AUDITORS_KINDS]
    ended: list[tuple[datetime, Job | _Written]] = [
        (job.asked_at, job) for job in jobs if not job.is_open and job.request.kind != "evidence"
    ]
    ended += _written(here.site, but={name for job in jobs for name in job.result.files})
    last = quarter_start(here.today) - DAY
    return show(
        "reports.html",
        form.status,
        form=form,
        open_jobs=[job for job in jobs if job.is_open],
        page=paged(sorted(ended, key=lambda row: row[0], reverse=True)),
        last_quarter=(quarter_start(last), last),
    )


@routes.post("/jobs/<any(review, outlook, comparison, retraining):kind>")
@only("analyst")
def start(kind: JobKind) -> Response:
    here, form = visit(), Form.sent(kind)
    with form.faults_kept():
        asked = _request(kind, form)
        form.check()
        number = JobQueue(here.site).add(asked, here.person.address, here.now)
        return redirect(url_for(".job", number=number), 303)
    return overview(form)


@routes.get("/jobs/<int(max=999999999):number>")
@only("analyst", "auditor")
def job(number: int) -> Response:
    queue, found = JobQueue(visit().site), _own_job(number)
    if found.request.kind == "evidence" and found.state == "done":
        name, material = found.result.candidates[0]
        return redirect(url_for("policies.candidate", name=name, number=material), 303)
    running = next((other for other in queue.open() if other.state == "running"), None)
    response = show(
        "job.html",
        form=Form(),
        job=found,
        running=running,
        is_audit=found.request.kind in AUDITORS_KINDS,
    )
    if found.is_open:
        response.headers["Refresh"] = str(_REFRESH_S)
    return response


@routes.post("/jobs/<int(max=999999999):number>/cancel")
@only("analyst", "auditor")
def cancel(number: int) -> Response:
    JobQueue(visit().site).cancel(_own_job(number).number)
    return redirect(url_for(".job", number=number), 303)


@routes.get("/reports/<path:name>")
@only("analyst")
def report(name: str) -> Response:
    path = _reports(visit().site).get(name) or abort(404)
    return document(path.name, path.read_bytes())


def _own_job(number: int) -> Job:
    """One of the visitor's role."""
    found = JobQueue(visit().site).get(number) or abort(404)
    role = "auditor" if found.request.kind in AUDITORS_KINDS else "analyst"
    return found if role in visit().person.roles else abort(403)


def _request(kind: JobKind, form: Form) -> JobRequest:
    here = visit()
    needs_one = kind == "comparison" and len(here.site.materials) > 1
    number = form.text("number", required=needs_one) or None
    if number and number not in here.site.materials:
        form.refuse("number", translatable("The site has no such material."))
    asked = JobRequest(kind=kind, day=here.today, material=number)
    if kind == "outlook":
        days = form.whole_number("days", 1, 366)
        percent = form.whole_number("demand_change", -90, 300)
        return replace(asked, days=days, demand_change=percent / 100)
    if kind == "retraining":
        return replace(asked, hold_out_months=form.whole_number("hold_out", 0, 240))
    first, last = (
        form.day(field) if kind == "review" or form.has(field) else None
        for field in ("first", "last")
    )
    if first and last and last < first:
        form.refuse("last", translatable("The last day lies before the first."))
    return replace(asked, first=first, last=last)


def _written(site: Site, but: set[str]) -> list[tuple[datetime, _Written]]:
    """Each under the title of its page, with the tables of the same name."""
    groups: dict[Path, dict[str, Path]] = {}
    for name, path in sorted(_reports(site).items(), key=lambda it: it[1].suffix != ".html"):
        if name not in but:
            groups.setdefault(path.with_suffix(""), {})[name] = path
    found = []
    for files in groups.values():
        page = next(iter(files.values()))
        with page.open("rb") as file:
            title = re.search("<title>([^<]+)", file.read(2000).decode(errors="replace"))
        written = _Written(html.unescape(title[1]) if title else page.name, list(files))
        found.append((datetime.fromtimestamp(page.stat().st_mtime, UTC), written))
    return found


def _reports(site: Site) -> dict[str, Path]:
    """By their path within the data folder. Only what is listed here is ever read."""
    return {
        path.relative_to(site.data_dir).as_posix(): path
        for folder in _FOLDERS
        for path in (site.data_dir / folder).rglob("*")
        if path.suffix in _SUFFIXES and path.is_file() and not path.is_symlink()
    }
