"""The bytes that each tensor of a model's main graph takes."""

import logging
from collections import ChainMap, Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from onnx import ModelProto, NodeProto, TypeProto

from minreg._block import whole_size
from minreg._errors import Error, nearest
from minreg.onnx import _graph, _stored
from minreg.onnx._external import ExternalData
from minreg.onnx._inference import Inference, Scope, opsets_of
from minreg.onnx._tensor import ASKED, Gap, Tensor, agree, element_bits, plain, show, tensor_type

log = logging.getLogger("minreg.onnx")


class UnknownSizeError(Error):
    """The size of `tensor` does not follow from the model.

    Setting `key` in the option named `option` ("dims", "shapes" or "sizes") settles it. `others`
    holds an error for each further size that is unknown for a cause of its own.
    """

    def __init__(
        self, tensor: str, reason: str, option: str, key: str, *others: "UnknownSizeError"
    ) -> None:
        super().__init__(tensor, reason, option, key, *others)
        self.tensor = tensor
        self.reason = reason
        self.option = option
        self.key = key
        self.others = others

    def __str__(self) -> str:
        values = {"dims": "N", "shapes": "[N, ...]", "sizes": "BYTES"}
        return self._listing(lambda option, key: f"{option}={{{key!r}: {values[option]}}}")

    def message(self, remedy: str) -> str:
        return f"the size of tensor {self.tensor!r} is unknown: {self.reason}; pass {remedy}"

    def _listing(self, remedy: Callable[[str, str], str]) -> str:
        lines = [each.message(remedy(each.option, each.key)) for each in (self, *self.others)]
        return "\n  ".join([f"{len(lines)} things are missing:", *lines] if self.others else lines)


