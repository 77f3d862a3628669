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
from advisor.demo.example_site import LEVELS_2026, at_dawn, create_example_site
from advisor.demo.plant import PLANNER, PlayedPlant
from advisor.morning.run import MorningRequest, run_morning
from advisor.orders.bookkeeper import Bookkeeper
from advisor.outlook.making import OutlookRequest, look_ahead, write_outlook
from advisor.quarter.retraining import RetrainRequest, retrain
from advisor.quarter.reviewing import review_site
from advisor.setup.simulated_history import simulated_years
from advisor.site.history import file_history
from advisor.site.site import Site
from policies.errors import NotDoneError
from policies.terms.calendar import DAY, Period, days_from
from reports.demo.index import DemoYear, PlayedMorning, index_html
from reports.quarter.report import ReviewReport
from training.progress import Progress, silent
from training.simulation.window import Window
from training.train import FULL_EFFORT, TrainingEffort

# The mail's reminder runs for so many days before the example analyst acts on it.
_REMINDER_DAYS = 3


@dataclass(frozen=True, kw_only=True)
class Script:
    period: Period = Period(date(2026, 1, 1), date(2026, 11, 8))  # noqa: RUF009 - frozen
    review_day: date = date(2026, 10, 1)
    simulated_years: int = 15
    effort: TrainingEffort = FULL_EFFORT
    outlook_paths: int = 1000
    workers: int = 1


def play_year(folder: Path, script: Script, progress: Progress = silent) -> tuple[DemoYear, Path]:
    """What happened, and its index page. The ledger gets each level only on its own morning."""
    period = script.period
    review_after_days = (script.review_day - period.first).days - _REMINDER_DAYS
    site = create_example_site(folder, period.first, review_after_days)
    item = site.material(None)
    levels = file_history(site, LEVELS_2026).levels.between(date(2026, 1, 1), period.last)
    plant = PlayedPlant(item.material, Window.of(item.case, levels, period.first, period.last))

    mornings, retrained = [], None
    for day in days_from(period.first, period.last):
        known = levels.between(levels.first_day if day == period.first else day, day)
        mornings.append(_play_day(site, plant, day, known.by_day()))
        progress("Playing the mornings", len(mornings), period.days)
        if day == script.review_day:
            retrained = _retrain(site, script, progress)
    assert retrained is not None, "the script's review day lies outside its period"

    evening = at_dawn(site, period.last) + timedelta(hours=12)
    rules, audit = site.folder / "rules.html", site.folder / "audit.xlsx"
    with site.ledger() as ledger:
        export_rules(PoliciesInForce(site, ledger).rulebook(item), rules)
        export_trail(site, ledger, audit, evening, period.first, period.last)
    ahead = OutlookRequest(day=period.last, now=evening, offline=True, paths=script.outlook_paths)
    outlook = write_outlook(site, look_ahead(site, ahead), None)
    year = DemoYear(
        folder=site.folder,
        material=item.material,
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


def _play_day(
    site: Site, plant: PlayedPlant, day: date, levels_cm: dict[date, float]
) -> PlayedMorning:
    dawn = at_dawn(site, day)
    with site.ledger() as ledger, ledger.transaction():
        ledger.river.add_levels(levels_cm, "file")
        plant.count_stock(Bookkeeper(site, ledger, PLANNER, dawn), day)
    result = run_morning(site, MorningRequest(day=day, now=dawn, offline=True))
    if not result.is_good:
        raise NotDoneError(f"The demo's morning of {day} failed. Its mail is in {site.outbox}.")
    (briefing,) = result.briefing.materials
    with site.ledger() as ledger, ledger.transaction():
        keeper = Bookkeeper(site, ledger, PLANNER, dawn + timedelta(hours=2))
        plant.answer(keeper, day, briefing.orders)
        plant.unload(keeper, day)
    return PlayedMorning(
        day=day,
        level_cm=levels_cm[day],
        advised=briefing.orders,
        has_late_order=any(s.days_late for s in briefing.stock.orders) if briefing.stock else False,
        mail=outbox_path(site, result.deliveries[0]).with_suffix(".html"),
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
