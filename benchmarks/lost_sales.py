"""The default training on a published case whose optimum is known, at several settings.

Run: python -m benchmarks.lost_sales [--seed N]

It is the lost-sales test bed of Zipkin (2008): Poisson demand of 5 a day, holding at 1, and no
river. The optimum comes from value iteration here. The trees play 220 years of fresh demand.
"""

import argparse
from statistics import fmean

import numpy as np
from scipy.stats import poisson

from advisor.approval.policy_files import read_policy
from advisor.commands.context import text_table
from advisor.site.site import STARTER_POLICY
from benchmarks.reference import TESTED, TRAINED, cases_of, verdict
from policies.river.simulation import simulate_history
from training.backtest.planners import RiverRecord
from training.backtest.recorded import recorded
from training.backtest.site import play_policies
from training.simulation.window import Window
from training.train import train_policy

SETTINGS = ((4, 4), (2, 19), (1, 4), (3, 9), (4, 39), (2, 1))  # lead days, and a lost unit's cost
FLOOR, AIM = 1.05, 1.02
DEMAND, DRAWS = 5, 20
MOST_STOCK, MOST_ORDERED = 50, 14

CONFIG = """
[mail]
sender = "advisor@example.org"
recipients = ["planner@example.org"]
[calendar]
order_days = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
[materials.1]
unit = "t"
demand_per_day = 5
usage_spread = 0.447
usage_persistence = 0
capacity = 100
opening_stock = 20
holding_eur_per_tonne_day = 1
shortage_eur_per_tonne = {lost_eur}
closing_credit_eur_per_tonne = 0
[materials.1.order_types.truck]
mode = "truck"
quantity = 1
lead_days = {lead_days}
eur_per_tonne = 0
most_per_day = 20
"""


def optimum_eur(lead_days: int, lost_eur: float) -> float:
    """A day's least mean cost. The state is the stock and the loads of the days until the lead."""
    stocks, demands = np.arange(MOST_STOCK + 1), np.arange(3 * MOST_STOCK)
    chances, change = poisson.pmf(demands, DEMAND), stocks[:, None] - demands
    day_eur = (change.clip(0) + lost_eur * (-change).clip(0)) @ chances
    leaves = np.array([np.bincount(row, chances, len(stocks)) for row in change.clip(0)])
    tomorrow = np.minimum(stocks[:, None] + np.arange(MOST_ORDERED + 1), MOST_STOCK)
    values = np.zeros((len(stocks), *[MOST_ORDERED + 1] * (lead_days - 1)))
    while True:
        ahead = np.tensordot(leaves, values[tomorrow], 1).min(axis=-1)
        gains = (ahead.T + day_eur).T - values
        if np.ptp(gains) < 1e-4:
            return float(gains.mean())
        values += 0.9 * gains  # damped, so that it cannot swing for ever


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed, rows, shares = parser.parse_args().seed, [], []
    levels = simulate_history(read_policy(STARTER_POLICY).river, TRAINED.first, TESTED.last, 0)
    for lead_days, lost_eur in SETTINGS:
        (case,) = cases_of(CONFIG.format(lead_days=lead_days, lost_eur=lost_eur)).values()
        policy = train_policy(case, levels, TRAINED.first, TRAINED.last, seed=seed)
        window = Window.of(case, levels, TESTED.first, TESTED.last)
        demands = np.random.default_rng(1).poisson(DEMAND, (DRAWS, window.days))
        windows = (recorded(window, list(own / DEMAND), {}) for own in demands)
        played = (play_policies([policy], [it], RiverRecord(levels))[0] for it in windows)
        eur = fmean(outcome.costs.total_eur for outcome in played) / window.days
        best_eur = optimum_eur(lead_days, lost_eur)
        shares.append(eur / best_eur)
        rows.append(
            [f"{lead_days}", f"{lost_eur}", *(f"{x:.3f}" for x in (best_eur, eur, shares[-1]))]
        )
    print(text_table(["Lead days", "A lost unit", "Optimum", "Trees", "Share"], rows))
    print(verdict("Floor", max(shares), FLOOR), verdict("Aim", max(shares), AIM))


if __name__ == "__main__":
    main()
