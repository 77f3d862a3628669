"""`advisor review`: look back on a period. It neither trains nor changes the ledger."""

from calendar import monthrange
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from pathlib import Path

from advisor.approval.approvals import Approvals
from advisor.atomic import write_atomically
from advisor.audit.past_books import measured_levels
from advisor.ledger.ledger import Ledger
from advisor.review.ledger_history import recall
from advisor.site.materials import SiteMaterial
from advisor.site.site import Site
from policies.errors import InputError
from policies.rules.policy import Policy
from policies.terms.calendar import DAY, Period
from policies.terms.sharing import sharing_groups
from reports.review.page import review_html
from reports.review.report import ReviewReport
from reports.review.workbook import review_xlsx
from training.progress import Progress, silent
from training.review.benchmarks import TunedBenchmarks
from training.review.past import Past
from training.review.replays import PastRiver
from training.review.review import MaterialPast, MaterialReview, review_group
from training.review.site import SiteReview

_LONGEST_YEARS = 20
# The first stock figure and export after the period tell how its last days went.
_HINDSIGHT = timedelta(14)


@dataclass(frozen=True, kw_only=True, eq=False)
class Recalled:
    """What the ledger holds on a period."""

    period: Period
    items: Sequence[SiteMaterial]
    pasts: dict[str, Past]
    in_force: dict[str, Policy]  # today
    river: PastRiver

    @classmethod
    def of(
        cls,
        site: Site,
        ledger: Ledger,
        items: Sequence[SiteMaterial],
        period: Period,
        known: date,
        progress: Progress = silent,
    ) -> "Recalled":
        """As on the morning of `known`."""
        numbers, approvals = [item.number for item in items], Approvals(ledger)
        policy: Callable[[str], Policy] = cache(ledger.policies.get)
        return cls(
            period=period,
            items=items,
            pasts=recall(site, ledger, numbers, period, known, progress),
            in_force={n: policy(own.checksum) for n in numbers if (own := approvals.tenure(n))},
            river=PastRiver(
                measured_levels(ledger, known - DAY),
                [issue for issue in ledger.river.issues() if issue.issued < known],
            ),
        )

    def review(self, progress: Progress = silent, *, with_references: bool = False) -> SiteReview:
        tuned = TunedBenchmarks(self.river.levels, self.period.first)
        reviews: dict[str, MaterialReview] = {}
        pasts = {
            it.number: MaterialPast(
                it.material, self.pasts[it.number], self.in_force.get(it.number), it.former_rule
            )
            for it in self.items
        }
        for numbers in sharing_groups({item.number: item.case.limits for item in self.items}):
            group = [pasts[number] for number in numbers]
            found = review_group(group, self.river, tuned, with_references=with_references)
            reviews |= zip(numbers, found, strict=True)
            progress("Reviewing materials", len(reviews), len(self.items))
        levels = self.river.levels.between(self.period.first, self.period.last)
        return SiteReview(
            period=self.period, levels=levels, materials=tuple(map(reviews.__getitem__, pasts))
        )


def review_period(first: date | None, last: date | None, today: date) -> Period:
    """By default the three months up to yesterday."""
    last = last or today - DAY
    first = first or months_before(last + DAY, 3)
    if last < first:
        raise InputError(f"--from is {first}; expected a day up to the last one, {last}.")
    if (last - first).days > 366 * _LONGEST_YEARS:
        raise InputError(
            f"{first} to {last} is more than {_LONGEST_YEARS} years. Check --from and --to."
        )
    return Period(first, last)


def review_site(
    site: Site,
    period: Period,
    *,
    material: str | None = None,
    page: Path | None = None,
    progress: Progress = silent,
) -> ReviewReport:
    """Writes the page and, beside it, the spreadsheet. By default for every material."""
    items, warnings = (with_sharing(site, material), []) if material else sound_materials(site)
    name = file_name("review", period.first, "to", period.last, *filter(None, [material]))
    page = (page or site.data_dir / "reports" / f"{name}.html").absolute()
    with site.ledger() as ledger:
        page.parent.mkdir(parents=True, exist_ok=True)  # a folder that cannot be made fails early
        recalled = Recalled.of(site, ledger, items, period, period.last + _HINDSIGHT, progress)
    report = ReviewReport(
        review=recalled.review(progress),
        page=page,
        site_name=site.settings.site.name,
        banner=site.settings.site.banner,
        warnings=tuple(warnings),
    )
    write_report(report)
    return report


def with_sharing(site: Site, number: str | None) -> list[SiteMaterial]:
    """That material and those that share limits with it, whose costs cannot be told apart."""
    own = site.material(number)
    items = (site.materials[each] for each in site.with_sharers([own.number]))
    return [item for item in items if not item.fault]


def sound_materials(site: Site) -> tuple[list[SiteMaterial], list[str]]:
    """Those whose terms can be trusted, and a warning for each of the others."""
    items = site.materials.values()
    warnings = [f"Material {item.number} is left out. {item.fault}" for item in items if item.fault]
    if len(warnings) == len(items):
        raise InputError.listing(warnings)
    return [item for item in items if not item.fault], warnings


def write_report(report: ReviewReport) -> None:
    write_atomically(report.page, review_html(report).encode())
    write_atomically(report.spreadsheet, review_xlsx(report))


def file_name(*parts: object) -> str:
    """A material's number may hold any character."""
    text = "-".join(map(str, parts))
    return "".join(letter if letter.isalnum() or letter in "-_" else "_" for letter in text)


def months_before(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 - months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
