"""From levels to a policy."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from importlib.metadata import version
from typing import Any, Literal

from threadpoolctl import threadpool_limits

from policies.day.state import Forest
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.rules.policy import Policy, Provenance, Validation
from policies.rules.policy_format import sealed
from policies.rules.trees import Leaf, Node
from policies.terms.case import Case
from training.baselines.reorder import ReorderRule, run_reorder
from training.baselines.reorder_tuning import tune_dual, tune_reorder
from training.baselines.simple_rules import run_sq, tune_threshold
from training.cddt.folds import validation_period
from training.cddt.tuning import PUBLISHED, QUICK, CddtResult, Effort, train_cddt
from training.perfect.solve import Solver
from training.progress import Progress, silent
from training.river.features import RiverTable, site_feature_tables
from training.river.fitting import fit_river_model
from training.search.selection import SearchEffort, SearchResult, Start, TreeSearch
from training.simulation.actuals import Seed
from training.simulation.simulator import SiteSimulator
from training.simulation.window import Window
from training.suitability import cautions, training_levels

Method = Literal["search", "cddt"]

# In calm years a good policy is insurance, and costs a few percent more than `sq`.
_DEAREST_INSURANCE = 1.08
# Where usage varies or loads run late, a sound policy is short on no more of the days than this.
_UNLUCKY_DAYS_SHARE = 0.005


@dataclass(frozen=True, kw_only=True)
class TrainingEffort:
    """How much work is done. Users get the defaults."""

    cddt: Effort = PUBLISHED
    cddt_as_start: Effort = QUICK
    search: SearchEffort = SearchEffort()  # noqa: RUF009 - frozen


FULL_EFFORT = TrainingEffort()


@dataclass(frozen=True, kw_only=True)
class Training:
    """No level outside `first` to `last` is read. `workers` changes only the time taken."""

    history: LevelHistory
    first: date
    last: date
    method: Method = "search"
    seed: int = 0
    issues: Sequence[ForecastIssue] = ()
    simulated_history: bool = False
    workers: int = 1
    solver: Solver = "auto"
    effort: TrainingEffort = FULL_EFFORT
    progress: Progress = silent

    def policies(self, materials: Mapping[str, Case]) -> list[Policy]:
        """One for each material by number, all trained together. Prices are the newest stated."""
        cases = [case.on(date.max) for case in materials.values()]
        levels, *_ = [training_levels(case, self.history, self.first, self.last) for case in cases]
        first, last = levels.first_day, levels.last_day
        windows = [
            Window.of(it, levels, first, last, seed=_draw(at)) for at, it in enumerate(cases)
        ]
        # These matrices are too small for threads to help, and threads would sum in another order.
        with threadpool_limits(1, user_api="blas"):
            model = fit_river_model(levels)
            tables = site_feature_tables(model, levels, cases, first, last, self.issues)
            cddts = list(map(self._cddt, windows, tables))
            reorders = [tune_reorder(window, seed=self.seed) for window in windows]
            found = SearchResult(
                trees=[dict(each.trees) for each in cddts],
                urgency_weights=(1.0,) * len(cases),
                notes=cddts[0].notes,
            )
            if self.method == "search":
                starts = {"pruned CDDT": found.trees, **self._rules(windows, tables, reorders)}
                found = self._search(cases, levels).run(model, starts)

        safety_net, site = self.method == "search", SiteSimulator(windows, tables)
        forest = site.forest(found.trees, found.urgency_weights)
        surveys = site.survey(forest, safety_net=safety_net)
        ranges = _feature_ranges([site, *found.simulated], forest, safety_net=safety_net)
        checks = _backtests(windows, tables, forest, reorders, safety_net=safety_net)
        notes = found.notes
        if archived := sum(first <= issue.issued < last for issue in self.issues):
            notes += (f"Archived forecast issues used: {archived:,}.",)
        return [
            sealed(
                Policy(
                    trees={
                        name: _counted(tree, iter(surveys[at].leaf_hits[name]))
                        for name, tree in found.trees[at].items()
                    },
                    safety_net=safety_net,
                    training=replace(
                        self._provenance(levels, cddts[at]),
                        validation=checks[at],
                        feature_ranges=ranges[at],
                        notes=notes,
                        reorder_days=reorders[at].position_days,
                        cautions=(*cautions(case, levels), *_doubts(case, checks[at])),
                    ),
                    case=materials[number],
                    river=model,
                    urgency_weight=found.urgency_weights[at],
                    trained_with=tuple(materials) if len(cases) > 1 else (),
                    trained_for=number if len(cases) > 1 else None,
                )
            )
            for at, (number, case) in enumerate(zip(materials, cases, strict=True))
        ]

    def _cddt(self, window: Window, table: RiverTable) -> CddtResult:
        return train_cddt(
            window,
            table,
            seed=self.seed,
            effort=self.effort.cddt if self.method == "cddt" else self.effort.cddt_as_start,
            validation=validation_period(window),
            workers=self.workers,
            solver=self.solver,
            progress=self.progress,
        )

    def _rules(
        self, windows: list[Window], tables: list[RiverTable], reorders: list[ReorderRule]
    ) -> dict[str, Sequence[Start]]:
        """The rivals that a planner could keep in a spreadsheet, as starting points."""
        rules: dict[str, Sequence[Start]] = {"rule reorder": reorders}
        window, table = windows[0], tables[0]
        if len(windows) > 1 or not window.case.barge.on_river:
            return rules
        if window.case.keeps_to_plan:
            return rules | {"threshold rule": [tune_threshold(window, table).trees(window.case)]}
        return rules | {"rule dual": [tune_dual(window, table.column("level_cm"), self.seed)]}

    def _search(self, cases: list[Case], levels: LevelHistory) -> TreeSearch:
        return TreeSearch(
            cases=[case.undated() for case in cases],
            history=levels,
            issues=self.issues,
            seed=self.seed,
            effort=self.effort.search,
            workers=self.workers,
            progress=self.progress,
        )

    def _provenance(self, levels: LevelHistory, cddt: CddtResult) -> Provenance:
        return Provenance(
            method=self.method,
            seed=self.seed,
            first_day=levels.first_day,
            last_day=levels.last_day,
            levels_sha256=levels_checksum(levels),
            software_version=version("kaub-advisor"),
            simulated_history=self.simulated_history,
            tree_settings={
                name: {key: "none" if value is None else value for key, value in vars(own).items()}
                for name, own in cddt.settings.items()
                if self.method == "cddt"
            },
        )


def train_policy(case: Case, history: LevelHistory, first: date, last: date, **how: Any) -> Policy:
    """For a material alone. `how` has any other fields of `Training`."""
    return Training(history=history, first=first, last=last, **how).policies({"": case})[0]


def _draw(material: int) -> Seed:
    return (0, material) if material else 0


def levels_checksum(levels: LevelHistory) -> str:
    """SHA-256 of one line `2026-07-01,78.50` for each day that has a level."""
    lines = (f"{day},{level_cm:.2f}\n" for day, level_cm in levels.by_day().items())
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def _backtests(
    windows: list[Window],
    tables: list[RiverTable],
    forest: Forest,
    reorders: list[ReorderRule],
    *,
    safety_net: bool,
) -> list[Validation]:
    """On the last years. Each rival has the site's slots to itself."""
    period = validation_period(windows[0])
    days = slice(windows[0].index(period.first), windows[0].index(period.last) + 1)
    parts = [window.part(period.first, period.last, window.opening) for window in windows]
    site = SiteSimulator(parts, [table[days] for table in tables])
    return [
        Validation(
            period=period,
            total_eur=costs.total_eur,
            sq_total_eur=run_sq(part).costs.total_eur,
            shortage_teu=round(costs.shortage_teu, 2),
            shortage_days=costs.shortage_days,
            reorder_total_eur=run_reorder(part, reorder).costs.total_eur
            if part.case.states_variation
            else None,
        )
        for part, costs, reorder in zip(
            parts, site.costs(forest, safety_net=safety_net), reorders, strict=True
        )
    ]


