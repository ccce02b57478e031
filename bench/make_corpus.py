#!/usr/bin/env python3
"""Builds a corpus from the OpenCL kernels that Debian packages ship.

Writes OUT/ir/*.ll, for bench/kernels.py, and OUT/blocks/*.dag, for the minreg command.
Run scripts/build-llvm first. The packages are unpacked, not installed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILT_INS = "rocm-device-libs"

# What hashcat defines when it builds a mask attack for an AMD GPU.
HASHCAT_MACROS = {
    "KERNEL_STATIC": "1",
    "INCLUDE_PATH": ".",
    "XM2S(x)": "#x",
    "M2S(x)": "XM2S(x)",
    "VENDOR_ID": "1",
    "DEVICE_TYPE": "4",
    "LOCAL_MEM_TYPE": "1",
    "VECT_SIZE": "1",
    "ATTACK_EXEC": "11",
    "ATTACK_KERN": "3",
    "ATTACK_MODE": "3",
    "DGST_ELEM": "4",
    # An extension of AMD's that Clang does not declare.
    "amd_bitalign": "__builtin_amdgcn_alignbit",
    **{f"DGST_R{word}": str(word) for word in range(4)},
}


@dataclass(frozen=True)
class Package:
    name: str
    kernels: str
    flags: tuple[str, ...] = ()


PACKAGES = (
    Package(
        "hashcat-data",
        "usr/share/hashcat/OpenCL/m*_a3-optimized.cl",
        tuple(f"-D{name}={value}" for name, value in HASHCAT_MACROS.items()),
    ),
    Package("darktable", "usr/share/darktable/kernels/*.cl", ("-DAMD=1",)),
    Package("ufo-filters-data", "usr/share/ufo/*.cl"),
)


def unpack(names: list[str], folder: Path) -> None:
    if subprocess.run(["apt-get", "-qq", "download", *names], cwd=folder, check=False).returncode:
        sys.exit("cannot download the packages; is an `apt-get update` due?")
    for archive in sorted(folder.glob("*.deb")):
        print(archive.name, file=sys.stderr)
        subprocess.run(["dpkg-deb", "--extract", archive, folder], check=True)


def evenly_spaced(paths: list[Path], count: int) -> list[Path]:
    count = min(count, len(paths))
    return [paths[index * len(paths) // count] for index in range(count)]


@dataclass(frozen=True)
class Builder:
    arguments: argparse.Namespace
    built_ins: Path

    def build(self, package: Package, source: Path) -> bool:
        """Some files compile only with macros that their program supplies; they are skipped."""
        out, mcpu = self.arguments.out.resolve(), f"-mcpu={self.arguments.mcpu}"
        name = f"{package.name.partition('-')[0]}.{source.stem}.ll"
        clang = [f"clang-{self.arguments.llvm}", "--target=amdgcn-amd-amdhsa", mcpu, "-O3", "-w"]
        clang += [f"--rocm-device-lib-path={self.built_ins}", "-cl-std=CL1.2", *package.flags]
        clang += ["-I.", "-S", "-emit-llvm", source.name, "-o", str(out / "ir" / name)]
        llc = [f"llc-{self.arguments.llvm}", f"-load={self.arguments.plugin.resolve()}", mcpu]
        llc += ["-misched=minreg", f"-minreg-dump={out / 'blocks'}", "-filetype=null", name]
        for command, folder in ((clang, source.parent), (llc, out / "ir")):
            step = subprocess.run(command, cwd=folder, capture_output=True, check=False)
            if step.returncode != 0:
                lines = step.stderr.decode(errors="replace").splitlines()
                cause = next((line for line in lines if "error" in line.lower()), "it crashed")
                print(f"{name}: skipped: {command[0]}: {cause}", file=sys.stderr)
                (out / "ir" / name).unlink(missing_ok=True)
                return False
        print(name, file=sys.stderr)
        return True


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument("--files", type=int, default=20, help="from each package (default 20)")
    parser.add_argument("--llvm", type=int, default=19, help="the plugin's LLVM (default 19)")
    parser.add_argument("--mcpu", default="gfx1030")
    parser.add_argument("--plugin", type=Path, default=ROOT / "build/minreg-llvm.so")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    if not arguments.plugin.is_file():
        sys.exit(f"{arguments.plugin}: no such file; scripts/build-llvm builds it")
    (arguments.out / "ir").mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        tree = Path(scratch)
        unpack([BUILT_INS, *(package.name for package in PACKAGES)], tree)
        builder = Builder(arguments, next(tree.rglob("ocml.bc")).parent)
        jobs = [
            pool.submit(builder.build, package, source)
            for package in PACKAGES
            for source in evenly_spaced(sorted(tree.glob(package.kernels)), arguments.files)
        ]
        built = sum(job.result() for job in jobs)
    print(f"{built} of {len(jobs)} files built under {arguments.out}")
    return 0 if built else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, subprocess.CalledProcessError) as fault:
        sys.exit(str(fault))
