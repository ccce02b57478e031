"""Small models, and ways to compare a model with its reordered copy."""

import pickle

import numpy as np
import onnx
import onnxruntime as ort
from onnx import numpy_helper
from onnx.parser import parse_model

from minreg.onnx import to_block


def model_of(text, opset=17, domains=()):
    others = "".join(f', "{domain}": 1' for domain in domains)
    return parse_model(f'<ir_version: 9, opset_import: ["": {opset}{others}]> {text}')


def branches(batch="batch"):
    """Three branches that widen and narrow, listed with all the wide tensors first."""
    model = model_of(f"""branches (float[{batch}, 4] x) => (float[{batch}, 4] y) {{
        [a] a = MatMul(x, up)  [b] b = MatMul(x, up)  [c] c = MatMul(x, up)
        [d] d = MatMul(a, down)  [e] e = MatMul(b, down)  [f] f = MatMul(c, down)
        [y] y = Sum(d, e, f)
    }}""")
    weight = np.random.default_rng(0).random((4, 500), np.float32)
    model.graph.initializer.extend(
        [numpy_helper.from_array(weight, "up"), numpy_helper.from_array(weight.T, "down")]
    )
    return model


def plain_options():
    options = ort.SessionOptions()
    options.graph_optimization_level = ort.GraphOptimizationLevel.ORT_DISABLE_ALL
    options.log_severity_level = 3
    options.intra_op_num_threads = 1
    return options


def run(model, **feeds):
    source = model.SerializeToString()
    session = ort.InferenceSession(source, plain_options(), providers=["CPUExecutionProvider"])
    rng = np.random.default_rng(1)
    for value in session.get_inputs():
        shape = [n if isinstance(n, int) else 2 for n in value.shape]
        feeds.setdefault(value.name, rng.random(shape, np.float32))
    return session.run(None, feeds)


def assert_same_but_for_order(before, after):
    onnx.checker.check_model(after)
    copies = pickle.loads(pickle.dumps([before, after]))
    nodes = [sorted(node.SerializeToString() for node in each.graph.node) for each in copies]
    for each in copies:
        each.graph.ClearField("node")
    assert nodes[0] == nodes[1]
    assert copies[0] == copies[1]


def assert_equivalent(before, after, **feeds):
    assert_same_but_for_order(before, after)
    np.testing.assert_equal(run(after, **feeds), run(before, **feeds))


def sizes_of(model, **options):
    block = to_block(model, **options)
    return block.live_ins | {name: size for each in block for name, size in each.results.items()}
