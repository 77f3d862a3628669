from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from policies.day.features import COLUMNS
from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.terms.calendar import WEEKDAYS, Calendar, Period
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import small_river_model, synthetic_history
from training.cddt.folds import FOLDS, validation_period
from training.cddt.genetic import Evolution, evolve
from training.cddt.labels import label
from training.cddt.tuning import Effort, prepare_training_set, train_cddt
from training.river.features import river_feature_table
from training.simulation.window import Window

HISTORY = synthetic_history(4, seed=2)
SMALL = Effort(label_windows=15, evolution=Evolution(generations=2, population=6, tournament=2))


def years(history=HISTORY, case=REFERENCE_CASE):
    days = history.first_day, history.last_day
    table = river_feature_table(small_river_model(), history, case, *days)
    return Window.of(case, history, *days), table


def test_on_a_calm_river_the_labels_are_just_in_time_barges():
    calm = LevelHistory(date(2000, 1, 1), np.full(400, 250.0))

    labelling = label(*years(calm), windows=10, rng=np.random.default_rng(0))

    regular = labelling.by_type["regular"]
    assert regular.features[regular.ordered, COLUMNS["position_days"]].max() == 20
    assert regular.days.max() <= calm.last_day.toordinal() - 21 - 35


def test_days_off_give_no_labels():
    case = replace(REFERENCE_CASE, calendar=Calendar(order_days=WEEKDAYS[:5]))

    labelling = label(*years(case=case), windows=3, rng=np.random.default_rng(0))

    weekdays = {date.fromordinal(day).weekday() for day in labelling.by_type["rail"].days}
    assert weekdays == {0, 1, 2, 3, 4}


def test_a_lesson_has_three_noes_to_a_yes_whole_weeks_in_folds_and_no_validation_day():
    training_set = prepare_training_set(*years(), seed=0, label_windows=15)

    assert training_set.validation.window.period == Period(date(2002, 1, 1), date(2003, 12, 31))
    for name, rows in training_set.folded.items():
        yes = training_set.labelling.by_type[name].ordered.sum()
        assert (rows.labels.ordered.sum(), len(rows.labels)) == (yes, 4 * yes)
        assert rows.labels.days.max() < date(2002, 1, 1).toordinal()
        weeks = [date.fromordinal(day).isocalendar()[:2] for day in rows.labels.days]
        assert len(set(zip(weeks, rows.fold, strict=True))) == len(set(weeks))
    assert set(training_set.folded["regular"].fold) == set(range(FOLDS))


def test_the_seed_decides_the_trees_and_the_number_of_workers_does_not():
    window, table = years()
    stages = []

    alone = train_cddt(window, table, seed=1, effort=SMALL, progress=lambda *at: stages.append(at))

    assert train_cddt(window, table, seed=1, effort=SMALL, workers=2) == alone
    assert train_cddt(window, table, seed=2, effort=SMALL).trees != alone.trees
    assert stages[14] == ("Labelling", 15, 15)
    assert stages[-1] == ("Tuning the trees", 3, 3)


def test_under_three_years_are_refused():
    window = Window.of(REFERENCE_CASE, HISTORY, date(2001, 3, 1), date(2003, 12, 31))

    with pytest.raises(InputError, match="too short to learn from"):
        validation_period(window)


def test_evolution_finds_what_as_many_random_draws_would_miss():
    sizes = []

    def costs(generation):
        sizes.append(len(generation))
        return [float(np.count_nonzero(genome)) for genome in generation]

    # One random genome in 4**10 costs nothing, and only 1,100 are tried.
    best = evolve([4] * 10, costs, Evolution(), np.random.default_rng(0))

    assert best == ((0,) * 10, 0)
    assert sizes == [100] * 11
