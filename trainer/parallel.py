"""Runs independent jobs on all cores, or on a Dask cluster, with a progress bar."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import joblib
from rich.console import Console
from rich.progress import track
from threadpoolctl import threadpool_limits

from codegen.errors import UserError

Result = TypeVar("Result")

_CONNECT_TIMEOUT_S = 5


@contextmanager
def workers(jobs: int = -1, scheduler: str | None = None) -> Iterator[None]:
    """Have `run_jobs` use `jobs` processes (-1: one a core), or the Dask scheduler at an address."""
    if scheduler is None:
        with joblib.parallel_config(n_jobs=jobs):
            yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise UserError("--scheduler needs Dask. Install it with: pip install '.[dask]'") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_TIMEOUT_S)
    except (OSError, ValueError):
        raise UserError(f"No Dask scheduler answers at {scheduler}. Check the address, or leave it out.") from None
    with client:
        if not client.nthreads():
            raise UserError(f"The Dask scheduler at {scheduler} has no workers. Start one with: dask worker ADDRESS")
        with joblib.parallel_config(backend="dask", n_jobs=-1):
            yield


def run_jobs(function: Callable[..., Result], jobs: Sequence[tuple[Any, ...]], title: str) -> list[Result]:
    """`function(*job)` for each job, in order. Outside `workers`, they run in this process."""
    count = min(joblib.effective_n_jobs(None), max(len(jobs), 1))
    results = joblib.Parallel(count, return_as="generator")(joblib.delayed(_alone)(function, *job) for job in jobs)
    console = Console(stderr=True)
    return list(track(results, title, len(jobs), console=console, transient=True, disable=not console.is_terminal))


def _alone(function: Callable[..., Result], *arguments: Any) -> Result:
    """On one thread, since the order of a threaded sum, and so its last bits, varies with the number of cores."""
    import scipy.linalg  # noqa: F401  (a limit reaches only the libraries that are loaded)
    import sklearn.cluster  # noqa: F401

    with threadpool_limits(1):
        return function(*arguments)
