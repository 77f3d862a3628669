"""The finding in words, and its figures for scripts."""

from policies.terms.calendar import Period
from policies.terms.material import Material
from reports.assumptions import days_text, quantity_text, stop_text
from reports.page.numbers import number
from training.backtest.names import METHODS, PERFECT, RIVALS
from training.comparison.compare import Comparison
from training.comparison.standings import CONFIDENCE, Interval, Standing, TrialVerdict

SIMULATED = (
    "The levels are simulated, wholly or in part, so this is no evidence about a real river."
)


def finding(comparison: Comparison, material: Material) -> tuple[str, str]:
    """A headline, and the sentences that bear it out."""
    verdict, baseline = comparison.verdict, comparison.baseline.policy
    if verdict is None:
        best = comparison.featured
        return (
            f"{best.policy} is the cheapest of these simple rules.",
            f"It cost {best.share:.3f} of {baseline}. No trained policy took part.",
        )
    subject, rival = verdict.subject, verdict.rival
    called = (
        f"the trained trees ({subject.policy})" if subject.policy in METHODS else subject.policy
    )
    if verdict.simpler_rule_wins:
        headline = f"A simpler rule wins: {rival.policy} cost no more than {called}."
    elif verdict.is_clear:
        headline = f"Every simple rule cost more than {called}."
    else:
        headline = f"Every simple rule cost more than {called}, but that could be chance."
    beside = dict.fromkeys([rival.policy, *(RIVALS if baseline in RIVALS else ())])
    shares = [
        f"{each.share:.3f} for {each.policy}"
        for each in (subject, *map(comparison.standing, beside))
        if each.policy != baseline
    ]
    sentences = [
        f"As a share of {baseline}, the cost was {' and '.join(shares)}.",
        _certainty(verdict),
    ]
    if subject.most_shortage_teu:
        sentences.append(
            f"With its worst seed, {subject.policy} was short on "
            f"{days_text(subject.most_shortage_days)} and lost "
            f"{quantity_text(subject.most_shortage_teu, material)}."
        )
    if baseline in RIVALS:
        short = (
            f"{days_text(comparison.standing(name).costs.shortage_days)} under {name}"
            for name in RIVALS
        )
        sentences.append(f"The plant was short on {' and on '.join(short)}.")
    return headline, " ".join(sentences)


def label(comparison: Comparison, policy: str) -> str:
    return f"{policy} (bound)" if policy == PERFECT and comparison.bound_remark else policy


def span(interval: Interval | None) -> str:
    return "–" if interval is None else f"{interval[0]:.3f} to {interval[1]:.3f}"


def year_label(period: Period) -> str:
    return f"{period.first.year}{'' if period.days >= 365 else ' (part)'}"


def stop_assumption(comparison: Comparison, material: Material) -> str:
    doubt = "" if material.case.tariff.waits else ", and the savings depend heavily on that"
    return (
        f"Barges stopped on {comparison.stop_days:,} of the {comparison.window.days:,} days. "
        f"A load due on such a day {stop_text(material)}{doubt}."
    )


def ranking(comparison: Comparison, material: Material) -> tuple[list[str], list[list[str]]]:
    """Headings and rows, cheapest first."""
    baseline = comparison.baseline
    headings = [
        "Policy",
        "Total, EUR",
        f"Share of {baseline.policy}",
        "Over the seeds",
        f"{CONFIDENCE:.0%} interval",
        "Most days short",
        f"Most lost, {material.unit}",
    ]
    return headings, [
        [
            label(comparison, each.policy),
            number(each.costs.total_eur),
            number(each.share, 3),
            span(each.spread if len(each.seeds) > 1 else None),
            span(None if each is baseline else each.interval),
            number(each.most_shortage_days),
            number(each.most_shortage_teu * material.units_per_teu),
        ]
        for each in cheapest_first(comparison)
    ]


def cheapest_first(comparison: Comparison) -> list[Standing]:
    return sorted(comparison.standings, key=lambda each: each.share)


def comparison_json(comparison: Comparison, material: Material) -> dict[str, object]:
    verdict = comparison.verdict
    return {
        "from": comparison.window.first_day,
        "to": comparison.window.last_day,
        "unit": material.unit,
        "baseline": comparison.baseline.policy,
        "finding": " ".join(finding(comparison, material)),
        "simpler_rule_wins": verdict and verdict.simpler_rule_wins,
        "lead_interval": verdict and verdict.lead_interval,
        "stop_eur_per_teu": comparison.window.case.tariff.stop_eur_per_teu,
        "policies": {each.policy: _policy_json(comparison, each) for each in comparison.standings},
        "warnings": comparison.warnings,
    }


def _policy_json(comparison: Comparison, standing: Standing) -> dict[str, object]:
    played = [each.policy for each in comparison.standings]
    matrices = comparison.agreement.get(standing.policy)
    return {
        "total_eur": standing.costs.total_eur,
        "only_a_bound": standing.policy == PERFECT and bool(comparison.bound_remark),
        **{
            f"share_of_{name}": comparison.share_of(name, standing) if name in played else None
            for name in ("sq", *RIVALS)
        },
        "shares_by_seed": [seed.share for seed in standing.seeds],
        "interval": standing.interval,
        "shortage_days": standing.costs.shortage_days,
        "fill_rate": round(standing.costs.fill_rate, 5),
        "most_shortage_days": standing.most_shortage_days,
        "most_shortage_teu": standing.most_shortage_teu,
        "worst_year": standing.worst_year.period.first.year,
        "f1": matrices and {name: each.f1 for name, each in matrices.items()},
        "accuracy": matrices and {name: each.accuracy for name, each in matrices.items()},
        "confusion": matrices,
    }


def _certainty(verdict: TrialVerdict) -> str:
    if verdict.lead_interval is None:
        return "These are too few years to say how sure that is."
    low, high = (number(100 * lead, 1, signed=True) for lead in verdict.lead_interval)
    return (
        f"With the years resampled, the lead of {verdict.subject.policy} over "
        f"{verdict.rival.policy} lies between {low} and {high} points ({CONFIDENCE:.0%} interval)."
    )
