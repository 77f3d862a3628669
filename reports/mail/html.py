"""A letter as HTML that mail clients show alike: tables, inline styles, and no script."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from reports.mail.letter import Letter, one_line
from reports.mail.links import Offering
from reports.page import palette


@dataclass(frozen=True, kw_only=True)
class Picture:
    name: Literal["site", "chart"]  # the first stands under the figures
    content_id: str
    description: str
    heading: str = ""
    caption: str = ""


def letter_html(
    letter: Letter,
    *,
    language: str,
    masthead: str,
    day: str,
    pictures: Sequence[Picture],
    offer: Offering,
) -> str:
    return _template().render(
        letter=letter,
        language=language,
        masthead=masthead,
        day=day,
        pictures={picture.name: picture for picture in pictures},
        offer=offer,
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("reports.mail", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else one_line(str(value)),
    )
    environment.globals["palette"] = palette
    return environment.get_template("letter.html.jinja")
