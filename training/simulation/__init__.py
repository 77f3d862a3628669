"""Playing a window of days: what orders cost, and which orders a policy places."""
