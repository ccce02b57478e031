"""What the command writes always loads, wherever the model keeps its data."""

import numpy as np
import onnx
import onnxruntime as ort
import pytest
from onnx import external_data_helper, helper, numpy_helper
from onnx_support import branches, model_of, plain_options, run, sizes_of

from minreg.onnx import reorder
from minreg.onnx.__main__ import main

X = np.arange(4, dtype=np.float32)


def move_out(tensor, path, location=None):
    data = numpy_helper.to_array(tensor)
    tensor.CopyFrom(numpy_helper.from_array(data, tensor.name))
    path.write_bytes(data.tobytes())
    external_data_helper.set_external_data(tensor, location or path.name)
    tensor.ClearField("raw_data")


def save(model, path):
    path.write_bytes(model.SerializeToString())
    return path


def outputs(path):
    session = ort.InferenceSession(path, plain_options(), providers=["CPUExecutionProvider"])
    return session.run(None, {"x": X})


def reordered_elsewhere(source, tmp_path):
    output = tmp_path / "elsewhere" / "out.onnx"
    output.parent.mkdir()
    assert main([str(source), "-o", str(output)]) == 0
    return output


def in_function(constant="float[4] {1, 2, 3, 4}", operator="Mul"):
    model = model_of(
        f"""g (float[4] x) => (float[?] y) {{ a = own.Fold(x)  y = Neg(a) }}
        <domain: "own", opset_import: ["": 17]>
        Fold (p) => (q) {{ w = Constant<value = {constant}>()  q = {operator}(p, w) }}""",
        domains=["own"],
    )
    return model, model.functions[0].node[0].attribute[0].t


def in_body():
    model = model_of("""g (float[4] x) => (float[4] y) <bool go = {1}> { y = If(go) <
        then_branch = a () => (float[4] r) <float[4] w = {1, 2, 3, 4}> { r = Add(x, w) },
        else_branch = b () => (float[4] s) { s = Neg(x) } > }""")
    return model, model.graph.node[0].attribute[0].g.initializer[0]


def in_attribute():
    model = model_of("""g (float[4] x) => (float[4] y) {
        w = Constant<value = float[4] {1, 2, 3, 4}>()  y = Add(x, w) }""")
    return model, model.graph.node[0].attribute[0].t


def in_sparse_tensor():
    model = model_of("g (float[4] x) => (float[4] y) { y = Add(x, w) }")
    values, places = numpy_helper.from_array(X[2:], "w"), numpy_helper.from_array(np.array([0, 3]))
    model.graph.sparse_initializer.append(helper.make_sparse_tensor(values, places, [4]))
    return model, model.graph.sparse_initializer[0].values


@pytest.mark.parametrize("make", [in_function, in_body, in_attribute, in_sparse_tensor])
def test_external_data_is_found_wherever_a_tensor_may_be(tmp_path, make):
    model, tensor = make()
    expected = outputs(save(model, tmp_path / "whole.onnx"))
    move_out(tensor, tmp_path / "data")
    output = reordered_elsewhere(save(model, tmp_path / "in.onnx"), tmp_path)
    (tmp_path / "data").unlink()
    np.testing.assert_equal(outputs(output), expected)


def test_a_shape_in_a_functions_external_data_is_read(tmp_path):
    model, tensor = in_function("int64[1] {3}", "Tile")
    move_out(tensor, tmp_path / "data")
    assert sizes_of(model, data_folder=tmp_path) == {"x": 16, "a": 48, "y": 48}


def test_the_links_of_a_model_cache_are_followed(tmp_path):
    blobs, snapshot = tmp_path / "blobs", tmp_path / "snapshots" / "main"
    blobs.mkdir()
    snapshot.mkdir(parents=True)
    model, tensor = in_function()
    move_out(tensor, blobs / "2222", "m.onnx_data")
    save(model, blobs / "1111")
    (snapshot / "m.onnx").symlink_to("../../blobs/1111")
    (snapshot / "m.onnx_data").symlink_to("../../blobs/2222")
    output = reordered_elsewhere(snapshot / "m.onnx", tmp_path)
    np.testing.assert_equal(outputs(output), [-X * (X + 1)])
    assert main([str(snapshot / "m.onnx"), "-o", str(snapshot / "beside.onnx")]) == 0
    np.testing.assert_equal(outputs(snapshot / "beside.onnx"), [-X * (X + 1)])


@pytest.mark.parametrize("location", ["../private", "{root}/private", "link", "up/private"])
def test_data_outside_the_folder_is_refused(tmp_path, capsys, location):
    folder = tmp_path / "model"
    folder.mkdir()
    model, tensor = in_attribute()
    move_out(tensor, tmp_path / "private", location.format(root=tmp_path))
    (folder / "link").symlink_to("../private")
    (folder / "up").symlink_to("..")
    assert main([str(save(model, folder / "in.onnx")), "-o", str(tmp_path / "out.onnx")]) == 1
    assert "lies outside the model's folder" in capsys.readouterr().err
    assert not (tmp_path / "out.onnx").exists()


def test_a_name_in_a_body_stays_valid_when_its_namesake_moves_ahead():
    model = branches(2)
    extra = model_of("""g (float[2, 4] x) => (float[2, 500] z) <bool go = {1}> { z = If(go) <
        then_branch = p () => (float[2, 500] r) { d = Neg(x)  r = MatMul(d, up) },
        else_branch = q () => (float[2, 500] s) { s = MatMul(x, up) } > }""").graph
    model.graph.node.insert(0, extra.node[0])
    model.graph.output.extend(extra.output)
    model.graph.initializer.extend(extra.initializer)
    onnx.checker.check_model(model, full_check=True)
    after, result = reorder(model)
    assert result.node_order.index(4) < result.node_order.index(0)
    onnx.checker.check_model(after, full_check=True)
    np.testing.assert_equal(run(after)[0], run(branches(2))[0])
