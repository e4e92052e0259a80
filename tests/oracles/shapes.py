"""Well-known problems in varied spellings, often with one change that spoils their structure."""

import statements


def write(program):
    rng = program.rng
    shapes = [coloring, cover, permutation, circuit, packing, knapsack, reachability]
    shape = rng.choices(shapes, [4, 4, 3, 3, 2, 2, 1])[0]
    program.shape = shape.__name__
    spoilers = shape(program, lambda *ways: add_one_of(program, ways))
    if rng.random() < 0.45:
        add_one_of(program, spoilers)
    if rng.random() < 0.2:
        program.large = {}
        rng.choice([statements.constrain, statements.objective, statements.query])(program)


def add_one_of(program, ways):
    """A way is any number of statements with `; ` between them."""
    program.add(*filter(None, program.rng.choice(ways).split("; ")))


def assign(program, choose):
    """Gives each node a colour."""
    program.define("col", ["node", "color"], True)
    choose(
        "one[C] col(X, C) <- node(X), color(C)",
        "one[C] col(X, C) <- color(C), node(X)",
        "one[C] col(X, C) <- node(X), allowed(X, C)",
        "subset col(X, C) <- node(X), color(C); node(X) => col(X, _); "
        "col(X, C), col(X, D) => C == D",
        "subset col(X, C) <- node(X), color(C); node(X) => count { col(X, _) } == 1",
        "subset col(X, C) <- node(X), color(C); <- node(X), !col(X, _)",
    )
    first = "0" if program.is_number("color") else '"red"'
    return [
        "given(X, C) => col(X, C)",
        "<- given(X, C), col(X, C)",
        "<- special(C), col(X, C), mark(X)",
        "special(C) => col(_, C)",
        "<- link(X, Y), col(X, C), col(Y, D), clash(C, D)",
        "<- link(X, Y), col(X, C), col(Y, D), C < D",
        "link(X, Y), mark(X), col(X, C) => col(Y, C)",
        f"start(X) => col(X, {first})",
        "<- color(C), count { col(_, C) } > k + 2",
        "<- col(X, C), col(Y, C), mark(X), mark(Y), X < Y",
        "min sum { W : col(X, C), price(C, W), mark(X) }",
        f"max |col(_, {first})|",
        f"query col(X, {first})",
        "subset lit(C) <- color(C); start(X), col(X, C) => lit(C); <- lit(C), special(C)",
        "one[C] main(C) <- color(C); main(C), mark(X) => !col(X, C)",
        "main(C) ^ rest(C) <- color(C); <- main(C), col(X, C), mark(X); max |main(_)|",
    ]


def fewest_colors(choose, *others):
    choose(
        "used(C) <- col(_, C); min |used(C)|",
        "min count { C : col(_, C) }",
        "idle(C) <- color(C), !col(_, C); max |idle(_)|",
        "subset open(C) <- color(C); col(_, C) => open(C); min |open(C)|",
        "used(C) <- col(_, C); min sum { W : used(C), price(C, W) }",
        *others,
    )


def reachability(program, _):
    """No guess, and tables large enough to change their layout as they grow."""
    program.large = {"node": (15, 70), "degree": (1, 3), "lengths": (0, 0)}
    statements.closure(program)
    pairs = [name for name in program.defined if len(program.sorts[name]) == 2]
    path = pairs[0] if pairs else "edge"
    return [
        f"far(X, N) <- mark(X), N = count {{ {path}(X, _) }}",
        f"far(X, min Y) <- {path}(X, Y), {path}(Y, X)",
        f"far(X, Y) <- link(X, Y), !{path}(X, Y)",
        f"far(X, Z) <- {path}(X, Y), link(Z, A), X + Y == Z - A",
        f"query {path}(_, 1)" * bool(pairs),
    ]


def coloring(program, choose):
    program.large = {"node": (8, 24), "color": (3, 6), "degree": (3, 9)}
    spoilers = assign(program, choose)
    choose(
        "<- edge(X, Y), col(X, C), col(Y, C)",
        "<- col(X, C), col(Y, D), edge(Y, X), C == D",
        "edge(X, Y), col(X, C) => !col(Y, C)",
        "edge(X, Y), col(X, C), col(Y, D) => C != D",
        "same(X, Y) <- col(X, C), col(Y, C); <- edge(X, Y), same(X, Y)",
        "<- (edge(X, Y) | edge(Y, X)), X < Y, col(X, C), col(Y, C)",
    )
    fewest_colors(choose, "", "", "", "max count { C : col(_, C) }")
    return spoilers


