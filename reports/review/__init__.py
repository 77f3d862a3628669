"""The review and the retraining report: as a page, a spreadsheet, text and JSON."""
