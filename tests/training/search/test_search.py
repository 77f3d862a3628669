from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from policies.rules.features import RIVER_FEATURES
from policies.rules.trees import Split
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import ALWAYS, NEVER, small_river_model, synthetic_history
from training.river.features import RiverTable
from training.search.annealing import anneal
from training.search.constraints import RuleConstraints
from training.search.pruning import draft_from, pruned
from training.search.reasons import Limit, SiteDraft
from training.search.scoring import Scorer
from training.search.years import trials
from training.simulation.simulator import Simulator
from training.simulation.window import Window

RULES = RuleConstraints(REFERENCE_CASE)
LARGE, REGULAR, RAIL = REFERENCE_CASE.order_types
IN_TIME = (RULES.just_in_time(REGULAR),)


def draft_of(large=(), regular=()):
    return RULES.reasons(LARGE, large), RULES.reasons(REGULAR, regular), ()


def alone(draft):
    return SiteDraft((draft,), (1.0,))


@pytest.fixture(scope="module")
def years():
    return trials(small_river_model(), synthetic_history(3), [REFERENCE_CASE], rivers=6, seed=0)


@pytest.fixture(scope="module")
def scorer(years):
    scorer = Scorer([RULES], years)
    scorer.gauge(alone(draft_of(regular=[IN_TIME])))
    return scorer


def test_some_years_have_other_prices_and_the_real_ones_never(years):
    rail_eur = [it.simulator.world.windows[0].case.order_type("rail").eur_per_teu for it in years]

    assert set(rail_eur) == {241.5, 3 * 241.5}
    assert rail_eur[-1] == 241.5


def test_pruning_keeps_the_leaves_that_fired_and_the_tests_that_make_sense():
    only_in_week_30 = Split("week", 30, Split("position_days", 24.6, ALWAYS, NEVER), NEVER)
    in_droughts = Split("level_cm", 81.3, only_in_week_30, Split("month", 3, ALWAYS, NEVER))
    trees = {"large": NEVER, "regular": in_droughts, "rail": NEVER}

    draft = draft_from(RULES, trees, {"large": [9], "regular": [9, 9, 9, 0, 9], "rail": [9]})

    reason = Limit("cost_percent", 100, True), Limit("spare_days", 4, True)
    assert draft == ((), (reason,), ())


def test_pruning_cuts_a_limit_that_only_does_harm(scorer):
    picky = draft_of(regular=[(*IN_TIME, Limit("level_cm", 400, False))])

    assert pruned(alone(picky), scorer) == alone(draft_of(regular=[IN_TIME]))


def test_the_search_finds_its_way_from_rail_alone_to_barges(scorer):
    found = anneal(alone(draft_of()), scorer, 200, "seed", lambda: None)

    assert scorer.score(found) < scorer.score(alone(draft_of(regular=[IN_TIME]))) + 0.02
    assert scorer.score(found) < scorer.score(alone(draft_of())) - 0.1
    assert scorer.fits(found)


@given(st.lists(st.tuples(st.booleans(), st.integers(1, 40)), min_size=4, max_size=20))
def test_buying_ahead_never_crowds_out_the_rail_order_that_closes_a_gap(spells):
    """Rates that leap between a stop and a bargain are the worst case."""
    rates = np.concatenate([np.full(days, 1150.0 if dear else 115.0) for dear, days in spells])
    rates = np.pad(rates, (0, 60), mode="edge")
    history = synthetic_history(3)
    window = Window.of(REFERENCE_CASE, history, date(2000, 1, 1), history.day(len(rates) - 1))
    table = RiverTable(np.tile(rates[:, None], len(RIVER_FEATURES)))

    greedy = RULES.trees(draft_of(large=[()], regular=[()]))

    assert Simulator(window, table).costs(greedy, safety_net=True).shortage_teu == 0