def packing(program, choose):
    program.large = {"node": (6, 11), "color": (2, 4)}
    spoilers = assign(program, choose)
    load = "sum { W : col(X, C), size(X, W) }"
    if program.rng.random() < 0.4:
        program.define("load", ["color", "number"], True)
        program.add(f"load(C, L) <- color(C), L = {load}")
        choose(
            "min max { L : load(_, L) }",
            "max min { L : load(_, L) }",
            "min max { L : load(C, L), !special(C) }",
            "<- load(C, L), L > room",
        )
    else:
        choose(f"<- color(C), {load} > room", f"color(C), L = {load} => L <= room")
        fewest_colors(choose, "", f"min max {{ L : color(C), L = {load} }}")
    return spoilers


def cover(program, choose):
    program.large = {"node": (12, 45), "degree": (2, 8)}
    program.define("pick", ["node"], True)
    choose(
        "subset pick(X) <- node(X)", "pick(X) ^ skip(X) <- node(X)", "skip(X) ^ pick(X) <- node(X)"
    )
    sense = program.rng.choice(["min", "min", "min", "max"])
    if sense == "max":
        choose(
            "<- edge(X, Y), pick(X), pick(Y)",
            "pick(X), pick(Y), X < Y => edge(X, Y) | edge(Y, X)",
            "<- edge(X, Y), edge(X, Z), pick(Y), pick(Z), Y != Z",
        )
    else:
        choose(
            "edge(X, Y) => pick(X) | pick(Y)",
            "<- edge(X, Y), !pick(X), !pick(Y)",
            "seen(X) <- pick(X); seen(Y) <- pick(X), (edge(X, Y) | edge(Y, X)); node(X) => seen(X)",
            "edge(X, _) => count { Y : edge(X, Y), pick(Y) } >= 1",
            "edge(X, Y), link(Y, Z) => pick(X) | pick(Y) | pick(Z)",
        )
    choose(f"{sense} |pick(X)|", f"{sense} |pick(_)|", f"{sense} sum {{ W : pick(X), size(X, W) }}")
    return [
        "start(X) => pick(X)",
        "<- start(X), pick(X)",
        "start(X), link(X, Y), pick(X) => pick(Y)",
        "<- link(X, Y), mark(X), pick(X), pick(Y)",
        "<- count { pick(X), mark(X) } < k",
        "max sum { W : pick(X), gain(X, W) }",
        "min max { X : pick(X) }",
        "query pick(1)",
    ]


def knapsack(program, choose):
    program.large = {"node": (10, 22), "color": (2, 4), "degree": (1, 4)}
    program.large["heaviest"] = program.rng.choice([(5, 40), (500, 9000)])
    program.define("pick", ["node"], True)
    program.add("subset pick(X) <- node(X)")
    choose(
        "<- sum { W : pick(X), size(X, W) } > room",
        "color(C) => sum { W : pick(X), size(X, W), allowed(X, C) } <= room",
        "<- sum { W : pick(X), size(X, W) } != room",
        "edge(X, Y), pick(X) => pick(Y)",
    )
    choose(
        "max sum { W : pick(X), gain(X, W) }",
        "max sum { W + V : pick(X), gain(X, W), size(X, V) }",
        "max count { edge(X, Y), (pick(X), !pick(Y) | pick(Y), !pick(X)) }",
        "min sum { W : !pick(X), size(X, W) }",
    )
    return ["<- link(X, Y), pick(X), pick(Y)", "min |pick(_)|", "<- count { pick(_) } % 2 == 1"]


