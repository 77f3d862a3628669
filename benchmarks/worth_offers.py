"""Whether the offers that `worth` says to take saved money, on years that the policy never saw.

Run: python -m benchmarks.worth_offers LEVELS.csv PLANT [--policy FILE ...]

Every sixth Monday from 2015 to 2026, the first material is offered three days' demand, sure to
come in four days, at several multiples of its rail rate. The answer comes from 100 rivers. What it
really saved is a backtest of 90 days with the load and without, on the real river: the mean of ten
draws of usage and delays. Exits 1 unless the offers taken saved money.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from advisor.commands.context import text_table
from benchmarks.past_mornings import FIRST, PastPlant
from policies.day.opening import Opening
from policies.terms.calendar import DAY, Period, days_from
from training.simulation.accounting import played_costs
from training.worth.appraisal import Appraiser
from training.worth.offers import ExtraLoad
from training.worth.question import Futures
from training.worth.result import Worth

DAYS, DRAWS, RIVERS = 90, 10, 100
TIMES_RAIL = (0.25, 0.5, 1, 1.5, 2.5)


def offers(plant: PastPlant) -> Iterator[tuple[Worth, float]]:
    """Each answer, and what the offer saved."""
    material, last = plant.materials[0], plant.levels.last_day
    case, works = material.case, plant.works(Period(FIRST, last), 0)
    rail_eur = case.price_basis(case.order_type("rail")).eur_per_teu or 0.0
    mondays = [day for day in days_from(FIRST, last - timedelta(DAYS)) if day.weekday() == 0]
    for day in mondays[::6]:
        plant.follow(works, day)
        starts, period = tuple(plant.starts(works)), Period(day, day + timedelta(DAYS - 1))
        offer = ExtraLoad(quantity_teu=3 * case.demand.teu_per_day, due=day + timedelta(4))
        futures = Futures(river=plant.river(day), starts=starts, rivers=RIVERS, seed=works.today)
        worth = Appraiser(futures).worth(material.number, offer)
        own, *others = (start.opening for start in starts)
        taken = replace(own, deliveries=(*own.deliveries, offer.load(case, day)))
        without_eur, with_eur = (_cost_eur(plant, period, [it, *others]) for it in (own, taken))
        for times in TIMES_RAIL:
            price_eur = times * rail_eur * offer.quantity_teu
            yield replace(worth, price_eur=price_eur), without_eur - with_eur - price_eur


def _cost_eur(plant: PastPlant, period: Period, openings: list[Opening]) -> float:
    total_eur = 0.0
    for works in (plant.works(period, draw, openings) for draw in range(DRAWS)):
        plant.follow(works, period.last + DAY)
        total_eur += sum(it.total_eur for it in map(played_costs, works.world.windows, works.days))
    return total_eur / DRAWS


def main() -> None:
    made = list(offers(PastPlant.from_arguments(argparse.ArgumentParser(description=__doc__))))
    rows, saved_eur = [], {}
    for answer in ("take", "too_close", "leave"):
        chosen = [(worth.saving_eur or 0.0, came) for worth, came in made if worth.answer == answer]
        stated_eur, came_eur = np.reshape(chosen, (-1, 2)).T
        saved_eur[answer] = came_eur.sum()
        sums = (f"{eur.sum():,.0f}" for eur in (stated_eur, came_eur))
        rows.append([answer, len(chosen), *sums, int(np.sum(came_eur > 0))])
    print(text_table(("Answer", "Offers", "Stated saving, EUR", "Saved, EUR", "That paid"), rows))
    if saved_eur["take"] <= 0:
        sys.exit("The offers that it said to take saved nothing.")


if __name__ == "__main__":
    main()
