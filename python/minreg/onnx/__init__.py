"""Orders the nodes of an ONNX model for the lowest peak memory."""

try:
    from minreg.onnx._reorder import reorder, to_block
    from minreg.onnx._sizes import UnknownSizeError
except ModuleNotFoundError as missing:
    if missing.name not in ("onnx", "numpy"):
        raise
    raise ModuleNotFoundError(
        'minreg.onnx needs the onnx package: pip install "minreg[onnx]"', name="onnx"
    ) from None

__all__ = ["UnknownSizeError", "reorder", "to_block"]
