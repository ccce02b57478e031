"""Two CP-SAT models of a block. Each constrains `peak` and returns every instruction's step."""

# mypy: disable-error-code="import-not-found"

from collections.abc import Callable, Sequence

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr, LinearExprT
from peer_listing import Block


def paper(model: CpModel, block: Block, peak: IntVar) -> Sequence[LinearExprT]:
    """Chen's Boolean matrices x, ox and l, with a last column for what is live on exit."""
    steps = range(len(block))
    x = [[model.new_bool_var("") for _ in steps] for _ in steps]
    for index in steps:
        model.add_exactly_one(x[index])
        model.add_exactly_one(row[index] for row in x)
    position = [LinearExpr.weighted_sum(row, list(steps)) for row in x]
    for later, predecessors in enumerate(block.predecessors):
        for earlier in sorted(predecessors):
            model.add(position[earlier] - position[later] < 0)

    # The OR of x[i][k..n] is chained, which says the same in n rather than n * n literals a row.
    ox = [[model.new_bool_var("") for _ in steps] + [model.new_constant(0)] for _ in steps]
    for i in steps:
        for k in steps:
            model.add_bool_or([~ox[i][k], x[i][k], ox[i][k + 1]])
            model.add_implication(x[i][k], ox[i][k])
            model.add_implication(ox[i][k + 1], ox[i][k])

    for k in range(len(block) + 1):
        total: list[LinearExprT] = []
        for value in block.values.values():
            undefined = [] if value.producer is None else [ox[value.producer][k]]
            if value.live_out:
                total.append(value.size * (1 - sum(undefined)))
            elif value.readers:
                live = model.new_bool_var("")
                to_come = [ox[reader][k] for reader in sorted(value.readers)]
                for literal in to_come:
                    model.add_bool_or([~literal, *undefined, live])
                for literal in undefined:
                    model.add_implication(live, ~literal)
                model.add_bool_or([~live, *to_come])
                total.append(value.size * live)
        if k < len(block):
            total += [block.scratch[i] * x[i][k] for i in steps if block.scratch[i]]
        model.add(peak >= LinearExpr.sum(total))
    return position


def _closure(block: Block) -> tuple[list[set[int]], list[set[int]]]:
    ancestors: list[set[int]] = []
    descendants: list[set[int]] = [set() for _ in range(len(block))]
    for later, predecessors in enumerate(block.predecessors):
        ancestors.append(predecessors.union(*(ancestors[earlier] for earlier in predecessors)))
        for earlier in ancestors[later]:
            descendants[earlier].add(later)
    return ancestors, descendants


def intervals(model: CpModel, block: Block, peak: IntVar) -> Sequence[LinearExprT]:
    """Live ranges as intervals under one cumulative, tightened by counting and hinted."""
    count = len(block)
    ancestors, descendants = _closure(block)
    position = [
        model.new_int_var(len(ancestors[i]), count - 1 - len(descendants[i]), "")
        for i in range(count)
    ]
    model.add_all_different(position)

    def distance(earlier: int, later: int) -> int:
        return 1 + len(descendants[earlier] & ancestors[later])

    for later, predecessors in enumerate(block.predecessors):
        model.add_hint(position[later], later)
        for earlier in sorted(predecessors):
            model.add(position[later] >= position[earlier] + distance(earlier, later))

    # Values with one producer and the same possible last readers share one interval.
    sizes: dict[tuple[int | None, tuple[int, ...]], int] = {}
    for value in block.values.values():
        if value.live_out or value.readers:
            last = [r for r in value.readers if descendants[r].isdisjoint(value.readers)]
            key = (value.producer, () if value.live_out else tuple(sorted(last)))
            sizes[key] = sizes.get(key, 0) + value.size

    tasks, demands = [], list(sizes.values())
    for producer, readers in sizes:
        start: LinearExprT = 0 if producer is None else position[producer] + 1
        end: LinearExprT = count + 1
        if len(readers) == 1:
            end = position[readers[0]] + 1
        elif readers:
            end = model.new_int_var(1, count, "")
            model.add_max_equality(end, [position[reader] + 1 for reader in readers])
        spanned = set(readers).union(*(ancestors[reader] for reader in readers))
        if producer is not None:
            spanned &= descendants[producer]
        length = model.new_int_var(max(1, len(spanned)), count + 1, "")
        tasks.append(model.new_interval_var(start, length, end, ""))
    for instruction, scratch in enumerate(block.scratch):
        if scratch:
            tasks.append(model.new_fixed_size_interval_var(position[instruction], 1, ""))
            demands.append(scratch)
    model.add_cumulative(tasks, demands, peak)
    model.add(peak <= block.max_pressure(list(range(count))))
    model.add_decision_strategy(position, cp_model.CHOOSE_HIGHEST_MAX, cp_model.SELECT_MAX_VALUE)
    return position


MODELS: dict[str, Callable[[CpModel, Block, IntVar], Sequence[LinearExprT]]] = {
    "paper": paper,
    "intervals": intervals,
}

# The paper names no settings. On the intervals, probing and the linear relaxation cost more than
# they find, and filling the steps from the end proves blocks that the default search does not.
PARAMETERS = {
    "paper": "",
    "intervals": "cp_model_probing_level: 0 symmetry_level: 0 linearization_level: 0 "
    'subsolvers: ["no_lp", "fixed"] num_full_subsolvers: 2',
}
