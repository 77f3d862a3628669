"""The quarterly report: as a page, as text and as JSON."""
