"""A comparison of policies as an HTML report, a CSV table and a summary."""
