from dataclasses import replace
from datetime import date, timedelta

import pytest
from distributed import LocalCluster

from policies.day.opening import Load, Opening
from policies.rules.trees import Split
from policies.terms.variation import UsageVariation
from tests.support.cases import REFERENCE_CASE
from tests.support.forecasts import daily_issue
from tests.support.outlooks import MONDAY, outlook_of, start, steady_river, works_starts
from tests.support.policies import ALWAYS, NEVER
from training.outlook.options import cheapest_minimum
from training.outlook.start import Bystander
from training.outlook.summary import Range

TRAIN = replace(REFERENCE_CASE.order_type("rail"), most_per_week=1)
ONE_TRAIN_A_WEEK = replace(REFERENCE_CASE, order_types=(TRAIN,))
VARYING = replace(REFERENCE_CASE, usage=UsageVariation(spread=0.5, persistence=0.8))


def exactly(value):
    return Range(value, value, value, value)


def test_a_plant_with_one_train_a_week_gives_the_figures_worked_out_by_hand():
    """125 TEU at 5 a day, and 20 TEU on each Monday from 16 March: dry on Sunday, 12 April."""
    (item,) = outlook_of(start({"rail": ALWAYS}, ONE_TRAIN_A_WEEK, Opening(125))).materials

    summary, train_eur = item.summary, 20 * 241.5
    assert [month.freight_eur for month in summary.months] == [
        exactly(3 * train_eur),
        exactly(4 * train_eur),
    ]
    assert summary.freight_eur == exactly(7 * train_eur)
    assert [month.shortage_chance for month in summary.months] == [0, 1]
    assert summary.first_shortage == (date(2026, 4, 12),) * 3
    assert summary.shortage_chance_by_day[40:42] == (0, 1)
    # The last two are due after the last day, and are ordered all the same.
    assert [week.to_order["rail"].mean for week in summary.weeks] == [1] * 9
    assert [week.due["rail"].mean for week in summary.weeks] == [0, 0] + [1] * 7
    assert item.stock_teu[:, 14].tolist() == [70] * 3
    assert item.shortage_days == exactly(1 + 3 + 3)


def test_a_second_slot_is_worth_the_shortages_that_it_averts_less_its_cost():
    (item,) = outlook_of(start({"rail": ALWAYS}, ONE_TRAIN_A_WEEK, Opening(125))).materials

    (present,) = (option for option in item.options if option.is_present)
    (slot,) = (option for option in item.options if option.change.lever == "most_per_week")
    assert (present.shortage_eur, present.saving_eur) == (35 * 1150, 0)
    assert (slot.change.value, slot.shortage_chance) == (2, 0)
    assert slot.saving_eur == pytest.approx(35 * 1150 + present.cost_eur - slot.cost_eur)
    assert slot.is_clear


def test_a_slot_used_this_week_is_gone_and_its_load_is_due():
    opening = Opening(125, (Load(MONDAY + timedelta(14), 20, TRAIN),), ("rail",))

    outlook = outlook_of(start({"rail": ALWAYS}, ONE_TRAIN_A_WEEK, opening, today=("rail",)))

    assert [week.to_order["rail"].mean for week in outlook.total.weeks][:3] == [0, 1, 1]
    assert [week.due["rail"].mean for week in outlook.total.weeks][:4] == [0, 0, 1, 1]


def test_the_first_morning_reads_the_official_forecast():
    wary = start({"large": Split("forecast_7d_cm", 100, at_most=ALWAYS, above=NEVER)})

    told, untold = (
        outlook_of(wary, river=steady_river(200, issues), days=1).total.weeks[0].to_order["barge"]
        for issues in ((daily_issue(MONDAY, 90),), ())
    )

    assert (told, untold) == (exactly(1), exactly(0))


def test_more_safety_stock_means_fewer_days_short():
    (item,) = outlook_of(start({}, VARYING), paths=60).materials

    curve = [option for option in item.options if option.change.lever == "minimum_stock_days"]
    assert curve[0].is_present
    assert curve[0].shortage_days > curve[3].shortage_days > curve[-1].shortage_days
    assert curve[0].cost_eur < curve[-1].cost_eur
    assert cheapest_minimum(item.options).change.value > 0