def _feature_ranges(
    years: list[SiteSimulator], forest: Forest, *, safety_net: bool
) -> list[dict[str, tuple[float, float]]]:
    """What each material's trees saw, in the simulated droughts too."""
    ranges: list[dict[str, tuple[float, float]]] = [{} for _ in years[0].world.windows]
    for simulator in years:
        for own, survey in zip(
            ranges, simulator.survey(forest, safety_net=safety_net), strict=True
        ):
            for name, (low, high) in survey.feature_ranges().items():
                seen = own.get(name, (low, high))
                own[name] = min(low, seen[0]), max(high, seen[1])
    return ranges


def _doubts(case: Case, validation: Validation) -> Iterator[str]:
    short_days = validation.shortage_days or 0
    unlucky_days = 0 if case.keeps_to_plan else _UNLUCKY_DAYS_SHARE * validation.period.days
    if short_days > unlucky_days and case.shortages_are_dear:
        yield (
            f"It ran short on {short_days} of the {validation.period.days} validation days. Check "
            "that the opening stock lasts until a first order arrives and that orders can meet "
            "demand, or set minimum_stock_days."
        )
    name, rival_eur = "sq", validation.sq_total_eur
    if validation.reorder_total_eur is not None:
        name, rival_eur = "reorder", validation.reorder_total_eur
    if validation.total_eur > _DEAREST_INSURANCE * rival_eur > 0:
        yield (
            f"It cost {validation.total_eur / rival_eur - 1:.0%} more than {name} in the "
            "validation years. Run `advisor compare` before approving it."
        )


def _counted(node: Node, hits: Iterator[int]) -> Node:
    if isinstance(node, Leaf):
        return replace(node, fired=next(hits))
    return replace(node, at_most=_counted(node.at_most, hits), above=_counted(node.above, hits))
