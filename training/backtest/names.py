"""The policies that can be asked for by name. Importing this loads no library."""

PERFECT = "perfect"
FIXED_RULES = ("sq", "rail")
SIMPLE_RULES = ("threshold", *FIXED_RULES)
METHODS = ("search", "cddt")  # those of `advisor train`
SEEDED = (*METHODS, "ml-dt", "ml-nn", "ml-lr", "stochastic")  # chance has a part in them
LEARNERS = (*SEEDED, "threshold")

DESCRIPTIONS = {
    "search": "Small trees searched on simulated cost, as default training makes them",
    "cddt": "Cost-driven decision trees, as published",
    "ml-dt": "Decision trees tuned for F1",
    "ml-nn": "Neural networks tuned for F1",
    "ml-lr": "Logistic regressions on the labels of cddt",
    "stochastic": "The multi-stage model, solved again every few days",
    "threshold": "No barge below one level, and one reorder point",
    "sq": "A regular barge at a fixed reorder point, whatever the river does",
    "rail": "The safety net alone: the fastest order type, just in time",
    PERFECT: "Knows every future rate, so no real policy can cost less",
}
NAMES = tuple(DESCRIPTIONS)
