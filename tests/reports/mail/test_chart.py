import io
from dataclasses import replace
from datetime import timedelta
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from policies.river.levels import LevelHistory
from policies.terms.case import OrderType
from policies.terms.tariff import Band, Tariff
from reports.mail.chart import chart_png, chart_svg
from reports.wording.language import words_in
from tests.support.briefings import MATERIAL, briefing_of, stocked
from tests.support.cases import REFERENCE_CASE
from tests.support.policies import policy_with


def picture_of(*materials, **changes):
    briefing = briefing_of(*materials, **changes)
    png = chart_png(words_in("en"), briefing, briefing.materials[0])
    assert len(png) < 35_000
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


def has_in_stock_panel(picture, colour):
    panel = picture[-300:]
    return bool((np.abs(panel - colour).max(axis=2) < 25).any())


def test_the_stock_panel_shows_advice_and_shortage_only_when_there_is_one():
    blue, red = (0x14, 0x56, 0x9E), (0xB3, 0x26, 0x1E)

    calm, short = picture_of(stocked(150)), picture_of(stocked(40))

    assert [has_in_stock_panel(calm, colour) for colour in (blue, red)] == [False, False]
    assert [has_in_stock_panel(short, colour) for colour in (blue, red)] == [True, True]
    assert (calm[0, 0] == 255).all()


def test_a_panel_without_data_is_left_out():
    both = picture_of(stocked(70))
    river_only = picture_of(stocked(0, stock=None))
    stock_only = picture_of(stocked(70), level=None)

    assert len(both) == pytest.approx(len(river_only) + len(stock_only), abs=2)


@pytest.mark.parametrize(
    ("level_cm", "changes"), [(-5, {}), (900, {"levels_cm": {}, "issues": ()})]
)
def test_extreme_rivers_and_odd_terms_are_drawn(level_cm, changes):
    case = replace(
        REFERENCE_CASE,
        order_types=(
            OrderType(name="ship", mode="barge", quantity_teu=50, lead_days=90, on_river=True),
        ),
        tariff=Tariff(bands=(Band(from_cm=50, eur_per_teu=100),), stop_eur_per_teu=900),
    )
    material = stocked(170, material=replace(MATERIAL, case=case))

    picture = picture_of(material, level_cm=level_cm, policy=policy_with({}, case), **changes)

    assert (picture[:, [0, -1]] == 255).all()  # nothing runs off the sides


def test_the_desks_chart_is_well_formed_with_a_gap_in_the_levels_and_any_gauges_name():
    briefing = replace(briefing_of(stocked(40)), gauge_name="</text><script>&\x00")
    levels = briefing.levels.by_day()
    del levels[briefing.day - timedelta(5)]
    briefing = replace(briefing, levels=LevelHistory.from_days(levels))

    svg = chart_svg(words_in("en"), briefing, briefing.materials[0])

    elements = list(ElementTree.fromstring(svg))
    assert {"</text><script>&  level, cm", "shortage"} <= {element.text for element in elements}
    assert max(element.get("d", "").count("M") for element in elements) == 2
    assert "nan" not in svg.replace("Verdana", "")
