"""The files in deploy/, as far as they can be run without systemd or Docker."""

import json
import os
import re
import shutil
import subprocess

import pytest

from tests.support.data import ROOT
from tests.support.live_plant import at


def deployed(name):
    return (ROOT / "deploy" / name).read_text()


@pytest.mark.parametrize("name", ["kaub-advisor.cron", "kaub-advisor.service"])
def test_the_deployment_files_call_commands_that_exist(live, name):
    calls = re.findall(r"^[^#].*?(?:\$ADVISOR|config\.toml) ([a-z ]+)", deployed(name), re.M)

    assert calls
    for call in calls:
        live.plant.do(*call.split(), "--help")


def test_the_health_check_passes_until_a_morning_is_missed_and_never_exits_2(live):
    _, *check = json.loads(re.search(r"HEALTHCHECK .* CMD (.*)", deployed("Dockerfile"))[1])

    for now, exit_code in ((at(3), 0), (at(6, 14), 0), (at(6, 15), 1)):
        live.monkeypatch.setattr("advisor.commands.service.now", lambda now=now: now)
        live.plant.do(*check, exit_code=exit_code)
    live.run()
    live.plant.do(*check)
    live.plant.edit("[mail]", "[mail]\nprot = 25")
    assert "mail.prot" in live.plant.do(*check, exit_code=1).stderr


def test_the_script_names_the_units_user_site_and_variables():
    values = re.findall(r"^\w+=(\S+)$", deployed("kaub-advisor"), re.M)

    assert len(values) == 4
    assert all(value in deployed("kaub-advisor.service") for value in values)


@pytest.mark.skipif(not shutil.which("runuser") or os.geteuid() != 0, reason="needs root, runuser")
def test_a_command_by_hand_gets_the_services_user_password_and_proxy(tmp_path):
    variables = tmp_path / "variables"
    variables.write_bytes(
        b"# A comment=1\n\nADVISOR_MAIL__PASSWORD='a $b\\c=\"d'\r\nHTTPS_PROXY=http://127.0.0.1:1"
    )
    show = """sh -c 'id -un; printenv ADVISOR_MAIL__PASSWORD HTTPS_PROXY; echo "$4"' sh"""
    script = (
        deployed("kaub-advisor")
        .replace("service_user=kaub-advisor", "service_user=nobody")
        .replace("/etc/kaub-advisor.env", str(variables))
        .replace('"$advisor"', show)
    )

    output = subprocess.check_output(["sh", "-c", script, "-", "run", "two words"], text=True)

    assert output.splitlines() == ["nobody", 'a $b\\c="d', "http://127.0.0.1:1", "two words"]
