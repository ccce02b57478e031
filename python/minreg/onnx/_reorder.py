from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Unpack, cast

from onnx import ModelProto

from minreg._block import Block
from minreg._errors import Error
from minreg._files import PathName
from minreg._solve import Options, Progress, Result, solve
from minreg.onnx import _graph
from minreg.onnx._sizes import tensor_sizes


def to_block(
    model: ModelProto,
    /,
    *,
    dims: Mapping[str, int] | None = None,
    shapes: Mapping[str, Sequence[int]] | None = None,
    sizes: Mapping[str, int] | None = None,
    data_folder: PathName | None = None,
) -> Block:
    """The main graph as a block: one instruction for each node, sizes in bytes, no weights.

    `dims` sets symbolic dimensions by name. `shapes` and `sizes` give whole shapes and byte counts
    for tensors that inference leaves open. `data_folder` holds external data that is not loaded;
    the path of the model's file does as well.
    """
    if not isinstance(model, ModelProto):
        raise TypeError(f"expected an onnx.ModelProto, not {type(model).__name__}")
    if not model.HasField("graph"):
        raise Error("the model has no graph")
    graph = model.graph
    _graph.check_definitions(graph)
    data_path = None if data_folder is None else Path(data_folder)
    size = tensor_sizes(model, dims or {}, shapes or {}, sizes or {}, data_path)
    weights = _graph.weights(graph)
    kept = [value.name for value in graph.output if value.name not in weights]
    used = _graph.used(graph)

    block = Block(graph.name or "model")
    for value in graph.input:
        if value.name in used and value.name not in weights:
            block.add_live_in(value.name, size[value.name])
    positions = _graph.sorted_positions(graph)
    for node in (graph.node[position] for position in positions):
        results = {name: size[name] for name in _graph.outputs(node)}
        operands = [name for name in _graph.reads(node) if name not in weights]
        # An operator holds its inputs and its outputs at once.
        block.add(node.op_type, operands, results, scratch=sum(results.values()))
    for name in kept:
        block.add_live_out(name)
    block._nodes = positions
    return block


def reorder(
    model: ModelProto,
    /,
    *,
    dims: Mapping[str, int] | None = None,
    shapes: Mapping[str, Sequence[int]] | None = None,
    sizes: Mapping[str, int] | None = None,
    data_folder: PathName | None = None,
    on_improvement: Callable[[Progress], object] | None = None,
    **options: Unpack[Options],
) -> tuple[ModelProto, Result]:
    """A copy of `model` with its nodes in the best order found, and the result of that solve.

    The arguments are those of `to_block` and of `minreg.solve`. `Result.node_order` holds
    positions in ``model.graph.node``.
    """
    block = to_block(model, dims=dims, shapes=shapes, sizes=sizes, data_folder=data_folder)
    result = solve(block, on_improvement=on_improvement, **options)
    copy = ModelProto()
    copy.CopyFrom(model)
    _graph.permute(copy.graph, cast(list[int], result.node_order))
    _graph.tidy_bodies(copy.graph)
    for function in copy.functions:
        _graph.permute(function, _graph.sorted_positions(function))
        _graph.tidy_bodies(function)
    return copy, result
