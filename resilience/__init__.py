"""Offline: disruption statistics and the choice of suppliers and storage.

Internal: the stable interfaces are the `advisor` command and the files it stores.
"""
