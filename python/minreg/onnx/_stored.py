"""The types that a file stores. Tools leave them behind as a model changes, so they prove nothing."""

from collections.abc import Mapping, Sequence

from onnx import FunctionProto, GraphProto, TypeProto

from minreg.onnx import _graph
from minreg.onnx._tensor import ASKED, Gap, Tensor, agree, dims_of, plain, show, tensor_type


def stored_types(graph: GraphProto | FunctionProto) -> dict[str, TypeProto]:
    """Of a tensor's entries, the last one that has a shape."""
    values = list(graph.value_info)
    if isinstance(graph, GraphProto):
        values += [*graph.output, *graph.input]
    values.sort(key=lambda value: value.type.tensor_type.HasField("shape"))
    return {value.name: value.type for value in values if value.type.WhichOneof("value")}


def symbols(kind: TypeProto) -> list[str]:
    return [dim.dim_param for dim in kind.tensor_type.shape.dim if dim.dim_param]


def contradicts_dims(kind: TypeProto, dims: Mapping[str, int], shape: tuple[int, ...]) -> bool:
    """Whether `kind` has one of the given dimensions where `shape` has another number."""
    stored = kind.tensor_type.shape.dim
    return len(stored) == len(shape) and any(
        dims.get(dim.dim_param, number) != number for dim, number in zip(stored, shape, strict=True)
    )


class Fallback:
    """Takes a stored shape where nothing else gives one, unless there is cause to doubt it."""

    def __init__(self, dims: Mapping[str, int]) -> None:
        self._dims = dims
        self._free_lengths: set[int] = set()
        self.taken: list[str] = []
        """Each shape that was taken, and why."""
        self.by_numbers: dict[str, Tensor] = {}
        """Those of them that name no given dimension."""

    def note_input(self, kind: TypeProto, shape: Sequence[int]) -> None:
        declared = dims_of(kind) or [None] * len(shape)
        self._free_lengths.update(n for n, own in zip(shape, declared, strict=True) if own is None)

    def fill(self, name: str, tensor: Tensor, kind: TypeProto | None) -> Tensor:
        gap = tensor.gap
        if tensor.shape is not None or kind is None or gap is None or gap is ASKED:
            return tensor
        stored = Tensor(plain(kind, self._dims))
        if stored.dims is None or not agree(tensor.dims, stored.dims):
            return tensor
        known = tensor.dims or [None] * len(stored.dims)
        merged = [b if a is None else a for a, b in zip(known, stored.dims, strict=True)]
        result = Tensor(tensor_type(tensor.element or stored.element, merged))
        if result.shape is None:
            return tensor
        if gap.needs_word and open_symbols(tensor, kind):
            return result  # the user has given each open dimension
        by_numbers = not any(symbol in self._dims for symbol in symbols(kind))
        # Numbers that lack one of the inputs' free dimensions may be those of another batch size.
        doubtful = by_numbers and not tensor.fixed and not self._free_lengths <= set(result.shape)
        if gap.needs_word or doubtful:
            reason = f"{gap.reason}, and the file's {show(merged)} may hold for other inputs only"
            return Tensor(tensor.kind, Gap(reason, gap.needs_word), tensor.fixed)
        self.taken.append(f"{show(merged)} for {name!r}, as {gap.reason}")
        if by_numbers:
            self.by_numbers[name] = result
        return result


def open_symbols(tensor: Tensor, kind: TypeProto) -> list[str] | None:
    """The names that `kind` has for the open dimensions of `tensor`, if it names them all."""
    stored = kind.tensor_type.shape.dim
    known = tensor.dims or [None] * len(stored)
    if len(known) != len(stored):
        return None
    gaps = [dim for dim, number in zip(stored, known, strict=True) if number is None]
    if tensor.dims is None:  # then nothing tells which of the numbers may vary
        gaps = [dim for dim in gaps if not dim.HasField("dim_value") or dim.dim_value < 0]
    names = [dim.dim_param for dim in gaps]
    return names if names and all(names) else None


def element_types(graph: GraphProto, opsets: Mapping[str, int]) -> dict[str, int]:
    """The stored element types, and those that must equal one: Neg gives the type that it takes."""
    known = {name: kind.tensor_type.elem_type for name, kind in stored_types(graph).items()}
    known |= {tensor.name: tensor.data_type for tensor in graph.initializer}
    equals: dict[str, list[list[str]]] = {}
    for node in graph.node:
        if (schema := _graph.schema_of(node, opsets)) is None:
            continue
        groups: dict[str, list[str]] = {}
        for names, formals in ((node.input, schema.inputs), (node.output, schema.outputs)):
            for position, name in enumerate(names if formals else ()):
                formal = formals[min(position, len(formals) - 1)]
                if name and formal.is_homogeneous:
                    groups.setdefault(formal.type_str, []).append(name)
                    equals.setdefault(name, []).append(groups[formal.type_str])
    pending = [name for name, element in known.items() if element]
    while pending:
        name = pending.pop()
        for other in (other for group in equals.get(name, []) for other in group):
            if not known.get(other):
                known[other] = known[name]
                pending.append(other)
    return known
