"""The plugin's options, remarks and dumps."""

import tempfile
import unittest
from pathlib import Path

from toolchain import MINREG, ir, llc, regions, run

PRESSURE = (*MINREG, "-minreg-goal=pressure")
REMARKS = "-pass-remarks-analysis=minreg"


def peak(*flags):
    return regions(llc("kernels.cl", *PRESSURE, REMARKS, *flags).stderr)["tied_chains", "bb0.0"][1]


def refusal(*flags):
    source = ir("pixel_shader.ll", "gfx1030")
    return run("llc", "-mcpu=gfx1030", *MINREG, *flags, stdin=source, status=1).stderr


class Flags(unittest.TestCase):
    def test_algorithms_and_threshold(self):
        guarded = "-minreg-algorithm=guarded"
        self.assertLessEqual(peak(), peak("-minreg-algorithm=fast"))
        self.assertLessEqual(peak(), peak(guarded))
        self.assertLess(peak(guarded), peak(guarded, "-minreg-threshold=1000"))

    def test_builds_are_reproducible_with_or_without_reports(self):
        with tempfile.TemporaryDirectory() as folder:
            for goal in (MINREG, PRESSURE):
                reported = llc("kernels.cl", *goal, REMARKS, f"-minreg-dump={folder}")
                self.assertEqual(reported.stdout, llc("kernels.cl", *goal).stdout)

    def test_remarks_say_when_no_order_can_help(self):
        missed = llc("kernels.cl", *MINREG, "-pass-remarks-missed=minreg").stderr
        self.assertRegex(missed, r"accumulators: region .*; no order is within 64")
        self.assertNotIn("light", missed)

    def test_remarks_are_recorded_as_fields(self):
        with tempfile.NamedTemporaryFile("r") as record:
            llc("kernels.cl", *MINREG, f"-pass-remarks-output={record.name}")
            self.assertRegex(record.read(), r"- LowerBound: +'\d+'")

    def test_dumps_have_classes_and_latencies(self):
        with tempfile.TemporaryDirectory() as folder:
            llc("kernels.cl", *MINREG, f"-minreg-dump={folder}")
            text = next(Path(folder).glob("*.light.*")).read_text()
        self.assertRegex(text, r":2@SGPR = S_LOAD\w+ \S+ latency 20\n")
        self.assertRegex(text, r"\nv\d+ = GLOBAL_LOAD.* latency 320\n")

    def test_awkward_names_get_files_of_their_own(self):
        source = ir("pixel_shader.ll", "gfx1030")
        with tempfile.TemporaryDirectory() as folder:
            target = Path(folder, "new", "folder")
            names = ("../a b", "../a#b", "x" * 400, "\\FF")
            for name in names:
                renamed = source.replace("@shade", f'@"{name}"')
                flags = ["-mcpu=gfx1030", "-filetype=null", f"-minreg-dump={target}"]
                run("llc", *MINREG, *flags, stdin=renamed)
            self.assertEqual([path.suffix for path in target.iterdir()], [".dag"] * len(names))

    def test_bad_flags_are_refused(self):
        self.assertRegex(refusal("-minreg-algorithm=quick"), "minreg-algorithm.*quick.*fast")
        self.assertIn("minreg-goal", refusal("-minreg-goal=speed"))
        self.assertIn("minreg-effort", refusal("-minreg-effort=-1"))
        with tempfile.NamedTemporaryFile() as file:
            self.assertIn(file.name, refusal(f"-minreg-dump={file.name}/folder"))
