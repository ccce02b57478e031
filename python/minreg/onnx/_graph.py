"""What an ONNX graph's nodes read, and the orders that this allows."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from onnx import (
    FunctionProto,
    GraphProto,
    NodeProto,
    OperatorSetIdProto,
    TensorProto,
    ValueInfoProto,
    defs,
    helper,
)

from minreg._errors import Error
from minreg._graphs import stable_order

Graph = GraphProto | FunctionProto


def bodies(node: NodeProto) -> Iterator[GraphProto]:
    for each in node.attribute:
        if each.HasField("g"):
            yield each.g
        yield from each.graphs


def graphs_within(graph: Graph) -> Iterator[Graph]:
    """`graph`, and the bodies of its nodes at every depth."""
    yield graph
    for node in graph.node:
        for body in bodies(node):
            yield from graphs_within(body)


def domain_of(owner: NodeProto | OperatorSetIdProto) -> str:
    return "" if owner.domain == "ai.onnx" else owner.domain


def is_standard(node: NodeProto, *op_types: str) -> bool:
    return node.op_type in op_types and not domain_of(node)


def schema_of(node: NodeProto, opsets: Mapping[str, int]) -> defs.OpSchema | None:
    try:
        return defs.get_schema(node.op_type, opsets.get(domain_of(node), 0), domain_of(node))
    except defs.SchemaError:
        return None


def attribute(node: NodeProto, name: str, default: Any = None) -> Any:
    found = (helper.get_attribute_value(each) for each in node.attribute if each.name == name)
    return next(found, default)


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


def used(graph: GraphProto) -> set[str]:
    return {name for node in graph.node for name in reads(node)} | {v.name for v in graph.output}


def describe(node: NodeProto) -> str:
    return f"{node.op_type} {node.name or ', '.join(outputs(node))!r}"


def sorted_positions(graph: Graph) -> list[int]:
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


def permute(graph: Graph, positions: Sequence[int]) -> None:
    nodes = [graph.node[position] for position in positions]
    del graph.node[:]
    graph.node.extend(nodes)


def tidy_bodies(graph: Graph) -> None:
    """Sort the bodies at every depth, and rename what they define under a name from outside.

    Such a name is valid only while the outer tensor is defined after the body. That would rule out
    orders, and onnxruntime checks it in an order of its own.
    """
    taken = {name for each in graphs_within(graph) for name in _names(each)}

    def fresh(name: str) -> str:
        free = next(new for n in itertools.count(1) if (new := f"{name}_{n}") not in taken)
        taken.add(free)
        return free

    def tidy(outer: Graph, around: set[str]) -> None:
        defined = around | {name for node in outer.node for name in outputs(node)}
        for node in outer.node:
            for body in bodies(node):
                visible = defined - (set(node.output) - around)
                local = (name for inner in body.node for name in outputs(inner))
                _rename(body, {name: fresh(name) for name in local if name in visible})
                tidy(body, visible)
                permute(body, sorted_positions(body))

    tidy(graph, set())


def _names(graph: Graph) -> set[str]:
    names = {name for node in graph.node for name in (*node.input, *node.output)}
    names.update(value.name for value in graph.value_info)
    if isinstance(graph, FunctionProto):
        return names.union(graph.input)
    return names | weights(graph) | {value.name for value in graph.input}


def _rename(body: GraphProto, names: Mapping[str, str]) -> None:
    for graph in graphs_within(body) if names else ():
        assert isinstance(graph, GraphProto)
        for ends in (ends for node in graph.node for ends in (node.input, node.output)):
            ends[:] = [names.get(name, name) for name in ends]
        named: list[ValueInfoProto | TensorProto] = [*graph.input, *graph.output, *graph.value_info]
        named += [*graph.initializer, *(sparse.values for sparse in graph.sparse_initializer)]
        for each in named:
            each.name = names.get(each.name, each.name)
        for note in graph.quantization_annotation:
            note.tensor_name = names.get(note.tensor_name, note.tensor_name)
            for parameter in note.quant_parameter_tensor_names:
                parameter.value = names.get(parameter.value, parameter.value)
