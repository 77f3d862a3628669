"""One material on one morning: from situation to advice with its trace."""
