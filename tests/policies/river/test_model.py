import json
from datetime import date

import numpy as np
import pytest

from policies.errors import InputError
from policies.river.levels import LevelHistory
from policies.river.simulation import simulate_histories, simulate_history, simulate_paths
from policies.rules.policy_format import policy_from_json, policy_to_json
from tests.support.policies import policy_with, small_river_model, synthetic_history


def test_the_model_survives_its_file_unchanged():
    policy = policy_with({})

    assert policy_from_json(policy_to_json(policy), "policy.json").river == policy.river


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda river: river.update(kind="neural"), "river.kind: .*quantile_regression"),
        (lambda river: river["season"].pop(), "season must hold 5 numbers"),
        (lambda river: river["scale"].update(unit_cm=0), "unit_cm is 0"),
        (lambda river: river["leads"].reverse(), "expected them to rise"),
        (lambda river: river["leads"].clear(), "expected them to rise"),
        (lambda river: river["leads"][2]["shape"].reverse(), r"leads\[3\]: shape must rise"),
        (lambda river: river["leads"][0].update(median=[1e9] * 9), "median must hold 9 numbers"),
        (lambda river: river["leads"][0].update(persistence=2), "persistence is 2"),
    ],
)
def test_a_model_broken_by_hand_is_refused(spoil, message):
    document = json.loads(policy_to_json(policy_with({})))
    spoil(document["river"])

    with pytest.raises(InputError, match=message):
        policy_from_json(json.dumps(document), "policy.json")


def test_the_seed_decides_the_simulated_river():
    first, again, other = (
        simulate_history(small_river_model(), date(2020, 1, 1), date(2020, 3, 31), seed)
        for seed in (1, 1, 2)
    )

    assert (first.first_day, first.last_day) == (date(2020, 1, 1), date(2020, 3, 31))
    assert first.by_day() == again.by_day() != other.by_day()


def test_simulated_years_resemble_the_fitted_ones_and_hold_worse_droughts():
    fitted = synthetic_history(8).levels_cm
    rivers = simulate_histories(small_river_model(), date(2020, 1, 1), date(2021, 12, 31), 50, 0)
    simulated = np.concatenate([river.levels_cm for river in rivers])

    chances = [0.25, 0.5, 0.75]
    assert 0.6 < np.quantile(simulated, 0.05) / np.quantile(fitted, 0.05) < 0.95
    assert np.quantile(simulated, 0.95) < 1.4 * np.quantile(fitted, 0.95)
    assert np.quantile(simulated, chances) == pytest.approx(np.quantile(fitted, chances), rel=0.2)
    assert np.corrcoef(simulated[7:], simulated[:-7])[0, 1] > 0.45


def test_paths_go_on_from_the_history_given():
    def paths(level_cm):
        history = LevelHistory(date(2026, 7, 1), np.full(40, level_cm))
        return simulate_paths(small_river_model(), history, 21, 200, np.random.default_rng(0))

    dry, wet = paths(40.0), paths(300.0)

    assert dry.shape == (200, 21)
    assert np.median(dry[:, 0]) == pytest.approx(40, abs=5)
    assert np.median(dry[:, -1]) < np.median(wet[:, -1]) - 50
