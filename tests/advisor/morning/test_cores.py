import json
import shutil
import subprocess
import sys

from tests.support.sites import MARCH, Plant


def test_a_large_morning_is_the_same_on_several_cores_as_on_one(plant, tmp_path, monkeypatch):
    numbers = range(200_000, 200_200)
    table = "".join(f"{n},100234,{1 + n % 9},p{n % 2}@example.org\n" for n in numbers)
    stock = "".join(f"{n},{(1 + n % 9) * (5 + n % 20)},TEU\n" for n in numbers)
    (plant.folder / "table.csv").write_text(f"material,like,demand_per_day,planners\n{table}")
    (plant.folder / "stock.csv").write_text(f"material,quantity,unit\n100234,90,TEU\n{stock}")
    plant.edit("[site]", '[site]\nmaterial_table = "table.csv"')
    plant.do("import", "--stock", plant.folder / "stock.csv", "--as-of", MARCH)
    other = Plant.at(shutil.copytree(plant.folder, tmp_path / "other"))
    run = ["--config", str(other.config), "run", "--offline", "--date", str(MARCH), "--json"]

    shared = subprocess.run(
        [sys.executable, "-m", "advisor", *run], capture_output=True, check=True
    )
    monkeypatch.setattr("advisor.morning.cores._MOST_CORES", 1)
    alone = plant.run(MARCH)

    assert json.loads(shared.stdout)["materials"] == alone["materials"]
    first, second = ([(m["To"], m["Subject"]) for m in it.mails()] for it in (plant, other))
    assert (len(first), first) == (3, second)
