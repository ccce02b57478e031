"""What `minreg ptx` may move, and what it writes. None of this needs CUDA."""

import json
import random
import re
from pathlib import Path

import pytest
from command import minreg, parsed, write
from interpreter import run
from kernels import PARAMETERS, hazards, late_sum, module


def reordered(text, *flags):
    Path("in.ptx").write_bytes(text.encode())
    done = minreg("ptx", "in.ptx", "--ptxas", "none", "--json", "-o", "out.ptx", *flags)
    return Path("out.ptx").read_bytes().decode(), parsed(done.stdout)


def blocks_of(text):
    """Each block's first line, and for each of its instructions the earlier ones that it needs."""
    Path("in.ptx").write_bytes(text.encode())
    minreg("ptx", "in.ptx", "--ptxas=none", "--listings=blocks.json", "--effort=0")
    for block in json.loads(Path("blocks.json").read_text())["blocks"]:
        defined, needs = {}, []
        for number, one in enumerate(block["instructions"]):
            names = [*one.get("operands", []), *one.get("after", [])]
            needs.append({defined[name] for name in names if name in defined})
            for name in [one.get("label"), *one.get("results", [])]:
                defined[name["name"] if isinstance(name, dict) else name] = number
        yield int(block["name"].rpartition(".")[2]) - 1, needs


def shuffled(text, blocks, draw):
    lines = text.splitlines(keepends=True)
    for first, needs in blocks:
        order = []
        while len(order) < len(needs):
            done = set(order)
            ready = [one for one, its in enumerate(needs) if one not in done and its <= done]
            order.append(draw.choice([ready[-1], draw.choice(ready)]))
        lines[first : first + len(order)] = [lines[first + one] for one in order]
    return "".join(lines)


def behaviour(text):
    return [run(text, parameters) for parameters in PARAMETERS]


@pytest.mark.parametrize("seed", range(60))
def test_every_allowed_order_computes_the_same(seed):
    text = hazards(seed)
    expected = behaviour(text)
    ours, _ = reordered(text)
    assert sorted(ours.splitlines()) == sorted(text.splitlines())
    blocks, draw = list(blocks_of(text)), random.Random(seed)
    others = [shuffled(text, blocks, draw) for _ in range(4)]
    assert text not in others
    for other in (ours, *others):
        assert behaviour(other) == expected


def test_the_interpreter_notices_a_store_that_passes_an_aliasing_load():
    start = ["ld.param.u64 %rd0, [a];", "ld.param.u64 %rd1, [b];"]
    load, store = "ld.global.u32 %r0, [%rd0+4];", "st.global.u32 [%rd1], 7;"
    end = "st.global.u32 [%rd0+64], %r0;"
    one, other = (
        behaviour(module([*start, *pair, end])) for pair in ([load, store], [store, load])
    )
    assert [a == b for a, b in zip(one, other, strict=True)] == [True, False, True, True]


STORE = "st.global.u32 [%rd0], %r1;"
LOAD = "ld.global.u32 %r2, [%rd1];"
PURE = "add.u32 %r3, %r4, %r5;"


@pytest.mark.parametrize(
    ("first", "second", "may_swap"),
    [
        (LOAD, "ld.global.u32 %r3, [%rd1];", True),
        (STORE, LOAD, False),
        (STORE, "ld.global.nc.u32 %r2, [%rd1];", True),
        (STORE, "ld.const.u32 %r2, [table];", True),
        (STORE, "ld.shared.u32 %r2, [%r9];", True),
        ("st.shared.u32 [%r9], %r1;", "ld.u32 %r2, [%rd1];", False),
        (STORE, "ld.global.u32 %r2, [%rd0+4];", True),
        (STORE, "ld.global.u8 %r2, [%rd0+3];", False),
        (STORE, "ld.global.v2.u32 {%r2, %r3}, [%rd0+-4];", False),
        (STORE, "ld.global.u32 %r2, [%rd0+0x2];", False),
        (STORE, "ld.volatile.global.u32 %r2, [%rd0+4];", False),
        (LOAD, "ld.relaxed.gpu.global.u32 %r3, [%rd1+4];", False),
        (LOAD, "atom.shared.add.u32 %r3, [%r9], 1;", False),
        ("bar.sync 0;", LOAD, False),
        ("bar.sync 0;", PURE, True),
        ("activemask.b32 %r1;", "vote.sync.ballot.b32 %r2, %p0, -1;", False),
        ("add.cc.u32 %r1, %r2, %r2;", "addc.u32 %r3, 0, 0;", False),
        ("mov.u32 %r1, %tid.x;", PURE, True),
        ("mov.u32 %r1, %clock;", PURE, False),
        ("mov.u64 %rd1, %globaltimer;", PURE, False),
        ("wgmma.wait_group.sync.aligned 0;", PURE, False),
        ("cp.async.ca.shared.global [%r9], [%rd0], 4;", PURE, False),
        ("future.u32 %r1, %r2;", PURE, False),
        ("mov.u32 %r3, 1;", "@%p0 mov.u32 %r3, 2;", False),
        (PURE, "mov.u32 %r4, 1;", False),
    ],
)
def test_what_may_pass_what(first, second, may_swap):
    blocks = [needs for _, needs in blocks_of(module([first, second]))]
    assert (blocks == [[set(), set()]]) == may_swap


