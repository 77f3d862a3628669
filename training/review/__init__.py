"""A period in hindsight: what happened, what it saved, and whether to change the policy."""
