"""Our reading of DOT against Graphviz's own, on random graphs that use the whole grammar."""

import random
import subprocess

import pytest
from command import minreg, write

DUMP = r"""
BEGIN {
  void dump(graph_t outer) { graph_t each; node_t member;
    for (each = fstsubg(outer); each; each = nxtsubg(each)) {
      for (member = fstnode(each); member; member = nxtnode_sg(each, member))
        if (each.name == "cluster*") printf("in %s [%s] %s\n", each.name, each.label, member.name);
    }
  }
}
BEG_G { setDflt($G, "G", "label", $G.label); dump($G); }
N { printf("node %s size=%s shape=%s\n", $.name, aget($, "size"), aget($, "shape")); }
E { printf("edge %s %s after=%s port=%s\n", $.tail.name, $.head.name, aget($, "after"),
           aget($, "headport")); }
"""


def graphviz_reading(path):
    done = subprocess.run(["gvpr", "-q", DUMP, path], capture_output=True, text=True, check=True)
    return done.stdout.splitlines()


def random_graph(draw):
    """Edges lead from one letter to a later one, so there is no cycle."""

    def node(letter):
        name = f"{letter}{draw.randrange(3)}"
        return draw.choice(
            [name, f'"{name}"', f'"{name[0]}" + "{name[1]}"', f'"{name[0]}\\\n{name[1]}"']
        )

    def size():
        return f"[size={draw.randrange(2, 9)}{draw.choice(['', ', shape=box', '; shape=oval'])}]"

    def end(letter):
        plain = f"{node(letter)}{draw.choice(['', ':n'])}"
        group = f"{{ node {size()} {node(letter)} {{ {node(letter)} }} }}"
        return draw.choice([plain, f"{plain}, {node(letter)}", group])

    def statement(depth):
        after = f"[after={draw.choice(['true', 'false'])}]"
        kind = draw.randrange(7 if depth < 2 else 6)
        if kind == 6:
            name = draw.choice(["", f"subgraph cluster{draw.randrange(2)}"])
            return f"{name} {{ {statements(depth + 1)} }}"
        if kind >= 4:
            chain = " -> ".join(map(end, sorted(draw.sample("abcd", draw.randint(2, 3)))))
            return f"{chain} {draw.choice(['', after] + ([] if strict else ['[key=k]']))}"
        label = f"label=x{draw.randrange(9)}"
        return [f"node {size()}", f"edge {after}", f"{node(draw.choice('abcd'))} {size()}", label][
            kind
        ]

    def statements(depth):
        return ";\n".join(statement(depth) for _ in range(draw.randint(2, 9 - 3 * depth)))

    strict = draw.choice(["", "strict"])
    return f"{strict} digraph g {{ a0\n{statements(0)} }}\n"


def as_plain_graph(reading):
    lines = []
    for kind, name, *rest in map(str.split, reading):
        if kind == "node":
            lines.append(f'{name} [size="{rest[0][5:]}"]')
        elif kind == "edge":
            lines.append(f'{name} -> {rest[0]} [after="{rest[1][6:]}"]')
    return "digraph g {\n" + "\n".join(lines) + "}"


def problem(path):
    lines = minreg("convert", path, "--format=dag").stdout.replace(",", "").splitlines()
    return sorted([sorted(part.split()) for part in line.split(" after ")] for line in lines)


@pytest.mark.parametrize("seed", range(60))
def test_the_problem_and_the_drawing_are_what_graphviz_reads(seed):
    source = write("source.dot", random_graph(random.Random(seed)))
    reading = graphviz_reading(source)
    assert problem(source) == problem(write("plain.dot", as_plain_graph(reading)))
    minreg("solve", source, "-o", source)
    assert sorted(graphviz_reading(source)) == sorted(reading)
