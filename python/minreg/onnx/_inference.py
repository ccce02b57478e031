"""Follows the shapes through a model node by node, into its functions and bodies."""

from collections import ChainMap
from collections.abc import Mapping, Sequence

from onnx import FunctionProto, GraphProto, ModelProto, NodeProto

from minreg._errors import Error
from minreg.onnx import _control, _graph, _stored
from minreg.onnx._external import ExternalData
from minreg.onnx._operator import Operators, Opsets
from minreg.onnx._tensor import Tensor, tensor_type

# The tensors in sight. A function's input that its caller leaves out is None.
Scope = ChainMap[str, Tensor | None]


def opsets_of(source: ModelProto | FunctionProto) -> dict[str, int]:
    return {_graph.domain_of(opset): opset.version for opset in source.opset_import}


def _look_up(scope: Scope, name: str) -> Tensor | None:
    if name and name not in scope:
        raise Error(f"a body or a function reads {name!r}, which nothing defines")
    return scope.get(name)


class Inference:
    def __init__(
        self, model: ModelProto, dims: Mapping[str, int], data: ExternalData | None
    ) -> None:
        self.operators = Operators(data)
        self.stored = _stored.Fallback(dims)
        self._functions = {(f.domain, f.name, f.overload): f for f in model.functions}
        self._calling: list[FunctionProto] = []

    def weights(self, graph: GraphProto) -> dict[str, Tensor | None]:
        found: dict[str, Tensor | None] = {
            tensor.name: self.operators.weight(tensor) for tensor in graph.initializer
        }
        for sparse in graph.sparse_initializer:
            kind = tensor_type(sparse.values.data_type, list(sparse.dims))
            found[sparse.values.name] = Tensor(kind, fixed=True)
        return found

    def results(self, node: NodeProto, scope: Scope, opsets: Opsets) -> dict[str, Tensor]:
        inputs = [_look_up(scope, name) for name in node.input]

        def call(body: GraphProto, arguments: Sequence[Tensor]) -> list[Tensor]:
            inner = scope.new_child(self.weights(body))
            names = [value.name for value in body.input]
            if len(names) < len(arguments):
                raise Error(f"the body of {_graph.describe(node)} takes too few inputs")
            inner.update(zip(names, arguments, strict=False))
            self._follow(body, inner, opsets)
            return [_look_up(inner, value.name) or Tensor() for value in body.output]

        if function := self._functions.get((node.domain, node.op_type, node.overload)):
            tensors = self._call_function(function, node, inputs, opsets)
        elif _graph.is_standard(node, "If"):
            tensors = _control.branch(node, inputs, call)
        elif _graph.is_standard(node, "Loop"):
            tensors = _control.loop(node, inputs, call)
        elif _graph.is_standard(node, "Scan") and opsets.get("", 0) > 8:
            tensors = _control.scan(node, inputs, call)
        else:
            names = [name for name in _graph.reads(node) if name not in node.input]
            captured = {name: tensor for name in names if (tensor := _look_up(scope, name))}
            tensors = self.operators.apply(node, inputs, captured, opsets)
            return dict(zip(_graph.outputs(node), tensors, strict=True))
        return {name: tensor for name, tensor in zip(node.output, tensors, strict=False) if name}

    def _follow(self, graph: GraphProto | FunctionProto, scope: Scope, opsets: Opsets) -> None:
        stored = _stored.stored_types(graph)
        for position in _graph.sorted_positions(graph):
            for name, tensor in self.results(graph.node[position], scope, opsets).items():
                scope[name] = self.stored.fill(name, tensor, stored.get(name))

    def _call_function(
        self, function: FunctionProto, node: NodeProto, inputs: list[Tensor | None], opsets: Opsets
    ) -> list[Tensor]:
        if function in self._calling:
            raise Error(f"the function {function.name!r} calls itself")
        if len(node.output) > len(function.output):
            raise Error(f"{_graph.describe(node)} has more outputs than its function")
        scope: Scope = ChainMap(dict.fromkeys(function.input))
        scope.update(zip(function.input, inputs, strict=False))
        self._calling.append(function)
        try:
            self._follow(_bound(function, node), scope, {**opsets, **opsets_of(function)})
        finally:
            self._calling.pop()
        return [_look_up(scope, name) or Tensor() for name in function.output]


def _bound(function: FunctionProto, caller: NodeProto) -> FunctionProto:
    """A copy with the caller's attributes, or the defaults, in place of the references to them."""
    given = {each.name: each for each in (*function.attribute_proto, *caller.attribute)}
    copy = FunctionProto()
    copy.CopyFrom(function)
    for node in [node for graph in _graph.graphs_within(copy) for node in graph.node]:
        for attribute in [each for each in node.attribute if each.ref_attr_name]:
            if (source := given.get(attribute.ref_attr_name)) is None:
                node.attribute.remove(attribute)
            else:
                name = attribute.name
                attribute.CopyFrom(source)
                attribute.name = name
    return copy
