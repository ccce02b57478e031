"""The bytes that each tensor of a model takes."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from onnx import ModelProto, TensorProto, TypeProto

from minreg._block import whole_size
from minreg._errors import Error, nearest
from minreg.onnx import _graph
from minreg.onnx._inference import declared_values, infer_types, static_shape


class UnknownSizeError(Error):
    """The size of `tensor` does not follow from the model.

    Setting `key` in the option named `option` ("dims", "shapes" or "sizes") settles it.
    """

    def __init__(self, tensor: str, reason: str, option: str, key: str) -> None:
        super().__init__(tensor, reason, option, key)
        self.tensor = tensor
        self.reason = reason
        self.option = option
        self.key = key

    def __str__(self) -> str:
        value = {"dims": "N", "shapes": "[N, ...]", "sizes": "BYTES"}[self.option]
        return self.message(f"{self.option}={{{self.key!r}: {value}}}")

    def message(self, remedy: str) -> str:
        return f"the size of tensor {self.tensor!r} is unknown: {self.reason}; pass {remedy}"


def _element_bits(kind: TypeProto) -> int | None:
    """Most type names state their width: INT4, FLOAT8E5M2, COMPLEX128."""
    if kind.tensor_type.elem_type not in TensorProto.DataType.values():
        return None
    name = TensorProto.DataType.Name(kind.tensor_type.elem_type)
    width = re.search(r"\d+", name)
    return int(width[0]) if width else {"FLOAT": 32, "DOUBLE": 64, "BOOL": 8}.get(name)


class Sizes:
    def __init__(
        self,
        model: ModelProto,
        dims: Mapping[str, int],
        shapes: Mapping[str, Sequence[int]],
        sizes: Mapping[str, int],
        folder: Path | None,
    ) -> None:
        graph = model.graph
        names = {value.name for value in graph.input}
        names.update(name for node in graph.node for name in _graph.outputs(node))
        for name in (shapes.keys() | sizes.keys()) - names:
            raise Error(f"the model has no tensor {name!r}{nearest(name, names)}")
        dims = {name: whole_size(n, f"dimension {name!r}") for name, n in dims.items() if name}
        shapes = {
            name: [whole_size(n, f"a dimension of {name!r}") for n in shape]
            for name, shape in shapes.items()
        }
        self._given = {name: whole_size(n, f"the size of {name!r}") for name, n in sizes.items()}
        self._types = infer_types(model, dims, shapes, folder)
        self._declared = {value.name: value.type for value in declared_values(graph)}
        self._unset_symbols = {
            dim.dim_param
            for kind in self._declared.values()
            for dim in kind.tensor_type.shape.dim
            if dim.dim_param and dim.dim_param not in dims
        }

    def __getitem__(self, name: str) -> int:
        if name in self._given:
            return self._given[name]
        kind = self._types.get(name, TypeProto())
        bits = _element_bits(kind)
        if bits is None:
            reason = "it has no inferred type, or one of no fixed width (a string, a sequence)"
            raise UnknownSizeError(name, reason, "sizes", name)
        shape = static_shape(kind)
        if shape is not None:
            return (math.prod(shape) * bits + 7) // 8
        for each in (kind, self._declared.get(name, kind)):
            for dim in each.tensor_type.shape.dim:
                if dim.dim_param in self._unset_symbols:
                    reason = f"its dimension {dim.dim_param!r} is symbolic"
                    raise UnknownSizeError(name, reason, "dims", dim.dim_param)
        raise UnknownSizeError(name, "its shape does not follow from the model", "shapes", name)
