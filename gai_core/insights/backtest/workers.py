"""Run trials on every core. Each trial seeds itself, so the workers' number changes nothing."""

import time
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from itertools import islice

from gai_core.engine.arrays import Floats, Progress
from gai_core.insights.backtest.trials import Pool, run_trial

Job = tuple[int, int, int]
"""The `humans`, `ai_only` and `number` of one trial."""
Finished = Generator[dict[Job, Floats], None, None]

_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM", "BLIS_NUM")
}
_TICK_SECONDS = 0.25
# Should their parent be killed outright, workers leave after this long without work.
_IDLE_SECONDS = 30
_in_worker: dict[str, Pool] = {}


def run_all(
    pool: Pool, jobs: Sequence[Job], workers: int | None, progress: Progress
) -> list[Floats]:
    """Every job's trial, in order. An exception raised by `progress` stops the workers."""
    from joblib import cpu_count

    workers = min(workers or cpu_count(), len(jobs))
    done: dict[Job, Floats] = {}
    first: tuple[float, int] | None = None
    progress(0, "Starting")
    with closing(
        _here(pool, jobs) if workers == 1 else _in_workers(pool, jobs, workers)
    ) as batches:
        for batch in batches:
            done |= batch
            if not done:
                progress(0, "Starting")
                continue
            # The clock starts at the first result, as the workers' start-up will not recur.
            first = first or (time.monotonic(), len(done))
            doing = f"{len(done):,} of {len(jobs):,} studies"
            if (timed := len(done) - first[1]) >= 2 * workers:
                pace = (time.monotonic() - first[0]) / timed
                doing += f", about {duration(pace * (len(jobs) - len(done)))} left"
            progress(len(done) / len(jobs), doing)
    return [done[job] for job in jobs]


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:.0f} hours"


def _here(pool: Pool, jobs: Sequence[Job]) -> Finished:
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        for job in jobs:
            yield {job: run_trial(pool, *job)}


def _in_workers(pool: Pool, jobs: Sequence[Job], workers: int) -> Finished:
    # Unlike multiprocessing, loky starts workers without running the main script again, which
    # under Streamlit is the app. The executor is our own, so stopping it stops nobody else's.
    from joblib.externals.loky import ProcessPoolExecutor

    executor = ProcessPoolExecutor(
        workers, timeout=_IDLE_SECONDS, initializer=_receive, initargs=(pool,), env=_ONE_THREAD
    )
    waiting = iter(jobs)
    running: dict[Future[Floats], Job] = {}
    try:
        while True:
            for job in islice(waiting, 2 * workers - len(running)):
                running[executor.submit(_run, job)] = job
            if not running:
                return
            finished = wait(running, _TICK_SECONDS, FIRST_COMPLETED).done
            yield {running.pop(future): future.result() for future in finished}
    finally:
        executor.shutdown(kill_workers=bool(running))


def _receive(pool: Pool) -> None:
    _in_worker["pool"] = pool


def _run(job: Job) -> Floats:
    return run_trial(_in_worker["pool"], *job)
