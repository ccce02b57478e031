import heapq
from collections.abc import Callable, Collection, Hashable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, Protocol

from minreg._block import Block
from minreg._errors import Error


class DiGraph(Protocol):
    """The part of ``networkx.DiGraph`` that minreg uses."""

    @property
    def graph(self) -> Any: ...
    @property
    def nodes(self) -> Any: ...
    @property
    def in_edges(self) -> Any: ...


def stable_order(predecessors: Sequence[Collection[int]], name: Callable[[int], str]) -> list[int]:
    """A topological order that is 0, 1, 2, ... if that is one."""
    sorter = TopologicalSorter(dict(enumerate(predecessors)))
    try:
        sorter.prepare()
    except CycleError as cycle:
        raise Error("the graph has a cycle: " + " -> ".join(map(name, cycle.args[1]))) from None
    order: list[int] = []
    ready: list[int] = []
    while sorter.is_active():
        for number in sorter.get_ready():
            heapq.heappush(ready, number)
        order.append(heapq.heappop(ready))
        sorter.done(order[-1])
    return order


def _distinct_names(nodes: Sequence[Hashable]) -> dict[Hashable, str]:
    """Nodes such as 1 and "1" print alike."""
    names: dict[Hashable, str] = {}
    taken = {""}
    for number, node in enumerate(nodes):
        name = str(node)
        while name in taken:
            name += f"_{number}"
        taken.add(name)
        names[node] = name
    return names


def from_networkx(graph: DiGraph, *, size: str = "size") -> Block:
    """The block of a ``networkx.DiGraph`` or ``MultiDiGraph``.

    Each node defines one value, which its successors read. Node attributes: ``size`` (or the one
    that `size` names), ``scratch``, ``opcode``, ``live_in`` and ``live_out``. An edge with
    ``after=True`` only orders. `Result.node_order` gives a solved order in the graph's nodes.
    """
    if not hasattr(graph, "in_edges"):
        raise TypeError(
            f"expected a Block or a directed networkx graph, not {type(graph).__name__}"
        )
    nodes = list(graph.nodes)
    numbers = {node: number for number, node in enumerate(nodes)}
    names = _distinct_names(nodes)
    edges = [list(graph.in_edges([node], data="after")) for node in nodes]
    tails = [[numbers[tail] for tail, _, _ in into] for into in edges]

    block = Block(str(graph.graph.get("name") or "graph"))
    instructions = []
    for number in stable_order(tails, lambda number: repr(nodes[number])):
        node = nodes[number]
        name, attributes = names[node], graph.nodes[node]
        if attributes.get("live_in"):
            if edges[number] or attributes.get("scratch"):
                raise Error(f"node {node!r} is live-in, so it takes no edge into it and no scratch")
            block.add_live_in(name, attributes.get(size, 1))
        else:
            block.add(
                str(attributes.get("opcode") or "op"),
                [names[tail] for tail, _, after in edges[number] if not after],
                {name: attributes.get(size, 1)},
                after=[names[tail] for tail, _, after in edges[number] if after],
                scratch=attributes.get("scratch", 0),
            )
            instructions.append(node)
        if attributes.get("live_out"):
            block.add_live_out(name)
    block._nodes = instructions
    return block
