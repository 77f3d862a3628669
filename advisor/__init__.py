"""The command line, settings, ledger, morning run and scheduler.

Internal: the stable interfaces are the `advisor` command and the files it stores.
"""
