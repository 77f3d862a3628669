"""The river as its services report it: gauge readings, their history, and forecasts."""
