"""The `advisor` command as a process of its own, which may be made to die at a commit."""

import itertools
import multiprocessing
import os
import signal
import sys
from pathlib import Path

from advisor.cli import main
from advisor.ledger import database, ledger


def advisor_process(*arguments, die_at_commit=None):
    """Not yet started. Processes fork from one that has done the imports, to save a second each."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(
        ["pytest", __name__, "advisor.commands.run", "reports.mail.drawing_png"]
    )
    words = [str(argument) for argument in arguments]
    return context.Process(target=_main, args=(words, dict(os.environ), die_at_commit))


def _main(arguments, environment, die_at_commit):
    os.environ.clear()
    os.environ.update(environment)
    commits, connect = itertools.count(1), database.connect

    def watch(statement):
        if statement == "COMMIT" and next(commits) == die_at_commit:
            os.kill(os.getpid(), signal.SIGKILL)

    def watched_connection(*args, **kwargs):
        connection = connect(*args, **kwargs)
        connection.set_trace_callback(watch)
        return connection

    ledger.connect = watched_connection
    sys.argv = ["advisor", *arguments]
    with Path(os.devnull).open("w") as sys.stdout:
        main()
