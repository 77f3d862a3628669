import csv
import json
from datetime import date, datetime, timedelta

import pytest

from feeds.river.gauge import Gauge
from feeds.river.level_files import read_levels
from policies.errors import InputError
from tests.support.data import LEVELS_2026, shared_file
from tests.support.river_replies import history_zip
from tests.support.tables import FORMATS, save, write

DAYS = [date(2026, 6, 11) + timedelta(n) for n in range(3)]
LEVELS = dict(zip(DAYS, [97, 104, 110], strict=True))


@pytest.fixture
def levels(tmp_path):
    return lambda text, gauge=None: read_levels(write(tmp_path, text, "levels.csv"), gauge)


def daily(values, header="date,level_cm"):
    return "\n".join([header, *(f"{DAYS[0] + timedelta(n)},{v}" for n, v in enumerate(values))])


@pytest.mark.parametrize("name", [None, "data/kaub_2000_2025.csv"])
def test_real_years_read_back_exactly(name):
    path = shared_file(name) if name else LEVELS_2026
    rows = list(csv.reader(path.read_text().splitlines()))[1:]

    file = read_levels(path)

    assert file.levels_cm == {date.fromisoformat(day): float(level) for day, level in rows}
    assert (file.warnings, file.simulated) == ([], False)


@pytest.mark.parametrize("first", [1766, 2000])
def test_a_river_may_run_for_centuries(levels, first):
    days = [date(year, 7, 1) for year in range(first, first + 260)]

    file = levels("date,simulated_level_cm\n" + "".join(f"{day},120\n" for day in days))

    assert file.levels_cm == dict.fromkeys(days, 120)


@pytest.mark.parametrize("year", ["2206", "1026", "0026"])
def test_a_mistyped_year_is_named(levels, year):
    with pytest.raises(InputError, match=f'row 3: date is "{year}-06-12", whose year cannot'):
        levels(daily([97, 104, 110]).replace("2026-06-12", f"{year}-06-12"))


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(("label", "per_cm"), [("Wasserstand [m]", 0.01), ("W in mm", 10)])
def test_levels_are_converted_from_the_headers_unit_in_every_format(tmp_path, form, label, per_cm):
    rows = [[day, round(cm * per_cm, 2)] for day, cm in reversed(LEVELS.items())]

    assert read_levels(save(tmp_path, [["Datum", label], *rows], form)).levels_cm == LEVELS


@pytest.mark.parametrize(
    "text",
    [
        "Pegel Kaub;Datum des Abrufs\nEinheit: m\nDatum;Wert\n11.06.2026;0,97\nMittel;0,97",
        "Datum;Pegel\n;m\n11.06.2026;0,97",
        "Datum;Pegel;Einheit\n11.06.2026;0,97;m",
        "Datum;Pegel\n11.06.2026;0,97 m",
        "Pegelnullpunkt (m) 67,669\nDatum;Pegel\n11.06.2026;97\n11.06.2026;97",
        "Pegel;Datum;Wert\nMAXAU;11.06.2026;400\nKAUB;11.06.2026;97",
        "Datum;Abfluss;Pegel Maxau;Pegel Kaub\n11.06.2026;900;400;97",
        "Tag;Minimum;Tagesmittel\n11.06.2026;90;97",
        "Datum;Uhrzeit;Wasserstand\n11.06.2026;04:45;96\n11.06.2026;05:00;97",
        "timestamp;value\n2026-06-11T03:00:00Z;97\n2026-06-11T05:00:00Z;99",
    ],
)
def test_levels_are_found_however_the_table_is_laid_out(levels, text):
    assert levels(text).levels_cm == {DAYS[0]: 97}


@pytest.mark.parametrize("header", ["date,level", "date,level_cm"])
def test_metres_are_never_read_as_centimetres(levels, header):
    with pytest.raises(InputError, match=r"0\.97 look like metres"):
        levels(daily([0.97, 1.04, 1.1, 99999], header))


def test_a_change_to_metres_within_a_file_is_refused(levels):
    with pytest.raises(InputError, match="between centimetres and metres"):
        levels(daily([97, 98, 99, 0.98, 0.97, 0.97]))


def test_centimetres_under_a_header_that_says_metres_are_refused(levels):
    with pytest.raises(InputError, match="Check the unit in the header"):
        levels(daily([97, 104, 110], "date,level_m"))


def test_a_drought_is_not_mistaken_for_metres(levels):
    assert list(levels(daily([3, 0, -5, 1.5])).levels_cm.values()) == [3, 0, -5, 1.5]


def test_sentinels_spikes_and_blanks_are_left_out_and_named(levels):
    file = levels(daily([*[100] * 5, 99999, -888, 100, 700, 100, "", 100]))

    assert list(file.levels_cm.values()) == [100] * 8
    assert file.warnings == [
        "levels.csv: ignored 2 as out of range: 99999 on 2026-06-16, -888 on 2026-06-17.",
        "levels.csv: ignored 1 as a lone spike: 700 on 2026-06-19.",
        "levels.csv: rows without a level were left out: 12.",
    ]


def test_all_bad_rows_are_named_together(levels):
    with pytest.raises(InputError) as error:
        levels(daily([97, "high", "97,5"]) + "\n2026-06-31,97\n2026-06-11,98")

    rows = [line.partition(":")[0] for line in str(error.value).splitlines()]
    assert rows == [f"levels.csv, row {number}" for number in (3, 4, 5, 6)]
    assert "has 98 cm, but 97 cm in row 2" in str(error.value)


