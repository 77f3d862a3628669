"""Imported before sqlite3, this puts the SQLite of `make .oldest/sqlite` in place, if it exists.

For a whole test run: python -m pytest -p tests.support.oldest_sqlite
"""

import ctypes
import importlib
import os
import sys
from pathlib import Path

LIBRARY = Path(__file__).parents[2] / ".oldest/sqlite/lib/libsqlite3.so.0"

if LIBRARY.exists() and "sqlite3" not in sys.modules:
    ctypes.CDLL(str(LIBRARY), os.RTLD_GLOBAL)
    # A Python built for a later SQLite names functions that this one lacks, and that we never call.
    flags = sys.getdlopenflags()
    sys.setdlopenflags(os.RTLD_LAZY)
    importlib.import_module("sqlite3")
    sys.setdlopenflags(flags)
