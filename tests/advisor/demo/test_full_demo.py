import re
from datetime import date
from urllib.parse import unquote

import pytest

from advisor.audit.replaying import replay
from advisor.audit.verifying import verify
from advisor.demo.plant import PlayedPlant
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
    outlook_paths=50,
)


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("real-site")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ADVISOR_SITE__DATA_DIR", str(elsewhere))
        # A month must hold every kind of lapse.
        for name, count in {"OVERRIDES": 4, "IGNORES": 3}.items():
            patch.setattr(f"{PlayedPlant.__module__}._{name}_EVERY", count)
        year, index = play_year(tmp_path_factory.mktemp("demo"), MAY)
    assert not any(elsewhere.iterdir())
    return year, index


def test_the_index_links_every_mail_the_rules_the_spreadsheet_and_the_reports(played):
    year, index = played

    links = re.findall(r'href="([^"#]+)"', index.read_text("utf-8").partition("<body>")[2])

    linked = {index.parent / unquote(link) for link in links}
    mails = set(index.parent.glob("data/outbox/*.html"))
    assert len(mails) == 31
    assert linked == mails | {
        *year.rules.values(),
        year.audit,
        year.review,
        year.outlook,
        year.retraining.page,
    }
    assert all(path.stat().st_size for path in linked)


def test_every_page_is_whole_on_a_phone_and_owns_up_to_what_is_made_up(played, browser):  # noqa: F811
    year, index = played
    pages = {
        page: page.read_text("utf-8")
        for page in (index, year.review, year.retraining.page, year.outlook, *year.rules.values())
    }

    assert [fault for html in pages.values() for fault in page_faults(browser, html)] == []
    assert "made up" in pages[index]
    assert all("trained on simulated years" in pages[p] for p in (index, year.retraining.page))
    (verdict,) = year.retraining.verdicts
    assert verdict.assessment.recommendation.ground == "simulated"


def test_the_planner_lapses_and_their_books_still_add_up(played):
    year, _ = played

    (adherence,) = year.adherences
    tally = adherence.total
    assert min(tally.followed, tally.overridden, tally.ignored) > 0
    assert {by for day in adherence.departures for by in day.answered_by} == {"Example planner"}
    assert year.report.adds_up
    assert year.report.only.account.arrivals


def test_the_demo_leaves_a_record_that_verifies_and_replays(played):
    year, _ = played
    site = Site.load(year.folder / "config.toml")

    with site.ledger() as ledger:
        assert verify(site, ledger).faults == ()
        replays = list(replay(ledger, MAY.period.first, MAY.period.last))

    assert len(replays) == 31
    assert not any(item.fault or item.differences for item in replays)
