"""The site's SQLite ledger, one module for each kind of thing that it keeps."""
