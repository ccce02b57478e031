#!/usr/bin/env python3
"""Compiles a folder of AMDGPU IR under several schedulers and tabulates what LLVM allocates."""

import argparse
import csv
import lzma
import math
import re
import resource
import shlex
import statistics
import subprocess
import sys
from dataclasses import astuple, dataclass, fields
from pathlib import Path

from plots import sorted_curves

ROOT = Path(__file__).resolve().parent.parent
MINREG = "-misched=minreg"
SCHEDULERS = {
    "default": [],
    "gcn-iterative-minreg": ["-misched=gcn-iterative-minreg"],
    # As the paper deploys it: on every block above the threshold, judged by pressure alone.
    "guarded": [
        MINREG,
        "-minreg-goal=pressure",
        "-minreg-algorithm=guarded",
        "-minreg-threshold=64",
        "-minreg-forecast=false",
    ],
    "occupancy": [MINREG],
    "pressure": [MINREG, "-minreg-goal=pressure"],
}
HEAVY_VGPRS = 64


@dataclass(frozen=True)
class Allocation:
    vgprs: int
    scratch_bytes: int
    occupancy: int
    # The plugin's estimates for LLVM's order and for its own.
    default_cycles: int | None = None
    cycles: int | None = None


Kernel = tuple[str, str]  # file, name


@dataclass
class Run:
    allocations: dict[Kernel, Allocation]
    seconds: float = 0.0


def read_allocations(assembly: str, remarks: str) -> dict[str, Allocation]:
    """The figures that llc prints below each kernel.

    A kernel that calls a function from outside its file has none, and is left out.
    """
    estimates = re.findall(r"(\S+): estimated cycles (\d+) -> (\d+)", remarks)
    cycles = {name: (int(before), int(after)) for name, before, after in estimates}
    allocations = {}
    for part in assembly.split("; -- Begin function ")[1:]:
        name, _, body = part.partition("\n")
        _, _, info = body.partition("; Kernel info:")
        figures = dict(re.findall(r"^; (\w+): (\d+)$", info, re.MULTILINE))
        keys = ("NumVgprs", "ScratchSize", "Occupancy")
        if all(key in figures for key in keys):
            allocations[name] = Allocation(
                *(int(figures[key]) for key in keys), *cycles.get(name, ())
            )
    return allocations


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def compile_file(path: Path, command: list[str]) -> Run:
    source = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    start = children_seconds()
    llc = subprocess.run(command, input=source, capture_output=True, check=True)
    allocations = read_allocations(
        *(text.decode(errors="replace") for text in (llc.stdout, llc.stderr))
    )
    file = path.name.removesuffix(".xz")
    return Run({(file, name): a for name, a in allocations.items()}, children_seconds() - start)


def measure(files: list[Path], commands: dict[str, list[str]]) -> tuple[dict[str, Run], int]:
    """Returns the runs, and the number of files left out of all because one scheduler failed."""
    runs = {scheduler: Run({}) for scheduler in commands}
    failures = 0
    for number, path in enumerate(files, 1):
        print(f"[{number}/{len(files)}] {path.name}", file=sys.stderr)
        try:
            parts = {name: compile_file(path, command) for name, command in commands.items()}
        except subprocess.CalledProcessError as error:
            cause = error.stderr.decode(errors="replace").partition("\n")[0]
            print(f"{path}: left out: {shlex.join(error.cmd)}: {cause}", file=sys.stderr)
            failures += 1
            continue
        for scheduler, part in parts.items():
            runs[scheduler].allocations.update(part.allocations)
            runs[scheduler].seconds += part.seconds
    return runs, failures


def log_speedups(run: Run, kernels: list[Kernel]) -> list[float]:
    """ln(LLVM's cycles / ours), for each kernel that has estimates."""
    chosen = (run.allocations[kernel] for kernel in kernels)
    return [math.log(a.default_cycles / a.cycles) for a in chosen if a.default_cycles and a.cycles]


