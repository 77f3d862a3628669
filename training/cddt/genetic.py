"""The genetic algorithm (Müllerklein 2025, Algorithm 2)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

# For each setting, the place of its value in the grid.
Genome = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Evolution:
    generations: int = 10
    population: int = 100
    tournament: int = 6
    mutation: float = 0.1  # the chance for each gene of a child


def evolve(
    choices: Sequence[int],
    costs: Callable[[list[Genome]], list[float]],
    evolution: Evolution,
    rng: np.random.Generator,
) -> tuple[Genome, float]:
    """The cheapest of the last generation, and its cost. `choices` counts each gene's values.

    `costs` gets one whole generation at a time, so that it can spread the work.
    """
    population = [tuple(rng.integers(choices).tolist()) for _ in range(evolution.population)]
    fitness = np.array(costs(population))
    for _ in range(evolution.generations):
        offspring: list[Genome] = []
        while len(offspring) < evolution.population:
            rivals = rng.integers(len(population), size=(2, evolution.tournament))
            mother, father = (population[drawn[fitness[drawn].argmin()]] for drawn in rivals)
            child = np.where(rng.random(len(choices)) < 0.5, mother, father)
            mutates = rng.random(len(choices)) < evolution.mutation
            child = np.where(mutates, rng.integers(choices), child)
            offspring += [mother, father, tuple(child.tolist())]
        population = offspring[: evolution.population]
        fitness = np.array(costs(population))
    best = int(fitness.argmin())
    return population[best], float(fitness[best])
