"""Everything that a material's orders cost and must obey."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from policies.terms.calendar import DAY, Calendar, Period, Weekday
from policies.terms.cut import CUT, CutTerms
from policies.terms.demand import DemandPlan
from policies.terms.prices import PriceBasis, PriceChange, changed_basis
from policies.terms.sharing import SharedLimit
from policies.terms.tariff import Tariff
from policies.terms.variation import UsageVariation, check_late_days, late_days
from policies.values import Stored, require_not_negative, require_positive

MAX_LEAD_DAYS = 90
MOST_LOADS_PER_DAY = 100
# Usage, delays and the river are each taken to be as bad as they get with the chance `caution`.
# They seldom are all at once, so more than this would only fill the store.
_LEAST_CAUTION, _MOST_CAUTION = 0.05, 0.8
_DEAR_RATIO = 0.95
PRICE_RANGE = 3.0  # the factor by which a price may rise or fall before a policy counts as stale


@dataclass(frozen=True, kw_only=True)
class OrderType(Stored):
    """A fixed quantity by one mode of transport."""

    name: str
    mode: str  # barge, rail, truck ...: what a supplier in an ERP export stands for
    quantity_teu: float
    lead_days: int
    on_river: bool = False  # so the level stops it, or sets its load
    eur_per_teu: float | None = None  # None: the tariff prices it by the level
    suspended: tuple[Period, ...] = ()
    late_days_percent: tuple[float, ...] = (100.0,)  # of loads that come 0, 1, 2 ... days late
    most_per_day: int = 1
    most_per_week: int | None = None  # Monday to Sunday, by the day of ordering
    eur_per_voyage: float = 0.0  # on top of the rate
    tariff: Tariff | None = None  # None: the material's
    price_changes: tuple[PriceChange, ...] = ()
    order_days: tuple[Weekday, ...] | None = None  # None: those of the material's calendar
    unloading_days: tuple[Weekday, ...] | None = None
    withheld: tuple[Period, ...] = ()  # force majeure: nothing comes on these days, booked or not
    shares: tuple[SharedLimit, ...] = ()  # each load takes a slot in each

    def __post_init__(self) -> None:
        require_not_negative("eur_per_voyage", self.eur_per_voyage)
        if () in (self.order_days, self.unloading_days):
            raise ValueError(f"{self.name} needs at least one weekday to order and to unload on.")
        require_positive("quantity_teu", self.quantity_teu)
        if not 1 <= self.lead_days <= MAX_LEAD_DAYS:
            raise ValueError(f"lead_days is {self.lead_days}; expected 1 to {MAX_LEAD_DAYS}.")
        if self.eur_per_teu is not None:
            require_not_negative("eur_per_teu", self.eur_per_teu)
        elif not self.on_river:
            raise ValueError(f"{self.name} is not on the river, so it needs a rate of its own.")
        check_late_days(self.late_days_percent)
        if not 1 <= self.most_per_day <= MOST_LOADS_PER_DAY or self.slots_per_week < 1:
            raise ValueError(
                f"{self.name} needs a most_per_day of 1 to {MOST_LOADS_PER_DAY}, and a "
                "most_per_week of 1 or more."
            )

    @property
    def slots_per_week(self) -> int:
        return 7 * self.most_per_day if self.most_per_week is None else self.most_per_week

    def late_days(self, chance: float) -> int:
        """The delay that a load keeps within with that chance."""
        return late_days(self.late_days_percent, chance)

    @property
    def longest_late_days(self) -> int:
        return self.late_days(1.0)

    def is_suspended(self, day: date) -> bool:
        return any(day in period for period in self.suspended)

    def is_withheld(self, day: date) -> bool:
        return any(day in period for period in self.withheld)


@dataclass(frozen=True, kw_only=True)
class Counting(Stored):
    """Which loads count as coming. Part of the terms, so that training counts as a morning does."""

    grace_days: int = 3  # after the longest delay stated, or the end of a wait
    uncounted_stop_chance: float | None = None  # a barge this likely to be stopped is left out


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
    usage: UsageVariation = UsageVariation()  # noqa: RUF009 - frozen
    waiting_eur_per_teu_day: float = 0.0  # for water, or for room
    minimum_stock_days: float = 0.0
    counting: Counting = Counting()
    restart_eur: float = 0.0  # on a day short that follows one that was not
    cut: CutTerms | None = None

    def __post_init__(self) -> None:
        require_not_negative("restart_eur", self.restart_eur)
        require_positive("capacity_teu", self.capacity_teu)
        require_not_negative("holding_eur_per_teu_day", self.holding_eur_per_teu_day)
        require_positive("shortage_eur_per_teu", self.shortage_eur_per_teu)
        require_not_negative("opening_stock_teu", self.opening_stock_teu)
        require_not_negative("closing_credit_eur_per_teu", self.closing_credit_eur_per_teu)
        if self.opening_stock_teu > self.capacity_teu:
            raise ValueError("the opening stock is above the capacity.")
        require_not_negative("waiting_eur_per_teu_day", self.waiting_eur_per_teu_day)
        require_not_negative("minimum_stock_days", self.minimum_stock_days)
        full_days = self.capacity_teu / self.demand.teu_per_day
        if self.minimum_stock_days >= min(full_days, MAX_LEAD_DAYS):
            raise ValueError(
                f"minimum_stock_days is {self.minimum_stock_days:g}; expected fewer than "
                f"{MAX_LEAD_DAYS}, and than the {full_days:.3g} days that the store holds."
            )
        names = [order_type.name for order_type in self.order_types]
        if not names or len(set(names)) < len(names):
            raise ValueError(f"order types are {names}; expected at least one, each named once.")
        if self.cut and CUT in names:
            raise ValueError(f"an order type is called {CUT}, like the cut. Give it another name.")
        for kind in self.order_types:
            for tariff in self.tariffs_of(kind):
                if tariff.priced_days_before > kind.lead_days:
                    raise ValueError(
                        f"the tariff prices {tariff.priced_days_before} days before arrival, but "
                        f"{kind.name} takes only {kind.lead_days} days."
                    )

    def price_basis(self, kind: OrderType, ordered: date | None = None) -> PriceBasis:
        """Of a load that is ordered on that day. Without a day, before any change of price."""
        basis = PriceBasis(
            eur_per_teu=kind.eur_per_teu,
            eur_per_voyage=kind.eur_per_voyage,
            tariff=(kind.tariff or self.tariff) if kind.on_river else None,
        )
        if ordered is None or not kind.price_changes:
            return basis
        return changed_basis(basis, kind.price_changes, ordered)

    def on(self, day: date) -> "Case":
        """With the prices of that day's orders as its only ones."""
        if not any(kind.price_changes for kind in self.order_types):
            return self
        return self.priced([self.price_basis(kind, day) for kind in self.order_types])

    def priced(self, bases: list[PriceBasis]) -> "Case":
        """With these prices, one for each order type, on all days."""
        tariff = next((basis.tariff for basis in bases if basis.tariff), self.tariff)
        kinds = (
            replace(
                kind,
                eur_per_teu=basis.eur_per_teu,
                eur_per_voyage=basis.eur_per_voyage,
                tariff=None if basis.tariff == tariff else basis.tariff,
                price_changes=(),
            )
            for kind, basis in zip(self.order_types, bases, strict=True)
        )
        return replace(self, order_types=tuple(kinds), tariff=tariff)

    def price_periods(self, days: Period) -> list[Period]:
        """Those days, divided wherever a price changes."""
        changes = [change for kind in self.order_types for change in kind.price_changes]
        starts = {change.first for change in changes}
        starts |= {
            change.last + DAY for change in changes if change.last and change.last < days.last
        }
        firsts = sorted({days.first, *(day for day in starts if day in days)})
        return list(map(Period, firsts, [*(day - DAY for day in firsts[1:]), days.last]))

    def tariffs_of(self, kind: OrderType) -> list[Tariff]:
        """All that price it at some time."""
        later = (change.tariff for change in kind.price_changes if change.tariff)
        return [kind.tariff or self.tariff, *later] if kind.on_river else []

    def calendar_of(self, kind: OrderType) -> Calendar:
        """The material's, with the type's own weekdays."""
        if kind.order_days is None and kind.unloading_days is None:
            return self.calendar
        return replace(
            self.calendar,
            order_days=kind.order_days or self.calendar.order_days,
            unloading_days=kind.unloading_days or self.calendar.unloading_days,
        )

    @property
    def limits(self) -> tuple[SharedLimit, ...]:
        return tuple(dict.fromkeys(limit for kind in self.order_types for limit in kind.shares))

    @property
    def barge(self) -> OrderType:
        """The order type that the river features speak of: the first that travels on it."""
        return next((kind for kind in self.order_types if kind.on_river), self.order_types[0])

    @property
    def decisions(self) -> tuple[str, ...]:
        """What has a tree: the order types, and last any cut."""
        return (*(kind.name for kind in self.order_types), *[CUT] * (self.cut is not None))

    @property
    def dry_eur_per_day(self) -> float:
        return round(float(self.shortage_eur_per_teu * self.demand.teu_per_day), 2)

    @property
    def caution(self) -> float:
        """The chance with which the cautious view is meant to hold. It follows from the costs.

        The ratio is squared, so that where shortages are cheap the safety net stays a last resort
        and leaves the choice to the trees.
        """
        return min(max(round(self._newsvendor_ratio() ** 2, 2), _LEAST_CAUTION), _MOST_CAUTION)

    @property
    def shortages_are_dear(self) -> bool:
        """If not, the cheapest way to run the plant is to be short now and then."""
        return self._newsvendor_ratio() > _DEAR_RATIO

    def undated(self) -> "Case":
        """Without shutdowns, closures and suspensions, which must not shape a policy."""
        return replace(
            self,
            demand=replace(self.demand, periods=()),
            calendar=replace(self.calendar, closures=()),
            order_types=tuple(replace(it, suspended=(), withheld=()) for it in self.order_types),
        )

    def _newsvendor_ratio(self) -> float:
        """One TEU too few is lost, and one too many is held for a lead time."""
        rates = (kind.eur_per_teu for kind in self.order_types if kind.eur_per_teu is not None)
        freight_eur = self.tariff.base_eur_per_teu if self.barge.on_river else min(rates)
        restart_eur = self.restart_eur / self.demand.teu_per_day
        lost_eur = max(self.shortage_eur_per_teu + restart_eur - freight_eur, 1e-9)
        return lost_eur / (lost_eur + self.holding_eur_per_teu_day * (self.barge.lead_days + 1))

    @property
    def states_variation(self) -> bool:
        """If not, usage is taken as exact and loads as punctual."""
        return self.usage.spread > 0 or any(kind.longest_late_days for kind in self.order_types)

    @property
    def keeps_to_plan(self) -> bool:
        """Whether every order comes whole and on its day, as in the dissertation."""
        return not (self.states_variation or self.has_uncertain_barges)

    @property
    def has_uncertain_barges(self) -> bool:
        """Whether the level can hold a load up or make it smaller."""
        tariffs = (tariff for kind in self.order_types for tariff in self.tariffs_of(kind))
        return any(tariff.waits or tariff.has_part_loads for tariff in tariffs)

    def keeps_up(self, kind: OrderType) -> bool:
        """Whether full loads of this type alone could meet the usual demand."""
        days = len(set(kind.order_days or self.calendar.order_days))
        shared = (limit.loads_per_week(days) for limit in kind.shares)
        loads = min(kind.most_per_day * days, kind.slots_per_week, *shared)
        return loads * kind.quantity_teu >= 7 * self.demand.teu_per_day

    def order_type(self, name: str) -> OrderType:
        return {kind.name: kind for kind in self.order_types}[name]

    def type_of(self, name: str | None, mode: str, quantity_teu: float) -> OrderType:
        """The terms that an order travels under: its own type's, or its mode's nearest in size."""
        kinds = [kind for kind in self.order_types if kind.mode == mode]
        if not kinds:  # the mode has left the settings since
            return OrderType(name="", mode=mode, quantity_teu=1, lead_days=1, eur_per_teu=0)
        return min(kinds, key=lambda k: (k.name != name, abs(k.quantity_teu - quantity_teu)))

    def is_river_mode(self, mode: str) -> bool:
        return any(kind.on_river and kind.mode == mode for kind in self.order_types)

    def arrival_day(self, order_type: OrderType, ordered: date) -> date:
        return self.calendar_of(order_type).unloading_day(ordered + timedelta(order_type.lead_days))

    def proportions(self) -> dict[str, object]:
        """The terms that a policy depends on, in days of usual demand.

        Materials that agree here can share a policy. Dated exceptions (demand periods, closures,
        suspensions, prices) and the minimum stock are left out: features and guards see those.
        """

        def days(quantity_teu: float) -> float:
            return round(quantity_teu / self.demand.teu_per_day, 3)

        return {
            "capacity": days(self.capacity_teu),
            "holding": round(self.holding_eur_per_teu_day, 4),
            "shortage": (
                round(self.shortage_eur_per_teu, 2),
                round(self.restart_eur / self.demand.teu_per_day, 2),
                self.cut,
            ),
            "order_types": tuple(
                (
                    kind.name,
                    days(kind.quantity_teu),
                    kind.lead_days,
                    kind.eur_per_teu,
                    kind.on_river,
                    kind.most_per_day,
                    kind.slots_per_week,
                    round(kind.eur_per_voyage / kind.quantity_teu, 2),
                    kind.tariff,
                    self.price_basis(kind).depends_on_size and kind.quantity_teu,
                    frozenset(kind.order_days or ()),
                    frozenset(kind.unloading_days or ()),
                    frozenset(kind.shares),
                )
                for kind in self.order_types
            ),
            "variation": (
                self.usage if self.usage.spread else None,
                tuple(k.late_days_percent for k in self.order_types if k.longest_late_days),
            ),
            "waiting": round(self.waiting_eur_per_teu_day, 4),
            "counting": (
                self.counting.uncounted_stop_chance,
                None if self.keeps_to_plan else self.counting.grace_days,
            ),
            "tariff": self.tariff,
            "calendar": (
                frozenset(self.calendar.order_days),
                frozenset(self.calendar.unloading_days),
                self.calendar.holidays,
            ),
        }

    def differences(self, other: "Case", *, exactly: bool = False) -> list[str]:
        """The keys of `proportions` on which two cases disagree.

        Trees follow prices, so unless `exactly`, only a price beyond PRICE_RANGE counts.
        """
        ours, theirs = self.proportions(), other.proportions()
        if ours != theirs and not exactly and self._has_prices_near(other):
            ours, theirs = self._unpriced().proportions(), other._unpriced().proportions()
        return [key for key in ours if ours[key] != theirs[key]]

    def _has_prices_near(self, other: "Case") -> bool:
        ours, theirs = self._rates_eur(), other._rates_eur()
        return len(ours) == len(theirs) and all(
            max(pair) <= PRICE_RANGE * min(pair) + 1e-6 for pair in zip(ours, theirs, strict=True)
        )

    def _rates_eur(self) -> list[float]:
        """Of a full load of each type, in each band of its tariff."""
        rates_eur = []
        for kind in self.order_types:
            basis = self.price_basis(kind)
            prices = [(basis.eur_per_teu, 0.0)]
            if basis.tariff and basis.eur_per_teu is None:
                prices = [(band.eur_per_teu, band.eur_per_voyage) for band in basis.tariff.bands]
                prices.append((basis.tariff.stop_eur_per_teu, 0.0))
            rates_eur += [
                rate + (lump_eur + basis.eur_per_voyage) / kind.quantity_teu
                for rate, lump_eur in prices
                if rate is not None
            ]
        return rates_eur

    def _unpriced(self) -> "Case":
        tariffs = (self.price_basis(kind).tariff for kind in self.order_types)
        bases = [
            PriceBasis(tariff=it.repriced(0, 1)) if it else PriceBasis(eur_per_teu=1.0)
            for it in tariffs
        ]
        return replace(self, tariff=self.tariff.repriced(0, 1)).priced(bases)
