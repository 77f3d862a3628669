"""Fill a report's template. Whatever is passed in is escaped."""

from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from reports.page import numbers, palette


def render_page(package: str, template: str, /, **values: object) -> str:
    """Render `template` from the `templates` folder of `package`.

    It extends ``page.html``, may import ``parts.html``, and has the filters `number`, `eur`
    and `percent`.
    """
    return _environment(package).get_template(template).render(values)


@cache
def _environment(package: str) -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("reports.page")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=numbers.number, eur=numbers.eur, percent=numbers.percent)
    environment.globals["palette"] = palette
    return environment
