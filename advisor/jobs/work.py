"""What each kind of job does. It takes one core, and leaves the others to the morning."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from advisor.approval.candidates import candidate_named
from advisor.approval.evidence import Judgement, prepare_evidence
from advisor.audit.trail import export_trail
from advisor.audit.verifying import verify
from advisor.jobs.method_comparison import MethodComparison, compare_methods
from advisor.jobs.queue import SCHEDULE, Job, JobResult
from advisor.outlook.mailing import mail_outlook
from advisor.outlook.making import OutlookRequest, look_ahead, write_outlook
from advisor.review.retraining import RetrainRequest, retrain
from advisor.review.reviewing import review_period, review_site
from advisor.site.history import site_history
from advisor.site.site import Site
from policies.listing import first_few
from reports.comparison.summary import finding
from reports.outlook import wording
from training.progress import Progress


@dataclass(frozen=True)
class Work:
    site: Site
    job: Job
    now: datetime
    progress: Progress
    offline: bool

    def result(self) -> JobResult:
        return {
            "review": self._review,
            "outlook": self._outlook,
            "comparison": self._comparison,
            "retraining": self._retraining,
            "evidence": self._evidence,
            "verification": self._verification,
            "trail": self._trail,
        }[self.job.request.kind]()

    def _review(self) -> JobResult:
        asked = self.job.request
        report = review_site(
            self.site,
            review_period(asked.first, asked.last, asked.day),
            material=asked.material,
            page=self._folder("reports") / "review.html",
            progress=self.progress,
        )
        files = self._names(report.page, report.spreadsheet)
        return JobResult(summary=tuple(report.headline), warnings=report.warnings, files=files)

    def _outlook(self) -> JobResult:
        """Offline, since the morning has fetched the river."""
        asked, is_monthly = self.job.request, self.job.asked_by == SCHEDULE
        request = OutlookRequest(
            day=asked.day,
            now=self.now,
            offline=True,
            days=asked.days,
            demand_change=asked.demand_change,
            material=asked.material,
        )
        outlook = look_ahead(self.site, request, self.progress)
        own_page = None if is_monthly else self._folder("reports") / "outlook.html"
        page = write_outlook(self.site, outlook, own_page)
        if is_monthly:
            mail_outlook(self.site, outlook, page.read_bytes(), self.now)
        left_out = (f"{item.material.number}: {item.cause}" for item in outlook.left_out)
        return JobResult(
            summary=(f"{wording.headline(outlook)}.", wording.site_shortage_sentence(outlook)),
            warnings=(*left_out, *outlook.warnings),
            files=self._names(page),
        )

    def _comparison(self) -> JobResult:
        asked = self.job.request
        material = self.site.material(asked.material).material
        with self.site.ledger() as ledger:
            history = site_history(ledger)
        page = self._folder("reports") / "comparison.html"
        request = MethodComparison(page=page, first=asked.first, last=asked.last)
        compared = compare_methods(material, history, request, self.progress)
        return JobResult(
            summary=finding(compared.comparison, material),
            warnings=compared.warnings,
            files=self._names(page, request.table),
        )

    def _retraining(self) -> JobResult:
        """It leaves each candidate's page prepared, with the retraining's own verdict."""
        asked, site = self.job.request, self.site
        request = RetrainRequest(
            day=asked.day,
            now=self.now,
            material=asked.material,
            every_material=asked.material is None and len(site.materials) > 1,
            first=asked.first,
            hold_out_months=asked.hold_out_months,
            offline=self.offline,
            folder=self._folder("reviews"),
        )
        report = retrain(site, request, self.progress)
        summary, candidates = list(report.headline), []
        for place, verdict in enumerate(report.verdicts):
            if verdict.trained_with[:1] not in ([], verdict.numbers):  # the first speaks for a set
                continue
            whose = f"{first_few(verdict.numbers)}: " * (len(site.materials) > 1)
            whose *= not verdict.trained_with  # its reasons name them
            summary.append(f"{whose}{verdict.text}. {' '.join(verdict.reasons)}")
            if path := verdict.candidate_path:
                self.progress("Preparing the candidates' pages", place, len(report.verdicts))
                judgement = Judgement(
                    approve=verdict.assessment.recommendation.approve,
                    reasons=(*verdict.reasons, *verdict.dropped_edits),
                    review=self._names(report.page)[0],
                )
                own = None if verdict.incumbent_was_replaced else judgement
                (name,) = self._names(path)
                offered = candidate_named(site, name).submission(site)
                prepare_evidence(site, offered, verdict.materials[0], self.now, own)
                candidates.append((name, verdict.numbers[0]))
        return JobResult(
            summary=tuple(summary),
            warnings=report.warnings,
            files=self._names(report.page, report.spreadsheet),
            candidates=tuple(candidates),
        )

    def _evidence(self) -> JobResult:
        asked = self.job.request
        material = self.site.material(asked.material).material
        offered = candidate_named(self.site, asked.candidate).submission(self.site)
        self.progress("Playing both policies", 0, 1)
        prepare_evidence(self.site, offered, material, self.now)
        return JobResult(candidates=((asked.candidate, material.number),))

    def _verification(self) -> JobResult:
        self.progress("Checking the chain and the books", 0, 1)
        with self.site.ledger() as ledger:
            found = verify(self.site, ledger, list(filter(None, [self.job.request.head])))
        return JobResult(summary=tuple(found.lines), is_alarming=bool(found.faults))

    def _trail(self) -> JobResult:
        asked = self.job.request
        path = self._folder("audits") / f"audit-{asked.day}.xlsx"
        self.progress("Checking and collecting the records", 0, 1)
        with self.site.ledger() as ledger:
            trail = export_trail(self.site, ledger, path, self.now, asked.first, asked.last)
        faults = (f"The record fails verification. {fault}" for fault in trail.faults)
        return JobResult(
            summary=(f"From {trail.period.first} to {trail.period.last}.", *faults),
            is_alarming=bool(trail.faults),
            files=self._names(path),
        )

    def _folder(self, kind: str) -> Path:
        """The job's own, so that no later one replaces its result."""
        return self.site.data_dir / kind / f"{self.job.request.day}-job-{self.job.number}"

    def _names(self, *paths: Path) -> tuple[str, ...]:
        return tuple(path.relative_to(self.site.data_dir).as_posix() for path in paths)
