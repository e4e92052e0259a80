"""Seeded instances of the example problems, as facts that both this project and clingo read."""

import math
from collections.abc import Callable, Iterable
from itertools import combinations, product
from random import Random

Edge = tuple[int, int]


def facts(name: str, rows: Iterable[tuple[int, ...]]) -> str:
    return "".join(f"{name}({','.join(map(str, row))}).\n" for row in rows)


def graph(nodes: int, edges: Iterable[Edge], random: Random) -> str:
    """Numbers the nodes at random, so that no solver gains from the order of construction."""
    name = random.sample(range(1, nodes + 1), nodes)
    named = {(min(name[a], name[b]), max(name[a], name[b])) for a, b in edges if a != b}
    return f"node(1..{nodes}).\n" + facts("edge", sorted(named))


def random_edges(nodes: int, count: int, random: Random) -> list[Edge]:
    return [(random.randrange(nodes), random.randrange(nodes)) for _ in range(count)]


def sparse(nodes: int, edges: int, random: Random) -> str:
    return graph(nodes, random_edges(nodes, edges, random), random)


def planted(nodes: int, edges: int, parts: int, random: Random) -> str:
    """A random graph that can be coloured with `parts` colours."""
    across = [(a, b) for a, b in random_edges(nodes, 3 * edges, random) if (a - b) % parts]
    return graph(nodes, across[:edges], random)


def geometric(nodes: int, radius: float, random: Random) -> str:
    at = [(random.random(), random.random()) for _ in range(nodes)]
    near = [(a, b) for a, b in combinations(range(nodes), 2) if math.dist(at[a], at[b]) < radius]
    return graph(nodes, near, random)


def hidden_set(cliques: int, size: int, edges: int, random: Random) -> str:
    """Cliques joined at random, around an independent set with one node of each."""
    inside = [
        (size * clique + a, size * clique + b)
        for clique in range(cliques)
        for a, b in combinations(range(size), 2)
    ]
    between = [
        (a, b) for a, b in random_edges(cliques * size, edges, random) if a % size or b % size
    ]
    return graph(cliques * size, inside + between, random)


def hidden_cycle(nodes: int, chords: int, random: Random) -> str:
    cycle = [(node, (node + 1) % nodes) for node in range(nodes)]
    return graph(nodes, cycle + random_edges(nodes, chords, random), random) + "start(1).\n"


def knights(side: int, random: Random) -> str:
    moves = [
        (side * row + column, side * (row + down) + column + right)
        for row, column in product(range(side), repeat=2)
        for down, right in ((1, 2), (1, -2), (2, 1), (2, -1))
        if row + down < side and 0 <= column + right < side
    ]
    return graph(side * side, moves, random) + "start(1).\n"


def latin_square(order: int, holes: int, random: Random) -> str:
    """A cyclic square, mixed by swapping cycles between rows in all three directions."""
    cells = [
        (row, column, (row + column) % order) for row, column in product(range(order), repeat=2)
    ]
    for _ in range(20 * order):
        square = {(row, column): value for row, column, value in cells}
        one, other = random.sample(range(order), 2)
        column_of = {square[one, column]: column for column in range(order)}
        cycle = [random.randrange(order)]
        while (following := column_of[square[other, cycle[-1]]]) != cycle[0]:
            cycle.append(following)
        for column in cycle:
            square[one, column], square[other, column] = square[other, column], square[one, column]
        cells = [(column, value, row) for (row, column), value in square.items()]
    given = sorted(random.sample(cells, len(cells) - holes))
    return f"num(1..{order}).\n" + facts(
        "preassigned", ((r + 1, c + 1, v + 1) for r, c, v in given)
    )


def clauses(variables: int, count: int, width: int, random: Random) -> str:
    text = f"a(1..{variables}).\nc(1..{count}).\n"
    for clause in range(1, count + 1):
        for variable in random.sample(range(1, variables + 1), width):
            text += f"{random.choice('pn')}({clause},{variable}).\n"
    return text


def weighted_clauses(variables: int, hard: int, soft: int, width: int, random: Random) -> str:
    weights = ((clause, random.randint(1, 50)) for clause in range(hard + 1, hard + soft + 1))
    return (
        clauses(variables, hard + soft, width, random)
        + f"hard(1..{hard}).\n"
        + facts("weight", weights)
    )


def items(count: int, least: int, most: int, random: Random) -> str:
    sizes = [random.randint(least, most) for _ in range(count)]
    return f"bin(1..{sum(sizes) // 70 + 2}).\n" + facts("size", enumerate(sizes, 1))


def cities(count: int, random: Random) -> str:
    at = {city: (random.randrange(1000), random.randrange(1000)) for city in range(1, count + 1)}
    lengths = ((a, b, round(math.dist(at[a], at[b]))) for a, b in product(at, repeat=2) if a != b)
    return f"city(1..{count}).\n" + facts("distance", lengths)


def colors(count: int) -> str:
    return f"color(1..{count}).\n"


# By problem and name. Each is a function of a random generator seeded with that name.
GENERATED: dict[str, Callable[[Random], str]] = {
    "min_coloring/random-60": lambda r: sparse(60, 800, r) + colors(14),
    "min_coloring/planted-300": lambda r: planted(300, 4000, 5, r) + colors(12),
    "min_coloring/geometric-400": lambda r: geometric(400, 0.12, r) + colors(25),
    "k_coloring/planted-350": lambda r: planted(350, 830, 3, r) + colors(3),
    "k_coloring/random-130": lambda r: sparse(130, 640, r) + colors(4),
    "vertex_cover/sparse-3000": lambda r: sparse(3000, 4200, r),
    "vertex_cover/random-150": lambda r: sparse(150, 520, r),
    "vertex_cover/hidden-set-24": lambda r: hidden_set(24, 12, 8500, r),
    "dominating_set/geometric-400": lambda r: geometric(400, 0.07, r),
    "dominating_set/sparse-200": lambda r: sparse(200, 380, r),
    "queens/60": lambda _: "num(1..60).\n",
    "queens/200": lambda _: "num(1..200).\n",
    "latin_square/30": lambda r: latin_square(30, 400, r),
    "latin_square/38": lambda r: latin_square(38, 640, r),
    "hamiltonian/hidden-2000": lambda r: hidden_cycle(2000, 2000, r),
    "hamiltonian/knights-20": lambda r: knights(20, r),
    "max_sat/3-sat-60": lambda r: clauses(60, 320, 3, r),
    "max_sat/2-sat-100": lambda r: clauses(100, 300, 2, r),
    "weighted_max_sat/3-sat-80": lambda r: weighted_clauses(80, 240, 200, 3, r),
    "weighted_max_sat/2-sat-150": lambda r: weighted_clauses(150, 80, 300, 2, r),
    "bin_packing/20": lambda r: items(20, 20, 60, r),
    "bin_packing/40": lambda r: items(40, 15, 70, r),
    "bin_packing/60": lambda r: items(60, 10, 50, r),
    "tsp/15": lambda r: cities(15, r),
    "tsp/30": lambda r: cities(30, r),
    "tsp/60": lambda r: cities(60, r),
}

# These take a second or more on one thread.
HARD: dict[str, Callable[[Random], str]] = {
    "max_sat/3-sat-60": GENERATED["max_sat/3-sat-60"],
}