def summary(run: Run, default: Run, kernels: list[Kernel]) -> dict[str, str]:
    pairs = [(default.allocations[kernel], run.allocations[kernel]) for kernel in kernels]
    ratio = statistics.geometric_mean(max(new.vgprs, 1) / max(old.vgprs, 1) for old, new in pairs)
    speedups = log_speedups(run, kernels)
    return {
        "VGPRs (geometric mean)": f"{ratio:.3f}",
        "occupancy up": str(sum(new.occupancy > old.occupancy for old, new in pairs)),
        "occupancy down": str(sum(new.occupancy < old.occupancy for old, new in pairs)),
        "scratch bytes": f"{sum(new.scratch_bytes for _, new in pairs):,}",
        "spill less": str(sum(new.scratch_bytes < old.scratch_bytes for old, new in pairs)),
        "spill more": str(sum(new.scratch_bytes > old.scratch_bytes for old, new in pairs)),
        "cycles": f"{math.exp(-statistics.mean(speedups)):.3f}" if speedups else "",
        "CPU time": f"{run.seconds:.1f} s ({run.seconds / default.seconds:.2f})",
    }


def print_table(runs: dict[str, Run], kernels: list[Kernel]) -> None:
    rows = [
        {"scheduler": f"`{scheduler}`", **summary(run, runs["default"], kernels)}
        for scheduler, run in runs.items()
    ]
    print(f"{len(kernels)} kernels\n")
    for cells in [list(rows[0]), ["---"] * len(rows[0]), *(list(row.values()) for row in rows)]:
        print("| " + " | ".join(cells) + " |")


def write_csv(path: Path, runs: dict[str, Run], kernels: list[Kernel]) -> None:
    with path.open("w", newline="", encoding="utf-8") as output:
        writer = csv.writer(output)
        writer.writerow(["file", "kernel", "scheduler", *(f.name for f in fields(Allocation))])
        for kernel in kernels:
            for scheduler, run in runs.items():
                writer.writerow([*kernel, scheduler, *astuple(run.allocations[kernel])])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds .ll, .bc or .ll.xz files")
    parser.add_argument("--schedulers", nargs="+", choices=SCHEDULERS, default=list(SCHEDULERS))
    parser.add_argument(
        "--all", action="store_true", help=f"also count kernels within {HEAVY_VGPRS} VGPRs"
    )
    parser.add_argument("--csv", type=Path, help="write each kernel's figures here")
    parser.add_argument("--plot", type=Path, help="draw the sorted curves of cycles here, as SVG")
    parser.add_argument("--llc", default="llc-19")
    parser.add_argument("--mcpu", default="gfx1030", help="the one that the IR was built for")
    parser.add_argument("--plugin", type=Path, default=ROOT / "build/minreg-llvm.so")
    parser.add_argument("--flags", default="", help="for the plugin: --flags=-minreg-effort=100")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    if not arguments.plugin.is_file():
        sys.exit(f"{arguments.plugin}: no such file; scripts/build-llvm builds it")
    suffixes = (".ll", ".bc", ".ll.xz")
    files = sorted(path for path in arguments.folder.iterdir() if path.name.endswith(suffixes))
    plugin = [
        f"-load={arguments.plugin.resolve()}",
        "-pass-remarks-analysis=minreg-cycles",
        *shlex.split(arguments.flags),
    ]
    commands = {
        name: [
            arguments.llc,
            f"-mcpu={arguments.mcpu}",
            *(plugin if MINREG in flags else []),
            *flags,
        ]
        for name, flags in SCHEDULERS.items()
        if name == "default" or name in arguments.schedulers
    }
    runs, failures = measure(files, commands)
    kernels = [
        kernel
        for kernel, allocation in runs["default"].allocations.items()
        if arguments.all or allocation.vgprs > HEAVY_VGPRS
    ]
    if not kernels:
        sys.exit(f"{arguments.folder}: no kernel to count (--all counts the light ones too)")
    print_table(runs, kernels)
    if arguments.csv:
        write_csv(arguments.csv, runs, kernels)
    if arguments.plot:
        curves = {scheduler: log_speedups(run, kernels) for scheduler, run in runs.items()}
        arguments.plot.write_text(sorted_curves("ln(LLVM's cycles / new cycles)", curves))
    return 1 if failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, lzma.LZMAError) as fault:
        sys.exit(str(fault))
