"""Walking forward: on each 1 January a policy is trained anew, and takes over the same store."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

from joblib import Parallel, delayed

from policies.errors import InputError
from policies.terms.calendar import Period
from training.backtest.learning import LearningOptions, fixed_planner, learn, years_before
from training.backtest.names import FIXED_RULES, LEARNERS, SEEDED
from training.backtest.planners import Planner, RiverRecord
from training.progress import Progress, silent
from training.simulation.accounting import Outcome
from training.simulation.plant import Plant
from training.simulation.window import Window
from training.suitability import training_levels


@dataclass(frozen=True, kw_only=True)
class Walk:
    """One policy with one seed, over all the years."""

    policy: str
    seed: int | None  # None where chance has no part
    planners: tuple[Planner, ...]  # one for each year; none for `perfect`
    outcome: Outcome


def calendar_years(period: Period) -> list[Period]:
    """The first and the last may be part of a year."""
    return [
        Period(max(date(year, 1, 1), period.first), min(date(year, 12, 31), period.last))
        for year in range(period.first.year, period.last.year + 1)
    ]


def play_years(window: Window, planners: tuple[Planner, ...], river: RiverRecord) -> Outcome:
    plant = Plant(window)
    for year, planner in zip(calendar_years(window.period), planners, strict=True):
        planner.play(plant, year.last, river)
    return plant.outcome()


def walk_forward(
    policies: tuple[str, ...],
    window: Window,
    river: RiverRecord,
    *,
    seeds: int,
    options: LearningOptions,
    train_from: date | None = None,
    progress: Progress = silent,
) -> list[Walk]:
    """Seeds count up from `options.seed`. Trainings are spread over its workers."""
    case, years = window.case, calendar_years(window.period)
    runs = [
        (name, seed)
        for name in policies
        for seed in (range(options.seed, options.seed + seeds) if name in SEEDED else [None])
    ]
    lessons = [(name, seed, year) for name, seed in runs if name in LEARNERS for year in years]
    start = _training_start(window, river, train_from) if lessons else window.first_day
    parallel = Parallel(options.workers, return_as="generator", batch_size=1)

    learnt = {}
    jobs = (
        delayed(learn)(
            name,
            case,
            river,
            Period(start, year.first - timedelta(1)),
            replace(options, seed=seed or 0, workers=1),
        )
        for name, seed, year in lessons
    )
    progress("Training", 0, len(lessons))
    for done, planner in enumerate(parallel(jobs), 1):
        learnt[lessons[done - 1]] = planner
        progress("Training", done, len(lessons))

    planners = [
        tuple(
            fixed_planner(name, case) if name in FIXED_RULES else learnt[name, seed, year]
            for year in years
        )
        for name, seed in runs
    ]
    walks: list[Walk] = []
    for outcome in parallel(delayed(play_years)(window, each, river) for each in planners):
        (name, seed), each = runs[len(walks)], planners[len(walks)]
        walks.append(Walk(policy=name, seed=seed, planners=each, outcome=outcome))
        progress("Playing the years", len(walks), len(runs))
    return walks


def _training_start(window: Window, river: RiverRecord, wanted: date | None) -> date:
    """Checked before any work starts. If the first year can be trained for, so can the rest."""
    start = wanted or years_before(river.levels, window.first_day).first
    if start >= window.first_day:
        raise InputError(
            f"Training would start on {start}, which is not before the first test day, "
            f"{window.first_day}. Choose an earlier --train-from."
        )
    try:
        training_levels(window.case, river.levels, start, window.first_day - timedelta(1))
    except InputError as error:
        raise InputError(
            f"The first test year needs earlier years to learn from, so start later. {error}"
        ) from None
    return start
