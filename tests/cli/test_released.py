"""The files in released/ were written by version 0.1.0, and must open whole in every later one."""

import shutil
from pathlib import Path

import pytest
from command import minreg, parsed, pressures

RELEASED = Path(__file__).parent / "released"


@pytest.mark.parametrize("extension", ["dag", "json", "dot"])
def test_each_format_gives_the_same_blocks(extension):
    done = minreg("convert", RELEASED / f"blocks.{extension}", "-o", "-", "--format=json")
    assert (done.stdout, done.stderr) == ((RELEASED / "blocks.json").read_text(), "")


def test_a_results_file_resumes():
    results = Path(shutil.copy(RELEASED / "results.jsonl", "."))
    done = minreg("solve", RELEASED / "blocks.dag", "--results", results, "-o", "out.dag")
    assert "skipped 2 blocks" in done.stderr
    recorded = parsed(results.read_text())
    assert pressures("out.dag") == [(line["block"], line["max_pressure"]) for line in recorded]
