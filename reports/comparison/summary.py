"""The finding in words, and its figures for scripts."""

from policies.terms.calendar import Period
from reports.page.numbers import number
from training.backtest.names import METHODS
from training.comparison.compare import Comparison
from training.comparison.standings import CONFIDENCE, Interval, Standing, Verdict

SIMULATED = (
    "The levels are simulated, wholly or in part, so this is no evidence about a real river."
)


def finding(comparison: Comparison) -> tuple[str, str]:
    """A headline, and the sentences that bear it out."""
    verdict = comparison.verdict
    if verdict is None:
        best = comparison.featured
        return (
            f"{best.policy} is the cheapest of these simple rules.",
            f"It cost {best.share:.3f} of sq. No trained policy took part.",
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
    against = "" if rival.policy == "sq" else f" and {rival.share:.3f} for {rival.policy}"
    shares = f"As a share of sq, the cost was {subject.share:.3f} for {subject.policy}{against}."
    sentences = [shares, _certainty(verdict)]
    if shortage_teu := subject.most_shortage_teu:
        sentences.append(f"With its worst seed, {subject.policy} ran {shortage_teu:,g} TEU short.")
    return headline, " ".join(sentences)


def span(interval: Interval | None) -> str:
    return "–" if interval is None else f"{interval[0]:.3f} to {interval[1]:.3f}"


def year_label(period: Period) -> str:
    return f"{period.first.year}{'' if period.days >= 365 else ' (part)'}"


def stop_assumption(comparison: Comparison) -> str:
    return (
        f"Barges stopped on {comparison.stop_days:,} of the {comparison.window.days:,} days. "
        "A load due on such a day is assumed to arrive by emergency transport at "
        f"{comparison.window.case.tariff.stop_eur_per_teu:,g} EUR/TEU, and the savings depend "
        "heavily on that."
    )


def ranking(comparison: Comparison) -> tuple[list[str], list[list[str]]]:
    """Headings and rows, cheapest first."""
    headings = [
        "Policy",
        "Total, EUR",
        "Share of sq",
        "Over the seeds",
        f"{CONFIDENCE:.0%} interval",
        "Most lost, TEU",
    ]
    return headings, [
        [
            each.policy,
            number(each.typical.walk.outcome.costs.total_eur),
            number(each.share, 3),
            span(each.spread if len(each.seeds) > 1 else None),
            span(None if each.policy == "sq" else each.interval),
            number(each.most_shortage_teu),
        ]
        for each in cheapest_first(comparison)
    ]


def cheapest_first(comparison: Comparison) -> list[Standing]:
    return sorted(comparison.standings, key=lambda each: each.share)


def comparison_json(comparison: Comparison) -> dict[str, object]:
    verdict = comparison.verdict
    return {
        "from": comparison.window.first_day,
        "to": comparison.window.last_day,
        "finding": " ".join(finding(comparison)),
        "simpler_rule_wins": verdict and verdict.simpler_rule_wins,
        "lead_interval": verdict and verdict.lead_interval,
        "stop_eur_per_teu": comparison.window.case.tariff.stop_eur_per_teu,
        "policies": {
            each.policy: {
                "total_eur": each.typical.walk.outcome.costs.total_eur,
                "share_of_sq": each.share,
                "shares_by_seed": [seed.share for seed in each.seeds],
                "interval": each.interval,
                "most_shortage_teu": each.most_shortage_teu,
                "worst_year": each.worst_year.period.first.year,
                "f1": comparison.f1.get(each.policy),
            }
            for each in comparison.standings
        },
        "warnings": comparison.warnings,
    }


def _certainty(verdict: Verdict) -> str:
    if verdict.lead_interval is None:
        return "These are too few years to say how sure that is."
    low, high = (number(100 * lead, 1, signed=True) for lead in verdict.lead_interval)
    return (
        f"With the years resampled, the lead of {verdict.subject.policy} over "
        f"{verdict.rival.policy} lies between {low} and {high} points ({CONFIDENCE:.0%} interval)."
    )
