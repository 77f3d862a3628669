"""Looking back at the record: replay, verification and the audit trail."""
