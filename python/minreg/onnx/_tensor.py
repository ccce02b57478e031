"""What is known of a tensor before the model runs."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray
from onnx import NodeProto, TensorProto, TypeProto, helper

from minreg._errors import Error
from minreg.onnx._graph import describe

Array = NDArray[Any]
Dims = Sequence[int | None]

# No tensor that describes a shape has more elements.
_SMALL = 1024


@dataclass(frozen=True)
class Gap:
    """Why a shape or a value is unknown."""

    reason: str
    needs_word: bool = False
    """Only the user can settle it: a shape that the file stores would be one run's at best."""


# The gap of what follows from a tensor that the user is being asked about.
ASKED = Gap("an earlier size is unknown", needs_word=True)


@dataclass(eq=False)
class Tensor:
    kind: TypeProto = field(default_factory=TypeProto)
    gap: Gap | None = None
    fixed: bool = False
    """Its value follows from the weights and the shapes, whatever data the model is given."""
    compute: Callable[[], Array | None] | None = None
    """Gives a fixed value, once those of `operands` are known. Few values are ever needed."""
    operands: Sequence["Tensor"] = ()
    _value: Array | None = None

    @classmethod
    def of(cls, value: Array) -> "Tensor":
        element = helper.np_dtype_to_tensor_dtype(value.dtype)
        return cls(tensor_type(element, value.shape), fixed=True, _value=value)

    @property
    def element(self) -> int:
        return self.kind.tensor_type.elem_type

    @property
    def dims(self) -> Dims | None:
        return dims_of(self.kind)

    @property
    def shape(self) -> tuple[int, ...] | None:
        """The dimensions, if all of them and the element type are known."""
        dims = self.dims
        if dims is None or None in dims or not self.element:
            return None
        return tuple(dim or 0 for dim in dims)

    @property
    def small(self) -> bool:
        return self.shape is not None and math.prod(self.shape) <= _SMALL

    @property
    def nbytes(self) -> int | None:
        shape, bits = self.shape, element_bits(self.element)
        return None if shape is None or bits is None else (math.prod(shape) * bits + 7) // 8

    def value(self) -> Array | None:
        # Chains of operators can be longer than Python's stack is deep.
        stack = [self]
        while stack:
            top = stack.pop()
            if top.compute is None:
                continue
            if pending := [operand for operand in top.operands if operand.compute]:
                stack += [top, *pending]
            else:
                top._value, top.compute = top.compute(), None
        return self._value


class Conflict(Error):
    """A node cannot run on the shapes that reach it."""

    @classmethod
    def at(cls, node: NodeProto, inputs: Iterable[Tensor], cause: str) -> "Conflict":
        return cls(f"the dimensions conflict at {describe_on(node, inputs)}: {cause}")


def describe_on(node: NodeProto, inputs: Iterable[Tensor]) -> str:
    shapes = " and ".join(show(tensor.dims) for tensor in inputs)
    return describe(node) + (f" on {shapes}" if shapes else "")


def tensor_type(element: int, dims: Dims | None) -> TypeProto:
    return helper.make_tensor_type_proto(element, dims)


def dims_of(kind: TypeProto) -> Dims | None:
    """Some exporters write -1 for a free dimension."""
    if not kind.tensor_type.HasField("shape"):
        return None
    dims = kind.tensor_type.shape.dim
    return [
        dim.dim_value if dim.HasField("dim_value") and dim.dim_value >= 0 else None for dim in dims
    ]


def plain(kind: TypeProto, dims: Mapping[str, int]) -> TypeProto:
    """A copy with numbers for the symbols in `dims`, and no other symbols."""
    if kind.HasField("sequence_type"):
        return helper.make_sequence_type_proto(plain(kind.sequence_type.elem_type, dims))
    if kind.HasField("optional_type"):
        return helper.make_optional_type_proto(plain(kind.optional_type.elem_type, dims))
    if not kind.HasField("tensor_type"):
        return kind
    if (numbers := dims_of(kind)) is not None:
        names = (dim.dim_param for dim in kind.tensor_type.shape.dim)
        numbers = [dims.get(name, number) for name, number in zip(names, numbers, strict=True)]
    return tensor_type(kind.tensor_type.elem_type, numbers)


def agree(first: Dims | None, second: Dims | None) -> bool:
    if first is None or second is None:
        return True
    return len(first) == len(second) and all(
        a is None or b is None or a == b for a, b in zip(first, second, strict=True)
    )


def show(dims: Dims | None) -> str:
    return "?" if dims is None else str(["?" if dim is None else dim for dim in dims])


def element_bits(element: int) -> int | None:
    """Most type names state their width: INT4, FLOAT8E5M2, COMPLEX128."""
    if element not in TensorProto.DataType.values():
        return None
    name = TensorProto.DataType.Name(element)
    width = re.search(r"\d+", name)
    return int(width[0]) if width else {"FLOAT": 32, "DOUBLE": 64, "BOOL": 8}.get(name)


def inherited_gap(tensors: Iterable[Tensor]) -> Gap | None:
    """The gap of what follows from `tensors`: the one that is hardest to close."""
    gaps = [tensor.gap for tensor in tensors if tensor.gap]
    return max(gaps, key=lambda gap: (gap is ASKED, gap.needs_word), default=None)
