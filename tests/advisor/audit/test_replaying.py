import shutil

from tests.support.policies import ALWAYS, policy_with
from tests.support.sites import MARCH, later


def test_replay_still_agrees_after_history_settings_and_policy_have_changed(week, tmp_path):
    corrected = tmp_path / "corrected.csv"
    corrected.write_text("date,level_cm\n" + "".join(f"2026-03-{d:02},60\n" for d in range(1, 20)))
    week.do("history", "import", corrected, "--any-gauge")
    week.edit("demand_per_day = 5", "demand_per_day = 9")
    week.put_in_force(policy_with({"large": ALWAYS}))
    assert week.run(MARCH, "--dry-run")["level_cm"] == 60
    shutil.rmtree(week.site.policy_dir)
    before = week.dump()

    result = week.json("audit", "replay", "--from", MARCH, "--to", later(MARCH, 3))

    assert [(item["record"], item["agrees"]) for item in result["decisions"]] == [
        (number, True) for number in (4, 7, 10, 14)
    ]
    assert week.dump() == before


def test_replay_shows_where_the_record_and_the_rules_part(week, database):
    database.execute("""UPDATE records SET content = replace(content, '"rule":3', '"rule":4')""")

    said = week.do("audit", "replay", "--date", MARCH, exit_code=1).stdout

    assert "100234.trace[2].rule: recorded 4, replayed 3" in said


def test_replay_decides_again_and_does_not_copy_the_recorded_advice(week, database):
    database.execute("UPDATE records SET content = replace(content, 'u\":100.0', 'u\":170.0')")

    (decision,) = week.json("audit", "replay", "--date", MARCH, exit_code=1)["decisions"]

    assert {"key": "100234.features.position_days", "recorded": 19, "replayed": 33} in decision[
        "differences"
    ]


def test_a_damaged_record_is_named_and_the_rest_are_replayed(week, database):
    database.execute("UPDATE records SET content = x'789c00' WHERE number = 7")
    database.execute("UPDATE records SET content = '{}' WHERE number = 10")

    decisions = week.json("audit", "replay", exit_code=1)["decisions"]

    assert [item["agrees"] for item in decisions] == [True, False, False, True]
    assert "Record 7 is missing or damaged" in decisions[1]["fault"]


def test_a_day_without_a_record_is_not_reported_as_agreeing(week):
    for command in ("replay", "show"):
        assert "2026-03-12" in week.do("audit", command, "--date", "2026-03-12", exit_code=1).stderr


def test_show_hands_out_the_mail_as_sent_with_its_record_and_policy(week, tmp_path):
    said = week.do("audit", "show", "--date", MARCH, "--out", tmp_path / "out").stdout

    sent = week.site.outbox / "2026-03-10-advice-5.eml"
    assert (tmp_path / "out" / "2026-03-10-mail-5.eml").read_bytes() == sent.read_bytes()
    assert "100234: regular (rule 3)" in said
    assert f"Subject: {week.mails()[0]['Subject']}" in said
    (policy,) = (tmp_path / "out").glob("policy-*.json")
    decision = week.json("audit", "show", "--date", MARCH)["records"][1]["content"]
    used = decision["inputs"]["materials"][0]["policy"]["checksum"]
    assert week.json("policy", "show", policy)["policy"] == used
