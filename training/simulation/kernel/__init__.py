"""`policies.decision.advice.advise`, compiled and played day after day.

`yard` is what happens, and alone reads the actuals. `counting`, `guards` and `trees` are the
planner, and see the plan, the stock and what was promised.
"""
