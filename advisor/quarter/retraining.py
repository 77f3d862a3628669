"""`advisor retrain`, in one straight line. It puts nothing in force."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from advisor.approval.in_force import PoliciesInForce
from advisor.approval.policy_files import write_policy
from advisor.atomic import write_atomically
from advisor.ledger.ledger import Ledger
from advisor.quarter.ledger_history import recall_quarter
from advisor.quarter.updating import measured_levels, update_history
from advisor.site.history import site_history
from advisor.site.site import Site
from policies.briefing.inputs import PolicyStamp
from policies.errors import InputError
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS, LevelHistory
from policies.rules.policy import Policy
from policies.rules.policy_format import policy_checksum
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case
from reports.quarter.page import quarter_html
from reports.quarter.report import QuarterReport
from training.progress import Progress, silent
from training.review.past import InsufficientData, Past
from training.review.review import review_quarter
from training.review.spans import training_span
from training.suitability import FEWEST_YEARS
from training.train import FULL_EFFORT, TrainingEffort, train_policy

_LONGEST_REVIEW_DAYS = 366


@dataclass(frozen=True, kw_only=True)
class RetrainRequest:
    day: date  # the review is as on this morning
    now: datetime
    material: str | None = None
    first: date | None = None  # of the quarter; None: three months before `day`
    hold_out_months: int = 0
    offline: bool = False
    folder: Path | None = None  # None: in the site's data folder
    seed: int = 0
    workers: int = 1
    effort: TrainingEffort = FULL_EFFORT

    @property
    def period(self) -> Period:
        return Period(self.first or months_before(self.day, 3), self.day - DAY)

    def __post_init__(self) -> None:
        if self.first and not 0 < (self.day - self.first).days <= _LONGEST_REVIEW_DAYS:
            raise InputError(
                f"--from is {self.first}; expected a day in the year before {self.day}."
            )


@dataclass(frozen=True)
class Retrained:
    report: QuarterReport
    report_path: Path


def retrain(site: Site, request: RetrainRequest, progress: Progress = silent) -> Retrained:
    material, period = site.material(request.material).material, request.period
    if request.day > (today := site.day_of(request.now)):
        raise InputError(f"--date is {request.day}; expected today, {today}, or an earlier day.")
    several = len(site.materials) > 1
    name = re.sub(
        r"[^\w-]", "_", f"{request.day}-{material.number}" if several else f"{request.day}"
    )
    folder = (request.folder or site.data_dir / "reviews" / name).absolute()

    with site.ledger() as ledger:
        folder.mkdir(parents=True, exist_ok=True)  # a folder that cannot be made fails early
        warnings = []
        if not request.offline:
            warnings += update_history(site, ledger, period.last, request.now, progress)
        past = recall_quarter(site, ledger, material.number, period)
        stamp = PoliciesInForce(site, ledger).stamp(material.number)
        checksum = _incumbent(stamp, request.day, past)
        incumbent = ledger.policies.get(checksum)
        measured, issues = measured_levels(ledger, period.last), ledger.river.issues()
        candidate = _train(ledger, material.case, measured, request, progress)

    candidate_path = None
    if isinstance(candidate, Policy):
        # Named by its content, so that no later run changes what a report's command approves.
        candidate_path = folder / f"candidate-{policy_checksum(candidate)[:12]}.json"
        write_policy(candidate_path, candidate)
    report = QuarterReport(
        review=review_quarter(
            material, past, measured, issues, incumbent=incumbent, candidate=candidate
        ),
        site_name=site.settings.site.name,
        banner=site.settings.site.banner,
        config_path=site.config_path,
        candidate_path=candidate_path,
        incumbent_was_replaced=checksum != stamp.checksum,
        name_material=several,
        is_past=request.day < today,
        warnings=(*warnings, *_history_warnings(measured, candidate)),
    )
    write_atomically(folder / "review.html", quarter_html(report).encode())
    return Retrained(report, folder / "review.html")


def months_before(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def _incumbent(in_force: PolicyStamp, day: date, past: Past) -> str:
    """The policy in force or, if that came after `day`, the one that the last morning used."""
    used = [morning.own.policy for morning in past.mornings.values() if morning.own.policy]
    return (used[-1] if used and in_force.in_force_since > day else in_force).checksum


def _train(
    ledger: Ledger, case: Case, measured: LevelHistory, request: RetrainRequest, progress: Progress
) -> Policy | InsufficientData:
    """Simulated years are used only where the measured ones are too few."""
    last = months_before(request.day, request.hold_out_months) - DAY

    def span_of(levels: LevelHistory) -> Period | None:
        return training_span(levels.between(min(levels.first_day, last), last))

    try:
        history = site_history(ledger)
        span = span_of(measured)
        if span is None or span.days < 365 * FEWEST_YEARS:
            span = span_of(history.levels)
        if span is None or span.days < 365 * FEWEST_YEARS:
            return InsufficientData(
                reason=f"Training needs {FEWEST_YEARS} years of levels without a long gap, and "
                f"the longest such run up to {last} has {span.days if span else 0:,} days. Add "
                "years with `advisor history download` or `advisor history import`."
            )
        return train_policy(
            case,
            history.levels,
            span.first,
            span.last,
            seed=request.seed,
            issues=[issue for issue in history.issues if issue.issued <= span.last],
            simulated_history=history.is_simulated_from(span.first),
            workers=request.workers,
            effort=request.effort,
            progress=progress,
        )
    except InputError as error:
        return InsufficientData(reason=str(error))


def _history_warnings(measured: LevelHistory, candidate: Policy | InsufficientData) -> list[str]:
    if isinstance(candidate, InsufficientData):
        return []
    return [
        f"There are no measured levels from {gap.first} to {gap.last}, and training does not "
        "reach across a gap. `advisor history download` fetches them."
        for gap in measured.gaps()
        if gap.days > LONGEST_INTERPOLATED_GAP_DAYS
    ]
