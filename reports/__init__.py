"""What goes out: mail, charts, rule exports and HTML reports.

Internal: the stable interfaces are the `advisor` command and the files it stores.
"""
