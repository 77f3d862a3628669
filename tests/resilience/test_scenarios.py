from datetime import date

import numpy as np
import pytest

from policies.errors import InputError
from policies.river.levels import LevelHistory
from resilience.scenarios import build_scenarios
from tests.support.cases import REFERENCE_CASE

TARIFF = REFERENCE_CASE.tariff


def three_years():
    """2019 is calm, 2020 (a leap year) costs 205 instead of 115, and in 2021 barges stop."""
    return LevelHistory(date(2019, 1, 1), np.repeat([200.0, 140.0, 50.0], [365, 366, 365]))


def test_each_year_is_a_scenario_of_365_days_priced_by_the_tariff():
    scenarios = build_scenarios(three_years(), TARIFF)

    assert scenarios.names == ("2019", "2020", "2021")
    assert scenarios.rate_factor[1] == pytest.approx([205 / 115] * 365)
    assert scenarios.stopped.sum(axis=1).tolist() == [0, 0, 365]


def test_a_recombined_year_takes_each_quarter_from_the_year_in_its_name():
    scenarios = build_scenarios(three_years(), TARIFF, count=20, seed=1)

    assert len(scenarios) == 20
    for name, factors in zip(scenarios.names[3:], scenarios.rate_factor[3:], strict=True):
        sources = [scenarios.rate_factor[int(year) - 2019, 0] for year in name.split("/")]
        assert factors.tolist() == np.repeat(sources, [90, 91, 92, 92]).tolist()


def test_the_seed_decides_the_recombinations():
    first, again, other = (build_scenarios(three_years(), TARIFF, 9, s).names for s in (1, 1, 2))

    assert first == again != other


def test_a_short_gap_is_closed_and_a_long_one_costs_its_year():
    history = three_years()
    history.levels_cm[10:13] = history.levels_cm[400:420] = np.nan

    scenarios = build_scenarios(history, TARIFF)

    assert (scenarios.real_years, scenarios.skipped_years) == ((2019, 2021), (2020,))


def test_a_history_without_a_complete_year_is_refused():
    with pytest.raises(InputError, match="no complete calendar year"):
        build_scenarios(three_years().between(date(2019, 6, 1), date(2020, 6, 1)), TARIFF)


def test_fewer_scenarios_than_real_years_are_refused():
    with pytest.raises(InputError, match="has 3 complete years"):
        build_scenarios(three_years(), TARIFF, count=2)
