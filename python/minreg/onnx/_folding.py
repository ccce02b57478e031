"""Computes the small tensors that decide shapes, where onnx's inference does not follow them."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from onnx import ModelProto, NodeProto, helper, numpy_helper
from onnx.reference import ReferenceEvaluator

from minreg.onnx._graph import is_standard, outputs, permute

# No tensor that describes a shape has more elements.
SMALL = 1024

_PLAIN = (
    *("Abs", "Add", "Ceil", "Clip", "Div", "Floor", "Max", "Min", "Mod", "Mul", "Neg", "Pow"),
    *("Sqrt", "Sub", "ReduceMax", "ReduceMin", "ReduceProd", "ReduceSum", "Cast", "Identity"),
    *("And", "Equal", "Greater", "GreaterOrEqual", "Less", "LessOrEqual", "Not", "Or", "Where"),
    *("Concat", "Flatten", "Gather", "Reshape", "Slice", "Split", "Squeeze", "Unsqueeze"),
    "Transpose",
)
# These can make a large tensor from small ones.
_EXPANDING = ("ConstantOfShape", "Expand", "Range", "Tile")

Shapes = Mapping[str, tuple[int, ...]]


def _is_small(name: str, shapes: Shapes) -> bool:
    return name in shapes and math.prod(shapes[name]) <= SMALL


def _inputs(node: NodeProto, known: Mapping[str, Any], shapes: Shapes) -> dict[str, Any] | None:
    """What the node needs to run, if it is worth running and all of that is known."""
    if is_standard(node, "Shape", "Size") and node.input[0] in shapes:
        return {node.input[0]: np.broadcast_to(np.uint8(0), shapes[node.input[0]])}
    if is_standard(node, "Constant", *_EXPANDING):
        if not _is_small(node.output[0], shapes):
            return None
    elif not is_standard(node, *_PLAIN):
        return None
    names = [name for name in node.input if name]
    return {name: known[name] for name in names} if all(name in known for name in names) else None


def _evaluate(node: NodeProto, inputs: dict[str, Any], model: ModelProto) -> list[Any] | None:
    graph = helper.make_graph(
        [node],
        "node",
        [helper.make_empty_tensor_value_info(name) for name in inputs],
        [helper.make_empty_tensor_value_info(name) for name in outputs(node)],
    )
    opsets = {opset.domain: opset.version for opset in model.opset_import}
    try:
        return [np.asarray(each) for each in ReferenceEvaluator(graph, opsets).run(None, inputs)]
    except Exception:  # noqa: BLE001
        # The evaluator lacks some old operator versions. A size that hangs on one is reported.
        return None


def fold_constants(model: ModelProto, shapes: Shapes) -> bool:
    """Replace what can be computed by initializers, and tell whether there was any."""
    graph = model.graph
    known = {tensor.name: numpy_helper.to_array(tensor) for tensor in graph.initializer}
    kept = []
    for position, node in enumerate(graph.node):
        inputs = _inputs(node, known, shapes)
        arrays = None if inputs is None else _evaluate(node, inputs, model)
        if arrays is None or any(array.size > SMALL for array in arrays):
            kept.append(position)
            continue
        for name, array in zip(outputs(node), arrays, strict=True):
            known[name] = array
            graph.initializer.append(numpy_helper.from_array(array, name))
    folded = len(kept) < len(graph.node)
    permute(graph, kept)
    return folded
