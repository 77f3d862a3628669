"""Keeping the order book true: the planner's entries and the ERP's exports."""
