"""A real Postfix on loopback. It has no queue manager and no transport, so no mail can leave it."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

_MAIN = """
compatibility_level = 3.6
queue_directory = {folder}/queue
data_directory = {folder}/data
myhostname = mail.example.org
mydestination = example.org
mynetworks = 192.0.2.0/24
inet_interfaces = 127.0.0.1
inet_protocols = ipv4
smtpd_peername_lookup = no
alias_maps =
local_recipient_maps = inline:{{planner=known}}
smtpd_error_sleep_time = 0
in_flow_delay = 0
"""
_HELPERS = """
cleanup unix n - n - 0 cleanup
rewrite unix - - n - - trivial-rewrite
proxymap unix - - n - - proxymap
anvil unix - - n - 1 anvil
"""


@contextmanager
def postfix(rules):
    """`rules` has lines of main.cf by name. Yields, by name, a port on which each one holds."""
    postconf = shutil.which("postconf", path=f"{os.environ['PATH']}:/usr/sbin")
    if postconf is None or os.geteuid() != 0:
        pytest.skip("needs Postfix, and root to start it")
    with tempfile.TemporaryDirectory() as name:
        folder, ports = Path(name), _free_ports(rules)
        _lay_out(folder, {ports[key]: rule for key, rule in rules.items()})
        daemons = subprocess.check_output(
            [postconf, "-c", name, "-h", "daemon_directory"], text=True
        )
        # The master ends its whole process group, and by itself should the tests die.
        command = [f"{daemons.strip()}/master", "-c", name, "-d", "-e", "300"]
        with subprocess.Popen(command, start_new_session=True) as master:
            try:
                _wait_for(ports.values(), master)
                yield ports
            finally:
                master.terminate()


def _free_ports(names):
    sockets = {name: socket.create_server(("127.0.0.1", 0)) for name in names}
    ports = {name: each.getsockname()[1] for name, each in sockets.items()}
    for each in sockets.values():
        each.close()
    return ports


def _lay_out(folder, rules_by_port):
    folder.chmod(0o755)
    for part in ("data", "queue/pid", "queue/public", "queue/private", "queue/incoming"):
        (folder / part).mkdir(parents=True)
        shutil.chown(folder / part, "postfix")
    listeners = "".join(
        f"127.0.0.1:{port} inet n - n - - smtpd -o {{ {rule} }}\n"
        for port, rule in rules_by_port.items()
    )
    for name, text in (
        ("main.cf", _MAIN.format(folder=folder)),
        ("master.cf", _HELPERS + listeners),
    ):
        (folder / name).write_text(text)
        os.utime(folder / name, (0, 0))  # Postfix waits for a fresh file to settle


def _wait_for(ports, master):
    waiting = list(ports)
    while waiting:
        assert master.poll() is None, "Postfix did not start"
        with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", waiting[-1])):
            waiting.pop()
            continue
        time.sleep(0.02)
