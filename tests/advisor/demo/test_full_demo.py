import re
from datetime import date
from urllib.parse import unquote

import pytest

from advisor.audit.replaying import replay
from advisor.audit.verifying import verify
from advisor.demo.planner import ExamplePlanner
from advisor.demo.year import Script, play_year
from advisor.site.site import Site
from policies.terms.calendar import Period
from tests.support.browser import browser, page_faults  # noqa: F401
from tests.support.efforts import SLIGHT_EFFORT

MAY = Script(
    period=Period(date(2026, 5, 3), date(2026, 6, 2)),
    review_day=date(2026, 6, 1),
    simulated_years=5,
    effort=SLIGHT_EFFORT,
)


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("real-site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ADVISOR_SITE__DATA_DIR", str(elsewhere))
        # A month must hold every kind of lapse.
        for name, count in {"OVERRIDES": 4, "IGNORES": 3, "LATE_BARGE": 1}.items():
            patch.setattr(f"{ExamplePlanner.__module__}._{name}_EVERY", count)
        year, index = play_year(tmp_path_factory.mktemp("demo"), MAY)
    assert not any(elsewhere.iterdir())
    return year, index


def test_the_index_links_every_mail_the_rules_the_spreadsheet_and_the_report(played):
    year, index = played

    links = re.findall(r'href="([^"#]+)"', index.read_text("utf-8").partition("<body>")[2])

    linked = {index.parent / unquote(link) for link in links}
    mails = set(index.parent.glob("data/outbox/*.html"))
    assert len(mails) == 31
    assert linked == mails | {year.rules, year.audit, year.review}
    assert all(path.stat().st_size for path in linked)


def test_both_pages_render_and_own_up_to_the_simulated_years(played, browser):  # noqa: F811
    year, index = played

    for page in (index, year.review):
        html = page.read_text("utf-8")
        assert page_faults(browser, html) == []
        assert "trained on simulated years" in html
    assert year.quarter.review.recommendation.ground == "simulated"
    assert "no issue" in year.quarter.review.daily_forecast.reason


def test_the_planner_lapses_and_their_books_still_add_up(played):
    year, _ = played

    tally = year.adherence.total
    assert min(tally.followed, tally.overridden, tally.ignored) > 0
    assert any(morning.has_late_order for morning in year.mornings)
    assert year.costs.stock_check.counted_teu == year.costs.stock_check.calculated_teu


def test_the_demo_leaves_a_record_that_verifies_and_replays(played):
    year, _ = played
    site = Site.load(year.folder / "config.toml")

    with site.ledger() as ledger:
        assert verify(site, ledger).faults == ()
        replays = list(replay(ledger, MAY.period.first, MAY.period.last))

    assert len(replays) == 31
    assert not any(item.fault or item.differences for item in replays)
