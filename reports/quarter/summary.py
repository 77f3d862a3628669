"""The review in a terminal's few lines, and as JSON."""

from pathlib import Path

from policies.rules.policy import Policy
from reports.page.numbers import number, percent
from reports.quarter.report import PLANS, QuarterReport, period_text
from reports.wording.orders import material_text
from training.review.adherence import Adherence
from training.review.contest import Contest
from training.review.costs import QuarterCosts
from training.review.drift import Drift, Seasons
from training.review.past import InsufficientData


def quarter_text(report: QuarterReport, page: Path) -> str:
    review, costs = report.review, report.review.costs
    lines = [f"{material_text(review.material)}, {period_text(review.period)}", ""]
    if isinstance(costs, QuarterCosts):
        lines.append(f"Cost at tariff rates, {period_text(costs.period)}:")
        for plan, outcome in costs.outcomes.items():
            lines.append(f"  {PLANS[plan]:22}{number(outcome.costs.total_eur):>12} EUR")
    else:
        lines.append(f"No costs: {costs.reason}")
    if isinstance(review.adherence, Adherence):
        tally = review.adherence.total
        lines.append(f"Advised orders that were placed: {tally.followed} of {tally.advised}.")
    if isinstance(review.contest, Contest):
        lines.append(
            f"On {review.contest.days:,} days that neither was trained on, the candidate's cost "
            f"differs from that of the policy in force by "
            f"{percent(review.contest.difference, 1, signed=True)}."
        )
    elif report.candidate_path:
        lines.append(f"{review.contest.reason} --hold-out MONTHS keeps some out of training.")
    lines += ["", f"Report: {page}"]
    if isinstance(review.candidate, Policy):
        simulated = review.candidate.training.simulated_history
        lines.append(f"Candidate{' (from simulated levels)' * simulated}: {report.candidate_path}")
    lines += ["", f"{report.verdict}. {' '.join(report.reasons)}"]
    lines += [f"Caution: {caution}" for caution in review.recommendation.cautions]
    approve = review.recommendation.approve
    if report.keep_command and not approve:
        lines += ["To record this review, fill in the two names:", f"  {report.keep_command}"]
    if report.approve_command:
        lines += [
            f"To approve the candidate{'' if approve else ' all the same'}, fill in the two names:",
            f"  {report.approve_command}",
        ]
    return "\n".join(lines)


def quarter_json(report: QuarterReport, page: Path) -> dict[str, object]:
    """A part with too little data is null, and `too_little_data` gives its reason."""
    review, advice = report.review, report.review.recommendation
    parts = {
        name: getattr(review, name)
        for name in (
            "candidate",
            "costs",
            "adherence",
            "lead_times",
            "daily_forecast",
            "weekly_forecast",
            "river_model",
            "drift",
            "contest",
        )
    }
    return {
        "material": review.material.number,
        "from": review.period.first,
        "to": review.period.last,
        "report": page,
        "incumbent": _policy(review.incumbent, report.incumbent_version),
        **{name: _part(report, part) for name, part in parts.items()},
        "too_little_data": {
            name: part.reason for name, part in parts.items() if isinstance(part, InsufficientData)
        },
        "recommendation": {
            "approve": advice.approve,
            "ground": advice.ground,
            "reasons": report.reasons,
            "cautions": advice.cautions,
            "approve_command": report.approve_command,
            "keep_command": report.keep_command,
        },
        "warnings": report.warnings,
    }


def _part(report: QuarterReport, part: object) -> object:
    match part:
        case InsufficientData():
            return None
        case Policy():
            return _policy(part, report.candidate_version) | {"file": report.candidate_path}
        case QuarterCosts():
            return _costs(part)
        case Drift():
            return _fields(part, "levels") | {"seasons": _part(report, part.seasons)}
        case Seasons():
            return _fields(part, "lowest_cm", "median_cm", "highest_cm")
        case _:
            return part


def _policy(policy: Policy, version: str | None) -> dict[str, object]:
    return {
        "version": version,
        "trained_from": policy.training.first_day,
        "trained_to": policy.training.last_day,
        "simulated": policy.training.simulated_history,
    }


def _costs(costs: QuarterCosts) -> dict[str, object]:
    outcomes = costs.outcomes | {"as_promised": costs.as_promised}
    return _fields(costs) | {
        plan: {"total_eur": outcome.costs.total_eur, **_fields(outcome.costs)}
        for plan, outcome in outcomes.items()
    }


def _fields(value: object, *left_out: str) -> dict[str, object]:
    return {name: item for name, item in vars(value).items() if name not in left_out}
