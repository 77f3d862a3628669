"""The review as JSON. A part with too little data is null, and `too_little_data` says why."""

from policies.rules.policy import Policy
from policies.terms.material import Material
from reports.review.report import ReviewReport
from reports.review.settings_lines import lacking_estimates, settings_lines
from reports.review.verdict import Verdict
from reports.review.wording import rule_text
from training.review.candidate.drift import Drift, Seasons
from training.review.costs import CostComparison
from training.review.estimates.variation import Variation
from training.review.happened.account import Account
from training.review.past import InsufficientData
from training.review.review import MaterialReview
from training.review.site import SiteReview
from training.simulation.accounting import Outcome

Json = dict[str, object]

_HAPPENED = (
    "from",
    "to",
    "shortage_days",
    "estimated_shortage_days",
    "estimated_lost_teu",
    "fill_rate",
    "lowest_stock_teu",
    "lowest_stock_day",
    "received_teu",
    "cut_teu",
    "production_cut_days",
    "freight_eur",
    "discrepancies",
)
_OF_MATERIAL = ("account", "costs", "adherence", "lead_times", "variation")
_OF_CANDIDATE = (
    "candidate",
    "daily_forecast",
    "weekly_forecast",
    "river_model",
    "drift",
    "contest",
)


def review_json(report: ReviewReport) -> Json:
    review = report.review
    value = {
        "from": review.period.first,
        "to": review.period.last,
        "report": report.page,
        "spreadsheet": report.spreadsheet,
        "headline": " ".join(report.headline + report.limits).replace("\u00a0", " "),
        "books_add_up": report.adds_up,
        "warnings": report.warnings,
        "site": vars(review.totals) | {"by_mode": [_fields(t, "teu") for t in review.by_mode]},
        "materials": [_material(review, item) for item in review.materials],
    }
    if report.verdicts:
        value["groups"] = [{"materials": v.numbers} | _verdict(v) for v in report.verdicts]
    return value


def _material(review: SiteReview, item: MaterialReview) -> Json:
    material, account, costs = item.material, item.account, item.costs
    compared = costs if isinstance(costs, CostComparison) else None
    return {
        "material": material.number,
        "name": material.name,
        "unit": material.unit,
        **(_happened(account) if isinstance(account, Account) else dict.fromkeys(_HAPPENED)),
        "by_mode": review.by_material_and_mode[material.number],
        "books_add_up": item.adds_up,
        "saving_eur": compared and compared.saving_eur,
        "saving_against": compared and compared.benchmark.name,
        "costs": compared and _costs(compared, material),
        **{name: _part(getattr(item, name)) for name in _OF_MATERIAL[2:]},
        "settings_lines": settings_lines(material, item.variation),
        "too_little_data": _reasons(item, _OF_MATERIAL),
    }


def _happened(account: Account) -> Json:
    costs, (lowest_day, lowest_teu) = account.outcome.costs, account.lowest
    values = (
        account.period.first,
        account.period.last,
        account.shortage_days,
        account.estimated_shortage_days,
        round(costs.shortage_teu, 3),
        round(costs.fill_rate, 5),
        lowest_teu,
        lowest_day,
        round(account.received_teu, 6),
        sum(item.quantity_teu for item in account.write_offs_in_period),
        costs.cut_days,
        round(costs.freight_eur, 2),
        account.discrepancies,
    )
    return dict(zip(_HAPPENED, values, strict=True))


def _verdict(verdict: Verdict) -> Json:
    found, advice = verdict.assessment, verdict.assessment.recommendation
    candidate = None
    if isinstance(found.candidate, Policy):
        candidate = _policy(found.candidate, verdict.candidate_version)
        candidate["file"] = verdict.candidate_path
    return {
        "incumbent": _policy(found.incumbent, verdict.incumbent_version),
        "candidate": candidate,
        **{name: _part(getattr(found, name)) for name in _OF_CANDIDATE[1:]},
        "dropped_edits": [
            _fields(edit.approval, "policy")
            | {"rules": edit.rules and [rule.number for rule in edit.rules], "text": text}
            for edit, text in zip(found.dropped_edits, verdict.dropped_edits, strict=True)
        ],
        "recommendation": {
            "approve": advice.approve,
            "ground": advice.ground,
            "reasons": verdict.reasons,
            "cautions": advice.cautions,
            "approve_command": verdict.approve_command,
            "keep_command": verdict.keep_command,
        },
        "too_little_data": _reasons(found, _OF_CANDIDATE),
    }


def _reasons(whole: object, names: tuple[str, ...]) -> dict[str, str]:
    parts = {name: getattr(whole, name) for name in names}
    return {name: part.reason for name, part in parts.items() if isinstance(part, InsufficientData)}


def _part(part: object) -> object:
    match part:
        case InsufficientData():
            return None
        case Variation():
            return {
                "usage": _part(part.usage),
                "delays": {mode: _part(found) for mode, found in part.delays.items()},
                "barge_loads": part.barge_loads,
                "too_little_data": lacking_estimates(part),
            }
        case Drift():
            return _fields(part, "levels") | {"seasons": _part(part.seasons)}
        case Seasons():
            return _fields(part, "lowest_cm", "median_cm", "highest_cm")
        case _:
            return part


def _policy(policy: Policy, version: str | None) -> Json:
    return {
        "version": version,
        "trained_from": policy.training.first_day,
        "trained_to": policy.training.last_day,
        "simulated": policy.training.simulated_history,
    }


def _costs(costs: CostComparison, material: Material) -> Json:
    references = costs.references
    rivals = {
        benchmark.name: _outcome(played.outcome)
        | _fields(played, "outcome")
        | {"rule": rule_text(benchmark, costs.case, material).replace("\u00a0", " ")}
        for benchmark, played in costs.rivals.items()
    }
    value = _fields(costs, "references") | {
        "rivals": rivals,
        "as_ordered": _outcome(costs.as_ordered),
        "as_promised": _outcome(costs.as_promised),
        "following": costs.following and _outcome(costs.following.outcome),
        "without_advice": rivals[costs.benchmark.name],
    }
    if references:
        value["sq"], value["perfect"] = _outcome(references.sq), _outcome(references.perfect)
        value["perfect_is_proven"] = references.perfect_is_proven
    return value


def _outcome(outcome: Outcome) -> Json:
    return {"total_eur": outcome.costs.total_eur, **_fields(outcome.costs)}


def _fields(value: object, *left_out: str) -> Json:
    return {name: item for name, item in vars(value).items() if name not in left_out}
