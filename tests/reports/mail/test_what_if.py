from policies.briefing.inputs import Level
from reports.mail.what_if import what_if_text
from tests.support.briefings import briefing_of, day, stocked


def rows_of(text):
    return [tuple(map(str.strip, line.split("|"))) for line in text.splitlines() if "|" in line]


def test_both_mornings_stand_side_by_side_and_differences_are_starred():
    today, changed = briefing_of(stocked(70)), briefing_of(stocked(150))

    text = what_if_text(today, changed, ["stock is 150 TEU", "something long " * 20])

    assert ("* Order 20 TEU by rail today", "Nothing to order today") in rows_of(text)
    assert ("* Rail · rule 7: Order 20 TEU", "Rail · rule 8: No order") in rows_of(text)
    assert ("Large barge · rule 1: No order",) * 2 in rows_of(text)
    assert max(map(len, text.splitlines())) <= 100


def test_a_morning_without_advice_can_be_compared():
    dead = briefing_of(stocked(70), level=Level(day=day(-5), level_cm=90, source="gauge"))

    rows = rows_of(what_if_text(dead, briefing_of(stocked(70)), ["the level is 78 cm"]))

    assert ("* No advice today", "Order 20 TEU by rail today") in rows
    assert ("*", "Rail · rule 7: Order 20 TEU") in rows