def test_pressure_counts_widths_and_what_lives_through_a_block():
    wide = ["ld.global.u64 %rd1, [%rd0];", "ld.global.u32 %r1, [%rd0];", "bra NEXT;", "NEXT:"]
    middle = ["ld.global.u32 %r2, [%rd0];", "ld.global.u32 %r3, [%rd0];", "add.u32 %r4, %r2, %r3;"]
    end = ["bra LAST;", "LAST:", "st.global.v2.u32 [%rd1], {%r1, %r4};"]
    _, [row] = reordered(module(["ld.param.u64 %rd0, [a];", *wide, *middle, *end]))
    assert (row["original_pressure"], row["lower_bound"], row["changed"]) == (5, 5, False)


def test_without_ptxas_pressure_judges_and_the_report_says_so():
    write("in.ptx", module(late_sum(40)))
    done = minreg("ptx", "in.ptx", "--ptxas", "none")
    assert "judged by pressure alone" in done.stderr
    assert re.search(r"40 -> 3 +3 .* k\n", done.stdout)


def test_a_module_with_nothing_to_gain_stays_byte_for_byte():
    text = module(late_sum(4)).replace("\n", "\r\n") + "/* the end */"
    assert reordered(text)[0] == text


def test_each_kernel_has_its_row_and_the_threads_change_nothing():
    second = module(late_sum(30), name="second").partition("table[64];")[2]
    text = hazards(1) + second
    one, rows = reordered(text, "--threads", "1")
    assert [row["name"] for row in rows] == ["k", "second"]
    assert one != text
    assert reordered(text, "--threads", "2") == (one, rows)


def test_line_information_moves_with_its_instruction():
    def places(text):
        place, found = None, {}
        for line in map(str.strip, text.splitlines()):
            if line.startswith(".loc "):
                place = line
            elif line.endswith(";"):
                found[line] = place
        return found

    lines = []
    for number, line in enumerate(late_sum(30)):
        lines += [f".loc 1 {number + 1} 3"] * (number % 3 != 2) + [line]
    text = module(lines)
    ours, [row] = reordered(text)
    assert row["changed"]
    assert places(ours) == places(text)


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["add.u32 %q1, %r1, %r2;"], "register '%q1' is not declared"),
        (["add.u32 %r1, %r2 %r3;"], "expected ',' or ';', found '%r3'"),
        (["ld.global.u32 %r1, [%rd0;"], "expected ']'"),
        (["add.u32 %r1,, %r3;"], "expected an operand"),
        (["mov.u32 %r1;"], "lacks an operand"),
        (["bra NOWHERE;"], "label 'NOWHERE' is not defined"),
        (["/* open"], "a comment is not closed"),
        (["#include <x>"], "preprocessor"),
        (["mov.u32 %r1, é;"], "PTX is ASCII text"),
        ([".loc 1 x 2"], "the file, line and column"),
        (["{ L: " * 200], "limit of 100 levels"),
    ],
)
def test_malformed_ptx_gets_file_line_and_cause(lines, cause):
    write("bad.ptx", module(lines))
    done = minreg("ptx", "bad.ptx", "-o", "out.ptx", status=1)
    assert "bad.ptx:14: " in done.stderr
    assert cause in done.stderr
    assert not Path("out.ptx").exists()


def test_a_cut_module_is_refused_wherever_it_ends():
    text = hazards(0)
    for end in range(text.index(".entry") + 6, len(text) - 2, 211):
        write("cut.ptx", text[:end])
        assert "cut.ptx:" in minreg("ptx", "cut.ptx", "--ptxas", "none", status=1).stderr
