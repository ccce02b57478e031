import random

import pytest

import minreg


@pytest.fixture
def shade():
    block = minreg.Block("shade")
    for name, size in {"x": 1, "y": 1, "base": 2}.items():
        block.add_live_in(name, size)
    block.add("fmul", ["x", 0.5], "u", comment="half")
    block.add("fmul", ["y", minreg.Constant("0x3f00")], "v")
    block.add("sample", ["u", "v"], ["r", "g", "b"])
    block.add("store", ["base", "r"], label="st")
    block.add("load", "base", {"t": 2}, after="st", scratch=2)
    for name in "gbt":
        block.add_live_out(name)
    return block


@pytest.fixture
def tangle():
    """Makes random blocks. One of some hundred instructions is far too hard to prove."""

    def make(size, seed=0):
        rng = random.Random(seed)
        block = minreg.Block(f"tangle-{seed}")
        for number in range(size):
            operands = [f"v{rng.randrange(number)}" for _ in range(2 if number > size // 4 else 0)]
            block.add("op", operands, {f"v{number}": rng.randint(1, 9)})
        return block

    return make
