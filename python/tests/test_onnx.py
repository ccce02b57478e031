import json
import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import onnx
import onnxruntime as ort
import pytest
from onnx import TensorProto, helper, numpy_helper
from onnx_support import (
    assert_equivalent,
    assert_same_but_for_order,
    branches,
    model_of,
    plain_options,
    run,
    sizes_of,
)

import minreg
from minreg.onnx import UnknownSizeError, reorder, to_block
from minreg.onnx.__main__ import main

SHIPPED = Path(onnx.__file__).parent / "backend/test/data"


def test_branches_run_one_at_a_time():
    model = branches()
    after, result = reorder(model, dims={"batch": 2})
    wide, narrow = 2 * 500 * 4, 2 * 4 * 4
    assert (result.original_pressure, result.max_pressure) == (3 * wide + narrow, wide + 3 * narrow)
    assert result.optimal
    assert model == branches()
    assert list(after.graph.node) == [model.graph.node[each] for each in result.node_order]
    assert_equivalent(model, after)


@pytest.mark.parametrize("path", sorted(SHIPPED.glob("light/*.onnx")), ids=lambda path: path.stem)
def test_the_models_that_onnx_ships(path):
    model = onnx.load(path)
    after, result = reorder(model, work_limit=50_000)
    assert result.max_pressure <= result.original_pressure
    assert to_block(after).max_pressure() == result.max_pressure
    assert_same_but_for_order(model, after)
    if any(name in path.stem for name in ("squeezenet", "shufflenet", "inception_v1")):
        assert_equivalent(model, after)


def test_unsorted_nodes_are_sorted_and_cycles_named():
    model = branches(2)
    nodes = list(model.graph.node)
    random.Random(0).shuffle(nodes)
    model.graph.ClearField("node")
    model.graph.node.extend(nodes)
    assert_equivalent(model, reorder(model)[0])
    with pytest.raises(minreg.Error, match="cycle: Relu 'a' -> Neg 'b' -> Relu 'a'"):
        reorder(model_of("g () => (float[1] a) { a = Relu(b)  b = Neg(a) }"))
    with pytest.raises(minreg.Error, match="reads 'b', which nothing defines"):
        reorder(model_of("g () => (float[1] a) { a = Relu(b) }"))


def test_an_unknown_size_names_the_tensor_and_the_option():
    with pytest.raises(UnknownSizeError, match=r"tensor 'x'.*dims=\{'batch': N\}"):
        reorder(branches())
    model = model_of("""g (float[?, 3] x) => (float[?, ?] y) {
        found = NonZero(x)  y = Cast<to = 1>(found)  parts = SplitToSequence(x) }""")
    options = {"shapes": {}, "sizes": {}}
    for option, name, value in (
        ("shapes", "x", [2, 3]),
        ("shapes", "found", [2, 5]),
        ("sizes", "parts", 24),
    ):
        with pytest.raises(UnknownSizeError, match=f"tensor '{name}'.*{option}="):
            to_block(model, **options)
        options[option][name] = value
    assert sizes_of(model, **options) == {"x": 24, "found": 80, "y": 40, "parts": 24}
    with pytest.raises(minreg.Error, match="did you mean 'found'"):
        to_block(model, sizes={"fuond": 1})
    with pytest.raises(minreg.Error, match=r"\['\?', 3\] in the model"):
        to_block(model, shapes={"x": [2, 4]})


def test_annotations_fill_gaps_but_do_not_override_inference():
    model = model_of("""g (float[n, 4] x) => (float[n, 4] y) <float[1, 4] a, float[n, 9] b> {
        a = Relu(x)  b = acme.Widen(a)  y = Relu(x)  c = Neg(b) }""")
    model.opset_import.append(helper.make_opsetid("acme", 1))
    assert sizes_of(model, dims={"n": 3}) == {"x": 48, "a": 48, "b": 108, "y": 48, "c": 108}


def test_shapes_that_the_model_computes_are_followed():
    model = model_of(
        """g (float[n, 6] x) => (float[?, ?] y) <int64[2] by = {1, 2}, int64[2] times = {2, 1}> {
        shape = Shape(x)  half = Div(shape, by)  wanted = Mul(half, times)
        folded = Reshape(x, wanted)  again = Shape(folded)  ones = ConstantOfShape(again)
        y = Concat<axis = 0>(folded, ones) }""",
        opset=13,
    )
    assert sizes_of(model, dims={"n": 500})["y"] == 2 * 500 * 6 * 4
    assert_equivalent(model, reorder(model, dims={"n": 500})[0])


