"""`--results` and `--shard`."""

from pathlib import Path

import pytest
from command import disk_of, minreg, names, parsed, pressures, solved, sum_block, sum_blocks, write

RESULTS = Path("results.json")
RESUME = ("--results", RESULTS)


def recorded():
    return names(parsed(RESULTS.read_text()))


def keep_lines(keep):
    lines = RESULTS.read_text().splitlines(keepends=True)
    RESULTS.write_text("".join(keep(lines)))


@pytest.mark.parametrize("tail", ["", "{", '{"block":"b2","order":[0,', "\0\0\0"])
def test_a_second_run_does_only_what_is_left(tail):
    write("a.dag", sum_blocks(4))
    solved(".", *RESUME)
    keep_lines(lambda lines: [*lines[:2], tail])
    assert names(solved(".", *RESUME)) == ["b2", "b3"]
    assert recorded() == ["b0", "b1", "b2", "b3"]
    assert "skipped 4 blocks" in minreg("solve", ".", *RESUME).stderr


def test_a_whole_last_line_may_lack_its_line_break():
    path = write("a.dag", sum_blocks(2))
    solved(path, *RESUME)
    keep_lines(lambda lines: lines[0].rstrip())
    assert names(solved(path, *RESUME)) == ["b1"]
    assert recorded() == ["b0", "b1"]


def test_blocks_are_told_apart_by_more_than_their_names():
    write("one/a.dag", sum_block("main") + sum_block("main", 5))
    write("two/a.dag", sum_block("main"))
    assert len(solved("one", *RESUME)) == 2
    assert [result["file"] for result in solved("one", "two", *RESUME)] == ["two/a.dag"]
    Path("two").rename("moved")
    write("one/a.dag", sum_block("main") + sum_block("main", 6))
    assert [result["original_pressure"] for result in solved("one", "moved", *RESUME)] == [6]


def test_a_resumed_output_has_every_block_in_order():
    count = 1200  # more than may queue behind one block
    path = write("a.dag", sum_blocks(count))
    solved(path, *RESUME)
    keep_lines(lambda lines: lines[1:-1])
    assert names(solved(path, *RESUME, "-o", path)) == ["b0", f"b{count - 1}"]
    assert pressures(path) == [(f"b{index}", 2) for index in range(count)]


@pytest.mark.parametrize("text", ["my notes", '{"version": 1}', '{\n  "version": 1\n}\n'])
def test_another_kind_of_file_is_left_alone(text):
    RESULTS.write_text(text)
    done = minreg("solve", write("a.dag", sum_block("a")), *RESUME, status=1)
    assert "not a result line" in done.stderr
    assert RESULTS.read_text() == text


def test_a_full_disk_leaves_whole_lines():
    path = write("a.dag", sum_blocks(20))
    minreg("solve", path, *RESUME, status=1, **disk_of(1000))
    done = len(recorded())
    assert 0 < done < 20
    assert len(solved(path, *RESUME)) == 20 - done


def test_shards_partition_the_blocks_whatever_the_order_of_files():
    files = [write("a.dag", sum_blocks(9)), write("z.dag", sum_block("z"))]
    sizes = []
    for shard in (1, 2, 3):
        files.reverse()
        results = solved(*files, f"--shard={shard}/3", *RESUME, "-o", "part.dag")
        assert pressures("part.dag") == [(name, 2) for name in names(results)]
        sizes.append(len(results))
    assert sorted(sizes) == [3, 3, 4]
    assert sorted(recorded()) == [*(f"b{index}" for index in range(9)), "z"]
