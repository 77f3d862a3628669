"""One training for each group of materials with the same proportions."""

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
from training.progress import Progress, silent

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
    cases: Mapping[str, Case],
    train: Callable[[Case], Policy],
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> list[TrainedGroup]:
    """`cases` is by material number. A group that is refused does not stop the others.

    `train` runs in `workers` processes, or on the Dask cluster whose address is `scheduler`.
    """
    members: dict[object, list[str]] = {}
    for number, case in cases.items():
        members.setdefault(tuple(case.proportions().items()), []).append(number)
    jobs = [
        partial(_train_group, tuple(numbers), _undated(cases[numbers[0]]), train)
        for numbers in members.values()
    ]
    trained: list[TrainedGroup] = []
    progress("Training groups", 0, len(jobs))
    for group in in_parallel(jobs, workers, scheduler):
        trained.append(group)
        progress("Training groups", len(trained), len(jobs))
    return trained


def in_parallel(
    jobs: Sequence[Callable[[], Result]], workers: int, scheduler: str | None
) -> Iterator[Result]:
    """Each job's result in turn, from `workers` processes or the Dask cluster at `scheduler`."""
    with _cluster(scheduler) if scheduler else parallel_config(n_jobs=min(workers, len(jobs) or 1)):
        yield from Parallel(return_as="generator", batch_size=1)(delayed(job)() for job in jobs)


def _train_group(
    materials: tuple[str, ...], case: Case, train: Callable[[Case], Policy]
) -> TrainedGroup:
    try:
        policy = train(case)
        return TrainedGroup(materials=materials, policy=policy, findings=check_policy(policy))
    except (InputError, NotDoneError) as error:
        return TrainedGroup(materials=materials, fault=str(error))


def _undated(case: Case) -> Case:
    """One member's shutdowns, closures and suspensions must not shape the others' policy."""
    return replace(
        case,
        demand=replace(case.demand, periods=()),
        calendar=replace(case.calendar, closures=()),
        order_types=tuple(replace(kind, suspended=()) for kind in case.order_types),
    )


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
