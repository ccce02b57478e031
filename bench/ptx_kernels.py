#!/usr/bin/env python3
"""Reorders PTX modules and prints what ptxas made of them, before and after.

bench/ptx_kernels.py FOLDER [--keep FOLDER]
"""

import argparse
import json
import lzma
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

MINREG = Path(__file__).resolve().parent.parent / "build/minreg"
FIGURES = ["registers", "spill_store_bytes", "warps"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds .ptx or .ptx.xz files")
    parser.add_argument("--keep", type=Path, help="where to leave the new modules")
    arguments = parser.parse_args()
    kernels, seconds = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for path in sorted(arguments.folder.glob("*.ptx*")):
            text = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
            output = (arguments.keep or Path(scratch)) / path.name.removesuffix(".xz")
            start = time.perf_counter()
            command = [str(MINREG), "ptx", "-", "--json", "-o", str(output)]
            done = subprocess.run(command, input=text, stdout=subprocess.PIPE, check=True)
            seconds.append(time.perf_counter() - start)
            for row in map(json.loads, done.stdout.splitlines()):
                if row["kernel"] and row["judge"] == "ptxas":
                    kernels.append(row)
                    changes = [f"{key} {row['original_' + key]} -> {row[key]}" for key in FIGURES]
                    pressure = f"pressure {row['original_pressure']} -> {row['max_pressure']}"
                    print(
                        row["name"][:40],
                        pressure,
                        *changes,
                        f"{seconds[-1]:.1f} s",
                        sep="\t",
                        flush=True,
                    )
    before, after = (
        sum(row[f"{when}spill_store_bytes"] for row in kernels) for when in ("original_", "")
    )
    gains = [row["warps"] - row["original_warps"] for row in kernels]
    print(f"spill stores {before} -> {after} bytes")
    print(
        f"occupancy up on {sum(g > 0 for g in gains)}, down on {sum(g < 0 for g in gains)} of {len(gains)}"
    )
    print(f"median {statistics.median(seconds):.2f} s, longest {max(seconds):.1f} s")


if __name__ == "__main__":
    main()
