"""The policies that can be asked for by name. Importing this loads no library."""

PERFECT = "perfect"
FIXED_RULES = ("sq", "rail")
RIVALS = ("reorder", "dual")  # savings are quoted against these where a plant states variation
SITE_RIVALS = ("alone", "together")  # for all materials at once
SIMPLE_RULES = (*RIVALS, "threshold", *FIXED_RULES)
METHODS = ("search", "cddt")  # those of `advisor train`
SEEDED = (*METHODS, "ml-dt", "ml-nn", "ml-lr", "stochastic")  # chance has a part in them
LEARNERS = (*SEEDED, *RIVALS, "threshold")

DESCRIPTIONS = {
    "search": "Small trees searched on simulated cost, as default training makes them",
    "cddt": "Cost-driven decision trees, as published",
    "ml-dt": "Decision trees tuned for F1",
    "ml-nn": "Neural networks tuned for F1",
    "ml-lr": "Logistic regressions on the labels of cddt",
    "stochastic": "The multi-stage model, solved again every few days",
    "dual": "Like reorder, but no barge in low water, and other modes when cover runs short",
    "reorder": "A regular barge at a tuned reorder point, which includes safety stock",
    "threshold": "No barge below one level, and one reorder point",
    "sq": "A regular barge at a fixed reorder point, whatever the river does",
    "rail": "The safety net alone: nothing is ordered until a shortage looms",
    PERFECT: "Knows all that will happen, so no real policy can cost less",
}
NAMES = tuple(DESCRIPTIONS)
