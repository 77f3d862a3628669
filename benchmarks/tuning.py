"""The published tuning, 10 generations of 100 on 5 folds, beside the plain way to do it.

Run: python -m benchmarks.tuning [LEVELS.csv] [--workers N]

Targets: under 30 s, and 100 times faster per candidate than fitting its trees on each fold and
calling scikit-learn's `predict` day by day. That baseline still has the compiled guards.
"""

import argparse
import time
from datetime import date

import numpy as np

from benchmarks.case_study import FIRST_DAY, case_study
from policies.river.model import RiverModel
from training.backtest.planners import ClassifierPlanner, RiverRecord
from training.cddt.classifiers import GRID, TreeSettings, fit_classifier
from training.cddt.folds import FOLDS
from training.cddt.tuning import PUBLISHED, TrainingSet, prepare_training_set, tune
from training.river.fitting import fit_river_model
from training.simulation.plant import Plant
from training.simulation.window import Window

LAST_TRAINING_DAY = date(2021, 12, 31)
BASELINE_CANDIDATES = 5


def plain_cost_eur(
    training_set: TrainingSet, river: RiverRecord, model: RiverModel, rng: np.random.Generator
) -> float:
    """One random candidate's fitness, with nothing kept from any other."""
    window, total_eur = training_set.validation.window, 0.0
    settings = {
        name: TreeSettings(*(values[rng.integers(len(values))] for values in GRID))
        for name in training_set.folded
    }
    for fold in range(FOLDS):
        classifiers = {
            name: fit_classifier(rows.without(fold), settings[name], seed=0)
            for name, rows in training_set.folded.items()
        }
        plant = Plant(window)
        planner = ClassifierPlanner(classifiers=classifiers, model=model, trained=window.period)
        planner.play(plant, window.last_day, river)
        total_eur += plant.outcome().costs.total_eur
    return total_eur / FOLDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=2)
    arguments, case, levels = case_study(parser)
    river = RiverRecord(levels.between(FIRST_DAY, LAST_TRAINING_DAY))
    window = Window.of(case, river.levels, FIRST_DAY, LAST_TRAINING_DAY)
    model = fit_river_model(river.levels)
    table = river.table(model, case, window.period)

    started = time.perf_counter()
    training_set = prepare_training_set(window, table, seed=0)
    labelled, cpu_started = time.perf_counter(), time.process_time()
    tune(training_set, PUBLISHED.evolution, seed=0, workers=arguments.workers)
    tuning_seconds, cpu_seconds = time.perf_counter() - labelled, time.process_time() - cpu_started

    rng, cpu_started = np.random.default_rng(0), time.process_time()
    for _ in range(BASELINE_CANDIDATES):
        plain_cost_eur(training_set, river, model, rng)
    plain_seconds = (time.process_time() - cpu_started) / BASELINE_CANDIDATES

    rows = len(next(iter(training_set.labelling.by_type.values())))
    each_seconds = cpu_seconds / (PUBLISHED.evolution.generations * PUBLISHED.evolution.population)
    print(f"Labelling {rows:,} days: {labelled - started:.1f} s")
    print(f"Tuning, {arguments.workers} workers: {tuning_seconds:.1f} s ({cpu_seconds:.1f} s CPU)")
    print(f"CPU per candidate: {1000 * each_seconds:.1f} ms")
    print(f"The same by refitting and predicting day by day: {1000 * plain_seconds:,.0f} ms")
    print(f"Times faster: {plain_seconds / each_seconds:,.0f}")


if __name__ == "__main__":
    main()
