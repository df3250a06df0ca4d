"""Where cells run. Each runner yields results as they finish, and stops its work when it is closed."""

import logging
import multiprocessing
import os
import signal
import threading
from asyncio import CancelledError
from collections import Counter, deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial

from baselines.sweeps.cells import Cell, Result, run_cell
from wind_om_env.errors import require_extra

Results = Generator[tuple[Cell, Result], None, None]

_TRIES = 3
_CONNECT_SECONDS = 10


def on_local_processes(cells: Sequence[Cell], workers: int) -> Results:
    # A pool for each worker, since a pool that loses one process fails all the work in it.
    waiting = deque(cells)
    deaths = Counter[str]()
    strangers = set(multiprocessing.active_children())
    idle = [_new_pool() for _ in range(min(workers, len(cells)))]
    running: dict[Future[Result], tuple[ProcessPoolExecutor, Cell]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                pool = idle.pop()
                cell = waiting.popleft()
                running[_submit(pool, cell)] = pool, cell
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                pool, cell = running.pop(future)
                died = isinstance(future.exception(), BrokenProcessPool)
                idle.append(_new_pool() if died else pool)
                deaths[cell.id] += died
                if not died:
                    yield cell, future.result()
                elif deaths[cell.id] < _TRIES:
                    waiting.appendleft(cell)
                else:
                    yield cell, Result([], error=f"its process died {_TRIES} times; is there memory enough?")
    finally:
        for process in set(multiprocessing.active_children()) - strangers if running else ():
            process.kill()
        for pool in idle + [pool for pool, _ in running.values()]:
            pool.shutdown(cancel_futures=True)


def _new_pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=_serve_the_parent)


def _submit(pool: ProcessPoolExecutor, cell: Cell) -> Future[Result]:
    try:
        return pool.submit(run_cell, cell)
    except BrokenProcessPool as error:  # Its process died while idle.
        failed: Future[Result] = Future()
        failed.set_exception(error)
        return failed


def _serve_the_parent() -> None:
    """Leave Ctrl-C and standard output to the parent, and never outlive it."""
    os.dup2(2, 1)
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # There is a worker for each core already.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def on_dask(cells: Sequence[Cell], scheduler: str) -> Results:
    require_extra("cluster", "distributed")
    from distributed import Client, as_completed

    for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)  # A fault is told once, in our own words.
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OSError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    lost = OSError(f"lost the Dask scheduler at {scheduler}. The finished cells are kept; the same command goes on")
    try:
        # Dask gives a dead worker's cells to another. It would look inside a dataclass, but not inside a partial.
        futures = {client.submit(partial(run_cell, cell), key=f"wind-om-{cell.id}-{client.id}"): cell for cell in cells}
        for future in as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except (Exception, CancelledError) as error:
                if future.cancelled() or client.status != "running" or isinstance(error, OSError):
                    raise lost from None
                result = Result([], error=f"{type(error).__name__}: {error}")
            yield futures.pop(future), result
            future.release()
    finally:
        with suppress(OSError, RuntimeError):
            client.close(timeout=_CONNECT_SECONDS)
