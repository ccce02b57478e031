"""The script that compares schedulers on a folder of IR."""

import csv
import lzma
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from toolchain import PLUGIN, PROGRAMS, figure, functions, ir, llc

SCRIPT = Path(__file__).parents[2] / "bench/kernels.py"


class Kernels(unittest.TestCase):
    def test_heavy_kernels_are_tabulated_and_a_bad_file_is_named(self):
        with tempfile.TemporaryDirectory() as folder:
            source = ir("kernels.cl", "gfx1030").encode()
            Path(folder, "good.ll.xz").write_bytes(lzma.compress(source, preset=0))
            Path(folder, "bad.ll").write_text("not IR")
            table = Path(folder, "table.csv")
            flags = [f"--llc={PROGRAMS / 'llc'}", f"--plugin={PLUGIN}", f"--csv={table}"]
            command = [
                sys.executable,
                SCRIPT,
                folder,
                *flags,
                f"--plot={Path(folder, 'cycles.svg')}",
                "--schedulers",
                "guarded",
                "occupancy",
            ]
            result = subprocess.run(command, capture_output=True, text=True, check=False)
            rows = list(csv.DictReader(table.read_text().splitlines()))
            self.assertIn(">occupancy<", Path(folder, "cycles.svg").read_text())
        self.assertEqual(result.returncode, 1)
        self.assertIn("bad.ll: left out", result.stderr)
        self.assertRegex(result.stdout, r"`occupancy` \| 0\.\d+ \| [1-9] \| 0 \|")

        default = functions(llc("kernels.cl").stdout)
        vgprs = {kernel: figure(code, "NumVgprs") for kernel, code in default.items()}
        self.assertEqual(
            {row["kernel"]: int(row["vgprs"]) for row in rows if row["scheduler"] == "default"},
            {kernel: count for kernel, count in vgprs.items() if count > 64},
        )
