"""Training cut down to a second or two."""

from training.cddt.genetic import Evolution
from training.cddt.tuning import Effort
from training.search.selection import SearchEffort
from training.train import TrainingEffort

_SLIGHT_CDDT = Effort(label_windows=20, evolution=Evolution(generations=1, population=3))
SLIGHT_EFFORT = TrainingEffort(
    cddt=_SLIGHT_CDDT,
    cddt_as_start=_SLIGHT_CDDT,
    search=SearchEffort(rivers=2, candidate_steps=30, final_steps=120),
)
