"""What comes in: gauge, forecasts, level history and ERP exports.

Internal: the stable interfaces are the `advisor` command and the files it stores.
"""
