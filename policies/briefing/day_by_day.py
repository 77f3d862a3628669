"""The figures behind a morning's features, one row a day, for an auditor to recompute them."""

from dataclasses import dataclass
from datetime import date, timedelta

from policies.briefing.briefing import MaterialBriefing
from policies.day.costs import barge_tariff
from policies.day.state import HORIZON_DAYS
from policies.river.recent import LATER_DAYS


@dataclass(frozen=True, kw_only=True)
class ViewDay:
    arriving_teu: float  # less what expired the night before
    use_teu: float
    stock_teu: float  # at the end of the day: the day before's, plus arriving, less use, or 0
    lost_teu: float  # cover is the days after today that pass before the first with a loss


@dataclass(frozen=True, kw_only=True)
class DayRow:
    day: date
    expected: ViewDay
    cautious: ViewDay
    # For a barge that arrives on this day. The first given is `expected_barge_eur`, and the mean
    # of the others `later_barge_eur`.
    barge_eur_per_teu: float | None


def day_by_day(item: MaterialBriefing, today: date) -> list[DayRow]:
    """Before today's orders. Empty without a stock figure."""
    if item.stock is None:
        return []
    case, rates_eur = item.material.case.on(today), {}
    if item.river and case.barge.on_river:
        tariff, due = barge_tariff(case), case.arrival_day(case.barge, today)
        arrivals = (due + timedelta(later) for later in range(LATER_DAYS + 1))
        rates_eur = {
            day: item.river.expected_eur(tariff, tariff.pricing_day(day)) for day in arrivals
        }
    rows = []
    for ahead in range(HORIZON_DAYS + 1):
        expected, cautious = (
            ViewDay(
                arriving_teu=view.arriving_teu[ahead],
                use_teu=view.demand_teu[ahead],
                stock_teu=view.stock_teu[ahead],
                lost_teu=view.lost_teu[ahead],
            )
            for view in (item.stock.expected, item.stock.cautious)
        )
        day = today + timedelta(ahead)
        rows.append(
            DayRow(
                day=day, expected=expected, cautious=cautious, barge_eur_per_teu=rates_eur.get(day)
            )
        )
    return rows
