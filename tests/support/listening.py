"""A server as a process of its own, on a free port of loopback."""

import socket
import subprocess
import time
from contextlib import contextmanager

from advisor.web.server import listen_on
from tests.support.data import ROOT


def free_port():
    with listen_on("127.0.0.1", 0) as listener:
        return listener.getsockname()[1]


@contextmanager
def listening(port, *command):
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            for _ in range(1200):
                assert process.poll() is None, process.stderr.read()
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield process
        finally:
            process.terminate()
            process.log = process.stderr.read()
