"""The analyst's quarter: update the history, train a candidate, and review both."""
