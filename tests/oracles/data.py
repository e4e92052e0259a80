"""The inputs that generated programs read, and seeded rows for them."""

import itertools
import random
from dataclasses import dataclass

# The sorts of each input's columns. `node`, `color` and `slot` are domains, and `slot` is `1..=n`.
INPUTS = {
    "node": ("node",),
    "color": ("color",),
    "slot": ("slot",),
    "edge": ("node", "node"),
    "link": ("node", "node"),
    "mark": ("node",),
    "start": ("node",),
    "size": ("node", "weight"),
    "gain": ("node", "weight"),
    "length": ("node", "node", "weight"),
    "allowed": ("node", "color"),
    "given": ("node", "color"),
    "special": ("color",),
    "price": ("color", "weight"),
    "clash": ("color", "color"),
    "at": ("node", "slot"),
    "cell": ("slot", "slot", "slot"),
}
COLORS = ("red", "green", "blue", "grey", "pink", "teal", "gold", "tan")


@dataclass
class Data:
    rows: dict
    params: dict
    is_large: bool

    def facts(self):
        """As both clingo and `load` read them."""
        lines = [f"#const {name} = {value}." for name, value in self.params.items()]
        for name, rows in self.rows.items():
            lines.append(" ".join(f"{row_text(name, row)}." for row in rows))
        return "\n".join(lines) + "\n"


def row_text(name, values):
    texts = [f'"{value}"' if isinstance(value, str) else str(value) for value in values]
    return f"{name}({','.join(texts)})" if texts else name


def generate(program, number, is_large=False, scale=1):
    """The program's data set of this number. A large one has the sizes that suit the program."""
    rng = random.Random(f"data {program.seed} {number}")
    sizes = {
        "node": rng.choice([0, 1, 2] + [3, 4, 4, 5] * 4),
        "color": rng.choice([0, 1] + [2, 3, 3] * 6),
        "slot": rng.choice([0, 1] + [2, 3, 3, 4] * 4),
        "degree": rng.uniform(0.7, 3),
        "heaviest": rng.choice([9, 40]) if is_large else 4,
        # Whether every two nodes have a length.
        "lengths": rng.randrange(2),
    }
    if is_large:
        sizes |= {sort: rng.randint(*limits) for sort, limits in program.large.items()}
        sizes["node"] = min(round(sizes["node"] * scale), 250)
    first = rng.randrange(2)
    nodes = list(range(first, first + sizes["node"]))
    colors = list(COLORS if program.types["color"] == "String" else range(len(COLORS)))
    colors, slots = colors[: sizes["color"]], range(1, sizes["slot"] + 1)

    def some(share, *columns):
        return [row for row in itertools.product(*columns) if rng.random() < share]

    def weighed(rows, low, high):
        return [(*row, rng.randint(low, high)) for row in rows]

    def graph():
        arcs = some(sizes["degree"] / max(len(nodes), 2) / (2 if is_large else 1), nodes, nodes)
        if rng.random() < 0.85:
            arcs = [(one, other) for one, other in arcs if one != other]
        if rng.random() < 0.4 and len(nodes) > 1:
            cycle = rng.sample(nodes, len(nodes))
            arcs += zip(cycle, cycle[1:] + cycle[:1])
        return sorted(set(arcs))

    heaviest = sizes["heaviest"]
    lengths = weighed(some(1, nodes, nodes) if sizes["lengths"] else graph(), 0, heaviest)
    if rng.random() < 0.5:
        lengths = [row for row in lengths if row[0] < row[1]]
        lengths += [(other, one, weight) for one, other, weight in lengths]
    rare = rng.choice([0, 1, 1, 2])
    rows = {
        "node": some(1, nodes),
        "color": some(1, colors),
        "edge": graph(),
        "link": graph(),
        "mark": some(0.5, nodes),
        "start": some(1, rng.sample(nodes, min(len(nodes), rng.choice([1] * 8 + [0, 2])))),
        "size": weighed(some(1, nodes), 1, heaviest),
        "gain": weighed(some(0.9, nodes) + some(0.15, nodes), -heaviest, heaviest),
        "length": lengths,
        "allowed": some(
            rng.choice([1, 1 - 1 / (1 + len(nodes) * len(colors)), 0.7]), nodes, colors
        ),
        "given": some(rare / (1 + len(nodes) * len(colors)), nodes, colors),
        "special": some(rare / (1 + len(colors)), colors),
        "price": weighed(some(1, colors), 2, rng.choice([2, 3, 5])),
        "clash": some(rare / (1 + len(colors) ** 2), colors, colors),
        "at": some(0.5, nodes, slots),
        "cell": some(rare / (1 + len(slots) ** 2), slots, slots, slots),
    }
    for own in rows.values():
        rng.shuffle(own)
    load = sum(weight for _, weight in rows["size"]) // max(len(colors), 1)
    params = {"n": len(slots), "k": rng.randint(0, 3), "room": load + rng.randint(0, heaviest)}
    return Data(
        {name: own for name, own in rows.items() if name in program.words},
        {name: value for name, value in params.items() if name in program.words},
        is_large,
    )
