"""Any policy or benchmark, played over past days."""
