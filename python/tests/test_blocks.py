import copy
import json
import pickle
import re
import subprocess
from pathlib import Path

import networkx as nx
import pytest

import minreg

SHADE = """block shade
in x, y, base:2
u = fmul x, 0.5  # half
v = fmul y, 0x3f00
r, g, b = sample u, v
st: store base, r
t:2 = load base after st scratch 2
out g, b, t
"""


def test_a_built_block_reads_as_its_listing(shade):
    assert str(shade) == SHADE
    assert shade.pressure_profile() == [4, 4, 4, 5, 6, 4]
    assert shade.max_pressure([1, 0, 2, 3, 4]) == 6
    assert shade.live_ins == {"x": 1, "y": 1, "base": 2}
    assert shade.live_outs == {"g": 1, "b": 1, "t": 2}
    assert shade[-1] == minreg.Instruction("load", ("base",), {"t": 2}, ("st",), 2, "", "")
    assert [type(each) for each in shade[0].operands] == [str, minreg.Constant]


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda block: block.add("op", ["bsae"]), minreg.Error, "did you mean 'base'"),
        (lambda block: block.add("op", results=["new", "u"]), minreg.Error, "defined twice"),
        (lambda block: block.add("op", results={"new": -1}), minreg.Error, "whole number"),
        (lambda block: block.add("op", results={"new": 1.5}), minreg.Error, "whole number"),
        (lambda block: block.add("op", scratch=2**70), minreg.Error, "whole number"),
        (lambda block: block.add("op", scratch=float("nan")), minreg.Error, "whole number"),
        (lambda block: block.add("op", [None]), TypeError, "must be a string"),
        (lambda block: block.add_live_in("new", "4"), TypeError, "must be a number"),
        (lambda block: block.add_live_out("nothing"), minreg.Error, "undefined"),
        (lambda block: block.reordered([4, 3, 2, 1, 0]), minreg.Error, "must follow"),
        (lambda block: block.max_pressure([0, 1, 2, 3, -1]), minreg.Error, "no instruction -1"),
        (lambda block: block[5], IndexError, "out of range"),
    ],
)
def test_a_mistake_raises_and_changes_nothing(shade, change, error, message):
    with pytest.raises(error, match=message):
        change(shade)
    assert str(shade) == SHADE


@pytest.mark.parametrize("name", ["a.dag", "a.JSON", "a.dot"])
def test_files_round_trip(shade, tangle, tmp_path, name):
    blocks = [shade, tangle(20)]
    minreg.write(blocks, tmp_path / name)
    assert minreg.read(tmp_path / name) == blocks
    assert minreg.read(tmp_path) == blocks
    assert minreg.loads((tmp_path / name).read_bytes()) == blocks


def test_a_failed_write_leaves_the_file(shade, tmp_path):
    path = tmp_path / "kept.dag"
    path.write_text("a = op\n")
    with pytest.raises(TypeError):
        minreg.write([shade, None], path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["a = op\n"]


def test_faults_in_files_are_ordinary_exceptions(tmp_path):
    with pytest.raises(FileNotFoundError):
        minreg.read(tmp_path / "missing.dag")
    path = tmp_path / "bad.dag"
    path.write_text("a = op\nb = op c\n")
    with pytest.raises(ValueError, match="bad.dag:2: undefined value 'c'") as caught:
        minreg.read(path)
    again = pickle.loads(pickle.dumps(caught.value))
    assert (again.file, again.line, str(again)) == (str(path), 2, str(caught.value))


def test_blocks_pickle_and_copy_whatever_their_names(shade):
    shade.add("my op", ["u"], ["0", "in", "a b\n#"], label="größe")
    shade.name = ""
    for other in pickle.loads(pickle.dumps(shade)), copy.copy(shade):
        assert (other.name, list(other)) == ("", list(shade))
        other.add("more")
        assert len(other) == len(shade) + 1


def test_the_package_carries_its_libraries_and_types():
    folder = Path(minreg.__file__).parent
    loaded = subprocess.check_output(["ldd", minreg._core.__file__], text=True)
    libraries = re.findall(r"lib(?:gecode|tbb|fmt|cgraph|cdt)\S* => (\S+)", loaded)
    assert {Path(library).parent for library in libraries} == {folder / "_libs"}
    assert (folder / "py.typed").exists()
    stub = (folder / "_core.pyi").read_text()
    for name, member in vars(minreg._core).items():
        for each in [name, *(vars(member) if isinstance(member, type) else [])]:
            assert each.startswith("_") or re.search(rf"\b{each}[(:]", stub), each


def test_attributes_as_dot_readers_give_them():
    graph = nx.DiGraph()
    graph.add_node("a", live_in="False", size='"4"', live_out="no")
    graph.add_node("b", live_out="True", latency="7", register_class="s")
    graph.add_edge("a", "b", after="false")
    expected = "block graph\na:4 = op\nb:1@s = op a latency 7\nout b\n"
    assert str(minreg.from_networkx(graph)) == expected
    graph.nodes["a"]["live_in"] = "perhaps"
    with pytest.raises(minreg.Error, match="not true or false"):
        minreg.from_networkx(graph)


def test_a_size_attribute_that_no_node_has():
    graph = nx.DiGraph()
    graph.add_node("a", nbytes=8)
    with pytest.raises(minreg.Error, match="did you mean 'nbytes'"):
        minreg.from_networkx(graph, size="nbyte")


def test_node_link_files_read_as_their_graphs():
    for seed in range(20):
        graph = nx.gn_graph(12, seed=seed)
        graph.name = "g"
        graph = nx.relabel_nodes(graph, {3: (1, "x"), 4: "5"})
        for number, node in enumerate(graph):
            graph.nodes[node].update(size=number, live_out=number % 3 == 0, colour=[0.5])
        text = json.dumps(nx.node_link_data(graph))
        assert minreg.loads(text) == [minreg.from_networkx(graph)]


def test_a_doubtful_line_is_a_warning():
    with pytest.warns(UserWarning, match="starts a comment"):
        minreg.loads("in a\nb = add #4, a")
