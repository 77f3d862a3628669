"""How much a 14-day forecast would save with no retraining. The forecasts here are EMULATED.

Run: python -m benchmarks.forecast_sensitivity LEVELS.csv   (Kaub, 2000 to 2025)

An emulated forecast peeks at the levels that came. It shows sensitivity and is never a result.
"""

import argparse
from datetime import date, timedelta
from pathlib import Path
from statistics import NormalDist

import numpy as np

from advisor.commands.context import text_table
from benchmarks.cost_targets import TARGETS
from benchmarks.reference import reference_inputs
from policies.river.fan import PINNED
from policies.river.forecast import FORECAST_CEILING_CM, ForecastIssue, ForecastPeriod
from policies.river.levels import LevelHistory
from policies.river.model import RiverModel
from policies.river.recent import RecentLevels
from policies.rules.policy import Policy
from policies.terms.calendar import Period
from training.baselines.simple_rules import run_sq
from training.river.features import river_feature_table
from training.simulation.simulator import Simulator
from training.simulation.window import Window
from training.train import train_policy

ROWS = 14  # from the day of issue, so the next morning sees 12 days ahead
SKILLS = (0.6, 0.85)


def emulated_issues(
    model: RiverModel, history: LevelHistory, days: Period, skill: float, seed: int
) -> list[ForecastIssue]:
    """One a day, each explaining the share `skill` of the variance that the model leaves.

    The forecaster sees the coming levels through noise, and weighs that against the model.
    """
    last = min(days.last, history.last_day - timedelta(ROWS - 1))
    fan = RecentLevels.of(model, history, days.first, last).fan(np.arange(ROWS))
    deviations = np.array([NormalDist().inv_cdf(chance) for chance in PINNED])
    spread = (fan.below + fan.above) / (deviations[-1] - deviations[0])
    rows = history.index(days.first) + np.arange(len(spread))[:, None] + np.arange(ROWS)
    surprise = model.scale.score(history.levels_cm[rows]) - fan.median
    # Within an issue, the errors of neighbouring days go together.
    walk = np.random.default_rng(seed).normal(size=spread.shape).cumsum(axis=1)
    noise = walk / np.sqrt(np.arange(1, ROWS + 1)) * spread * np.sqrt((1 - skill) / skill)
    median = fan.median + skill * (surprise + noise)
    scores = median[..., None] + (spread * np.sqrt(1 - skill))[..., None] * deviations
    return [
        _issue(days.first + timedelta(number), quantiles_cm)
        for number, quantiles_cm in enumerate(model.scale.level_cm(scores).round().tolist())
    ]


def _issue(issued: date, quantiles_cm: list[list[float]]) -> ForecastIssue:
    periods = (
        ForecastPeriod(
            issued + timedelta(lead),
            issued + timedelta(lead),
            tuple(None if level > FORECAST_CEILING_CM else level for level in row),
        )
        for lead, row in enumerate(quantiles_cm)
    )
    return ForecastIssue(kind="daily", issued=issued, probabilities=PINNED, periods=tuple(periods))


def share_of_sq(
    policy: Policy, history: LevelHistory, days: Period, issues: list[ForecastIssue]
) -> float:
    window = Window.of(policy.case, history, days.first, days.last)
    table = river_feature_table(policy.river, history, policy.case, days.first, days.last, issues)
    costs = Simulator(window, table).costs(policy.trees, safety_net=policy.safety_net)
    return costs.total_eur / run_sq(window).costs.total_eur


def _last_row_error_cm(issues: list[ForecastIssue], history: LevelHistory) -> float:
    rows = [issue.periods[-1] for issue in issues]
    medians = np.array([row.levels_cm[1] for row in rows], dtype=np.float64)
    came = history.levels_cm[[history.index(row.first) for row in rows]]
    return float(np.nanmean(np.abs(medians - came)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("levels", type=Path)
    case, history = reference_inputs(parser.parse_args().levels)
    days = TARGETS[0].tested_on
    policy = train_policy(case, history, history.first_day, days.first - timedelta(1))
    rows = [["none: the river model alone", "", f"{share_of_sq(policy, history, days, []):.3f}"]]
    for skill in SKILLS:
        issues = emulated_issues(policy.river, history, days, skill, seed=0)
        error_cm, share = (
            _last_row_error_cm(issues, history),
            share_of_sq(policy, history, days, issues),
        )
        rows.append([f"EMULATED, skill {skill}", f"{error_cm:.0f} cm", f"{share:.3f}"])
    print(f"The same trees on {days.first} to {days.last}. Emulated figures are not results.")
    print(text_table(["Forecast", "Mean error 12 days ahead", "Share of sq"], rows))


if __name__ == "__main__":
    main()
