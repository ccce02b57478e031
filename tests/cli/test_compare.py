import csv
import json
from xml.etree import ElementTree

import pytest
from command import hard_block, minreg, sum_block, write

# As written, these have 1, 1.5 and 2.5 times their optimum of 2.
SUMS = sum_block("@two", 2) + sum_block("three", 3) + sum_block("five", 5)


def compared(listing, *arguments):
    return minreg("compare", write("a.dag", listing), *arguments).stdout


def summary(listing, *arguments):
    rows = json.loads(compared(listing, "--json", *arguments))["summary"]
    return {(row["configuration"], row["group"]): row for row in rows}


def test_the_figures_of_each_group():
    rows = summary(SUMS, "--algorithms", "original,portfolio")
    whole = rows["original", "all"]
    assert (whole["blocks"], whole["at_optimum"], whole["outliers"]) == (3, 1, 2)
    assert whole["mean_ratio"] == pytest.approx(5 / 3)
    assert whole["unproved_ratios"] == 0
    assert rows["original", "at_optimum"]["mean_size"] == 3
    assert rows["original", "outliers"]["mean_size"] == 7
    edges_per_node = rows["original", "outliers"]["edges_per_node"]
    assert edges_per_node == pytest.approx((4 / 5 + 8 / 9) / 2, abs=1e-3)
    assert rows["portfolio", "all"]["proved"] == 3


def test_the_reference_supplies_the_optimum_or_the_ratio_is_marked():
    assert "original            1.667 " in compared(SUMS, "--algorithms=original")
    text = compared(SUMS, "--algorithms=original", "--reference=none")
    assert "1.000*" in text
    assert '* On 3 of 3 blocks, the "optimum" is an unproved order' in text


def test_settings_belong_to_their_configuration():
    stock, idle = "cp:propagator=cumulative", "cp:disable=lns:work-limit=0"
    rows = summary(hard_block("h", 60), "--work-limit=20000", "--algorithms", stock, idle, "su")
    assert rows[stock, "all"]["propagations"] > 0
    assert rows[idle, "all"]["nodes"] == 0
    assert rows["su", "all"]["propagations"] == 0


def test_files_may_follow_the_algorithms():
    done = minreg("compare", "--algorithms", "su", "cluster", write("a.dag", SUMS))
    assert done.stdout.startswith("3 blocks")


def test_a_refusal_is_counted_apart():
    listing = hard_block("large", 3000) + SUMS
    rows = summary(listing, "--algorithms=cp:model=matrix", "--reference=none")
    whole = rows["cp:model=matrix", "all"]
    assert (whole["blocks"], whole["refused"], whole["mean_ratio"]) == (3, 1, 1)


def test_csv_keeps_a_name_from_being_a_formula():
    text = compared(SUMS, "--algorithms=original", "--csv", "--per-block")
    rows = [(row["block"], float(row["ratio"])) for row in csv.DictReader(text.splitlines())]
    assert rows == [("'@two", 1), ("three", 1.5), ("five", 2.5)]


def test_plot_draws_two_pictures():
    compared(SUMS, "--algorithms=cluster,portfolio", "--plot=p.svg")
    for picture in ("p.svg", "p-proved.svg"):
        assert "portfolio" in "".join(ElementTree.parse(picture).getroot().itertext())
