import pytest

from reports.page.charts import chart, data_uri
from reports.page.numbers import eur, number, percent
from reports.page.render import render_page
from tests.support.browser import page_faults

TEMPLATE = """
{% extends "page.html" %}{% import "parts.html" as parts %}
{% block title %}{{ name }}{% endblock %}
{% block content %}
{% call parts.note("warning") %}{{ name }}{% endcall %}
{{ parts.key_figures([(name, 1234.5 | eur), ("Share", 0.81 | percent, name)]) }}
{{ parts.table([name] * 7, [[name] + [1e9 | number] * 6], marked=[0], total=[name] * 7) }}
{{ parts.chart(picture, name, name) }}
{% endblock %}
"""


@pytest.fixture
def render(tmp_path, monkeypatch):
    package = tmp_path / tmp_path.name
    (package / "templates").mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "templates" / "example.html").write_text(TEMPLATE)
    monkeypatch.syspath_prepend(tmp_path)

    def rendered(name):
        with chart(4, 2) as figure:
            figure.subplots().set_title(name)
            picture = data_uri(figure)
        return render_page(package.name, "example.html", name=name, picture=picture)

    return rendered


def test_a_users_text_stays_text(render):
    html = render('<b>"Soda" $^$')

    assert "<b>" not in html
    assert "<h1>&lt;b&gt;&#34;Soda&#34; $^$</h1>" in html


def test_a_page_with_a_wide_table_and_a_chart_fits_a_phone(render, browser):
    assert page_faults(browser, render("Soda")) == []


def test_the_browser_check_finds_faults(browser):
    html = '<div style="width:600px">wide</div><img src="data:,"><script>missing()</script>'

    assert page_faults(browser, html) == [
        "error: missing is not defined",
        "1 broken images",
        "scrolls sideways at 375 px",
    ]


def test_numbers_read_as_in_print():
    assert [number(-1234.56, 1), number(-0.2), number(3, signed=True)] == ["−1,234.6", "0", "+3"]
    assert [eur(None), percent(float("nan")), percent(0.256, 1)] == ["–", "–", "25.6%"]


def test_a_table_that_hides_columns_behind_a_scrollbar_is_a_fault(render, browser):
    faults = page_faults(browser, render("Soda").replace('class="stacked"', ""))

    assert [fault[:17] for fault in faults] == ["cut off at 375 px"]
