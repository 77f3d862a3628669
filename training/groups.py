"""One training for materials with the same proportions, and one for those that share a limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from urllib.parse import quote

from policies.errors import InputError, NotDoneError
from policies.rules.checking import Finding, check_policy
from policies.rules.policy import Policy
from policies.terms.case import Case
from policies.terms.sharing import sharing_groups
from training.parallel import in_parallel
from training.progress import silent
from training.train import Training


@dataclass(frozen=True, kw_only=True)
class TrainedGroup:
    materials: tuple[str, ...]
    policy: Policy | None = None
    findings: Sequence[Finding] = ()  # of `policy check`
    fault: str | None = None  # why there is no policy

    @property
    def file_name(self) -> str:
        """After its first material, whose number may hold any character."""
        return f"policy-{quote(self.materials[0], safe='')}.json"


def train_groups(
    cases: Mapping[str, Case], training: Training, scheduler: str | None = None
) -> list[TrainedGroup]:
    """`cases` is by material number. A group that is refused does not stop the others.

    Materials that share a limit are trained together, and each gets a policy of its own. The
    trainings run in `training.workers` processes, or on the Dask cluster at `scheduler`.
    """
    lots: dict[object, list[list[str]]] = {}
    for numbers in sharing_groups({number: case.limits for number, case in cases.items()}):
        key = tuple(cases[numbers[0]].proportions().items()) if len(numbers) == 1 else numbers[0]
        if len(numbers) == 1 and key in lots:
            lots[key][0] += numbers
        else:
            lots[key] = [[number] for number in numbers]
    if len(lots) == 1 and scheduler is None:
        return _train_together(next(iter(lots.values())), cases, training)
    each = replace(training, workers=1, progress=silent)
    jobs = [
        partial(_train_together, lot, {own[0]: cases[own[0]] for own in lot}, each)
        for lot in lots.values()
    ]
    trained: list[TrainedGroup] = []
    training.progress("Training groups", 0, len(jobs))
    for done, groups in enumerate(in_parallel(jobs, training.workers, scheduler), 1):
        trained += groups
        training.progress("Training groups", done, len(jobs))
    return trained


def _train_together(
    groups: list[list[str]], cases: Mapping[str, Case], training: Training
) -> list[TrainedGroup]:
    """One policy for each group, trained on its first material."""
    try:
        policies = training.policies({own[0]: cases[own[0]].undated() for own in groups})
        return [
            TrainedGroup(materials=tuple(own), policy=policy, findings=check_policy(policy))
            for own, policy in zip(groups, policies, strict=True)
        ]
    except (InputError, NotDoneError) as error:
        return [TrainedGroup(materials=tuple(own), fault=str(error)) for own in groups]