class _MainGraph:
    """Settles each tensor in turn, so that the user's word flows on to those after it."""

    def __init__(
        self,
        model: ModelProto,
        dims: Mapping[str, int],
        shapes: Mapping[str, Sequence[int]],
        sizes: Mapping[str, int],
        data: ExternalData | None,
    ) -> None:
        self._graph, self._opsets = model.graph, opsets_of(model)
        self._dims, self._shapes = dims, shapes
        self._stored = _stored.stored_types(model.graph)
        self._elements: dict[str, int] | None = None
        self._inference = Inference(model, dims, data)
        self._scope: Scope = ChainMap(self._inference.weights(model.graph))
        self._questions: dict[tuple[str, str], UnknownSizeError] = {}
        self._after_given: set[str] = set()
        self._after_stored: dict[str, str] = {}
        self._stale: list[str] = []
        self.sizes = dict(sizes)

    def follow(self) -> None:
        graph, used = self._graph, _graph.used(self._graph)
        for value in graph.input:
            if value.name in used and value.name not in self._scope:
                self._settle_input(value.name, value.type)
        for position in _graph.sorted_positions(graph):
            self._settle_node(graph.node[position])
        if self._stale:
            for name, tensor in self._inference.stored.by_numbers.items():
                if name in self._stored and name in self._scope and name not in self._after_given:
                    reason = (
                        f"the file stores {show(tensor.dims)}, but other shapes there are stale"
                    )
                    self._ask(name, reason, "shapes", name)
        if self._questions:
            first, *others = self._questions.values()
            raise UnknownSizeError(first.tensor, first.reason, first.option, first.key, *others)
        self._say_where_from()

    def _settle_input(self, name: str, kind: TypeProto) -> None:
        tensor = Tensor(plain(kind, self._dims))
        if name in self._shapes:
            tensor = self._as_given(name, tensor)
        if tensor.shape is None:
            tensor.gap = Gap("its shape does not follow from the model")
        else:
            self._inference.stored.note_input(kind, tensor.shape)
        self._keep(name, tensor)

    def _settle_node(self, node: NodeProto) -> None:
        reads, fallback = _graph.reads(node), self._inference.stored
        taken = len(fallback.taken)
        source = next((self._after_stored[n] for n in reads if n in self._after_stored), None)
        for name, tensor in self._inference.results(node, self._scope, self._opsets).items():
            if name in self._shapes:
                tensor = self._as_given(name, tensor)
            if name in self._shapes or not self._after_given.isdisjoint(reads):
                self._after_given.add(name)
            elif name in self._stored and name not in self.sizes:
                self._check_stored(node, name, tensor, source)
            tensor = fallback.fill(name, tensor, self._stored.get(name))
            if source or len(fallback.taken) > taken:
                self._after_stored[name] = source or name
            if _graph.is_standard(node, "Constant"):
                self.sizes[name] = 0
            self._keep(name, tensor)

    def _as_given(self, name: str, tensor: Tensor) -> Tensor:
        shape = self._shapes[name]
        if not agree(tensor.dims, shape):
            raise Error(
                f"the shape of {name!r} is {show(tensor.dims)} in the model, not {show(shape)}"
            )
        if tensor.shape is not None:
            return tensor
        if element := self._element(name, tensor):
            return Tensor(tensor_type(element, shape))
        if tensor.gap is ASKED or self._questions or name in self.sizes:
            return tensor
        raise Error(f"the element type of {name!r} is unknown; give its size in bytes instead")

    def _element(self, name: str, tensor: Tensor) -> int:
        if tensor.element or tensor.kind.WhichOneof("value") not in (None, "tensor_type"):
            return tensor.element
        if self._elements is None:
            self._elements = _stored.element_types(self._graph, self._opsets)
        return self._elements.get(name, 0)

    def _check_stored(self, node: NodeProto, name: str, tensor: Tensor, source: str | None) -> None:
        kind = self._stored[name]
        stored = Tensor(plain(kind, self._dims)).dims
        if agree(tensor.dims, stored):
            return
        both = (
            f"{_graph.describe(node)} gives {name!r} the shape {show(tensor.dims)}, "
            f"but the file stores {show(stored)}"
        )
        if source:
            raise Error(
                f"{both}; that follows from the shape stored for {source!r}, so give that one"
            )
        if tensor.shape is not None and _stored.contradicts_dims(kind, self._dims, tensor.shape):
            raise Error(
                f"the dimensions conflict: {both} for {_stored.symbols(kind)}; "
                f"if the file is wrong, give the shape of {name!r}"
            )
        self._stale.append(both)

    def _keep(self, name: str, tensor: Tensor) -> None:
        if name not in self.sizes and tensor.nbytes is not None:
            self.sizes[name] = whole_size(tensor.nbytes, f"the size of {name!r}")
        elif name not in self.sizes and tensor.gap is not ASKED:
            self._ask_about(name, tensor)
            if tensor.shape is None:
                tensor = Tensor(tensor.kind, ASKED, tensor.fixed)
        self._scope[name] = tensor

    def _ask_about(self, name: str, tensor: Tensor) -> None:
        element = self._element(name, tensor)
        untyped = not element and not tensor.kind.WhichOneof("value")
        if element_bits(element) is None and not (untyped and tensor.gap):
            self._ask(name, "its type has no fixed width (a string, a sequence)", "sizes", name)
            return
        reason = tensor.gap.reason if tensor.gap else "its shape does not follow from the model"
        symbols = _stored.open_symbols(tensor, self._stored.get(name, TypeProto())) or []
        unset = [symbol for symbol in symbols if symbol not in self._dims]
        # onnx's inference numbers the dimensions that it does not know as unk__N.
        if unset and not any(symbol.startswith("unk__") for symbol in unset):
            for symbol in unset:
                why = f"its dimension {symbol!r} is symbolic"
                is_input = any(value.name == name for value in self._graph.input)
                self._ask(name, why if is_input else f"{reason}, and {why}", "dims", symbol)
        else:
            # An earlier answer may still bring the element type.
            self._ask(name, reason, "shapes" if element or self._questions else "sizes", name)

    def _ask(self, name: str, reason: str, option: str, key: str) -> None:
        self._questions.setdefault((option, key), UnknownSizeError(name, reason, option, key))

    def _say_where_from(self) -> None:
        if measured := Counter(self._inference.operators.measured):
            counts = ", ".join(f"{count} {op_type}" for op_type, count in measured.most_common())
            log.info("onnxruntime gave the sizes of these nodes, on made-up inputs: %s", counts)
        if taken := list(dict.fromkeys(self._inference.stored.taken)):
            log.warning("a shape is taken from the file unchecked: %s", _first_of(taken))
        if self._stale:
            log.warning("a stale shape is ignored: %s", _first_of(self._stale))


def _first_of(remarks: Sequence[str]) -> str:
    return remarks[0] + (f" (and {len(remarks) - 1} more)" if remarks[1:] else "")


def tensor_sizes(
    model: ModelProto,
    dims: Mapping[str, int],
    shapes: Mapping[str, Sequence[int]],
    sizes: Mapping[str, int],
    data_path: Path | None,
) -> dict[str, int]:
    """The size of each input in use and of each node's outputs. A Constant's is 0, as a weight's."""
    names = {value.name for value in model.graph.input}
    names.update(name for node in model.graph.node for name in _graph.outputs(node))
    for name in sorted((shapes.keys() | sizes.keys()) - names):
        raise Error(f"the model has no tensor {name!r}{nearest(name, names)}")
    graph = _MainGraph(
        model,
        {name: whole_size(n, f"dimension {name!r}") for name, n in dims.items() if name},
        {
            name: [whole_size(n, f"a dimension of {name!r}") for n in shape]
            for name, shape in shapes.items()
        },
        {name: whole_size(n, f"the size of {name!r}") for name, n in sizes.items()},
        None if data_path is None else ExternalData(model, data_path),
    )
    graph.follow()
    return graph.sizes
