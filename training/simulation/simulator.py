"""Play trees over a window, order for order as the morning would."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from policies.decision.projection import HORIZON_DAYS, Load
from policies.rules.trees import Node
from training.simulation import kernel
from training.simulation.accounting import Costs, Outcome, price_orders
from training.simulation.kernel import Floats, Forest, Log, Store
from training.simulation.layout import (
    STOCK_COLUMNS,
    RiverTable,
    flatten,
    lay_out,
    river_rows,
)
from training.simulation.window import Opening, Window

Trees = Mapping[str, Node]  # by order type

_NO_LOG = Log(np.zeros((0, 0), np.int64), np.zeros((0, 0, 0)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey:
    """What the trees saw and did, on the days on which their type could be ordered."""

    leaf_hits: dict[str, list[int]]  # by order type, in the order of `leaves`
    features: dict[str, dict[str, Floats]]  # by order type and name

    def feature_ranges(self) -> dict[str, tuple[float, float]]:
        seen: dict[str, list[Floats]] = {}
        for features in self.features.values():
            for name, values in features.items():
                if len(values):
                    seen.setdefault(name, []).append(values)
        return {
            name: (float(min(map(np.min, parts))), float(max(map(np.max, parts))))
            for name, parts in seen.items()
        }


class Simulator:
    """Runs any number of policies over one window. Threads may share it."""

    def __init__(self, window: Window, river: RiverTable | None = None) -> None:
        self.window = window
        self.terms = lay_out(window)
        self._rows, self._columns = river_rows(river, window.days)
        self._eur_per_teu = np.column_stack(list(map(window.eur_per_teu, window.case.order_types)))

    def costs(self, trees: Trees | Forest, *, safety_net: bool) -> Costs:
        """The quick way, for searches. It equals `run(...).costs`."""
        store, case = self._play(trees, safety_net, _NO_LOG).store, self.window.case
        freight_eur, teu_days, lost_teu = kernel.totals(self.terms, store, self._eur_per_teu)
        closing_teu = float(store.stock_teu[self.window.days])
        return Costs(
            freight_eur=freight_eur,
            holding_eur=case.holding_eur_per_teu_day * teu_days,
            shortage_eur=case.shortage_eur_per_teu * lost_teu,
            closing_credit_eur=case.closing_credit_eur_per_teu * closing_teu,
            shortage_teu=lost_teu,
        )

    def run(self, trees: Trees, *, safety_net: bool) -> Outcome:
        return self._play(trees, safety_net, _NO_LOG).outcome()

    def survey(self, trees: Trees, *, safety_net: bool) -> Survey:
        forest, log = self.flatten(trees), _empty_log(self.window)
        self._play(forest, safety_net, log)
        hits = np.bincount(log.leaves[log.leaves >= 0], minlength=len(forest.column))
        ends = [*forest.roots[1:], len(forest.column)]
        leaf_hits, features = {}, {}
        for index, kind in enumerate(self.window.case.order_types):
            nodes = slice(forest.roots[index], ends[index])
            leaf_hits[kind.name] = hits[nodes][forest.column[nodes] < 0].tolist()
            days = log.leaves[:, index] >= 0
            seen = np.hstack([log.stock_features[days, index], self._rows[days]])
            features[kind.name] = {name: seen[:, column] for name, column in self._columns.items()}
        return Survey(leaf_hits=leaf_hits, features=features)

    def flatten(self, trees: Trees) -> Forest:
        """Trees as `costs` reads them. Worth keeping when they are run more than once."""
        return flatten([trees[kind.name] for kind in self.window.case.order_types], self._columns)

    def _play(self, trees: Trees | Forest, safety_net: bool, log: Log) -> "Plant":
        forest = trees if isinstance(trees, Forest) else self.flatten(trees)
        plant = Plant(self.window, self.terms)
        kernel.play(
            self.terms, plant.store, forest, self._rows, 0, self.window.days, safety_net, log
        )
        return plant


class Plant:
    """One pass through a window, for policies that change on the way or are not trees."""

    def __init__(self, window: Window, terms: kernel.Terms | None = None) -> None:
        self.window = window
        self.terms = terms or lay_out(window)
        self.today = 0  # the next day to be played
        reach = window.days + HORIZON_DAYS
        on_order_teu = sum(delivery.quantity_teu for delivery in window.opening.deliveries)
        self.store = Store(
            arriving_teu=window.opening_arrivals_teu(reach),
            stock_teu=np.empty(reach + 1),
            lost_teu=np.empty(reach),
            ordered=np.zeros((window.days, len(window.case.order_types)), np.bool_),
            on_order_teu=np.array([on_order_teu], np.float64),
            first_unmet=np.zeros(1, np.int64),
            later_teu=np.empty(HORIZON_DAYS + 1),
        )
        self.store.stock_teu[0] = window.opening.stock_teu

    def follow(self, trees: Trees, river: RiverTable, *, safety_net: bool) -> None:
        """Play by these trees for as many days as `river` has rows."""
        rows, columns = river_rows(river, len(river))
        forest = flatten([trees[kind.name] for kind in self.window.case.order_types], columns)
        self._advance(forest, rows, safety_net, _NO_LOG)

    def replay(self, wanted: NDArray[np.bool_]) -> Floats:
        """Propose the orders marked by [day, order type].

        Returns the stock features that each proposal faced, by [day, order type, column],
        with NaN where the type could not be ordered.
        """
        # Each order type gets a stump that reads its own column of `wanted`.
        kinds = np.arange(wanted.shape[1])
        stumps = Forest(
            roots=3 * kinds,
            column=np.array(
                [(kernel.FIRST_RIVER_COLUMN + kind, kernel.WAIT, kernel.ORDER) for kind in kinds]
            ).ravel(),
            threshold=np.full(3 * len(kinds), 0.5),
            above=np.repeat(3 * kinds + 2, 3),
        )
        log, start = _empty_log(self.window), self.today
        self._advance(stumps, np.ascontiguousarray(wanted, np.float64), False, log)
        return log.stock_features[start : self.today]

    def opening(self) -> Opening:
        """Stock and open orders on the morning of the next day to be played."""
        arriving, today = self.store.arriving_teu, self.today
        deliveries = tuple(
            Load(self.window.day(day), float(arriving[day]))
            for day in (today + np.flatnonzero(arriving[today:])).tolist()
        )
        return Opening(float(self.store.stock_teu[today]), deliveries)

    def begin_day(self) -> int:
        """Take in the next day's deliveries and serve its demand. Returns that day."""
        self._require_days(1)
        kernel.begin_day(self.terms, self.store, self.today)
        self.today += 1
        return self.today - 1

    def stock_features(self) -> dict[str, float]:
        """Of the day just begun, with its orders so far."""
        values = np.empty(len(STOCK_COLUMNS))
        kernel.read_stock_features(self.terms, self.store, self.today - 1, values)
        return {name: float(values[column]) for name, column in STOCK_COLUMNS.items()}

    def propose(self, order_type: int) -> None:
        kernel.propose(self.terms, self.store, self.today - 1, order_type)

    def apply_safety_net(self) -> None:
        kernel.apply_safety_net(self.terms, self.store, self.today - 1)

    def outcome(self) -> Outcome:
        return price_orders(self.window, self.window.orders(self.store.ordered))

    def _advance(self, forest: Forest, rows: Floats, safety_net: bool, log: Log) -> None:
        self._require_days(len(rows))
        stop = self.today + len(rows)
        kernel.play(self.terms, self.store, forest, rows, self.today, stop, safety_net, log)
        self.today = stop

    def _require_days(self, days: int) -> None:
        # Compiled code checks no index.
        if self.today + days > self.window.days:
            raise ValueError(f"the window ends on {self.window.last_day}.")


def _empty_log(window: Window) -> Log:
    shape = (window.days, len(window.case.order_types))
    return Log(np.full(shape, -1, np.int64), np.full((*shape, len(STOCK_COLUMNS)), np.nan))
