"""The review as one self-contained page."""

from policies.rules.features import FEATURES
from policies.rules.policy import Policy
from reports.page.render import render_page
from reports.quarter.charts import season_chart, stock_chart
from reports.quarter.report import GROUND_WORDS, PLANS, QuarterReport, period_text
from reports.rules.side_by_side import rule_pairs
from reports.wording.conditions import feature_label
from reports.wording.language import words_in
from reports.wording.orders import material_text
from training.review.contest import OPENINGS
from training.review.costs import QuarterCosts
from training.review.drift import Drift
from training.review.forecasts import FEWEST_ISSUES
from training.review.lead_times import FEWEST_RECEIPTS
from training.review.past import InsufficientData
from training.review.recommendation import GROUNDS


def quarter_html(report: QuarterReport) -> str:
    review, words = report.review, words_in("en")
    material, costs, drift = review.material, review.costs, review.drift
    return render_page(
        "reports.quarter",
        "review.html",
        report=report,
        review=review,
        material=material_text(material),
        stock_chart=isinstance(costs, QuarterCosts) and stock_chart(costs, material),
        season_chart=isinstance(drift, Drift)
        and season_chart(drift, review.period, material.case.tariff),
        rule_pairs=isinstance(review.candidate, Policy)
        and rule_pairs(review.incumbent, review.candidate),
        lacking=lambda part: isinstance(part, InsufficientData),
        quantity=lambda teu: words.quantity(teu, material),
        words=words,
        period_text=period_text,
        feature_label=feature_label,
        feature_units=FEATURES,
        plans=PLANS,
        grounds=GROUNDS,
        ground_words=GROUND_WORDS,
        openings=OPENINGS,
        fewest_issues=FEWEST_ISSUES,
        fewest_receipts=FEWEST_RECEIPTS,
    )
