"""CDDT from end to end: label, fold, tune all trees' settings on simulated cost, and refit."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from joblib import Parallel, delayed

from policies.day.forest import flatten
from policies.day.opening import Opening
from policies.rules.trees import Leaf, Node
from policies.terms.calendar import Period
from training.cddt.classifiers import GRID, GrownTree, TreeSettings, export_tree, fit_classifier
from training.cddt.folds import FOLDS, FoldedLabels, fold_labels, validation_period
from training.cddt.genetic import Evolution, Genome, evolve
from training.cddt.labels import MILP_GAP, Labelling, label
from training.perfect.solve import Solver
from training.progress import Progress, silent
from training.river.features import RiverTable
from training.simulation.packing import joined, packed_forest
from training.simulation.simulator import Simulator
from training.simulation.window import Window


@dataclass(frozen=True, kw_only=True)
class Effort:
    """The work does not grow with the years given: the windows just lie further apart."""

    label_windows: int
    evolution: Evolution
    milp_gap: float = MILP_GAP  # if a MILP solver is asked for


# The source had 19,464 rows for each order type, and a window gives 105 on average.
PUBLISHED = Effort(label_windows=185, evolution=Evolution())
# For trees that only start a search.
QUICK = Effort(
    label_windows=60, evolution=Evolution(generations=3, population=12, tournament=3), milp_gap=0.05
)


@dataclass(frozen=True, kw_only=True)
class TrainingSet:
    """What CDDT and the `ml-` benchmarks all learn from."""

    labelling: Labelling
    folded: dict[str, FoldedLabels]  # by order type
    validation: Simulator


@dataclass(frozen=True, kw_only=True)
class CddtResult:
    trees: dict[str, Node]  # to be run without the safety net
    settings: dict[str, TreeSettings]
    validation: Period
    validation_eur: float  # the mean over the folds' trees
    notes: tuple[str, ...]


def train_cddt(
    window: Window,
    river: RiverTable,
    *,
    seed: int,
    effort: Effort = PUBLISHED,
    validation: Period | None = None,
    workers: int = 1,
    solver: Solver = "auto",
    progress: Progress = silent,
) -> CddtResult:
    """`window` holds labelled and validation years alike. `workers` changes only the time."""
    training_set = prepare_training_set(
        window,
        river,
        seed=seed,
        label_windows=effort.label_windows,
        validation=validation,
        solver=solver,
        milp_gap=effort.milp_gap,
        progress=progress,
    )
    return tune(training_set, effort.evolution, seed=seed, workers=workers, progress=progress)


def prepare_training_set(
    window: Window,
    river: RiverTable,
    *,
    seed: int,
    label_windows: int = PUBLISHED.label_windows,
    validation: Period | None = None,
    solver: Solver = "auto",
    milp_gap: float = MILP_GAP,
    progress: Progress = silent,
) -> TrainingSet:
    """Label the days before `validation`, which is by default the last two years."""
    validation = validation or validation_period(window)
    start, stop = window.index(validation.first), window.index(validation.last) + 1
    rng = np.random.default_rng([seed, 0])
    before = window.part(window.first_day, validation.first - timedelta(1), window.opening)
    labelling = label(
        before,
        river[:start],
        windows=label_windows,
        rng=rng,
        solver=solver,
        milp_gap=milp_gap,
        progress=progress,
    )
    held_out = window.part(
        validation.first, validation.last, Opening(window.case.opening_stock_teu)
    )
    return TrainingSet(
        labelling=labelling,
        folded=fold_labels(labelling, window.case, rng),
        validation=Simulator(held_out, river[start:stop]),
    )


def tune(
    training_set: TrainingSet,
    evolution: Evolution,
    *,
    seed: int,
    workers: int = 1,
    progress: Progress = silent,
) -> CddtResult:
    fitness, rounds = (
        _Fitness(training_set, seed, workers),
        iter(range(1, evolution.generations + 2)),
    )

    def costs(generation: list[Genome]) -> list[float]:
        found = fitness.costs(generation)
        progress("Tuning the trees", next(rounds), evolution.generations + 1)
        return found

    progress("Tuning the trees", 0, evolution.generations + 1)
    choices = [len(values) for values in GRID] * len(training_set.folded)
    best, cost_eur = evolve(choices, costs, evolution, np.random.default_rng([seed, 1]))
    settings = fitness.settings(best)
    inexact = training_set.labelling.inexact_windows
    return CddtResult(
        trees={
            name: export_tree(fit_classifier(rows.labels, settings[name], seed))
            for name, rows in training_set.folded.items()
        },
        settings=settings,
        validation=training_set.validation.window.period,
        validation_eur=cost_eur,
        notes=(f"{inexact} label windows were solved closely, not exactly.",) if inexact else (),
    )


class _Fitness:
    """A genome's cost on the validation years, averaged over the folds. Nothing is done twice."""

    def __init__(self, training_set: TrainingSet, seed: int, workers: int) -> None:
        self._training_set, self._seed, self._workers = training_set, seed, workers
        self._rows = {
            name: [rows.without(fold) for fold in range(FOLDS)]
            for name, rows in training_set.folded.items()
        }
        self._grown: dict[tuple[str, TreeSettings], list[GrownTree]] = {}
        self._costs: dict[Genome, float] = {}

    def settings(self, genome: Genome) -> dict[str, TreeSettings]:
        genes = np.reshape(genome, (-1, len(GRID)))
        return {
            name: TreeSettings(*(values[place] for values, place in zip(GRID, own, strict=True)))
            for name, own in zip(self._rows, genes, strict=True)
        }

    def costs(self, generation: list[Genome]) -> list[float]:
        new = {genome: self.settings(genome) for genome in generation if genome not in self._costs}
        wanted = {(name, own.unstopped) for each in new.values() for name, own in each.items()}
        missing = list(wanted - self._grown.keys())
        # Fitting releases the GIL, and threads need not copy the rows.
        grown = Parallel(self._workers, require="sharedmem")(
            delayed(self._grow)(*key) for key in missing
        )
        self._grown.update(zip(missing, grown, strict=True))
        self._costs.update({genome: self._cost(settings) for genome, settings in new.items()})
        return [self._costs[genome] for genome in generation]

    def _grow(self, name: str, settings: TreeSettings) -> list[GrownTree]:
        return [GrownTree(rows, settings, self._seed) for rows in self._rows[name]]

    def _cost(self, settings: dict[str, TreeSettings]) -> float:
        total_eur, validation = 0.0, self._training_set.validation
        no_cut = [packed_forest(flatten([Leaf(order=False)]))] * bool(validation.window.case.cut)
        for fold in range(FOLDS):
            grown = (self._grown[name, it.unstopped][fold].cut(it) for name, it in settings.items())
            total_eur += validation.costs(joined([*grown, *no_cut]), safety_net=False).total_eur
        return total_eur / FOLDS
