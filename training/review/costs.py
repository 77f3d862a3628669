"""The quarter's cost as ordered, beside following the advice, `sq` and `perfect`.

All four start with the same stock, and with the same orders on their way, which arrive when
they really did. All four meet the planned demand, pay for what arrives by the last day, and
are credited their closing stock. So they differ only in the orders placed in the quarter.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

from policies.briefing.inputs import Receipt, StockFigure
from policies.briefing.stock_account import StockAccount
from policies.decision.counting import Load
from policies.errors import InputError, NotDoneError
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.terms.calendar import DAY, Period
from policies.terms.case import Case, OrderType
from training.baselines.simple_rules import run_sq
from training.perfect.solve import solve_perfect
from training.review.advice_followed import follow_advice
from training.review.past import Arrival, InsufficientData, Past, PastMorning, PastOrder
from training.simulation.accounting import Outcome, price_orders
from training.simulation.window import Opening, PlacedOrder, Window

# A count that differs from the books by more days of demand shows that they miss something.
_TOLERATED_COUNT_DAYS = 2


@dataclass(frozen=True, kw_only=True)
class StockCheck:
    """The last stock figure, beside what recorded deliveries and planned demand give."""

    day: date
    counted_teu: float
    calculated_teu: float
    agrees: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class QuarterCosts:
    period: Period  # from the first morning with advice
    opening_teu: float
    inherited_teu: float  # ordered before the period, delivered in it
    inherited_eur: float  # their freight, which is part of every outcome
    as_ordered: Outcome
    as_promised: Outcome  # the period's own orders, had each come on its promised day
    following: Outcome
    sq: Outcome
    perfect: Outcome
    perfect_is_proven: bool
    approximate_loads: int  # deliveries whose day is estimated
    recomputed_days: int  # order days without recorded advice
    terms_changed: bool  # within the period; those of its last morning price all four
    stock_check: StockCheck | None

    @property
    def case(self) -> Case:
        return self.as_ordered.window.case

    @property
    def outcomes(self) -> dict[str, Outcome]:
        return {
            "as_ordered": self.as_ordered,
            "following": self.following,
            "sq": self.sq,
            "perfect": self.perfect,
        }

    def extra_eur(self, outcome: Outcome) -> float:
        """What that outcome costs beyond the orders as they were placed."""
        return round(outcome.costs.total_eur - self.as_ordered.costs.total_eur, 2)

    def share_of_sq(self, outcome: Outcome) -> float | None:
        sq_eur = self.sq.costs.total_eur
        return outcome.costs.total_eur / sq_eur if sq_eur > 0 else None

    def own_freight_eur(self, outcome: Outcome) -> float:
        return outcome.costs.freight_eur - self.inherited_eur


def quarter_costs(
    past: Past, levels: LevelHistory, issues: Sequence[ForecastIssue] = ()
) -> QuarterCosts | InsufficientData:
    """`levels` must be measured ones."""
    if not past.advised_mornings:
        return InsufficientData(
            reason="No morning of the quarter gave advice for this material, so there is no "
            "recorded stock to start from."
        )
    start, case = past.advised_mornings[0], past.advised_mornings[-1].own.material.case
    period = Period(start.day, past.period.last)
    needed_days = max(kind.lead_days for kind in case.order_types) + 7
    if period.days < needed_days:
        return InsufficientData(
            reason=f"Advice begins only on {start.day}. Costs can be compared after {needed_days} "
            "days, when a week of orders has arrived."
        )
    try:
        return _compare(past, start, _window(case, levels, period), levels, issues)
    except (InputError, NotDoneError) as error:
        return InsufficientData(reason=f"The quarter cannot be priced. {error}")


def _compare(
    past: Past,
    start: PastMorning,
    window: Window,
    levels: LevelHistory,
    issues: Sequence[ForecastIssue],
) -> QuarterCosts:
    case, period = window.case, window.period
    arrivals = {order: _not_yet_counted(past, order, start) for order in past.orders}
    window = replace(window, opening=Opening(_opening_teu(start, arrivals)))
    arrivals = {
        order: [load for load in loads if load.day in period] for order, loads in arrivals.items()
    }
    placed = {order: past.placed_day(order) or _likely_placed(case, order) for order in arrivals}
    earlier = {order: loads for order, loads in arrivals.items() if placed[order] < period.first}
    own = [order for order in arrivals if order not in earlier]

    def load(order: PastOrder, teu: float, due: date) -> PlacedOrder:
        kind = _priced_as(case, order.mode, teu)
        return PlacedOrder(day=placed[order], order_type=kind.name, quantity_teu=teu, due=due)

    def delivered(orders: list[PastOrder]) -> list[PlacedOrder]:
        return [load(o, item.quantity_teu, item.day) for o in orders for item in arrivals[o]]

    inherited = delivered(list(earlier))

    def priced(orders: Sequence[PlacedOrder]) -> Outcome:
        return price_orders(window, [*inherited, *(item for item in orders if item.due in period)])

    on_the_way = tuple(Load(item.due, item.quantity_teu) for item in inherited)
    rivals_window = replace(window, opening=Opening(window.opening.stock_teu, on_the_way))
    perfect = solve_perfect(rivals_window)
    advised = follow_advice(past, window, earlier, levels, issues)
    as_ordered = priced(delivered(own))
    return QuarterCosts(
        period=period,
        opening_teu=window.opening.stock_teu,
        inherited_teu=sum(item.quantity_teu for item in inherited),
        inherited_eur=priced([]).costs.freight_eur,
        as_ordered=as_ordered,
        as_promised=priced(
            [load(o, teu, o.promised) for o in own if (teu := _standing_teu(o, arrivals[o]))]
        ),
        following=priced(
            [
                replace(item, order_type=_priced_as(case, mode, item.quantity_teu).name)
                for mode, item in advised.orders
            ]
        ),
        sq=priced(_sq_orders(rivals_window, start, earlier)),
        perfect=priced(perfect.outcome.orders),
        perfect_is_proven=perfect.optimal,
        approximate_loads=sum(not item.exact for loads in arrivals.values() for item in loads),
        recomputed_days=advised.recomputed_days,
        terms_changed=any(m.own.material.case.differences(case) for m in past.advised_mornings),
        stock_check=_stock_check(past, as_ordered),
    )


def _window(case: Case, levels: LevelHistory, period: Period) -> Window:
    """A barge that arrives in the first days may be priced by a level from before them."""
    first = max(period.first - timedelta(case.tariff.priced_days_before), levels.first_day)
    whole = Window.of(case, levels, min(first, period.first), period.last)
    return whole.part(period.first, period.last, whole.opening)


def _figure(morning: PastMorning) -> StockFigure:
    assert morning.own.stock is not None, "there is no advice without a stock figure"
    return morning.own.stock


def _not_yet_counted(past: Past, order: PastOrder, start: PastMorning) -> list[Arrival]:
    """The order's deliveries that the first morning's stock figure does not hold."""
    figure = _figure(start)
    return [
        item
        for item in past.arrivals(order)
        if item.day >= figure.day
        and not (figure.source == "erp" and item.booked and item.booked <= figure.day)
    ]


def _opening_teu(start: PastMorning, arrivals: dict[PastOrder, list[Arrival]]) -> float:
    """Rolled forward as that morning did, but also by receipts that were recorded after it."""
    loads = (item for loads in arrivals.values() for item in loads)
    return StockAccount(
        today=start.day,
        case=start.own.material.case,
        figure=_figure(start),
        receipts=tuple(Receipt(day=item.day, quantity_teu=item.quantity_teu) for item in loads),
        orders=(),
        rules=start.inputs.rules,
        river=None,
    ).morning_teu


def _sq_orders(
    window: Window, start: PastMorning, earlier: dict[PastOrder, list[Arrival]]
) -> tuple[PlacedOrder, ...]:
    """`sq` counts what is on order, so it must also see loads that come after the last day."""
    later_teu = sum(
        max(listed.quantity_teu - sum(item.quantity_teu for item in loads), 0.0)
        for order, loads in earlier.items()
        for listed in start.own.orders
        if listed.id == order.id and listed.due > window.last_day and not order.cancelled
    )
    deliveries = (*window.opening.deliveries, Load(window.last_day + DAY, later_teu))
    return run_sq(replace(window, opening=replace(window.opening, deliveries=deliveries))).orders


def _standing_teu(order: PastOrder, arrivals: list[Arrival]) -> float:
    """All of an order or, if it has ended, as much as came."""
    ended = order.cancelled or order.gone
    return sum(item.quantity_teu for item in arrivals) if ended else order.quantity_teu


def _likely_placed(case: Case, order: PastOrder) -> date:
    return order.promised - timedelta(_priced_as(case, order.mode, order.quantity_teu).lead_days)


def _priced_as(case: Case, mode: str, quantity_teu: float) -> OrderType:
    kinds = [kind for kind in case.order_types if kind.mode == mode]
    if not kinds:
        raise InputError(f"An order came by {mode}, for which the material's terms have no rate.")
    return min(kinds, key=lambda kind: abs(kind.quantity_teu - quantity_teu))


def _stock_check(past: Past, as_ordered: Outcome) -> StockCheck | None:
    window = as_ordered.window
    figures = [morning.own.stock for morning in past.mornings.values() if morning.own.stock]
    figure = max(reversed(figures), key=lambda item: item.day)
    if figure.day <= window.first_day:
        return None
    calculated_teu = float(as_ordered.stock_teu[window.index(figure.day) - 1])
    tolerance_teu = _TOLERATED_COUNT_DAYS * window.case.demand.teu_per_day
    return StockCheck(
        day=figure.day,
        counted_teu=figure.quantity_teu,
        calculated_teu=calculated_teu,
        agrees=abs(figure.quantity_teu - calculated_teu) <= tolerance_teu,
    )
