import itertools
import json
import os
import pickle
import signal
import subprocess
import sys
import threading
from xml.etree import ElementTree

import networkx as nx
import pytest

import minreg

# Far longer than a test may take: a solve that gets this ends only because it is told to.
FOR_EVER = 3600


def brute_force(block):
    peaks = []
    for order in itertools.permutations(range(len(block))):
        try:
            peaks.append(block.max_pressure(order))
        except minreg.Error:
            continue
    return min(peaks)


@pytest.mark.parametrize("seed", range(5))
def test_the_result_is_the_optimum(tangle, seed):
    block = tangle(6, seed)
    result = minreg.solve(block)
    assert (result.status, result.optimal) == ("optimal", True)
    assert result.max_pressure == result.lower_bound == brute_force(block)
    assert result.original_pressure == block.max_pressure()
    assert result.reordered().max_pressure() == result.max_pressure


def test_every_algorithm_gives_a_schedule(shade):
    for name in minreg.algorithms():
        result = minreg.solve(shade, algorithm=name, time_limit=None)
        assert shade.max_pressure(result.order) == result.max_pressure


def test_a_result_pickles_prints_and_plots(shade):
    shade.name = "<a & b>"
    result = minreg.solve(shade)
    shade.add("later")
    again = pickle.loads(pickle.dumps(result))
    assert again == result
    assert json.loads(again.to_json()).items() >= {"block": "<a & b>", "instructions": 5}.items()
    assert ElementTree.fromstring(again._repr_svg_()).findtext("{*}title") == "<a & b>"


def test_a_target_is_enough(tangle):
    block = tangle(600)
    result = minreg.solve(block, target=block.max_pressure() - 1, time_limit=FOR_EVER)
    assert result.max_pressure < result.original_pressure
    assert result.status == "feasible"


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"algorithm": "best"}, minreg.Error, "portfolio"),
        ({"time_limit": -1}, minreg.Error, "time"),
        ({"threads": -1}, minreg.Error, "threads is out of range"),
        ({"time_limit": "1"}, TypeError, "time_limit must be float"),
        ({"timelimit": 1}, TypeError, "did you mean 'time_limit'"),
    ],
)
def test_bad_options_are_refused(shade, options, error, message):
    with pytest.raises(error, match=message):
        minreg.solve(shade, **options)


def test_each_improvement_is_reported(tangle):
    block, seen = tangle(60), []
    result = minreg.solve(block, on_improvement=seen.append, work_limit=20_000, threads=2)
    assert [block.max_pressure(each.order) for each in seen] == [each.max_pressure for each in seen]
    assert (seen[-1].max_pressure, seen[-1].lower_bound) == (
        result.max_pressure,
        result.lower_bound,
    )


def test_what_the_callback_raises_ends_the_solve(tangle):
    with pytest.raises(ZeroDivisionError):
        minreg.solve(tangle(600), on_improvement=lambda _: 1 / 0, time_limit=FOR_EVER)


def test_another_thread_runs_and_ctrl_c_ends_the_solve(tangle, shade):
    block = tangle(600)
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job may ignore SIGINT
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            minreg.solve(block, time_limit=FOR_EVER)
    finally:
        timer.join()
        signal.signal(signal.SIGINT, handler)
    assert minreg.solve(tangle(12)).optimal


def test_a_graph_comes_back_in_its_own_nodes():
    # Two chains of sizes 10, 1, 5 need 11 when interleaved, and 15 one after the other.
    graph = nx.DiGraph(name="chains")
    graph.add_node(("sink",))
    for chain in (1, "1"):
        nx.add_path(graph, [chain, (chain, "b"), (chain, "c"), ("sink",)])
        sizes = {chain: 10, (chain, "b"): 1.0, (chain, "c"): 5}
        nx.set_node_attributes(graph, sizes, "size")
    result = pickle.loads(pickle.dumps(minreg.solve(graph)))
    step = {node: position for position, node in enumerate(result.node_order)}
    assert (result.block, result.max_pressure) == ("chains", 11)
    assert step.keys() == set(graph)
    assert all(step[tail] < step[head] for tail, head in graph.edges)


def test_a_graph_says_everything_in_attributes():
    graph = nx.MultiDiGraph()
    graph.add_node("b", scratch=3, live_out=True, opcode="relu")
    graph.add_node("x", live_in=True, nbytes=8)
    graph.add_edges_from([("x", "a"), ("x", "b"), ("a", "b", {"after": True})])
    listing = "block graph\nin x:8\na = op x\nb = relu x after a scratch 3\nout b\n"
    assert str(minreg.from_networkx(graph, size="nbytes")) == listing


def test_a_graph_that_is_no_dag_is_refused():
    with pytest.raises(minreg.Error, match="cycle: 'a' -> 'b' -> 'c' -> 'a'"):
        minreg.solve(nx.DiGraph([("a", "b"), ("b", "c"), ("c", "a")]))
    with pytest.raises(TypeError, match="directed"):
        minreg.solve(nx.path_graph(3))


def test_the_interpreter_exits_while_a_daemon_thread_solves():
    program = """
import random, threading, minreg
block, draw = minreg.Block(), random.Random(1)
for i in range(600):
    block.add("op", [f"v{j}" for j in draw.sample(range(i), 3 * (i > 150))], f"v{i}")
begun = threading.Event()
def solve_for_ever():
    while True:
        minreg.solve(block, time_limit=0.01, on_improvement=lambda _: begun.set())
threading.Thread(target=solve_for_ever, daemon=True).start()
begun.wait()
"""
    for _ in range(3):
        done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=False)
        assert (done.returncode, done.stderr) == (0, b"")


def test_classes_latencies_limits_and_the_curve():
    block = minreg.Block()
    block.add_live_in("p", 2, "s")
    for name in "ab":
        block.add("load", "p", {name: 4}, latency=10)
        block.add("narrow", name, name * 2, classes={name * 2: "s"})
    assert (block[0].latency, block[1].classes, block.class_of("p")) == (10, {"aa": "s"}, "s")
    assert (block.cycles(), block.max_pressure(register_class="s")) == (22, 2)
    quickest = minreg.solve(block, minimize="cycles")
    assert (quickest.cycles, quickest.max_pressure, quickest.cycles_optimal) == (12, 8, True)
    assert minreg.solve(block, minimize="cycles", limits=7).cycles == 22
    assert json.loads(minreg.solve(block, limits={"s": 1}).to_json())["limits"] == "impossible"
    curve = minreg.tradeoff(block)
    assert [(step.pressure_limit, step.cycles) for step in curve.steps] == [(4, 22), (8, 12)]
    assert curve.exact and curve.plot().startswith("<svg")