def test_omitted_inputs_and_outputs_constants_and_dead_nodes():
    model = model_of("""g (float[2, 3] x, float[?] unused) => (float[2, 3] y) {
        top = Constant<value = float {0.5}>()  clipped = Clip(x, , top)
        y, mask = Dropout(clipped)  dead = Neg(x) }""")
    model.graph.node[2].output[1] = ""
    assert sizes_of(model) == {"x": 24, "top": 0, "clipped": 24, "y": 24, "dead": 24}
    after, result = reorder(model)
    assert result.max_pressure == 48
    assert_equivalent(model, after)


def test_bodies_keep_what_they_capture_alive():
    model = model_of("""g (float[2] x, bool go, int64 trips) => (float[2] y) {
        a = Neg(x)  b = Exp(x)
        chosen = If(go) <
            then_branch = yes () => (float[2] r) { r = Identity(a) },
            else_branch = no () => (float[2] s) { s = Abs(x) } >
        y = Loop(trips, , chosen) <body = step (int64 i, bool c, float[2] v) => (bool d, float[2] w) {
            d = Identity(c)
            w = If(c) <
                then_branch = add () => (float[2] p) { p = Add(v, b) },
                else_branch = keep () => (float[2] q) { q = Identity(v) } > } >
    }""")
    model.graph.output[0].type.tensor_type.shape.dim[0].Clear()
    block = to_block(model)
    assert [set(block[n].operands) for n in (2, 3)] == [{"go", "a", "x"}, {"trips", "chosen", "b"}]
    assert block.live_outs == {"y": 8}
    assert_equivalent(model, reorder(model)[0], go=np.array(True), trips=np.array(3))


@pytest.mark.parametrize(
    ("element", "size"),
    [("INT4", 3), ("UINT4", 3), ("FLOAT8E5M2", 5), ("BOOL", 5), ("BFLOAT16", 10), ("DOUBLE", 40)],
)
def test_sizes_follow_the_element_type(element, size):
    to = getattr(TensorProto, element)
    model = model_of(f"g (float[5] x) => () {{ y = Cast<to = {to}>(x) }}", opset=21)
    assert sizes_of(model)["y"] == size


@pytest.mark.parametrize(
    ("order", "follows"),
    [(ort.ExecutionOrder.PRIORITY_BASED, True), (ort.ExecutionOrder.DEFAULT, False)],
)
def test_when_onnxruntime_follows_the_file(tmp_path, order, follows):
    model, options = branches(2), plain_options()
    options.execution_order = order
    options.enable_profiling = True
    options.profile_file_prefix = str(tmp_path / "profile")
    session = ort.InferenceSession(model.SerializeToString(), options, ["CPUExecutionProvider"])
    session.run(None, {"x": np.ones((2, 4), np.float32)})
    events = json.loads(Path(session.end_profiling()).read_text())
    ran = [event["name"][0] for event in events if event["name"].endswith("_kernel_time")]
    assert sorted(ran) == list("abcdefy")
    assert (ran == list("abcdefy")) == follows


def test_the_command_takes_external_data_along(tmp_path):
    source, output = tmp_path / "in.onnx", tmp_path / "elsewhere/out.onnx"
    output.parent.mkdir()
    model = branches()
    model.graph.initializer.append(numpy_helper.from_array(np.array([-1]), "flat"))
    model.graph.node.append(helper.make_node("Reshape", ["y", "flat"], ["z"]))
    onnx.save(model, source, save_as_external_data=True, location="weights", size_threshold=0)
    command = [sys.executable, "-m", "minreg.onnx", source, "-o", output, "--dim", "batch=2"]
    assert json.loads(subprocess.check_output([*command, "--json"]))["max_pressure"] == 4096
    onnx.checker.check_model(output)
    np.testing.assert_equal(run(onnx.load(output)), run(onnx.load(source)))

    (output.parent / "weights").write_text("another model's")
    assert main([str(source), "-o", str(output), "--dim", "batch=2"]) == 1
    assert (output.parent / "weights").read_text() == "another model's"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (branches().SerializeToString(), "--dim batch=N"),
        (b"text", "not an ONNX"),
        (b"", "no graph"),
    ],
    ids=["symbolic", "text", "empty"],
)
def test_the_command_explains_a_refusal(tmp_path, capsys, content, message):
    (tmp_path / "in.onnx").write_bytes(content)
    assert main([str(tmp_path / "in.onnx"), "-o", str(tmp_path / "out.onnx")]) == 1
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out.onnx").exists()
