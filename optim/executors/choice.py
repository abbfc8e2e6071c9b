"""The executor that a campaign asks for."""

from importlib.util import find_spec

import joblib

from overflight.optim.executors.base import Executor
from overflight.optim.executors.local import LocalExecutor
from overflight.optim.settings import ExecutorSettings, SearchSettings
from overflight.problems.errors import InputError


def open_executor(settings: ExecutorSettings, search: SearchSettings, jobs: int | None) -> Executor:
    """`jobs` is the number of cores to use on this machine: by default, all that this process may."""
    cores = jobs or joblib.cpu_count()
    workers = min(cores, search.filling(cores).island_count + search.candidates)
    if settings.kind == "local":
        return LocalExecutor(workers, threads=cores)
    if find_spec("distributed") is None:
        raise InputError('executor.kind: Dask is not installed. In the Overflight folder, run: pip install ".[dask]"')
    from overflight.optim.executors.dask_cluster import DaskExecutor

    return DaskExecutor(settings.address, workers, cores, settings.worker_wait)
