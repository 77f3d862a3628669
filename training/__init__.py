"""Offline: solvers, labels, tree training and backtests.

Internal: the stable interfaces are the `advisor` command and the files it stores.
"""
