"""A backup is a site of its own."""

import shutil

import pytest
from filelock import FileLock

from tests.support.sites import Plant


@pytest.mark.parametrize("written", ["{far}", "../far", "{site}/near", "../{name}/near"])
def test_an_entry_in_the_copy_leaves_the_live_site_untouched(plant, tmp_path, written):
    far, name = plant.folder.parent / "far", plant.folder.name
    plant.site.data_dir.rename(far if "far" in written else plant.folder / "near")
    table = tmp_path / "more.csv"
    table.write_text("material,like,demand_per_day\n7,100234,2\n")
    data_dir = written.format(far=far, site=plant.folder, name=name)
    plant.edit('data_dir = "data"', f'data_dir = "{data_dir}"\nmaterial_table = "{table}"')
    before = plant.dump()

    plant.do("backup", tmp_path / "copy")
    copy = Plant.at(tmp_path / "copy")
    copy.do("stock", "set", 30, "--material", 7)

    assert plant.dump() == before != copy.dump()
    assert copy.site.settings.site.material_table.is_relative_to(copy.folder)
    assert "# shown in the mail" in copy.config.read_text()


def test_a_path_from_the_environment_is_written_into_the_copy(plant, tmp_path):
    plant.environment["ADVISOR_SITE__DATA_DIR"] = str(shutil.move(plant.site.data_dir, tmp_path))

    warnings = plant.json("backup", tmp_path / "copy")["warnings"]

    assert any("ADVISOR_SITE__DATA_DIR" in warning for warning in warnings)
    assert Plant.at(tmp_path / "copy").json("audit", "verify")


def test_the_next_backup_removes_what_a_killed_one_left_and_spares_one_at_work(plant, tmp_path):
    killed, at_work = (tmp_path / "backups" / f".unfinished-backup-{end}" for end in "ab")
    for scratch in (killed, at_work):
        shutil.copytree(plant.folder, scratch / "site")

    with FileLock(at_work / "lock"):
        plant.do("backup", tmp_path / "backups" / "new")

    assert {path.name for path in killed.parent.iterdir()} == {at_work.name, "new"}
