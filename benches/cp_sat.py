"""`cp_sat.py PROBLEM FILE WORKERS` solves a tuned CP-SAT model, and prints seconds and verdict."""

import sys
import time
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from ortools.sat.python.cp_model import INFEASIBLE, CpModel, CpSolver, IntVar, LiteralT

Facts = dict[str, list[tuple[int, ...]]]
BIN_CAPACITY = 100


def read(path: Path) -> Facts:
    facts: Facts = defaultdict(list)
    for line in path.read_text().split():
        name, _, arguments = line.removesuffix(").").partition("(")
        low, dots, high = arguments.partition("..")
        if dots:
            facts[name].extend((value,) for value in range(int(low), int(high) + 1))
        else:
            facts[name].append(tuple(map(int, arguments.split(","))))
    return facts


def booleans(model: CpModel, rows: list[tuple[int, ...]]) -> dict[int, IntVar]:
    return {row[0]: model.new_bool_var("") for row in rows}


def neighbours(facts: Facts) -> dict[int, set[int]]:
    beside: dict[int, set[int]] = {node: set() for (node,) in facts["node"]}
    for one, other in facts["edge"]:
        beside[one].add(other)
        beside[other].add(one)
    return beside


def large_clique(beside: dict[int, set[int]]) -> list[int]:
    def grown(members: list[int], common: set[int]) -> list[int]:
        while common:
            _, best = max((len(beside[node] & common), node) for node in common)
            members, common = [*members, best], common & beside[best] - {best}
        return members

    seeds = sorted(beside, key=lambda node: len(beside[node]))[-80:]
    return max((grown([seed], beside[seed] - {seed}) for seed in seeds), key=len, default=[])


def k_coloring(model: CpModel, facts: Facts) -> list[list[IntVar]]:
    """Gives a large clique the first colours. Returns each node's variables."""
    beside = neighbours(facts)
    has = {node: list(booleans(model, facts["color"]).values()) for node in beside}
    for choice in has.values():
        model.add_exactly_one(choice)
    for one, other in facts["edge"]:
        for mine, yours in zip(has[one], has[other], strict=True):
            model.add_bool_or(~mine, ~yours)
    for place, node in enumerate(large_clique(beside)):
        model.add_bool_or(has[node][place : place + 1])
    return list(has.values())


def used_in_order(model: CpModel, count: int) -> list[IntVar]:
    used = [model.new_bool_var("") for _ in range(count)]
    for earlier, later in pairwise(used):
        model.add_implication(later, earlier)
    model.minimize(sum(used))
    return used


def min_coloring(model: CpModel, facts: Facts) -> None:
    used = used_in_order(model, len(facts["color"]))
    for choice in k_coloring(model, facts):
        for chosen, is_used in zip(choice, used, strict=True):
            model.add_implication(chosen, is_used)


def hitting_set(model: CpModel, facts: Facts, sets: list[tuple[int, ...]]) -> None:
    taken = booleans(model, facts["node"])
    for members in sets:
        model.add_bool_or([taken[node] for node in members])
    model.minimize(sum(taken.values()))


def vertex_cover(model: CpModel, facts: Facts) -> None:
    hitting_set(model, facts, facts["edge"])


def dominating_set(model: CpModel, facts: Facts) -> None:
    hitting_set(model, facts, [(node, *near) for node, near in neighbours(facts).items()])


def queens(model: CpModel, facts: Facts) -> None:
    columns = [model.new_int_var(1, len(facts["num"]), "") for _ in facts["num"]]
    model.add_all_different(columns)
    model.add_all_different([column + row for row, column in enumerate(columns)])
    model.add_all_different([column - row for row, column in enumerate(columns)])


def latin_square(model: CpModel, facts: Facts) -> None:
    order = len(facts["num"])
    grid = [[model.new_int_var(1, order, "") for _ in range(order)] for _ in range(order)]
    for row, column, value in facts["preassigned"]:
        grid[row - 1][column - 1] = model.new_constant(value)
    for line in [*grid, *zip(*grid, strict=True)]:
        model.add_all_different(line)


def hamiltonian(model: CpModel, facts: Facts) -> None:
    model.add_circuit(
        [
            (node, other, model.new_bool_var(""))
            for node, near in neighbours(facts).items()
            for other in near
        ]
    )


def tsp(model: CpModel, facts: Facts) -> None:
    arcs = [(one, other, model.new_bool_var("")) for one, other, _ in facts["distance"]]
    model.add_circuit(arcs)
    model.minimize(sum(arc[2] * row[2] for arc, row in zip(arcs, facts["distance"], strict=True)))


def clause_literals(model: CpModel, facts: Facts) -> dict[int, IntVar]:
    """For each clause, a variable that may be true only if the clause is."""
    value, holds = booleans(model, facts["a"]), booleans(model, facts["c"])
    literals: dict[int, list[LiteralT]] = {clause: [~own] for clause, own in holds.items()}
    for sign in "pn":
        for clause, variable in facts[sign]:
            literals[clause].append(value[variable] if sign == "p" else ~value[variable])
    for members in literals.values():
        model.add_bool_or(members)
    return holds


def max_sat(model: CpModel, facts: Facts) -> None:
    model.maximize(sum(clause_literals(model, facts).values()))


def weighted_max_sat(model: CpModel, facts: Facts) -> None:
    holds = clause_literals(model, facts)
    model.add_bool_and([holds[clause] for (clause,) in facts["hard"]])
    model.minimize(sum(weight * (1 - holds[clause]) for clause, weight in facts["weight"]))


def bin_packing(model: CpModel, facts: Facts) -> None:
    """The n-th largest item goes in one of the first n bins."""
    sizes = sorted((size for _, size in facts["size"]), reverse=True)
    used = used_in_order(model, len(facts["bin"]))
    places = [[model.new_bool_var("") for _ in used[: rank + 1]] for rank in range(len(sizes))]
    for choice in places:
        model.add_exactly_one(choice)
    for at, is_used in enumerate(used):
        load = sum(
            size * choice[at]
            for size, choice in zip(sizes, places, strict=True)
            if at < len(choice)
        )
        model.add(load <= BIN_CAPACITY * is_used)


MODELS: list[Callable[[CpModel, Facts], object]] = [
    k_coloring, min_coloring, vertex_cover, dominating_set, queens, latin_square,
    hamiltonian, tsp, max_sat, weighted_max_sat, bin_packing,
]  # fmt: skip


def main() -> None:
    began = time.perf_counter()
    problem, path, workers = sys.argv[1:]
    model, solver = CpModel(), CpSolver()
    next(build for build in MODELS if build.__name__ == problem)(model, read(Path(path)))
    solver.parameters.num_workers = int(workers)
    if solver.solve(model) == INFEASIBLE:
        verdict = "unsatisfiable"
    else:
        verdict = (
            f"optimal {round(solver.objective_value)}" if model.has_objective() else "satisfiable"
        )
    print(time.perf_counter() - began, verdict)


if __name__ == "__main__":
    main()
