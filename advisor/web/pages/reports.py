"""The reviews and outlooks that lie in the data folder."""

from datetime import UTC, datetime
from pathlib import Path

from flask import Blueprint, abort
from werkzeug.wrappers import Response

from advisor.site.site import Site
from advisor.web.access import only
from advisor.web.documents import document
from advisor.web.paging import paged
from advisor.web.visit import show, visit

routes = Blueprint("reports", __name__)

_FOLDERS = ("reports", "reviews")
_SUFFIXES = (".html", ".xlsx", ".csv")


@routes.get("/reports")
@only("analyst")
def overview() -> Response:
    dated = [
        (datetime.fromtimestamp(path.stat().st_mtime, UTC), name)
        for name, path in _reports(visit().site).items()
    ]
    return show("reports.html", page=paged(sorted(dated, reverse=True)))


@routes.get("/reports/<path:name>")
@only("analyst")
def report(name: str) -> Response:
    path = _reports(visit().site).get(name) or abort(404)
    return document(path.name, path.read_bytes())


def _reports(site: Site) -> dict[str, Path]:
    """By their path within the data folder. Only what is listed here is ever read."""
    return {
        path.relative_to(site.data_dir).as_posix(): path
        for folder in _FOLDERS
        for path in (site.data_dir / folder).rglob("*")
        if path.suffix in _SUFFIXES and path.is_file() and not path.is_symlink()
    }
