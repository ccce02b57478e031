"""The register files of each generation: AGPRs, 16-bit halves, SGPRs and their limits on waves."""

import re
import subprocess
import sys
import unittest
from pathlib import Path

from toolchain import MINREG, figure, functions, regions, run

TILES = Path(__file__).parents[2] / "bench/tiles.py"
REMARKS = "-pass-remarks-analysis=minreg"
TRIPLE = "-mtriple=amdgcn-amd-amdhsa"


def tiles(cpu):
    source = subprocess.check_output([sys.executable, TILES, cpu, "--count=24"], text=True)
    flags = ["--target=amdgcn-amd-amdhsa", f"-mcpu={cpu}", "-nogpulib", "-cl-std=CL2.0", "-O3"]
    return run("clang", *flags, "-S", "-emit-llvm", "-xcl", "-", "-o-", stdin=source).stdout


def holder(name, count, constraint, attributes=""):
    """A kernel that keeps `count` values live at once, in any order."""
    lines = [f'%v{n} = call i32 asm sideeffect "", "={constraint}"()' for n in range(count)]
    lines += [f'call void asm sideeffect "", "{constraint}"(i32 %v{n})' for n in range(count)]
    body = "\n".join(lines)
    return f"define amdgpu_kernel void @{name}() {attributes} {{\n{body}\nret void\n}}\n"


def expected_waves(remarks):
    found = re.findall(r"(\S+): expected .* occupancy \d+ -> (\d+)", remarks)
    return {name: int(waves) for name, waves in found}


def waves(assembly):
    return {name: figure(code, "Occupancy") for name, code in functions(assembly).items()}


class Files(unittest.TestCase):
    def test_matrix_tiles_gain_waves_and_lose_nothing(self):
        for cpu in ("gfx908", "gfx90a", "gfx942", "gfx1100", "gfx1200"):
            source = tiles(cpu)
            default = functions(run("llc", stdin=source).stdout)
            result = run("llc", *MINREG, "-pass-remarks=minreg", stdin=source)
            ours, expected = functions(result.stdout), expected_waves(result.stderr)
            gains = []
            for name, code in default.items():
                with self.subTest(cpu=cpu, kernel=name):
                    after = figure(ours[name], "Occupancy")
                    gains.append(after - figure(code, "Occupancy"))
                    self.assertGreaterEqual(gains[-1], 0)
                    self.assertEqual(expected.get(name, after), after)
                    self.assertLessEqual(
                        figure(ours[name], "ScratchSize"), figure(code, "ScratchSize")
                    )
            self.assertGreater(max(gains), 0, cpu)
            for (name, _), (_, _, bound) in regions(result.stderr).items():
                if name in ours and figure(ours[name], "ScratchSize") == 0:
                    self.assertLessEqual(bound, figure(ours[name], "NumVgprs"))

    def test_the_occupancy_rule_is_llvms(self):
        source = "".join(holder(f"s{count}", count, "s") for count in range(43, 100, 4))
        source += "".join(holder(f"v{count}", count, "v") for count in (30, 65, 100, 170))
        for most in (2, 5):
            source += holder(f"most{most}", 40, "v", attributes=f'"amdgpu-waves-per-eu"="1,{most}"')
        for cpu in ("gfx700", "gfx802", "gfx803", "gfx900", "gfx90a", "gfx1030", "gfx1100"):
            with self.subTest(cpu):
                flags = [TRIPLE, f"-mcpu={cpu}", "-minreg-effort=0", REMARKS]
                result = run("llc", *MINREG, *flags, stdin=source)
                self.assertEqual(expected_waves(result.stderr), waves(result.stdout))

    def test_two_halves_share_a_register(self):
        steps = [
            f"%l{n} = load volatile half, ptr addrspace(1) %p\n%h{n} = fmul half %l{n}, %l{n}\n"
            for n in range(80)
        ]
        steps += [f"store volatile half %h{n}, ptr addrspace(1) %p\n" for n in range(80)]
        source = f"define amdgpu_kernel void @halves(ptr addrspace(1) %p) {{\n{''.join(steps)}"
        flags = [TRIPLE, "-mcpu=gfx1100", "-mattr=+real-true16", REMARKS]
        result = run("llc", *MINREG, *flags, stdin=source + "ret void\n}\n")
        _, _, bound = regions(result.stderr)["halves", "bb0.0"]
        self.assertIn(bound, range(40, 44))
        self.assertLessEqual(bound, figure(functions(result.stdout)["halves"], "NumVgprs"))

    def test_a_callee_that_shapes_its_caller_is_left_alone(self):
        callee = holder("callee", 70, "v").replace("amdgpu_kernel", "internal")
        caller = """define amdgpu_kernel void @caller(ptr addrspace(1) %p) {
            call void @callee()
            store i32 1, ptr addrspace(1) %p
            ret void }"""
        flags = [TRIPLE, "-mcpu=gfx1030", "-pass-remarks-missed=minreg"]
        remarks = run("llc", *MINREG, *flags, stdin=callee + caller).stderr
        self.assertRegex(remarks, "callee: .*left alone, since a caller's allocation depends")
