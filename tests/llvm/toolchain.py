"""Runs the LLVM programs that CMake found, and reads what they print."""

import functools
import os
import re
import subprocess
from pathlib import Path

INPUTS = Path(__file__).parent / "inputs"
PLUGIN = os.environ["MINREG_PLUGIN"]
PROGRAMS = Path(os.environ["LLVM_PROGRAMS"])
MINREG = (f"-load={PLUGIN}", "-misched=minreg")
REGION = re.compile(
    r"(\S+): region (\S+) of \d+ instructions: \S+ pressure (\d+) -> (\d+), lower bound (\d+)"
)


def run(program, *arguments, stdin="", status=0):
    command = [PROGRAMS / program, *arguments]
    result = subprocess.run(command, input=stdin, capture_output=True, text=True, check=False)
    assert result.returncode == status, f"{command}: {result.returncode}\n{result.stderr[-3000:]}"
    return result


def clang_flags(*flags):
    """The plugin and its flags, as Clang takes them."""
    pairs = (("-mllvm", flag) for flag in ("-misched=minreg", *flags))
    return [f"-fplugin={PLUGIN}", *(word for pair in pairs for word in pair)]


def opencl(name, cpu, *flags):
    target = ["--target=amdgcn-amd-amdhsa", f"-mcpu={cpu}", "-nogpulib"]
    return run("clang", *target, "-O2", "-S", "-o-", INPUTS / name, *flags)


@functools.cache
def ir(name, cpu, *flags):
    if name.endswith(".ll"):
        return (INPUTS / name).read_text()
    return opencl(name, cpu, "-emit-llvm", *flags).stdout


@functools.cache
def llc(name, *flags, cpu="gfx1030"):
    return run("llc", f"-mcpu={cpu}", *flags, stdin=ir(name, cpu))


def functions(assembly):
    """Each function's code, with the figures printed below it."""
    parts = assembly.partition(".amdgpu_metadata")[0].split("; -- Begin function ")[1:]
    # Newer versions of Clang add a callable copy of each kernel.
    return dict(part.split("\n", 1) for part in parts if not part.startswith("__clang_ocl_"))


def figure(code, name):
    return int(re.search(rf"^; {name}: (\d+)$", code, re.MULTILINE)[1])


def regions(remarks):
    """(function, region) -> (before, after, lower bound)"""
    return {(f, r): tuple(map(int, numbers)) for f, r, *numbers in REGION.findall(remarks)}
