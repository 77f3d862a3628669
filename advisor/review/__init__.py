"""The analyst's quarter: review a period, update the history, and train and judge a candidate."""
