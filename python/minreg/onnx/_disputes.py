"""Where onnx's inference gives another shape than onnxruntime does, or misses a conflict."""

import math
from collections.abc import Sequence

import numpy as np
from onnx import NodeProto

from minreg.onnx._graph import attribute, is_standard
from minreg.onnx._tensor import Array, Tensor

Shape = tuple[int, ...]

_INT32_MAX = 2**31 - 1


def true_shape(node: NodeProto, inputs: Sequence[Tensor | None], inferred: Shape) -> Shape | None:
    """`inferred` as onnxruntime has it, or None if only running the node can tell."""

    def value(position: int) -> Array:
        tensor = inputs[position] if position < len(inputs) else None
        return np.empty(0) if tensor is None or (found := tensor.value()) is None else found.ravel()

    source = inputs[0].shape if inputs and inputs[0] else None
    if source is None:
        return inferred
    pads_itself = attribute(node, "auto_pad", b"").startswith(b"SAME")
    if is_standard(node, "MaxPool", "AveragePool", "LpPool"):
        dilated = any(step != 1 for step in attribute(node, "dilations", []))
        return None if pads_itself and dilated else _pooled(node, source, inferred, pads_itself)
    if is_standard(node, "ConvTranspose"):
        return None if pads_itself and any(attribute(node, "output_padding", [])) else inferred
    if is_standard(node, "Resize", "Upsample"):
        scales = attribute(node, "scales") or value(1 if len(inputs) == 2 else 2)
        shape = list(inferred)
        for axis, scale in zip(attribute(node, "axes", range(len(source))), scales, strict=False):
            shape[axis] = int(np.float32(scale) * np.float32(source[axis]))  # onnx takes doubles
        return tuple(shape)
    if is_standard(node, "Range"):
        return None if any((value(n) % 1).any() for n in range(3)) else inferred
    if is_standard(node, "Slice"):
        # To onnxruntime, the largest integer is the far end in either direction.
        backwards = (step < 0 and end >= _INT32_MAX for end, step in zip(value(2), value(4)))
        return None if any(backwards) else inferred
    return inferred


def _pooled(node: NodeProto, source: Shape, inferred: Shape, pads_itself: bool) -> Shape | None:
    """No window starts beyond the input. Before opset 22, onnx counts one under `ceil_mode`."""
    rank = len(source) - 2
    strides, pads = attribute(node, "strides", [1] * rank), attribute(node, "pads", [0] * 2 * rank)
    kernel, dilations = attribute(node, "kernel_shape"), attribute(node, "dilations", [1] * rank)
    shape = list(inferred)
    for axis, length in enumerate(source[2:]):
        padded = pads[axis] + length + pads[rank + axis]
        if (kernel[axis] - 1) * dilations[axis] >= padded and not pads_itself:
            return None
        last_start = (shape[2 + axis] - 1) * strides[axis]
        if attribute(node, "ceil_mode") and last_start >= pads[axis] + length:
            shape[2 + axis] -= 1
    return tuple(shape)


def conflict(node: NodeProto, inputs: Sequence[Tensor | None], result: Tensor) -> str:
    """Why the node cannot run on these shapes though onnx accepts them, or nothing."""
    if result.shape is None:
        return ""
    source, weights, *_ = [tensor.shape if tensor else None for tensor in (*inputs, None, None)]
    if source is None:
        return ""
    if is_standard(node, "Reshape") and math.prod(source) != math.prod(result.shape):
        return f"{list(source)} does not reshape to {list(result.shape)}"
    if is_standard(node, "Conv") and weights and len(weights) == len(source) > 2:
        if source[1] != (channels := weights[1] * attribute(node, "group", 1)):
            return f"the weights take {channels} channels"
        if 0 in result.shape[2:]:
            return "the kernel is larger than the input"
    return ""
