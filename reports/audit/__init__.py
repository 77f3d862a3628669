"""The audit trail as a spreadsheet, and the account of one order or decision."""
