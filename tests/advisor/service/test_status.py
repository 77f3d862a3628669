"""`advisor status` exits 1 whenever planners are not getting sound advice."""

from datetime import timedelta

import pytest

from advisor.service.status import site_status
from tests.support.live_plant import TODAY, at
from tests.support.sites import AUGUST


def problems(live):
    return " ".join(site_status(live.plant.site, at(7)).problems)


def export(live, days_old):
    name = f"stock_{TODAY - timedelta(days_old)}.csv"
    (live.plant.folder / name).write_text(f"material,quantity,unit\n100234,{70 + days_old},TEU")
    return live.plant.folder / name


def test_mail_that_is_only_written_to_the_outbox(plant):
    plant.set_stock(72, AUGUST)
    plant.run(AUGUST)

    assert "Set mail.host" in plant.do("status", exit_code=1).stdout


@pytest.mark.parametrize(
    ("ages", "has_stopped"), [([0], False), ([1], False), ([3], True), ([17, 10, 3], False)]
)
def test_an_export_job_that_has_missed_its_turn(live, ages, has_stopped):
    live.configure(ADVISOR_ERP__STOCK_FILES="stock_*.csv")
    for days_old in ages[:-1]:
        live.plant.do("import", "--stock", export(live, days_old))
    export(live, ages[-1])
    live.run()

    assert ("Check the export job" in problems(live)) == has_stopped


def test_an_export_that_is_missing(live):
    live.configure(ADVISOR_ERP__STOCK_FILES="stock_*.csv")
    live.run()

    assert "No file matches stock_*.csv" in problems(live)


def test_terms_that_no_longer_fit_the_policy(live):
    live.run()
    assert problems(live) == ""

    live.plant.edit("capacity = 175", "capacity = 400")

    assert "trained" in problems(live)


def test_a_figure_that_is_held_back(live):
    live.configure(ADVISOR_ERP__STOCK_FILES="stock.csv")
    (live.plant.folder / "stock.csv").write_text(
        f"As of,material,quantity,unit,Verwendbar\n{TODAY},100234,170,TEU,nein"
    )
    live.run()

    assert "100234: " in problems(live)
    assert "Verwendbar" in problems(live)
