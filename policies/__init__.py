"""The domain, free of files, network and clock.

Internal: the stable interfaces are the `advisor` command and the files it stores.
"""
