import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from queue import SimpleQueue
from typing import Unpack

from minreg import _core
from minreg._block import Block
from minreg._errors import Error
from minreg._exit import native_call, on_main_thread
from minreg._graphs import DiGraph
from minreg._solve import Options, Result, native_options, snapshot

# Larger blocks take long enough to be worth a task each.
_BATCH_INSTRUCTIONS = 2000

_Batch = list[tuple[int, Block]]
_Task = Future[list["_core._Fields"]]


def _batches(blocks: Iterable[Block | DiGraph], batch_size: int) -> Iterator[_Batch]:
    batch: _Batch = []
    instructions = 0
    for index, block in enumerate(map(snapshot, blocks)):
        if batch and instructions + len(block) > _BATCH_INSTRUCTIONS:
            yield batch
            batch, instructions = [], 0
        batch.append((index, block))
        instructions += len(block)
        if len(batch) == batch_size:
            yield batch
            batch, instructions = [], 0
    if batch:
        yield batch


def _solve_batch(
    batch: _Batch, options: Options, stop: _core.Stop | None = None
) -> list["_core._Fields"]:
    """Runs on a worker. The blocks do not travel back, as the caller still has them."""
    native = native_options(options)
    with native_call(stop) as in_force:
        native.stop_with(in_force)
        return [_core.solve(block._listing, native, None, on_main_thread()) for _, block in batch]


def _gather(
    batches: Iterator[_Batch], submit: Callable[[_Batch], _Task], max_pending: int
) -> Generator[Result, None, None]:
    pending: dict[_Task, _Batch] = {}
    finished: SimpleQueue[_Task] = SimpleQueue()

    def next_results() -> Iterator[Result]:
        task = finished.get()
        for (index, block), (first, rest) in zip(pending.pop(task), task.result(), strict=True):
            yield Result(*first, block, index, **rest)

    try:
        for batch in batches:
            # A graph's nodes stay here; they need not pickle.
            task = submit([(index, Block._of(block._listing)) for index, block in batch])
            pending[task] = batch
            task.add_done_callback(finished.put)
            while len(pending) >= max_pending or not finished.empty():
                yield from next_results()
        while pending:
            yield from next_results()
    finally:
        for task in pending:
            task.cancel()


def _gather_here(batches: Iterator[_Batch], options: Options) -> Generator[Result, None, None]:
    cores = len(os.sched_getaffinity(0))
    stop = _core.Stop()
    with ThreadPoolExecutor(cores) as pool:
        try:
            yield from _gather(
                batches, lambda batch: pool.submit(_solve_batch, batch, options, stop), 4 * cores
            )
        finally:
            stop.request()


def solve_many(
    blocks: Iterable[Block | DiGraph],
    executor: Executor | None = None,
    *,
    batch_size: int = 16,
    max_pending: int = 1024,
    **options: Unpack[Options],
) -> Generator[Result, None, None]:
    """Solve blocks on an executor, by default this machine's cores, and yield results as they come.

    `Result.index` is the block's position in `blocks`, which are drawn only as needed. A task holds
    up to `batch_size` small blocks, and at most `max_pending` tasks are out at once. Each solve
    takes one thread unless `threads` says otherwise. Closing the generator cancels what is left.
    """
    if isinstance(blocks, Block):
        raise TypeError("solve_many takes an iterable of blocks; for one block, use solve")
    if batch_size < 1 or max_pending < 1:
        raise Error("batch_size and max_pending must be at least 1")
    if options.get("threads") is None:
        options["threads"] = 1
    native_options(options).validate()
    batches = _batches(blocks, batch_size)
    if executor is None:
        return _gather_here(batches, options)
    return _gather(
        batches, lambda batch: executor.submit(_solve_batch, batch, options), max_pending
    )
