"""The type and shape of every tensor of a model, as far as they follow from it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import onnx
from onnx import GraphProto, ModelProto, TensorProto, TypeProto, ValueInfoProto, helper
from onnx.external_data_helper import load_external_data_for_tensor, uses_external_data

from minreg._errors import Error
from minreg.onnx import _graph
from minreg.onnx._folding import SMALL, fold_constants

Types = dict[str, TypeProto]

# Older files list their initializers as inputs too, which inference then requires.
_IR_WITH_PLAIN_INITIALIZERS = 4


def static_shape(kind: TypeProto | None) -> tuple[int, ...] | None:
    if kind is None or not kind.tensor_type.HasField("shape"):
        return None
    dims = kind.tensor_type.shape.dim
    if not all(dim.HasField("dim_value") and dim.dim_value >= 0 for dim in dims):
        return None
    return tuple(dim.dim_value for dim in dims)


def declared_values(graph: GraphProto) -> list[ValueInfoProto]:
    return [*graph.value_info, *graph.output, *graph.input]


def _weight_as_input(name: str, data_type: int, dims: Iterable[int]) -> ValueInfoProto:
    return helper.make_tensor_value_info(name, data_type, list(dims))


def _without_weights(model: ModelProto, folder: Path | None) -> ModelProto:
    """A sorted copy whose large weights are inputs, so that any model fits in a protobuf."""
    source = model.graph
    copy = ModelProto(
        ir_version=max(model.ir_version, _IR_WITH_PLAIN_INITIALIZERS),
        opset_import=model.opset_import,
        functions=model.functions,
    )
    graph = copy.graph
    weights = _graph.weights(source)
    graph.node.extend(source.node[position] for position in _graph.sorted_positions(source))
    _graph.sort_bodies(graph)
    graph.input.extend(value for value in source.input if value.name not in weights)
    graph.value_info.extend([*source.value_info, *source.output])
    for sparse in source.sparse_initializer:
        graph.input.append(
            _weight_as_input(sparse.values.name, sparse.values.data_type, sparse.dims)
        )
    for tensor in source.initializer:
        if math.prod(tensor.dims) > SMALL or (uses_external_data(tensor) and folder is None):
            graph.input.append(_weight_as_input(tensor.name, tensor.data_type, tensor.dims))
        else:
            graph.initializer.append(tensor)
    if folder is not None:
        for tensor in _graph.tensors(graph):
            if uses_external_data(tensor) and math.prod(tensor.dims) <= SMALL:
                load_external_data_for_tensor(tensor, str(folder))
                tensor.data_location = TensorProto.DEFAULT
    return copy


def _set_dims(graph: GraphProto, dims: Mapping[str, int]) -> None:
    for each in _graph.graphs_within(graph):
        for value in declared_values(each):
            for dim in value.type.tensor_type.shape.dim:
                if dim.dim_param in dims:
                    dim.dim_value = dims[dim.dim_param]
                elif dim.dim_value < 0:  # some exporters write -1 for a free dimension
                    dim.Clear()


def _with_shape(name: str, kind: TypeProto | None, shape: Sequence[int]) -> TypeProto:
    """`kind` with the shape that the user gave, which must agree with what is known."""
    if kind is None or not kind.tensor_type.elem_type:
        raise Error(f"the element type of {name!r} is unknown; give its size in bytes instead")
    if kind.tensor_type.HasField("shape"):
        dims = kind.tensor_type.shape.dim
        if len(dims) != len(shape) or any(
            dim.HasField("dim_value") and dim.dim_value != given
            for dim, given in zip(dims, shape, strict=True)
        ):
            shown = [dim.dim_value if dim.HasField("dim_value") else "?" for dim in dims]
            raise Error(f"the shape of {name!r} is {shown} in the model, not {list(shape)}")
    return helper.make_tensor_type_proto(kind.tensor_type.elem_type, list(shape))


def _infer(model: ModelProto, settled: Types) -> tuple[Types, GraphProto]:
    del model.graph.value_info[:]
    model.graph.value_info.extend(helper.make_value_info(*item) for item in settled.items())
    try:
        graph = onnx.shape_inference.infer_shapes(model, data_prop=True).graph
    except onnx.shape_inference.InferenceError as error:
        raise Error(f"shape inference failed: {error}") from None
    types = {t.name: helper.make_tensor_type_proto(t.data_type, t.dims) for t in graph.initializer}
    return {value.name: value.type for value in declared_values(graph)} | types, graph


def _implied_types(graph: GraphProto, types: Types) -> Types:
    """What the operators' definitions settle and onnx's inference leaves open."""
    implied = {}
    for node in graph.node:
        if _graph.is_standard(node, "Dropout") and node.input[0] in types:
            # Before opset 10, the mask has the input's type.
            data = types[node.input[0]]
            for mask in node.output[1:]:
                element = types.get(mask, data).tensor_type.elem_type
                implied[mask] = helper.make_tensor_type_proto(element, static_shape(data))
        if _graph.is_standard(node, "Loop"):
            [body] = _graph.bodies(node)
            for first, again, last in zip(
                node.input[2:], body.output[1:], node.output, strict=False
            ):
                if first in types and static_shape(types[first]) == static_shape(again.type):
                    implied[last] = types[first]
    return implied


def infer_types(
    model: ModelProto,
    dims: Mapping[str, int],
    shapes: Mapping[str, Sequence[int]],
    folder: Path | None,
) -> Types:
    """Infer, fill what is still open from other sources, and infer again until nothing is gained.

    The file's own annotations come last, as they may date from another batch size.
    """
    model = _without_weights(model, folder)
    _set_dims(model.graph, dims)
    inputs = {value.name: value for value in model.graph.input}
    for name in inputs.keys() & shapes.keys():
        inputs[name].type.CopyFrom(_with_shape(name, inputs[name].type, shapes[name]))
    annotations = {value.name: value.type for value in model.graph.value_info}
    settled: Types = {}
    while True:
        types, inferred = _infer(model, settled)
        known = {n: shape for n, kind in types.items() if (shape := static_shape(kind)) is not None}
        unknown = [n for node in model.graph.node for n in _graph.outputs(node) if n not in known]
        if unknown and fold_constants(model, known):
            continue
        candidates = annotations | {
            name: kind
            for name, kind in _implied_types(inferred, types).items()
            if static_shape(kind) is not None
        }
        gained = _first_gains(model.graph, set(unknown) - settled.keys(), candidates, shapes, types)
        if not gained:
            break
        settled |= gained
    for name, given in shapes.items():
        types[name] = _with_shape(name, types.get(name), given)
    return annotations | types


def _first_gains(
    graph: GraphProto,
    unknown: set[str],
    candidates: Types,
    shapes: Mapping[str, Sequence[int]],
    types: Types,
) -> Types:
    """The open tensors that can be settled, but for those that may follow from one of them."""
    gained: Types = {}
    downstream: set[str] = set()
    for node in graph.node:
        if downstream.intersection(_graph.reads(node)):
            downstream.update(unknown.intersection(node.output))
            continue
        for name in unknown.intersection(node.output):
            if name in shapes:
                gained[name] = _with_shape(
                    name, types.get(name, candidates.get(name)), shapes[name]
                )
            elif static_shape(candidates.get(name)) is not None:
                gained[name] = candidates[name]
        downstream.update(name for name in node.output if name in gained)
    return gained
