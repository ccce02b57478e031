"""The results of If, Loop and Scan, from those of their bodies."""

from collections.abc import Callable, Sequence

import numpy as np
from onnx import GraphProto, NodeProto, TensorProto, TypeProto

from minreg._errors import Error
from minreg.onnx._graph import attribute, describe
from minreg.onnx._tensor import Conflict, Gap, Tensor, inherited_gap, tensor_type

# Gives a body's outputs for its inputs.
Call = Callable[[GraphProto, Sequence[Tensor]], list[Tensor]]

# A loop whose shapes change is followed trip by trip, for at most this many nodes in all.
_UNROLLED_NODES = 20_000


def _body(node: NodeProto, name: str, extra_outputs: int = 0) -> GraphProto:
    body = attribute(node, name)
    if not isinstance(body, GraphProto) or len(body.output) < len(node.output) + extra_outputs:
        raise Error(f"{describe(node)} has no {name} that gives its outputs")
    return body


def _scalar(tensor: Tensor) -> int | None:
    value = tensor.value()
    return int(value.item()) if value is not None and value.size == 1 else None


def _gap(node: NodeProto, controls: Sequence[Tensor]) -> Gap:
    """Why it is unknown which way the node goes."""
    own = Gap(f"it depends on the course of {describe(node)}", needs_word=True)
    return (all(each.fixed for each in controls) and inherited_gap(controls)) or own


def _either(first: Tensor, second: Tensor, gap: Gap) -> Tensor:
    """What holds for both."""
    kind = TypeProto()
    kind.CopyFrom(first.kind)
    if first.kind.HasField("tensor_type") and first.kind != second.kind:
        a, b = first.dims, second.dims
        same_rank = a is not None and b is not None and len(a) == len(b)
        dims = [m if m == n else None for m, n in zip(a or (), b or (), strict=False)]
        kind = tensor_type(first.element, dims if same_rank else None)
    elif first.kind != second.kind:
        kind.Clear()
    result = Tensor(kind)
    if result.shape is None:
        result.gap = gap if first.kind != second.kind else inherited_gap([first, second]) or gap
    return result


def _stacked(item: Tensor, count: int | None, axis: int, gap: Gap) -> Tensor:
    dims = None if item.dims is None else list(item.dims)
    if dims is not None:
        dims.insert(axis % (len(dims) + 1), count)
    result = Tensor(tensor_type(item.element, dims))
    if result.shape is None:
        result.gap = gap if count is None else item.gap or gap
    return result


def _every_trip(
    step: Callable[[list[Tensor]], list[Tensor]], first: Sequence[Tensor], gap: Gap
) -> tuple[list[Tensor], list[Tensor]]:
    """The state, and the step's other results, as far as they are the same on every trip."""
    state = [_either(tensor, tensor, gap) for tensor in first]
    while True:  # a round that does not end it makes a type less precise
        results = step(state)
        merged = [_either(old, new, gap) for old, new in zip(state, results, strict=False)]
        if [tensor.kind for tensor in merged] == [tensor.kind for tensor in state]:
            return merged, results[len(state) :]
        state = merged


def branch(node: NodeProto, inputs: Sequence[Tensor | None], call: Call) -> list[Tensor]:
    if len(inputs) != 1 or inputs[0] is None:
        raise Error(f"{describe(node)} must have one input")
    branches = [_body(node, "else_branch"), _body(node, "then_branch")]
    if (condition := _scalar(inputs[0])) is not None:
        return call(branches[bool(condition)], [])
    results, conflicts = [], []
    for body in branches:
        try:
            results.append(call(body, []))
        except Conflict as conflict:  # with these dimensions, only the other branch can run
            conflicts.append(conflict)
    if not results:
        raise conflicts[0]
    gap = _gap(node, [inputs[0]])
    return [_either(a, b, gap) for a, b in zip(results[0], results[-1], strict=False)]


def loop(node: NodeProto, inputs: Sequence[Tensor | None], call: Call) -> list[Tensor]:
    limit, condition, *rest = [*inputs, None, None][: max(len(inputs), 2)]
    first = [tensor or Tensor() for tensor in rest]
    body = _body(node, "body", extra_outputs=1)
    if len(body.output) <= len(first):
        raise Error(f"the body of {describe(node)} gives too few outputs")
    true = Tensor.of(np.array(True))
    limit, condition = limit or Tensor.of(np.array(2**63 - 1)), condition or true
    trips, start = _scalar(limit), _scalar(condition)
    if start:
        true = condition  # which may have the shape [1]
    gap = _gap(node, [limit, condition])

    def step(state: list[Tensor]) -> list[Tensor]:
        again, *results = call(body, [Tensor(tensor_type(TensorProto.INT64, [])), true, *state])
        return [*results, again]

    state, (*items, again) = _every_trip(step, first, gap)
    count = None
    if start == 0 or (trips is not None and start and _scalar(again)):
        count = max(trips or 0, 0) if start else 0
    results = state + [_stacked(item, count, 0, gap) for item in items]
    wanted = any(each.shape is None for each in results) or all(each.fixed for each in first)
    if wanted and trips is not None:
        return _unrolled(body, trips, condition, first, call, gap) or results
    return results


def _unrolled(
    body: GraphProto, trips: int, condition: Tensor, state: list[Tensor], call: Call, gap: Gap
) -> list[Tensor] | None:
    rows: list[list[Tensor]] = []
    while len(rows) < trips and (go := _scalar(condition)) != 0:
        if go is None or len(rows) * (len(body.node) + 1) > _UNROLLED_NODES:
            return None
        condition, *results = call(body, [Tensor.of(np.array(len(rows))), condition, *state])
        state, row = results[: len(state)], results[len(state) :]
        rows.append(row)
    if not rows and len(body.output) > 1 + len(state):
        return None
    items = [_either(a, b, gap) for a, b in zip(rows[0], rows[-1], strict=True)] if rows else []
    return state + [_stacked(item, len(rows), 0, gap) for item in items]


def scan(node: NodeProto, inputs: Sequence[Tensor | None], call: Call) -> list[Tensor]:
    body, scanned = _body(node, "body"), attribute(node, "num_scan_inputs", 0)
    if not 0 < scanned <= len(inputs) <= len(body.output) + scanned:
        raise Error(f"{describe(node)} has a wrong num_scan_inputs")
    tensors = [tensor or Tensor() for tensor in inputs]
    gap = inherited_gap(t for t in tensors if t.shape is None) or _gap(node, [])
    slices, lengths = [], set()
    axes = attribute(node, "scan_input_axes", [0] * scanned)
    for tensor, axis in zip(tensors[-scanned:], axes, strict=False):
        dims = list(tensor.dims or ())
        lengths.add(dims.pop(axis % len(dims)) if dims else None)
        slices.append(Tensor(tensor_type(tensor.element, dims if tensor.dims else None)))
        slices[-1].gap = gap if slices[-1].shape is None else None
    if len(lengths := lengths - {None}) > 1:
        raise Conflict.at(node, tensors, "the sequences differ in length")
    state, items = _every_trip(lambda state: call(body, state + slices), tensors[:-scanned], gap)
    axes = [*attribute(node, "scan_output_axes", []), *[0] * len(items)]
    count = next(iter(lengths), None)
    return state + [_stacked(item, count, axis, gap) for item, axis in zip(items, axes)]
