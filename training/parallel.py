"""Jobs in several processes, or on a Dask cluster."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from joblib import Parallel, delayed, parallel_config

from policies.errors import InputError, NotDoneError

Result = TypeVar("Result")

_CONNECT_SECONDS = 10


def in_parallel(
    jobs: Sequence[Callable[[], Result]], workers: int, scheduler: str | None
) -> Iterator[Result]:
    """Each job's result in turn, from `workers` processes or the Dask cluster at `scheduler`."""
    with _cluster(scheduler) if scheduler else parallel_config(n_jobs=min(workers, len(jobs) or 1)):
        yield from Parallel(return_as="generator", batch_size=1)(delayed(job)() for job in jobs)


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
