"""One training for materials with the same proportions, and one for those that share a limit."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar
from urllib.parse import quote

from joblib import Parallel, delayed, parallel_config

from policies.errors import InputError, NotDoneError
from policies.rules.checking import Finding, check_policy
from policies.rules.policy import Policy
from policies.terms.case import Case
from policies.terms.sharing import sharing_groups
from training.progress import silent
from training.train import Training

Result = TypeVar("Result")

_CONNECT_SECONDS = 10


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


def in_parallel(
    jobs: Sequence[Callable[[], Result]], workers: int, scheduler: str | None
) -> Iterator[Result]:
    """Each job's result in turn, from `workers` processes or the Dask cluster at `scheduler`."""
    with _cluster(scheduler) if scheduler else parallel_config(n_jobs=min(workers, len(jobs) or 1)):
        yield from Parallel(return_as="generator", batch_size=1)(delayed(job)() for job in jobs)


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


@contextmanager
def _cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. In the project's folder, run `pip install '.[cluster]'`."
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)  # type: ignore[no-untyped-call]
    except ValueError as error:
        raise InputError(
            f"--scheduler is {address!r} ({error}). Write it as tcp://HOST:PORT."
        ) from None
    except OSError:
        raise NotDoneError(
            f"No Dask scheduler answered at {address} within {_CONNECT_SECONDS} seconds. "
            "Start it, or leave --scheduler out to work on this machine."
        ) from None
    with client:
        if not client.nthreads():  # type: ignore[no-untyped-call]
            raise NotDoneError(f"The cluster at {address} has no workers. Start at least one.")
        try:
            with parallel_config(backend="dask", n_jobs=-1):
                yield
        except (KilledWorker, ImportError, OSError) as error:
            raise NotDoneError(
                f"The cluster at {address} could not finish ({error}). Check that it is running "
                "and that its workers have this version of Kaub Advisor."
            ) from None
