"""2026, morning by morning, with a retraining, a review, an outlook and an index page."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from advisor.approval.approving import Signature, renew
from advisor.approval.exporting import export_rules
from advisor.approval.in_force import PoliciesInForce
from advisor.atomic import write_atomically
from advisor.audit.trail import export_trail
from advisor.delivery.dispatch import outbox_path
from advisor.demo.example_site import DemoPlant, at_dawn, create_example_site
from advisor.demo.playing import YEAR, PlayedSite
from advisor.morning.updating import send_corrections
from advisor.outlook.making import OutlookRequest, look_ahead, write_outlook
from advisor.review.retraining import RetrainRequest, retrain
from advisor.review.reviewing import review_site
from advisor.setup.simulated_history import simulated_years
from advisor.site.site import Site
from policies.terms.calendar import DAY, Period, days_from
from reports.demo.index import DemoYear, PlayedMorning, index_html
from reports.review.report import ReviewReport
from training.progress import Progress, silent
from training.train import FULL_EFFORT, TrainingEffort

# The mail's reminder runs for so many days before the example analyst acts on it.
_REMINDER_DAYS = 3


@dataclass(frozen=True, kw_only=True)
class Script:
    plant: DemoPlant = "containers"
    period: Period = YEAR
    review_day: date = date(2026, 10, 1)
    simulated_years: int = 15
    effort: TrainingEffort = FULL_EFFORT
    outlook_paths: int = 1000
    workers: int = 1


def play_year(folder: Path, script: Script, progress: Progress = silent) -> tuple[DemoYear, Path]:
    """What happened, and its index page."""
    period = script.period
    review_after_days = (script.review_day - period.first).days - _REMINDER_DAYS
    site = create_example_site(folder, period.first, review_after_days, plant=script.plant)
    played = PlayedSite(site, period)

    mornings, retrained = [], None
    for day in days_from(period.first, period.last):
        mornings.append(_play_day(played, day))
        progress("Playing the mornings", len(mornings), period.days)
        if day == script.review_day:
            retrained = _retrain(site, script, progress)
    assert retrained is not None, "the script's review day lies outside its period"

    evening, audit = at_dawn(site, period.last) + timedelta(hours=12), site.folder / "audit.xlsx"
    rules = {number: site.folder / f"rules-{number}.html" for number in site.materials}
    if len(rules) == 1:
        rules = dict.fromkeys(rules, site.folder / "rules.html")
    with site.ledger() as ledger:
        for number, path in rules.items():
            export_rules(PoliciesInForce(site, ledger).rulebook(site.material(number)), path)
        export_trail(site, ledger, audit, evening, period.first, period.last)
    ahead = OutlookRequest(day=period.last, now=evening, offline=True, paths=script.outlook_paths)
    outlook = write_outlook(site, look_ahead(site, ahead), None)
    year = DemoYear(
        folder=site.folder,
        materials={number: item.material for number, item in site.materials.items()},
        period=period,
        mornings=tuple(mornings),
        # The last day has no stock figure after it.
        report=review_site(site, Period(period.first, period.last - DAY)),
        retraining=retrained,
        review_day=script.review_day,
        simulated_years=script.simulated_years,
        rules=rules,
        audit=audit,
        outlook=outlook,
    )
    index = site.folder / "index.html"
    write_atomically(index, index_html(year).encode())
    return year, index


def _play_day(played: PlayedSite, day: date) -> PlayedMorning:
    result = played.morning(day)
    briefing = result.briefing
    played.work(briefing)
    with played.site.ledger() as ledger:  # production hears of a cut that was accepted
        send_corrections(played.site, ledger, at_dawn(played.site, day) + timedelta(hours=2))
    assert briefing.level is not None, "the demo has a level for each day"
    stocks = [item.stock for item in briefing.materials if item.stock]
    return PlayedMorning(
        day=day,
        level_cm=briefing.level.level_cm,
        advised={item.material.number: item.orders for item in briefing.materials if item.orders},
        has_late_order=any(standing.days_late for stock in stocks for standing in stock.orders),
        mail=outbox_path(played.site, result.deliveries[0]).with_suffix(".html"),
    )


def _retrain(site: Site, script: Script, progress: Progress) -> ReviewReport:
    """Simulated years stand in for those before 2026, which a real site would download."""
    now = at_dawn(site, script.review_day) + timedelta(hours=4)
    with site.ledger() as ledger:
        simulated = simulated_years(site, ledger, script.simulated_years, seed=0)
        ledger.river.add_levels(simulated.by_day(), "simulated")
    request = RetrainRequest(
        day=script.review_day,
        now=now,
        every_material=len(site.materials) > 1,
        hold_out_months=3,
        offline=True,
        workers=script.workers,
        effort=script.effort,
    )
    retrained = retrain(site, request, progress)
    # A candidate from simulated years is never recommended, so the policy in force is kept.
    signature = Signature(
        author="Example analyst", approver="Example manager", reason="Quarterly review: policy kept"
    )
    with site.ledger() as ledger:
        renew(site, ledger, signature, now)
    return retrained
