"""Seeded models, as tools save them, get onnxruntime's sizes and give the same outputs after."""

import random

import numpy as np
import onnx
import onnxruntime as ort
import pytest
from onnx import TensorProto, helper, numpy_helper
from onnx_support import plain_options, sizes_of
from onnxruntime import quantization

from minreg.onnx import reorder

CHANNELS = 8
LEVELS = {
    "basic": ort.GraphOptimizationLevel.ORT_ENABLE_BASIC,
    "extended": ort.GraphOptimizationLevel.ORT_ENABLE_EXTENDED,
    "all": ort.GraphOptimizationLevel.ORT_ENABLE_ALL,
}


class Network:
    """Branches of convolutions and pools over an image, then of layers over its pixels."""

    def __init__(self, seed):
        self.draw, self.numbers = random.Random(seed), np.random.default_rng(seed)
        self.nodes, self.weights = [], []

    def op(self, op_type, *inputs, **attributes):
        names = [each if isinstance(each, str) else self.constant(each) for each in inputs]
        output = f"t{len(self.nodes)}"
        self.nodes.append(helper.make_node(op_type, names, [output], f"n_{output}", **attributes))
        return output

    def constant(self, value):
        value = np.asarray(value)
        value = value.astype(np.float32) if value.dtype.kind == "f" else value
        self.weights.append(numpy_helper.from_array(value, f"w{len(self.weights)}"))
        return self.weights[-1].name

    def weight(self, *shape):
        return self.numbers.normal(0, 0.2, shape)

    def window(self):
        side = self.draw.choice((2, 3))
        return {
            "kernel_shape": [side, side],
            "strides": [self.draw.randint(1, 2)] * 2,
            "pads": [1, 1, 1, 1],
        }

    def image_layer(self, x):
        kind = self.draw.choice(("Conv", "Conv", "MaxPool", "AveragePool", "Resize", "gate"))
        if kind == "Conv":
            window = self.window()
            kernel = self.weight(CHANNELS, CHANNELS, *window["kernel_shape"])
            return self.op("Relu", self.op(kind, x, kernel, self.weight(CHANNELS), **window))
        if kind == "Resize":
            return self.op(kind, x, "", [1.0, 1.0, 1.4, self.draw.choice((1.0, 2.0))])
        if kind == "gate":
            return self.op("Mul", x, self.op("Sigmoid", self.op("GlobalAveragePool", x)))
        return self.op(kind, x, ceil_mode=self.draw.randint(0, 1), **self.window())

    def pixels(self, x):
        leading = self.op("Slice", self.op("Shape", x), [0], [2])
        flat = self.op("Reshape", x, self.op("Concat", leading, [-1], axis=0))
        return self.op("Transpose", flat, perm=[0, 2, 1])

    def dense(self, x, width=CHANNELS, depth=CHANNELS):
        return self.op("Add", self.op("MatMul", x, self.weight(depth, width)), self.weight(width))

    def pixel_layer(self, x):
        if self.draw.random() < 0.5:
            wide = self.dense(x, 4 * CHANNELS)
            step = self.op("Add", self.op("Erf", self.op("Div", wide, 2**0.5)), 1.0)
            gelu = self.op("Mul", self.op("Mul", wide, step), 0.5)
            change = self.dense(gelu, depth=4 * CHANNELS)
        else:
            keys = self.op("Transpose", self.dense(x), perm=[0, 2, 1])
            scores = self.op("Mul", self.op("MatMul", self.dense(x), keys), 0.3)
            change = self.op("MatMul", self.op("Softmax", scores), self.dense(x))
        scale, bias = self.weight(CHANNELS), self.weight(CHANNELS)
        return self.op("LayerNormalization", self.op("Add", x, change), scale, bias)

    def model(self):
        images = ["x"]
        for _ in range(self.draw.randint(3, 7)):
            images.append(self.image_layer(self.draw.choice(images[-3:])))
        read = {name for node in self.nodes for name in node.input}
        ends = [self.pixel_layer(self.pixels(image)) for image in images if image not in read]
        y = self.pixel_layer(self.op("Concat", *ends, axis=1))
        graph = helper.make_graph(
            self.nodes,
            "seeded",
            [helper.make_tensor_value_info("x", TensorProto.FLOAT, ["n", CHANNELS, "h", "w"])],
            [helper.make_tensor_value_info(y, TensorProto.FLOAT, ["n", None, CHANNELS])],
            self.weights,
        )
        return helper.make_model(graph, ir_version=9, opset_imports=[helper.make_opsetid("", 17)])


class OneSample(quantization.CalibrationDataReader):
    def __init__(self, feeds):
        self.samples = iter([feeds])

    def get_next(self):
        return next(self.samples, None)


def quantise(path, kind, feeds):
    if kind == "dynamic":
        quantization.quantize_dynamic(path, path, weight_type=quantization.QuantType.QUInt8)
    elif kind != "plain":
        quantization.quantize_static(
            path,
            path,
            OneSample(feeds),
            quant_format=quantization.QuantFormat[kind],
            activation_type=quantization.QuantType.QUInt8,
        )


def optimise(path, level):
    options = plain_options()
    options.graph_optimization_level = LEVELS[level]
    options.optimized_model_filepath = str(path)
    ort.InferenceSession(path.read_bytes(), options, ["CPUExecutionProvider"])


def every_tensor(model, feeds):
    exposed = onnx.ModelProto()
    exposed.CopyFrom(model)
    names = [name for node in model.graph.node for name in node.output if name]
    exposed.graph.ClearField("output")
    exposed.graph.ClearField("value_info")
    exposed.graph.output.extend(onnx.ValueInfoProto(name=name) for name in names)
    source = exposed.SerializeToString()
    session = ort.InferenceSession(source, plain_options(), ["CPUExecutionProvider"])
    return feeds | dict(zip(names, session.run(None, feeds), strict=True))


@pytest.mark.parametrize("level", [None, *LEVELS])
@pytest.mark.parametrize("kind", ["plain", "dynamic", "QDQ", "QOperator"])
@pytest.mark.parametrize("seed", range(6))
def test_sizes_are_onnxruntimes_and_outputs_stay(tmp_path, seed, kind, level):
    network, path = Network(seed), tmp_path / "model.onnx"
    onnx.save(network.model(), path)
    dims = {"n": 1 + seed % 3, "h": network.draw.randint(5, 9), "w": network.draw.randint(5, 9)}
    feeds = {"x": network.weight(dims["n"], CHANNELS, dims["h"], dims["w"]).astype(np.float32)}
    quantise(path, kind, feeds)
    if level:
        optimise(path, level)
    model = onnx.load(path)
    tensors = every_tensor(model, feeds)
    assert sizes_of(model, dims=dims) == {name: each.nbytes for name, each in tensors.items()}
    after, _ = reorder(model, dims=dims, work_limit=20_000)
    onnx.checker.check_model(after, full_check=True)
    np.testing.assert_equal(every_tensor(after, feeds), tensors)
