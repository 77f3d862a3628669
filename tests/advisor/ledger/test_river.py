from datetime import date, datetime

import pytest

from advisor.ledger.ledger import Ledger
from feeds.river.readings import BERLIN, Reading, Rejected

DAY = date(2026, 10, 1)


def at(hour, day=1):
    return datetime(2026, 10, day, hour, tzinfo=BERLIN)


@pytest.fixture
def river(tmp_path):
    with Ledger(tmp_path / "ledger.sqlite", "kaub") as ledger:
        yield ledger.river


def test_the_five_oclock_reading_beats_the_file_which_beats_another_hour(river):
    river.add_readings([Reading(at(9), 3)])
    assert river.levels()[DAY].level_cm == 3
    river.add_levels({DAY: -5}, "file")
    assert river.levels()[DAY].level_cm == -5
    river.add_readings([Reading(at(5), 0)])
    assert river.levels()[DAY].level_cm == 0


def test_without_a_level_today_the_newest_reading_before_it_stands_in(river):
    river.add_readings([Reading(at(5), 10), Reading(at(22), 14), Reading(at(5, day=3), 99)])
    level = river.last_good_level(date(2026, 10, 2))
    assert (level.day, level.level_cm, level.measured_at) == (DAY, 14, at(22))


def test_a_reading_exposed_as_a_spike_stops_being_the_days_level(river):
    river.add_readings([Reading(at(4), 10), Reading(at(5), 60)])
    river.add_readings([], [Rejected(at(5), 60, "a lone spike")])
    assert river.levels()[DAY].level_cm == 10


def test_a_sentinel_served_later_does_not_undo_a_good_reading(river):
    river.add_readings([Reading(at(5), 10)])
    river.add_readings([], [Rejected(at(5), 99999, "out of range")])
    assert river.levels()[DAY].level_cm == 10


def test_a_simulated_level_is_never_a_mornings_level(river):
    river.add_levels({DAY: 200}, "simulated")
    assert river.last_good_level(DAY) is None
