"""The default training: search briefly from several drafts, and at length from the best."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import reduce
from itertools import count

from policies.river.forecast import ForecastIssue
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.rules.trees import Node
from policies.terms.case import Case
from training.baselines.reorder import ReorderRule
from training.progress import Progress
from training.search.annealing import anneal
from training.search.constraints import RuleConstraints
from training.search.pruning import cut_to_size, draft_from, pruned
from training.search.reasons import Draft, SiteDraft
from training.search.scoring import Scorer
from training.search.starts import RATE_CHOICES, RateFigures, capped_drafts, rate_rule, rule_draft
from training.search.years import YEARS_PER_RIVER, TrialYears, trials
from training.simulation.simulator import SiteSimulator, Trees

Start = Trees | ReorderRule  # one material's
_FINALISTS = 2


@dataclass(frozen=True, kw_only=True)
class SearchEffort:
    rivers: int = 48  # simulated, of YEARS_PER_RIVER years each
    candidate_steps: int = 120
    final_steps: int = 1200
    # For materials that share limits, however many they are.
    site_steps_factor: int = 2
    site_rivers_factor: float = 1.5


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    trees: list[dict[str, Node]]  # by material, to be run with the safety net
    urgency_weights: tuple[float, ...]
    notes: tuple[str, ...]
    simulated: Sequence[SiteSimulator] = ()  # the years on which they were found


@dataclass(frozen=True, kw_only=True)
class TreeSearch:
    cases: Sequence[Case]
    history: LevelHistory  # the training years and no other
    issues: Sequence[ForecastIssue]
    seed: int
    effort: SearchEffort
    workers: int
    progress: Progress

    def run(self, model: RiverModel, starts: Mapping[str, Sequence[Start]]) -> SearchResult:
        """Each of `starts` has something for each material."""
        self.progress("Simulating rivers", 0, 1)
        factor = self.effort.site_rivers_factor if len(self.cases) > 1 else 1
        rivers = round(self.effort.rivers * factor)
        years = trials(model, self.history, self.cases, rivers, self.seed, self.issues)
        self.progress("Simulating rivers", 1, 1)
        site = list(map(RuleConstraints, self.cases))
        drafts = {name: _read(site, own, years[-1]) for name, own in starts.items()}
        # The simulator releases the GIL, and each trial's result is the same on any thread.
        with ThreadPoolExecutor(self.workers) as pool:
            scorer = Scorer(site, years, pool.map if self.workers > 1 else map)
            found = {name: cut_to_size(SiteDraft.of(own), scorer) for name, own in drafts.items()}
            scorer.gauge(_rate_draft(scorer, RateFigures()))
            found["rate rule"] = _tuned_rate_rule(scorer)
            if len(site) == 1 and isinstance(rule := starts["rule reorder"][0], ReorderRule):
                capped = [SiteDraft.of([own]) for own in capped_drafts(site[0], rule)]
                found |= {"capped rule reorder": _best(capped, scorer)} if capped else {}
            scorer.gauge(min(found.values(), key=scorer.score))
            shares = {name: scorer.score(draft) for name, draft in found.items()}
            finalists = {
                name: found[name] for name in sorted(shares, key=shares.__getitem__)[:_FINALISTS]
            }
            found = self._anneal("Searching", finalists, scorer, self.effort.candidate_steps)
            winner = min(found, key=lambda name: scorer.score(found[name]))
            gain = scorer.score(found[winner])
            scorer.gauge(found[winner])
            gain /= scorer.score(found[winner])
            best = self._anneal(
                "Refining", {winner: found[winner]}, scorer, self.effort.final_steps
            )
            final = pruned(best[winner], scorer)
            gain *= scorer.score(final)
        ranking = ", ".join(f"{name} {share / gain:.3f}" for name, share in shares.items())
        return SearchResult(
            trees=list(map(RuleConstraints.trees, site, final.materials)),
            urgency_weights=final.weights,
            simulated=[trial.simulator for trial in years[:-1]],
            notes=(
                f"The trees were searched from the {winner}, on all training years and on "
                f"{rivers * YEARS_PER_RIVER} simulated ones.",
                f"The starting points scored, as shares of the result: {ranking}.",
                f"In the search, running dry was charged {1 + scorer.extra:.2f} times its cost.",
            ),
        )

    def _anneal(
        self, stage: str, starts: Mapping[str, SiteDraft], scorer: Scorer, steps: int
    ) -> dict[str, SiteDraft]:
        steps, done = (
            steps * (self.effort.site_steps_factor if len(self.cases) > 1 else 1),
            count(1),
        )

        def on_step() -> None:
            self.progress(stage, next(done), steps * len(starts))

        return {
            name: anneal(start, scorer, steps, f"{self.seed} {stage} {name}", on_step)
            for name, start in starts.items()
        }


def _rate_draft(scorer: Scorer, figures: RateFigures) -> SiteDraft:
    return cut_to_size(SiteDraft.of(rate_rule(it, figures) for it in scorer.constraints), scorer)


def _tuned_rate_rule(scorer: Scorer) -> SiteDraft:
    figures = RateFigures()
    for name, values in [*RATE_CHOICES.items()] * 2:
        tried = [figures, *(figures._replace(**{name: value}) for value in values)]
        drafts = [_rate_draft(scorer, each) for each in tried]
        figures = tried[drafts.index(_best(drafts, scorer))]
    return _rate_draft(scorer, figures)


def _best(drafts: list[SiteDraft], scorer: Scorer) -> SiteDraft:
    return reduce(lambda best, it: it if scorer.is_within(it, 0, of=best) else best, drafts)


def _read(
    site: list[RuleConstraints], starts: Sequence[Start], real: TrialYears
) -> tuple[Draft, ...]:
    """Of trees, only the leaves are kept that decide most in the real years."""
    trees = [{} if isinstance(start, ReorderRule) else start for start in starts]
    surveys = real.simulator.survey(real.simulator.forest(trees), safety_net=False)
    return tuple(
        rule_draft(constraints, start)
        if isinstance(start, ReorderRule)
        else draft_from(constraints, start, survey.leaf_hits)
        for constraints, start, survey in zip(site, starts, surveys, strict=True)
    )
