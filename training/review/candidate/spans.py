"""The stretches of a history that can be trained or tested on."""

from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY, Period
from training.suitability import ADVISED_YEARS


def unbroken_spans(levels: LevelHistory) -> list[Period]:
    """Oldest first. Each starts and ends with a level, and has only gaps that can be bridged."""
    spans, first = [], levels.first_day
    for gap in levels.interpolated().gaps():
        if first < gap.first:
            spans.append(Period(first, gap.first - DAY))
        first = gap.last + DAY
    if first <= levels.last_day:
        spans.append(Period(first, levels.last_day))
    return spans


def training_span(levels: LevelHistory) -> Period | None:
    """The newest one that is long enough for steady rules or, failing that, the longest."""
    enough = 365 * ADVISED_YEARS
    spans = unbroken_spans(levels)
    return max(spans, key=lambda span: (min(span.days, enough), span.last), default=None)
