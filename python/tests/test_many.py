import itertools
import multiprocessing
import os
import signal
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import pytest
from distributed import Client, LocalCluster

import minreg


def assert_each_solved_once(blocks, results):
    assert sorted(result.index for result in results) == list(range(len(blocks)))
    for result in results:
        block = blocks[result.index]
        assert result.block == block.name
        assert result.max_pressure == block.max_pressure(result.order)


class CountingPool(ThreadPoolExecutor):
    tasks = 0

    def submit(self, *arguments):
        self.tasks += 1
        return super().submit(*arguments)


def test_small_blocks_share_a_task_and_large_ones_do_not(tangle):
    blocks = [tangle(10, seed) for seed in range(40)] + [tangle(2500)] * 2
    with CountingPool(2) as pool:
        results = list(minreg.solve_many(blocks, executor=pool, algorithm="su"))
    assert_each_solved_once(blocks, results)
    assert pool.tasks == 3 + 2


def test_an_endless_stream_yields_results(shade):
    results = minreg.solve_many(itertools.repeat(shade))
    assert [result.max_pressure for result in itertools.islice(results, 100)] == [6] * 100
    results.close()


def test_results_do_not_wait_for_a_hard_block_and_closing_ends_it(shade, tangle, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    results = minreg.solve_many([tangle(600), shade], batch_size=1, time_limit=3600)
    assert next(results).index == 1
    results.close()


def test_bad_options_are_refused_before_any_task(shade):
    with pytest.raises(minreg.Error, match="algorithm"):
        minreg.solve_many([shade], algorithm="best")


def test_graphs_keep_their_nodes_across_processes():
    nodes = [object() for _ in range(4)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        [result] = minreg.solve_many([nx.path_graph(nodes, nx.DiGraph)], pool)
    assert result.node_order == nodes


def test_dask_loses_and_doubles_nothing_when_a_worker_is_killed(tangle, tmp_path):
    blocks = [tangle(200, seed) for seed in range(48)]
    cluster = LocalCluster(
        host="127.0.0.1",
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    )
    with cluster, Client(cluster) as client:
        pids = client.run(os.getpid)
        stream = minreg.solve_many(blocks, client.get_executor(), batch_size=3, time_limit=0.05)
        results = list(itertools.islice(stream, 6))
        victim = next(worker for worker, tasks in client.processing().items() if tasks)
        os.kill(pids[victim], signal.SIGKILL)
        results += stream
        assert victim not in client.nthreads()
    assert_each_solved_once(blocks, results)
