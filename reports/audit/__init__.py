"""The audit trail as a spreadsheet."""
