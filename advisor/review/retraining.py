"""`advisor retrain`: the review, and a candidate for each group of materials. It approves none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from advisor.approval.in_force import PoliciesInForce
from advisor.approval.policy_files import write_policy
from advisor.ledger.ledger import Ledger
from advisor.review.lineage import lineage, policies_on_record
from advisor.review.reviewing import (
    Recalled,
    file_name,
    months_before,
    sound_materials,
    with_sharing,
    write_report,
)
from advisor.review.updating import update_history
from advisor.site.history import site_history
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from policies.briefing.inputs import PolicyStamp
from policies.errors import InputError
from policies.river.levels import LONGEST_INTERPOLATED_GAP_DAYS, LevelHistory
from policies.rules.policy_format import is_as_trained, policy_checksum
from policies.terms.calendar import DAY, Period
from reports.review.report import ReviewReport
from reports.review.verdict import Verdict
from training.groups import TrainedGroup, train_groups
from training.progress import Progress, silent
from training.review.candidate.assessment import assess
from training.review.candidate.contest import contest
from training.review.candidate.contest_result import Contest, Entrant
from training.review.candidate.recommendation import jointly
from training.review.candidate.spans import training_span
from training.review.past import InsufficientData, Past
from training.suitability import FEWEST_YEARS
from training.train import FULL_EFFORT, Training, TrainingEffort

_LONGEST_REVIEW_DAYS = 366


@dataclass(frozen=True, kw_only=True)
class RetrainRequest:
    day: date  # the review is as on this morning
    now: datetime
    material: str | None = None
    every_material: bool = False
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
        if self.every_material and self.material is not None:
            raise InputError("--all retrains every material. Leave out --all or --material.")
        if self.first and not 0 < (self.day - self.first).days <= _LONGEST_REVIEW_DAYS:
            raise InputError(
                f"--from is {self.first}; expected a day in the year before {self.day}."
            )


def retrain(site: Site, request: RetrainRequest, progress: Progress = silent) -> ReviewReport:
    items, warnings = (
        sound_materials(site)
        if request.every_material
        else (with_sharing(site, request.material), [])
    )
    if request.day > (today := site.day_of(request.now)):
        raise InputError(f"--date is {request.day}; expected today, {today}, or an earlier day.")
    whose = ["all"] if request.every_material else [items[0].number] * (len(site.materials) > 1)
    folder = request.folder or site.data_dir / "reviews" / file_name(request.day, *whose)
    folder, period = folder.absolute(), request.period

    with site.ledger() as ledger:
        folder.mkdir(parents=True, exist_ok=True)  # a folder that cannot be made fails early
        if not request.offline:
            warnings += update_history(site, ledger, period.last, request.now, progress)
        recalled = Recalled.of(site, ledger, items, period, request.day, progress)
        in_force = PoliciesInForce(site, ledger)
        groups = _train(ledger, items, recalled.river.levels, request, progress)
        verdicts: tuple[Verdict, ...] = ()
        for lot in _as_one(groups):
            joint = _joint_contest(site, ledger, in_force, lot, recalled, request)
            own = [
                verdict
                for it in lot
                for verdict in _verdicts(
                    site, ledger, in_force, it, recalled, request, folder, joint
                )
            ]
            verdicts += tuple(_agreed(own) if joint else own)
    if any(group.policy for group in groups):
        warnings += _history_warnings(recalled.river.levels)
    report = ReviewReport(
        review=recalled.review(progress, with_references=not request.every_material),
        page=folder / "review.html",
        site_name=site.settings.site.name,
        banner=site.settings.site.banner,
        warnings=tuple(warnings),
        verdicts=verdicts,
    )
    write_report(report)
    return report


def _as_one(groups: list[TrainedGroup]) -> list[list[TrainedGroup]]:
    lots: dict[tuple[str, ...], list[TrainedGroup]] = defaultdict(list)
    for group in groups:
        lots[(group.policy and group.policy.trained_with) or group.materials].append(group)
    return list(lots.values())


def _joint_contest(
    site: Site,
    ledger: Ledger,
    in_force: PoliciesInForce,
    lot: list[TrainedGroup],
    recalled: Recalled,
    request: RetrainRequest,
) -> Contest | InsufficientData | None:
    """None for a policy that was trained alone."""
    entrants = {}
    for group in lot:
        if group.policy and (number := group.policy.trained_for):
            held = _incumbent(in_force.stamp(number), request.day, recalled.pasts[number])
            case = site.materials[number].case
            entrants[number] = Entrant(case, group.policy, ledger.policies.get(held))
    return contest(entrants, recalled.river.levels, recalled.river.issues) if entrants else None


def _agreed(verdicts: list[Verdict]) -> list[Verdict]:
    advice = jointly(it.assessment.recommendation for it in verdicts)
    return [
        replace(it, assessment=replace(it.assessment, recommendation=advice)) for it in verdicts
    ]


def _verdicts(
    site: Site,
    ledger: Ledger,
    in_force: PoliciesInForce,
    group: TrainedGroup,
    recalled: Recalled,
    request: RetrainRequest,
    folder: Path,
    joint: Contest | InsufficientData | None,
) -> Iterator[Verdict]:
    """One for each policy that the group's materials have in force."""
    path = None
    if group.policy:
        # Named by its content, so that no later run changes what a report's command approves.
        path = folder / f"candidate-{policy_checksum(group.policy)[:12]}.json"
        write_policy(path, group.policy)
    holders: dict[str, list[str]] = defaultdict(list)
    for number in group.materials:
        checksum = _incumbent(in_force.stamp(number), request.day, recalled.pasts[number])
        holders[checksum].append(number)
    for checksum, numbers in holders.items():
        first, approvals = numbers[0], in_force.approvals
        descent = list(lineage(ledger, approvals, first, checksum))
        is_edited = not is_as_trained(descent[0].policy)
        yield Verdict(
            assessment=assess(
                site.materials[first].case,
                recalled.pasts[first],
                recalled.river,
                lineage=descent,
                candidate=group.policy or InsufficientData(reason=group.fault or ""),
                known=list(policies_on_record(site, ledger, approvals)) if is_edited else (),
                joint=joint,
            ),
            materials=tuple(site.materials[number].material for number in numbers),
            period=request.period,
            config_path=site.config_path,
            candidate_path=path,
            incumbent_was_replaced=any(in_force.stamp(n).checksum != checksum for n in numbers),
            name_materials=len(numbers) < len(site.materials),
            is_past=request.day < site.day_of(request.now),
        )


