"""The review as one self-contained page."""

import numpy as np

from policies.listing import first_few
from reports.page.render import render_page
from reports.review import settings_lines, wording
from reports.review.charts import level_chart, stock_chart
from reports.review.report import ReviewReport
from reports.review.summary import material_line
from reports.review.verdict import GROUND_WORDS
from reports.rules.side_by_side import rule_pairs
from reports.wording.conditions import feature_label, feature_unit
from reports.wording.language import capitalised, words_in
from reports.wording.orders import material_text
from training.review.candidate.forecasts import FEWEST_ISSUES
from training.review.candidate.recommendation import GROUNDS
from training.review.estimates.interval import CONFIDENCE
from training.review.past import InsufficientData
from training.review.replays import DRAWS
from training.review.review import was_trained_on

# A chart takes about a second, which a site with 1,000 materials cannot spend on each.
_MOST_DRAWN = 5
_MOST_LISTED = 12


def review_html(report: ReviewReport) -> str:
    return render_page(
        "reports.review",
        "review.html",
        report=report,
        review=report.review,
        river_chart=_river_chart(report),
        stock_chart=stock_chart,
        level_chart=level_chart,
        lacking=lambda part: isinstance(part, InsufficientData),
        was_trained_on=was_trained_on,
        pair_rules=rule_pairs,
        estimate_rows=settings_lines.estimate_rows,
        lacking_estimates=settings_lines.lacking_estimates,
        settings_lines=settings_lines.settings_lines,
        ways_of_ordering=wording.ways_of_ordering,
        as_ordered=wording.AS_ORDERED,
        benchmarks=wording.BENCHMARKS,
        capitalised=capitalised,
        counted=wording.counted,
        fill_rate=wording.fill_rate,
        period_text=wording.period_text,
        quantity=wording.quantity,
        words=words_in("en"),
        first_few=first_few,
        material_line=material_line,
        material_text=material_text,
        rule_text=wording.rule_text,
        feature_label=feature_label,
        feature_unit=feature_unit,
        grounds=GROUNDS,
        ground_words=GROUND_WORDS,
        confidence=CONFIDENCE,
        draws=DRAWS,
        fewest_issues=FEWEST_ISSUES,
        most_drawn=_MOST_DRAWN,
        most_listed=_MOST_LISTED,
    )


def _river_chart(report: ReviewReport) -> str | None:
    """A retraining draws the river against its training years instead."""
    review = report.review
    if report.verdicts or review.covered is None:
        return None
    levels = review.levels.between(review.covered.first, review.covered.last)
    if np.isfinite(levels.levels_cm).sum() < 2:
        return None
    return level_chart(levels, review.materials[0].material.case.tariff)
