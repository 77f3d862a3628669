"""Mornings for the mail to report, made by the real briefing from the real 2026 levels."""

import csv
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from policies.briefing.inputs import (
    Level,
    MaterialInputs,
    MorningInputs,
    MorningRules,
    OpenOrder,
    PolicyStamp,
    StockFigure,
)
from policies.briefing.morning_brief import brief_morning
from policies.river.forecast import ForecastIssue, ForecastPeriod
from policies.rules.trees import Split
from policies.terms.material import Material
from reports.mail.compose import Envelope
from tests.support.cases import REFERENCE_CASE
from tests.support.data import LEVELS_2026
from tests.support.plant_cases import BULK, CONTAINERS
from tests.support.policies import NEVER, policy_with, reorder_at

TODAY = date(2026, 7, 13)
MORNING = datetime(2026, 7, 13, 5, tzinfo=ZoneInfo("Europe/Berlin"))
MATERIAL = Material(number="100234", name="Soda ash", tonnes_per_teu=12, case=REFERENCE_CASE)
BOXES = replace(MATERIAL, case=CONTAINERS)
METHANOL = Material(
    number="200410", name="Methanol", unit="t", tonnes_per_teu=1, has_teu=False, case=BULK
)
STAMP = PolicyStamp(checksum="3fa9c1d27b04" + "0" * 52, in_force_since=date(2026, 7, 1))
ENVELOPE = Envelope(
    sender="Kaub Advisor <advisor@example.org>",
    recipients=("planning@example.org",),
    message_id="<2026-07-13.1@example.org>",
    sent_at=MORNING + timedelta(hours=1),
    language="en",
    chain_head="9c41e07b" * 8,
)

# Rules 1 to 3, 4 to 6 and 7 to 8: barges above 110 cm, and rail at 14 days.
TREES = {
    "large": Split("level_cm", 150, at_most=NEVER, above=reorder_at(16)),
    "regular": Split("level_cm", 110, at_most=NEVER, above=reorder_at(24)),
    "rail": reorder_at(14),
}
BULK_TREES = {
    "large": Split("expected_barge_eur", 60.5, reorder_at(12, "cautious_spare_days"), NEVER),
    "rail": Split("expected_barge_eur", 38, NEVER, reorder_at(6, "cautious_spare_days")),
    "truck": reorder_at(-1, "cautious_spare_days"),
}


def day(offset):
    return TODAY + timedelta(offset)


def open_order(id, due_in, quantity_teu=20, mode="barge", **changes):
    order = OpenOrder(
        id=id,
        order_type="regular" if mode == "barge" else mode,
        mode=mode,
        quantity_teu=quantity_teu,
        due=day(due_in),
        source="planner",
    )
    return replace(order, **changes)


def stocked(teu, *orders, material=MATERIAL, age_days=0, **changes):
    """At 5 TEU a day, 70 TEU this morning last 13 days after today."""
    figure = StockFigure(day=day(-age_days), quantity_teu=teu, source="planner")
    inputs = MaterialInputs(material=material, policy=STAMP, stock=figure, orders=orders)
    return replace(inputs, **changes)


def falling_forecast(level_cm):
    """Made up, and issued yesterday."""
    periods = []
    for lead in range(12):
        median, spread = level_cm - 0.8 * lead, 2 + 1.5 * lead
        levels_cm = (median - spread, median, median + 1.6 * spread)
        periods.append(ForecastPeriod(day(lead), day(lead), levels_cm))
    return ForecastIssue(
        kind="daily", issued=day(-1), probabilities=(0.1, 0.5, 0.9), periods=tuple(periods)
    )


def briefing_of(*materials, level_cm=78, trees=TREES, policy=None, **changes):
    """The levels of 2026, shifted to end at `level_cm`."""
    history = _levels_2026()
    shift = level_cm - history[TODAY]
    inputs = MorningInputs(
        day=TODAY,
        gauge_name="Kaub",
        level=Level(day=TODAY, level_cm=level_cm, source="gauge", measured_at=MORNING),
        levels_cm={when: cm + shift for when, cm in history.items() if when <= TODAY},
        issues=(falling_forecast(level_cm),),
        rules=MorningRules(),
        materials=materials,
    )
    return brief_morning(replace(inputs, **changes), {STAMP.checksum: policy or policy_with(trees)})


def tank_briefing(tonnes, *orders, trees=BULK_TREES, material=METHANOL, **changes):
    """At 300 t a day."""
    inputs = stocked(tonnes, *orders, material=material)
    return briefing_of(inputs, policy=policy_with(trees, material.case), **changes)


def many_materials(count):
    """Short, to order, late, without a stock figure and well stocked, in turn."""
    kinds = [
        lambda material: stocked(150, material=material),
        lambda material: stocked(70, material=material),
        lambda material: stocked(40, material=material),
        lambda material: stocked(120, open_order(7, -2), material=material),
        lambda material: stocked(0, material=material, stock=None),
        lambda material: stocked(75, material=replace(material, unit="t")),
    ]
    return [
        kinds[index % len(kinds)](
            replace(MATERIAL, number=str(200_000 + index), name=f"Resin grade {index}")
        )
        for index in range(count)
    ]


@cache
def _levels_2026():
    with LEVELS_2026.open() as rows:
        return {
            date.fromisoformat(row["date"]): float(row["level_cm"]) for row in csv.DictReader(rows)
        }
