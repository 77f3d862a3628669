"""A quarter in hindsight: its costs, orders and forecasts, and whether to change the policy."""
