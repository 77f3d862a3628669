"""The review in a terminal's few lines."""

from collections.abc import Iterator

from policies.listing import first_few
from policies.rules.policy import Policy
from reports.page.numbers import eur, number, percent
from reports.review.report import ReviewReport
from reports.review.settings_lines import lacking_estimates, settings_lines
from reports.review.verdict import Verdict
from reports.review.wording import counted, period_text, quantity, ways_of_ordering
from reports.wording.orders import material_text
from training.review.adherence import Adherence
from training.review.candidate.contest_result import Contest
from training.review.costs import CostComparison
from training.review.estimates.variation import Variation
from training.review.past import InsufficientData
from training.review.review import MaterialReview

_MOST_MATERIALS = 10


def review_text(report: ReviewReport) -> str:
    review, only = report.review, report.only
    whose = material_text(only.material) if only else counted(len(review.materials), "material")
    paragraphs = [[f"{whose}, {period_text(review.period)}"], report.headline + report.limits]
    shown = review.by_attention[:_MOST_MATERIALS]
    if only:
        paragraphs.append(list(_details(only)))
    else:
        paragraphs.append([f"{material_text(m.material)}: {material_line(m)}" for m in shown])
    pasted = [
        lines for m in review.by_attention if (lines := settings_lines(m.material, m.variation))
    ]
    if pasted:
        heading = "The books differ from the settings. For config.toml:"
        paragraphs.append(
            [heading, *(line for lines in pasted[:_MOST_MATERIALS] for line in lines)]
        )
    if len(review.materials) > _MOST_MATERIALS:
        paragraphs.append(["The report has the other materials."])
    paragraphs.append([f"Report: {report.page}", f"Spreadsheet: {report.spreadsheet}"])
    for verdict in report.verdicts:
        heading = f"For {first_few(verdict.numbers)}:"
        paragraphs.append([*[heading] * (only is None), *_verdict_lines(verdict)])
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines).replace("\u00a0", " ")


def material_line(item: MaterialReview) -> str:
    account, costs = item.account, item.costs
    if isinstance(account, InsufficientData):
        return "no stock figures."
    parts = [] if item.adds_up else ["the books do not add up"]
    parts.append(
        f"{counted(account.shortage_days, 'day')} short" if account.shortage_days else "never short"
    )
    parts.append(
        f"{quantity(account.received_teu, item.material)} received for "
        f"{eur(account.outcome.costs.freight_eur)}"
    )
    if isinstance(costs, CostComparison):
        parts.append(
            f"{eur(abs(costs.saving_eur))} {'saved' if costs.saving_eur >= 0 else 'dearer'}"
        )
    return f"{', '.join(parts)}."


def _details(item: MaterialReview) -> Iterator[str]:
    if isinstance(costs := item.costs, CostComparison):
        yield f"Cost at tariff rates, {period_text(costs.period)}:"
        for name, outcome in ways_of_ordering(costs).items():
            short = counted(outcome.costs.shortage_days, "day")
            yield f"  {name:38}{number(outcome.costs.total_eur):>12} EUR, {short} short"
    if not isinstance(account := item.account, InsufficientData):
        day, lowest_teu = account.lowest
        yield (
            f"Received: {quantity(account.received_teu, item.material)}. Lowest stock: "
            f"{quantity(lowest_teu, item.material)} on {day}."
        )
    if isinstance(item.adherence, Adherence):
        counts = item.adherence.total
        yield f"Advised orders that were placed: {counts.followed} of {counts.advised}."
    if isinstance(item.variation, Variation):
        yield from (f"Too little data. {reason}" for reason in lacking_estimates(item.variation))


def _verdict_lines(verdict: Verdict) -> Iterator[str]:
    found, approve = verdict.assessment, verdict.assessment.recommendation.approve
    if isinstance(found.candidate, Policy):
        simulated = found.candidate.training.simulated_history
        yield f"Candidate{' (from simulated levels)' * simulated}: {verdict.candidate_path}"
    if isinstance(found.contest, Contest):
        yield (
            f"On {found.contest.days:,} days that neither was trained on, the candidate's cost "
            f"differs from that of the policy in force by "
            f"{percent(found.contest.difference, 1, signed=True)}."
        )
    elif verdict.candidate_path:
        yield (
            f"{found.contest.reason} --hold-out MONTHS keeps some out of the candidate's training, "
            "which helps only if the policy in force was trained before them."
        )
    yield from verdict.dropped_edits
    yield f"{verdict.text}. {' '.join(verdict.reasons)}"
    yield from (f"Caution: {caution}" for caution in found.recommendation.cautions)
    if verdict.keep_command and not approve:
        yield from ("To record this review, fill in the two names:", f"  {verdict.keep_command}")
    if verdict.approve_command:
        despite = "" if approve else " all the same"
        yield f"To approve the candidate{despite}, fill in the two names:"
        yield f"  {verdict.approve_command}"