def test_local_quarter_hours_give_the_five_o_clock_reading_across_the_clock_change(levels):
    start = datetime.fromisoformat("2026-10-24 00:00")
    moments = [start + timedelta(minutes=15 * n) for n in range(192)]
    rows = [f"{at:%d.%m.%Y %H:%M};{80 + at.day + at.hour}" for at in moments]

    file = levels("\n".join(["timestamp;value", *rows, "25.10.2026 02:00;108"]))

    assert (file.levels_cm, file.warnings) == (
        {date(2026, 10, 24): 109, date(2026, 10, 25): 110},
        [],
    )


def test_a_day_without_a_five_o_clock_reading_takes_the_nearest_and_says_so(levels):
    file = levels("timestamp;value\n2026-06-11 05:30;97\n2026-06-11 04:00;95")

    assert file.levels_cm == {DAYS[0]: 97}
    assert "the nearest counts, on 2026-06-11" in file.warnings[0]


def test_pegelonlines_json_and_zip_are_read_and_the_gauge_is_checked(levels, tmp_path):
    rows = [{"timestamp": f"{day}T05:00:00+02:00", "value": cm} for day, cm in LEVELS.items()]
    (tmp_path / "kaub.zip").write_bytes(history_zip(rows))

    assert levels(json.dumps(rows)).levels_cm == LEVELS
    assert read_levels(tmp_path / "kaub.zip").levels_cm == LEVELS
    with pytest.raises(InputError, match="another gauge"):
        read_levels(tmp_path / "kaub.zip", Gauge("other", "Maxau"))


@pytest.mark.parametrize(
    "header",
    [
        "Pegel Maxau\ndate,level",
        "Messstelle,MAXAU\ndate,level",
        "Wasserstände Maxau 2026\ndate,level",
        "Pegel Maxau (oberhalb von Kaub)\ndate,level",
        "date,level_maxau",
        "pegel: maxau\ndate,level",
    ],
)
def test_another_gauges_file_is_refused(levels, header):
    with pytest.raises(InputError, match=r"(?i)levels of Maxau, but this site follows Kaub"):
        levels(daily([400], header))
    assert levels(daily([400], header), Gauge("other", "Maxau")).warnings == []


def test_a_gauge_that_no_list_knows_is_refused_too(levels):
    with pytest.raises(InputError, match="levels of Greenville"):
        levels(daily([400], "Station: Greenville\ndate,level"))


def test_a_town_in_a_letterhead_only_draws_a_warning(levels):
    assert "names Köln" in levels(daily([97], "Chemiewerk Köln GmbH\ndate,level")).warnings[0]


@pytest.mark.parametrize(
    "text",
    [
        "Datum;Abfluss\n11.06.2026;820",
        "Datum;Kaub Q\n11.06.2026;820",
        "Datum;Wert (m³/s)\n11.06.2026;820",
        "Datum;Wert\n;m3/s\n11.06.2026;820",
        "Durchfluss am Pegel Kaub\nDatum;Tagesmittel\n11.06.2026;820",
        "Wasserstand und Abfluss\nEinheit: m³/s\nDatum;Wert\n11.06.2026;820",
        "Datum;Art;Wert\n11.06.2026;Q;820",
        "#SNAMEKaub|*|CNAMEQ|*|CUNITm3/s|*|\n20260611050000 820",
    ],
)
def test_a_discharge_is_never_read_as_a_level(levels, text):
    with pytest.raises(InputError, match="a discharge"):
        levels(text)


@pytest.mark.parametrize(
    ("header", "level_cm"),
    [
        ("Datum (UTC);W", 93),
        ("Alle Zeiten in UTC\nDatum;W", 93),
        ("Zeitbezug: MEZ\nDatum;W", 94),
        ("timestamp [UTC+1];W", 94),
        ("timestamp (GMT+1);W", 94),
        ("timestamp (EEST);W", 96),
        ("Time zone: Europe/London\ntimestamp;W", 94),
        ("Time zone: Etc/GMT-1\ntimestamp;W", 94),
        ("Zeiten in MEZ/MESZ\nDatum;W", 95),
        ("Abgerufen am 12.06.2026 08:00 UTC\nDatum;W", 95),
    ],
)
def test_a_time_zone_in_the_header_or_a_title_holds(levels, header, level_cm):
    rows = [f"2026-06-11 0{hour}:00;{90 + hour}" for hour in range(2, 7)]

    assert levels("\n".join([header, *rows])).levels_cm == {DAYS[0]: level_cm}


def test_a_forecast_is_never_taken_for_a_reading(levels):
    found = levels("Datum;W;Art\n2026-06-11;95;Messwert\n2026-06-12;80;Vorhersage")

    assert found.levels_cm == {DAYS[0]: 95}
    assert "were left out: 3" in found.warnings[0]


def test_of_several_zrxp_series_the_gauges_levels_are_read_in_their_zone(levels):
    series = "#TZMEZ|*|SNAME{}|*|CNAME{}|*|CUNIT{}|*|\n20260611040000 {}\n20260611050000 1\n"
    parts = [("Mainz", "W", "cm", 9), ("Kaub", "Q", "m3/s", 8), ("Kaub", "W", "cm", 7)]

    assert levels("".join(series.format(*part) for part in parts)).levels_cm == {DAYS[0]: 7}


def test_the_accepted_range_follows_the_gauge(levels):
    text = daily([1100, 1190, 1300, -777])

    assert max(levels(text).levels_cm.values()) == 1190
    assert list(levels(text, Gauge("x", "Greenville")).levels_cm.values()) == [1100, 1190, 1300]


def test_simulated_levels_stay_marked(levels):
    assert levels(daily([97], "date,simulated_level_cm")).simulated


def test_a_header_alone_is_refused(levels):
    with pytest.raises(InputError, match="holds no levels"):
        levels("date,level_cm\n")
