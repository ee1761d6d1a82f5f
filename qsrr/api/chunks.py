"""Work through a large table chunk by chunk: in flat memory, resumably, here or on Dask."""

import hashlib
import operator
import pickle
import shutil
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from threadpoolctl import threadpool_limits

from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError, naming
from qsrr.feedback import counted, note, progress
from qsrr.files import atomic_file
from qsrr.scratch import temporary_folder
from qsrr.tables.table import Table
from qsrr.version import __version__
from qsrr.workflows.batches import Job

_SECONDS_TO_CONNECT = 20
_Submit: TypeAlias = Callable[[Table], Any]


@dataclass(frozen=True)
class Spool:
    """Finished chunks, each named by a hash of its job and its own rows.

    So a changed model, setting or input row can never pick up a stale result.
    """

    folder: Path
    job_key: str

    def path_for(self, chunk: Table) -> Path:
        content = repr((__version__, self.job_key, chunk.columns, chunk.faults, chunk.options))
        content += repr(chunk.frame.to_numpy().tolist())
        return self.folder / f"{hashlib.sha256(content.encode()).hexdigest()[:32]}.parquet"


@contextmanager
def spool_for(
    output: Path | None, job_key: str, resume: bool, must_wait: bool
) -> Iterator[Spool | None]:
    """Beside an output file the spool outlives a failure, for ``--resume``.

    Other results need one only if they `must_wait` for the last chunk.
    """
    if output is None or (output.exists() and not output.is_file()):
        if resume:
            raise QsrrError("--resume needs the same -o FILE as the run that was stopped")
        if not must_wait:
            yield None
            return
        with temporary_folder() as folder:
            yield Spool(folder, job_key)
        return
    spool = Spool(output.with_name(f".{output.name}.parts"), job_key)
    if not resume:
        shutil.rmtree(spool.folder, ignore_errors=True)
    try:
        with naming(output):
            yield spool
    except BaseException:
        with suppress(OSError):
            spool.folder.rmdir()
        if spool.folder.exists():
            note("The finished part is kept; the same command with --resume goes on from there.")
        raise
    shutil.rmtree(spool.folder, ignore_errors=True)


@contextmanager
def _local(job: Job, resources: Resources) -> Iterator[tuple[_Submit, int]]:
    # Several chunks at once, so that the workers have molecules while this process predicts.
    count = resources.worker_count + 1
    threads = ThreadPoolExecutor(count)
    try:
        with threadpool_limits(1):  # the cores are taken
            yield (lambda chunk: threads.submit(job, chunk, resources=resources)), count + 1
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _apply(job: Job, resources: Resources, chunk: bytes) -> pd.DataFrame:
    """A Dask worker's chunks share one pool of processes, which is as large as it has threads."""
    from distributed import get_worker

    workers = resources.workers or get_worker().state.nthreads
    return job(pickle.loads(chunk), resources=replace(resources, workers=workers))


@contextmanager
def _cluster(job: Job, resources: Resources, address: str) -> Iterator[tuple[_Submit, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise QsrrError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise QsrrError(f"cannot reach the Dask scheduler at {address}") from error
    with client, warnings.catch_warnings(action="ignore"):  # it remarks on the model's size
        # As a task's result, not as scattered data, the model survives the loss of a worker.
        # As bytes, it and the chunks pass the scheduler without its importing qsrr.
        packed = pickle.dumps(partial(_apply, job, resources))
        shared = client.submit(pickle.loads, packed, pure=False)
        threads = max(1, sum(client.nthreads().values()))
        submit = partial(client.submit, operator.call, shared, pure=False)
        yield (lambda chunk: submit(pickle.dumps(chunk))), 2 * threads + 1


def run_chunks(
    job: Job,
    chunks: Iterable[Table],
    spool: Spool | None,
    resources: Resources,
    scheduler: str | None,
) -> Iterator[Callable[[], pd.DataFrame]]:
    """Yield what fetches each chunk's result, in order."""
    pending: deque[tuple[Path | None, int, Future[pd.DataFrame] | None]] = deque()
    reused = 0
    runner = _cluster(job, resources, scheduler) if scheduler else _local(job, resources)
    with runner as (submit, most_pending), progress(None, "Molecules", unit="rows") as bar:

        def finish_oldest() -> Callable[[], pd.DataFrame]:
            path, rows, future = pending.popleft()
            frame = future.result() if future else None
            bar.update(rows)
            if path is None:
                assert frame is not None
                return lambda: frame
            if frame is not None:
                with atomic_file(path) as scratch:
                    frame.to_parquet(scratch, index=False)
            return partial(pd.read_parquet, path)

        for chunk in chunks:
            path = spool.path_for(chunk) if spool else None
            is_done = path is not None and path.exists()
            reused += len(chunk) * is_done
            pending.append((path, len(chunk), None if is_done else submit(chunk)))
            if len(pending) >= most_pending:
                yield finish_oldest()
        while pending:
            yield finish_oldest()
    if reused:
        note(f"{counted(reused, 'row')} {'was' if reused == 1 else 'were'} already done.")