def _incumbent(in_force: PolicyStamp, day: date, past: Past) -> str:
    """The policy in force or, if that came after `day`, the one that the last morning used."""
    used = [morning.policy for morning in past.mornings.values() if morning.policy]
    if used and in_force.in_force_since > day:
        return policy_checksum(used[-1])
    return in_force.checksum


def _train(
    ledger: Ledger,
    items: Sequence[SiteMaterial],
    measured: LevelHistory,
    request: RetrainRequest,
    progress: Progress,
) -> list[TrainedGroup]:
    numbers = tuple(item.number for item in items)
    try:
        training = _training(ledger, measured, request, progress)
    except InputError as error:
        return [TrainedGroup(materials=numbers, fault=str(error))]
    return train_groups({item.number: item.case for item in items}, training)


def _training(
    ledger: Ledger, measured: LevelHistory, request: RetrainRequest, progress: Progress
) -> Training:
    """Simulated years are used only where the measured ones are too few."""
    last = months_before(request.day, request.hold_out_months) - DAY

    def span_of(levels: LevelHistory) -> Period | None:
        return training_span(levels.between(min(levels.first_day, last), last))

    history = site_history(ledger)
    span = span_of(measured)
    if span is None or span.days < 365 * FEWEST_YEARS:
        span = span_of(history.levels)
    if span is None or span.days < 365 * FEWEST_YEARS:
        raise InputError(
            f"Training needs {FEWEST_YEARS} years of levels without a long gap, and "
            f"the longest such run up to {last} has {span.days if span else 0:,} days. Add "
            "years with `advisor history download` or `advisor history import`."
        )
    return Training(
        history=history.levels,
        first=span.first,
        last=span.last,
        seed=request.seed,
        issues=[issue for issue in history.issues if issue.issued <= span.last],
        simulated_history=history.is_simulated_from(span.first),
        effort=request.effort,
        workers=request.workers,
        progress=progress,
    )


def _history_warnings(measured: LevelHistory) -> list[str]:
    return [
        f"There are no measured levels from {gap.first} to {gap.last}, and training does not "
        "reach across a gap. `advisor history download` fetches them."
        for gap in measured.gaps()
        if gap.days > LONGEST_INTERPOLATED_GAP_DAYS
    ]
