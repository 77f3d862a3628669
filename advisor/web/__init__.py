"""The desk: pages on which planners, analysts and auditors do what the commands do."""
