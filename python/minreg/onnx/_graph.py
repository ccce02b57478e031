"""What an ONNX graph's nodes read, and the orders that this allows."""

from collections.abc import Iterator, Sequence

from onnx import GraphProto, NodeProto, TensorProto

from minreg._errors import Error
from minreg._graphs import stable_order


def bodies(node: NodeProto) -> Iterator[GraphProto]:
    for attribute in node.attribute:
        if attribute.HasField("g"):
            yield attribute.g
        yield from attribute.graphs


def graphs_within(graph: GraphProto) -> Iterator[GraphProto]:
    """`graph`, and the bodies of its nodes at every depth."""
    yield graph
    for node in graph.node:
        for body in bodies(node):
            yield from graphs_within(body)


def is_standard(node: NodeProto, *op_types: str) -> bool:
    return node.domain in ("", "ai.onnx") and node.op_type in op_types


def weights(graph: GraphProto) -> set[str]:
    sparse = {tensor.values.name for tensor in graph.sparse_initializer}
    return sparse | {tensor.name for tensor in graph.initializer}


def outputs(node: NodeProto) -> list[str]:
    """An empty name stands for an optional output that is left out."""
    return [name for name in node.output if name]


def reads(node: NodeProto) -> list[str]:
    """The node's inputs, and what its bodies capture from the graph around them."""
    names = [name for name in node.input if name]
    for body in bodies(node):
        local = weights(body) | {value.name for value in body.input}
        local.update(name for inner in body.node for name in inner.output)
        used = [name for inner in body.node for name in reads(inner)]
        used += [value.name for value in body.output]
        names += [name for name in used if name not in local]
    return list(dict.fromkeys(names))


def describe(node: NodeProto) -> str:
    return f"{node.op_type} {node.name or ', '.join(outputs(node))!r}"


def sorted_positions(graph: GraphProto) -> list[int]:
    """The nodes' positions in a valid order, which is the file's if that is valid."""
    nodes = list(graph.node)
    producers = {name: position for position, node in enumerate(nodes) for name in outputs(node)}
    predecessors = [[producers[n] for n in reads(node) if n in producers] for node in nodes]
    return stable_order(predecessors, lambda position: describe(nodes[position]))


def check_definitions(graph: GraphProto) -> None:
    defined = weights(graph) | {value.name for value in graph.input}
    for node in graph.node:
        for name in outputs(node):
            if name in defined:
                raise Error(f"tensor {name!r} is defined twice")
            defined.add(name)
    for node in graph.node:
        for name in reads(node):
            if name not in defined:
                raise Error(f"node {describe(node)} reads {name!r}, which nothing defines")
    for value in graph.output:
        if value.name not in defined:
            raise Error(f"nothing defines the output {value.name!r}")


def permute(graph: GraphProto, positions: Sequence[int]) -> None:
    nodes = [graph.node[position] for position in positions]
    del graph.node[:]
    graph.node.extend(nodes)


def sort_bodies(graph: GraphProto) -> None:
    for node in graph.node:
        for body in bodies(node):
            sort_bodies(body)
            permute(body, sorted_positions(body))


def tensors(graph: GraphProto) -> Iterator[TensorProto]:
    """Every tensor that is stored in `graph`, at any depth."""
    for each in graphs_within(graph):
        yield from each.initializer
        for sparse in each.sparse_initializer:
            yield from (sparse.values, sparse.indices)
        for attribute in (attribute for node in each.node for attribute in node.attribute):
            if attribute.HasField("t"):
                yield attribute.t
            yield from attribute.tensors
