"""Everything that a material's orders cost and must obey."""

from dataclasses import dataclass
from datetime import date, timedelta

from policies.terms.calendar import Calendar, Period
from policies.terms.demand import DemandPlan
from policies.terms.tariff import Tariff
from policies.values import Stored, require_not_negative, require_positive

MAX_LEAD_DAYS = 90


@dataclass(frozen=True, kw_only=True)
class OrderType(Stored):
    """A fixed quantity by one mode of transport, ordered at most once a day."""

    name: str
    mode: str  # barge, rail, truck ...: what a supplier in an ERP export stands for
    quantity_teu: float
    lead_days: int
    on_river: bool = False  # so the level stops it, or sets its load
    eur_per_teu: float | None = None  # None: the tariff prices it by the level
    suspended: tuple[Period, ...] = ()

    def __post_init__(self) -> None:
        require_positive("quantity_teu", self.quantity_teu)
        if not 1 <= self.lead_days <= MAX_LEAD_DAYS:
            raise ValueError(f"lead_days is {self.lead_days}; expected 1 to {MAX_LEAD_DAYS}.")
        if self.eur_per_teu is not None:
            require_not_negative("eur_per_teu", self.eur_per_teu)
        elif not self.on_river:
            raise ValueError(f"{self.name} is not on the river, so it needs a rate of its own.")

    def is_suspended(self, day: date) -> bool:
        return any(day in period for period in self.suspended)


@dataclass(frozen=True, kw_only=True)
class Case(Stored):
    """A material's terms. The trees run in the order of `order_types`."""

    demand: DemandPlan
    capacity_teu: float
    holding_eur_per_teu_day: float
    shortage_eur_per_teu: float
    order_types: tuple[OrderType, ...]
    tariff: Tariff
    calendar: Calendar = Calendar()  # noqa: RUF009 - frozen
    opening_stock_teu: float  # of a backtest
    closing_credit_eur_per_teu: float  # of a backtest

    def __post_init__(self) -> None:
        require_positive("capacity_teu", self.capacity_teu)
        require_not_negative("holding_eur_per_teu_day", self.holding_eur_per_teu_day)
        require_positive("shortage_eur_per_teu", self.shortage_eur_per_teu)
        require_not_negative("opening_stock_teu", self.opening_stock_teu)
        require_not_negative("closing_credit_eur_per_teu", self.closing_credit_eur_per_teu)
        if self.opening_stock_teu > self.capacity_teu:
            raise ValueError(
                f"the opening stock of {self.opening_stock_teu:g} TEU is above the capacity of "
                f"{self.capacity_teu:g} TEU."
            )
        names = [order_type.name for order_type in self.order_types]
        if not names or len(set(names)) < len(names):
            raise ValueError(f"order types are {names}; expected at least one, each named once.")
        for order_type in self.order_types:
            if order_type.on_river and self.tariff.priced_days_before > order_type.lead_days:
                raise ValueError(
                    f"the tariff prices {self.tariff.priced_days_before} days before arrival, but "
                    f"{order_type.name} takes only {order_type.lead_days} days."
                )

    @property
    def barge(self) -> OrderType:
        """The order type that the river features speak of: the first that the tariff prices."""
        return next((kind for kind in self.order_types if kind.on_river), self.order_types[0])

    def order_type(self, name: str) -> OrderType:
        return {kind.name: kind for kind in self.order_types}[name]

    def is_river_mode(self, mode: str) -> bool:
        return any(kind.on_river and kind.mode == mode for kind in self.order_types)

    def arrival_day(self, order_type: OrderType, ordered: date) -> date:
        return self.calendar.unloading_day(ordered + timedelta(order_type.lead_days))

    def proportions(self) -> dict[str, object]:
        """The terms that a policy depends on, in days of usual demand.

        Materials that agree here can share a policy. Dated exceptions (demand periods,
        closures, suspensions) are left out: the features and the guards see those.
        """

        def days(quantity_teu: float) -> float:
            return round(quantity_teu / self.demand.teu_per_day, 3)

        return {
            "capacity": days(self.capacity_teu),
            "holding": round(self.holding_eur_per_teu_day, 4),
            "shortage": round(self.shortage_eur_per_teu, 2),
            "order_types": tuple(
                (kind.name, days(kind.quantity_teu), kind.lead_days, kind.eur_per_teu)
                for kind in self.order_types
            ),
            "tariff": self.tariff,
            "calendar": (
                frozenset(self.calendar.order_days),
                frozenset(self.calendar.unloading_days),
                self.calendar.holidays,
            ),
        }

    def differences(self, other: "Case") -> list[str]:
        """The keys of `proportions` on which two cases disagree."""
        theirs = other.proportions()
        return [key for key, ours in self.proportions().items() if ours != theirs[key]]