def test_all_materials_share_the_rivers_so_their_risks_do_not_even_out():
    outlook = outlook_of(start(number="1"), start(number="2"), river=steady_river(120))

    one, total = outlook.materials[0].summary.freight_eur, outlook.total.freight_eur
    assert one.p10 < one.p90
    assert (total.p10, total.p90) == pytest.approx((2 * one.p10, 2 * one.p90))


def test_each_material_has_its_own_draws_whatever_else_the_site_holds():
    starts = [start({}, VARYING, number=number) for number in "123"]

    site, alone = outlook_of(*starts, most_in_detail=1), outlook_of(starts[1])

    by_number = {item.material.number: item.summary for item in site.materials}
    chances = [item.summary.shortage_chance for item in site.materials]
    assert by_number["2"] == alone.total != by_number["1"]
    assert chances == sorted(chances, reverse=True)
    assert chances[0] < site.total.shortage_chance <= sum(chances)
    assert [bool(item.options) for item in site.materials] == [True, False, False]


def test_only_very_low_water_adds_the_what_if_of_a_lasting_drought():
    usual, low = (outlook_of(start(), river=steady_river(level_cm)) for level_cm in (250, 85))

    assert usual.lasting_drought is None
    assert low.lasting_drought.freight_eur.p50 > 1.2 * low.total.freight_eur.p50


@pytest.mark.parametrize("level_cm", [60, 75, 90])
def test_a_lasting_drought_is_never_safer_than_the_forecast(level_cm):
    """This policy takes rail while the river is low, and runs dry only if it recovers."""
    wary = {"rail": Split("level_cm", 130, at_most=ALWAYS, above=NEVER)}

    outlook = outlook_of(start(wary, VARYING), river=steady_river(level_cm), most_in_detail=0)

    drought, forecast = outlook.lasting_drought, outlook.total
    assert forecast.shortage_chance > 0
    by_day = zip(drought.shortage_chance_by_day, forecast.shortage_chance_by_day, strict=True)
    assert all(lasting >= expected for lasting, expected in by_day)


def test_one_material_of_a_works_still_competes_with_the_others_for_slots():
    starts, river = works_starts(days_of_stock=12), steady_river(40)

    site, one = (outlook_of(*starts, river=river, only=only) for only in (None, ["300500"]))

    (soda,) = (item for item in site.materials if item.material.number == "300500")
    assert [item.summary for item in one.materials] == [one.total] == [soda.summary]
    assert outlook_of(starts[2], river=river).total.shortage_chance < one.total.shortage_chance
    assert max(week.to_order["rail"].p90 for week in site.total.weeks) == 2
    assert soda.cut_eur.mean == pytest.approx(soda.cut_days.mean * 150 * 90)
    (train,) = (option for option in soda.options if option.change.limit == "trains")
    assert train.saving_eur > 2 * train.saving_error_eur


def test_a_material_without_advice_keeps_the_slots_that_it_has_taken():
    methanol, _, soda = works_starts(days_of_stock=12)
    taken = Bystander(methanol.material, Opening(0, ordered_this_week=("rail", "rail")))

    outlook = outlook_of(replace(soda, bystanders=(taken,)), river=steady_river(40))

    assert [week.to_order["rail"].mean > 0 for week in outlook.total.weeks[:2]] == [False, True]
    assert outlook.bystanders == ("300100",)


def test_a_cluster_gives_the_same_outlook():
    starts = [start({}, VARYING, number=number) for number in "12"]
    options = {"processes": False, "n_workers": 1, "dashboard_address": None}

    with LocalCluster(host="127.0.0.1", protocol="tcp", **options) as cluster:
        remote = outlook_of(*starts, paths=10, scheduler=cluster.scheduler_address)

    local = outlook_of(*starts, paths=10)
    assert remote.total == local.total
    assert remote.materials[0].options == local.materials[0].options
