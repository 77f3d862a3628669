"""The default training: make candidates, pick one on the validation years, and refit it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import count

from joblib import Parallel, delayed

from policies.day.opening import Opening
from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.rules.trees import Node
from policies.terms.calendar import Period
from policies.terms.case import Case
from training.baselines.simple_rules import sq_trees, tune_threshold
from training.progress import Progress
from training.river.features import river_feature_table
from training.river.fitting import fit_river_model
from training.search.annealing import anneal
from training.search.constraints import RuleConstraints
from training.search.pruning import draft_from, pruned
from training.search.reasons import Draft
from training.search.scoring import Scorer, weighed_eur
from training.search.starts import rate_rule
from training.search.years import YEARS_PER_RIVER, at_expected_rates, simulated_years
from training.simulation.simulator import Simulator, Trees
from training.simulation.window import Window

# Where an order cycle happens to start moves two years' cost by some tenths of a percent.
_EXTRA_OPENING_DAYS = range(6)


@dataclass(frozen=True, kw_only=True)
class SearchEffort:
    rivers: int = 16  # simulated, of YEARS_PER_RIVER years each
    candidate_steps: int = 400
    final_steps: int = 1000


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    trees: dict[str, Node]  # to be run with the safety net
    notes: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class TreeSearch:
    case: Case
    history: LevelHistory  # the training years and no other
    issues: Sequence[ForecastIssue]
    seed: int
    effort: SearchEffort
    workers: int
    progress: Progress

    def run(self, model: RiverModel, cddt_trees: Trees, validation: Period) -> SearchResult:
        """`model` was fitted to all the years. The candidates get one without `validation`."""
        constraints = RuleConstraints(self.case)
        before = self.history.between(self.history.first_day, validation.first - timedelta(1))
        earlier_model = fit_river_model(before)
        candidates, scores = self._candidates(constraints, earlier_model, before, cddt_trees)
        shares = self._validate(constraints, earlier_model, candidates, validation)
        winner = min(shares, key=shares.__getitem__)

        finalists, rivers = [winner], self.effort.rivers
        if not self.case.keeps_to_plan:
            # Two years hold too few droughts and empty days to be trusted alone, and luck with
            # usage and delays takes more years to even out.
            finalists.append(min(scores, key=scores.__getitem__))
            rivers *= 2
        years = self._years(model, self.history, rivers)
        jobs = [(candidates[name], Scorer(constraints, *years)) for name in finalists]
        found = self._anneal("Refitting the winner", jobs, final=True)
        final = min(found, key=jobs[0][1].score)
        ranking = ", ".join(f"{name} {share:.3f}" for name, share in shares.items())
        return SearchResult(
            trees=constraints.trees(final),
            notes=(
                f"The winner on {validation.first} to {validation.last}: {winner}.",
                f"Costs on those days at expected rates, as shares of sq: {ranking}.",
                f"The trees are the {finalists[found.index(final)]}, refitted on all training "
                f"years and on {rivers * YEARS_PER_RIVER} simulated ones.",
            ),
        )

    def _candidates(
        self,
        constraints: RuleConstraints,
        model: RiverModel,
        before: LevelHistory,
        cddt_trees: Trees,
    ) -> tuple[dict[str, Draft], dict[str, float]]:
        """With the score of each on the years that it was made from."""
        real, simulated = self._years(model, before, self.effort.rivers)
        window = Window.of(self.case, before, before.first_day, before.last_day)
        table = river_feature_table(model, before, self.case, window.first_day, window.last_day)

        def read(trees: Trees, *, safety_net: bool) -> Draft:
            return draft_from(
                constraints, trees, real.survey(trees, safety_net=safety_net).leaf_hits
            )

        drafts = {
            "pruned CDDT": read(cddt_trees, safety_net=False),
            "threshold rule": read(tune_threshold(window, table).trees(self.case), safety_net=True),
            "rate rule": rate_rule(constraints),
        }
        scorers = {name: Scorer(constraints, real, simulated) for name in drafts}
        starts = {name: self._start(draft, scorers[name]) for name, draft in drafts.items()}
        found = self._anneal("Searching", [(starts[name], scorers[name]) for name in starts])
        searched = dict(zip((f"search from the {name}" for name in starts), found, strict=True))
        scores = (scorers[name].score(draft) for name, draft in zip(starts, found, strict=True))
        return starts | searched, dict(zip(searched, scores, strict=True))

    def _start(self, draft: Draft, scorer: Scorer) -> Draft:
        """Where luck blurs the cost, a reason is given the chance to find its limits first."""
        if self.case.keeps_to_plan or not scorer.constraints.fits(draft):
            return pruned(draft, scorer)
        return draft

    def _years(
        self, model: RiverModel, levels: LevelHistory, rivers: int
    ) -> tuple[Simulator, list[Simulator]]:
        self.progress("Simulating rivers", 0, 1)
        window = Window.of(self.case, levels, levels.first_day, levels.last_day, seed=self.seed)
        real = at_expected_rates(model, levels, window, self.issues)
        simulated = simulated_years(model, self.case, levels.last_day, rivers, self.seed)
        self.progress("Simulating rivers", 1, 1)
        return real, simulated

    def _anneal(
        self, stage: str, jobs: list[tuple[Draft, Scorer]], *, final: bool = False
    ) -> list[Draft]:
        steps = self.effort.final_steps if final else self.effort.candidate_steps
        if not self.case.keeps_to_plan:  # each step costs more, and luck blurs the finest ones
            steps //= 2
        done = count(1)

        def on_step() -> None:
            self.progress(stage, next(done), steps * len(jobs))

        # The simulator releases the GIL. Each job has its own seed and scorer, so the number of
        # threads changes nothing.
        # With a thread for each job, no core waits for the last one.
        threads = len(jobs) if self.workers > 1 else 1
        found: list[Draft] = Parallel(threads, require="sharedmem")(
            delayed(anneal)(start, scorer, steps, f"{self.seed} {stage} {number}", on_step)
            for number, (start, scorer) in enumerate(jobs)
        )
        return found

    def _validate(
        self,
        constraints: RuleConstraints,
        model: RiverModel,
        candidates: dict[str, Draft],
        validation: Period,
    ) -> dict[str, float]:
        """At expected rates: at the real ones, two years would mostly tell who was lucky."""
        window = Window.of(self.case, self.history, validation.first, validation.last)
        case = self.case
        stocks_teu = (
            min(case.opening_stock_teu + days * case.demand.teu_per_day, case.capacity_teu)
            for days in _EXTRA_OPENING_DAYS
        )
        runs = [
            at_expected_rates(
                model,
                self.history,
                replace(window.redrawn(draw), opening=Opening(teu)),
                self.issues,
            )
            for draw, teu in enumerate(stocks_teu)
        ]

        def cost_eur(trees: Trees, *, safety_net: bool) -> float:
            return sum(weighed_eur(run, trees, safety_net=safety_net) for run in runs)

        sq_eur = max(cost_eur(sq_trees(self.case), safety_net=False), 1.0)
        return {
            name: cost_eur(constraints.trees(draft), safety_net=True) / sq_eur
            for name, draft in candidates.items()
        }
