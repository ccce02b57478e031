"""The files that hold a model's external data: where they may lie, reading and copying them."""

import filecmp
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

import onnx
from google.protobuf.message import DecodeError, Message
from onnx import ModelProto, TensorProto, ValueInfoProto

from minreg._errors import Error
from minreg._files import replacing


def external_tensors(message: Message) -> Iterator[TensorProto]:
    """Follows every field, so that no place where the format allows a tensor is missed."""
    if isinstance(message, TensorProto):
        if message.data_location == TensorProto.EXTERNAL:
            yield message
    elif not isinstance(message, ValueInfoProto):
        for field, value in message.ListFields():
            if field.message_type is not None:
                for each in [value] if isinstance(value, Message) else value:
                    yield from external_tensors(each)


def _entry(tensor: TensorProto, key: str) -> str:
    return {entry.key: entry.value for entry in tensor.external_data}.get(key, "")


def _locations(model: ModelProto) -> set[str]:
    return {_entry(tensor, "location") for tensor in external_tensors(model)}


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))  # unlike Path.resolve, it survives a loop of links


def _within_reach(data: Path, model: Path) -> bool:
    """onnxruntime's rule. In a model cache, both files are links into one folder of blobs."""
    return any(map(_real(data).is_relative_to, (_real(model.parent), _real(model).parent)))


def _names_data(link: Path, location: str) -> bool:
    try:
        return location in _locations(onnx.load(link, "protobuf", load_external_data=False))
    except DecodeError:
        return False


class ExternalData:
    """The data of `model`. `path` is the model's file, or the folder that it is in."""

    def __init__(self, model: ModelProto, path: Path) -> None:
        self._file = path if path.exists() and not path.is_dir() else None
        self._folder = path.parent if self._file else path
        for location in sorted(_locations(model)):
            if not location or "\0" in location:
                raise Error(f"{location!r} is no name for a file of external data")
            if not self._allows(location):
                raise Error(f"external data {location!r} lies outside the model's folder")

    def _allows(self, location: str) -> bool:
        if Path(location).is_absolute() or ".." in Path(location).parts:
            return False
        data = self._folder / location
        if self._file:
            return _within_reach(data, self._file)
        return _real(data).is_relative_to(_real(self._folder)) or any(
            link.is_file() and _within_reach(data, link) and _names_data(link, location)
            for link in self._folder.glob("*.onnx")
        )

    def _extent(self, tensor: TensorProto) -> tuple[Path, int, int]:
        """The tensor's file, and its offset and length there."""
        location = _entry(tensor, "location")
        path = self._folder / location
        if not path.is_file():
            raise Error(f"external data {location!r} is missing")
        offset, length = _entry(tensor, "offset") or "0", _entry(tensor, "length") or "0"
        size = path.stat().st_size
        if not (offset.isdecimal() and length.isdecimal()) or int(offset) + int(length) > size:
            raise Error(
                f"external data {location!r} has {size} bytes, "
                f"but tensor {tensor.name!r} takes {length} from offset {offset}"
            )
        return path, int(offset), int(length) or size - int(offset)

    def load(self, tensor: TensorProto, nbytes: int | None) -> None:
        """Move the tensor's data into it. The file need not state a length, which `nbytes` is."""
        path, offset, length = self._extent(tensor)
        with path.open("rb") as file:
            file.seek(offset)
            tensor.raw_data = file.read(length if nbytes is None else min(length, nbytes))
        tensor.ClearField("external_data")
        tensor.ClearField("data_location")

    def copy_beside(self, model: ModelProto, output: Path) -> None:
        """Put the data where `model` finds it when it is saved as `output`."""
        tensors = list(external_tensors(model))
        originals = {_entry(tensor, "location"): self._extent(tensor)[0] for tensor in tensors}
        names = {location: _name_beside(location, output) for location in originals}
        for location, original in originals.items():
            copy = output.parent / names[location]
            if _real(output) in (_real(copy), _real(original)):
                raise Error(f"the output would replace the external data {location!r}")
            if not _within_reach(copy, output):
                raise Error(f"{copy} is a link that leads out of the output's folder")
            if copy.exists() and not (
                copy.samefile(original) or filecmp.cmp(original, copy, shallow=False)
            ):
                raise Error(f"{copy} exists and differs from this model's external data")
        for location, original in originals.items():
            if not (copy := output.parent / names[location]).exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                with original.open("rb") as data, replacing(copy) as file:
                    shutil.copyfileobj(data, file)
        for entry in (entry for tensor in tensors for entry in tensor.external_data):
            if entry.key == "location":
                entry.value = names.get(entry.value, entry.value)


def _name_beside(location: str, output: Path) -> str:
    """A plain file cannot use a cache's link to its data, so it gets a copy of another name."""
    if _within_reach(output.parent / location, output):
        return location
    return f"{output.name}.{location.replace('%', '%25').replace('/', '%2F')}"