def permutation(program, choose):
    if program.rng.random() < 0.35:
        return latin_square(program, choose)
    program.large = {"slot": (5, 9), "node": (5, 9), "degree": (2, 6)}
    program.define("put", ["slot", "slot"], True)
    choose(
        "one[C] put(R, C) <- slot(R), slot(C)",
        "one[C] put(R, C) <- slot(R), slot(C), R != C",
        "one[C] put(R, C) <- slot(R), slot(C), C > 1",
        "one[C] put(R, C) <- slot(R), R > 1, slot(C)",
        "subset put(R, C) <- slot(R), slot(C); <- slot(R), count { put(R, _) } != 1",
    )
    choose(
        "<- put(R, C), put(S, C), R != S",
        "<- put(R, C), put(S, D), R < S, D == C",
        "slot(C) => count { put(_, C) } <= 1",
        "slot(C) => put(_, C)",
    )
    choose(
        "",
        "<- put(R, C), put(S, D), R != S, R + C == S + D; "
        "<- put(R, C), put(S, D), R != S, R - C == S - D",
        "<- put(R, C), put(S, D), R < S, (S - R == D - C | S - R == C - D)",
        "<- put(R, C), put(S, D), R > S, gap(R, S) == gap(C, D)",
        "up(R, R + C) <- put(R, C); <- up(R, D), up(S, D), R != S",
    )
    return [
        "cell(R, C, 1) => put(R, C)",
        "<- cell(R, C, _), put(R, C)",
        "min sum { R * C % 5 : put(R, C) }",
        "min max { R * C : put(R, C) }",
        "max |put(R, R)|",
        "put(R, C) => put(C, R)",
    ]


def latin_square(program, choose):
    program.large = {"slot": (4, 6)}
    program.define("put", ["slot", "slot", "slot"], True)
    program.add("one[V] put(R, C, V) <- slot(R), slot(C), slot(V)")
    choose(
        "<- put(R, C, V), put(R, D, V), C != D", "slot(R), slot(V) => count { put(R, _, V) } == 1"
    )
    choose("<- put(R, C, V), put(S, C, V), R < S", "put(R, C, V), put(S, C, V) => R == S")
    choose("", "cell(R, C, V) => put(R, C, V)")
    return [
        "<- put(R, R, V), put(S, S, V), R != S",
        "put(R, C, V) => put(C, R, V)",
        (
            "<- put(R, C, V), put(S, D, V), (R - 1) / 2 == (S - 1) / 2, "
            "(C - 1) / 2 == (D - 1) / 2, (R != S | C != D)"
        ),
        "<- put(R, C, V), put(S, D, V), R / 2 == S / 2, C / 2 == D / 2, R != S, C != D",
        "max sum { V : put(R, R, V) }",
    ]


def circuit(program, choose):
    is_weighted = program.rng.random() < 0.45
    program.large = {"node": (5, 8) if is_weighted else (8, 22), "degree": (3, 7)}
    program.define("arc", ["node", "node"])
    program.define("next", ["node", "node"], True)
    program.define("reached", ["node"], True)
    if is_weighted:
        choose("arc(X, Y) <- length(X, Y, _)", "arc(X, Y) <- length(X, Y, _), X != Y")
        choose(
            *(
                f"{sense} sum {{ W : next(X, Y), length(X, Y, W) }}"
                for sense in ("min", "min", "max")
            )
        )
    else:
        choose("arc(X, Y) <- (edge(X, Y) | edge(Y, X))", "arc(X, Y) <- edge(X, Y)")
    choose(
        "one[Y] next(X, Y) <- node(X), arc(X, Y)",
        "one[Y] next(X, Y) <- arc(X, _), arc(X, Y)",
        "subset next(X, Y) <- arc(X, Y); node(X) => count { next(X, _) } == 1",
        "subset next(X, Y) <- arc(X, Y); <- next(X, Y), next(X, Z), Y < Z",
    )
    choose(
        "<- next(X, Y), next(Z, Y), X != Z",
        "<- next(X, Y), next(Z, Y), X != Z",
        "node(Y) => count { next(_, Y) } == 1",
        "node(Y) => next(_, Y)",
        "",
    )
    choose("reached(Y) <- start(X), next(X, Y)", "reached(X) <- start(X)")
    choose(
        "reached(Y) <- reached(X), next(X, Y)",
        "reached(Y) <- next(X, Y), reached(X)",
        "reached(X) <- next(X, Y), reached(Y)",
        "reached(Y) <- reached(X), (next(X, Y) | next(Y, X))",
    )
    choose(
        "node(X) => reached(X)",
        "<- node(X), !reached(X)",
        "node(X) => reached(X)",
        "mark(X) => reached(X)",
    )
    return [
        "<- next(X, Y), next(Y, X)",
        "start(X), next(X, Y) => mark(Y)",
        "<- next(X, Y), mark(X), mark(Y)",
        "reached(Y) <- reached(X), link(X, Y), start(X)",
        "reached(X) <- mark(X), X < 3",
        "min count { next(X, Y), link(X, Y) }",
        "min max { X + Y : next(X, Y) }",
        "query reached(X)",
    ]
