from datetime import date

from advisor.approval.policy_files import read_policy
from advisor.site.site import STARTER_POLICY
from policies.rules.policy_format import is_as_trained
from tests.support.cases import REFERENCE_CASE
from tests.support.known_answers import real_history
from tests.support.sound_rules import assert_sensible_at_the_extremes, assert_small_round_and_alive
from training.train import levels_checksum

STARTER = read_policy(STARTER_POLICY)


def test_it_is_what_the_default_training_wrote_for_the_reference_case():
    assert is_as_trained(STARTER)
    assert (STARTER.training.method, STARTER.training.simulated_history) == ("search", False)
    assert STARTER.case.differences(REFERENCE_CASE) == []


def test_it_has_no_absurd_rule_even_at_levels_that_history_never_saw():
    assert_small_round_and_alive(STARTER)
    assert_sensible_at_the_extremes(STARTER)


def test_it_was_trained_on_the_real_years_and_not_on_the_demos():
    real = real_history("2000").between(date(2000, 1, 1), date(2025, 12, 31))

    assert STARTER.training.levels_sha256 == levels_checksum(real)
