"""Adds random statements of every kind to a program."""

from bodies import DOMAINS, Body, applied
from pairs import pair_constraint


def write(program):
    rng = program.rng
    for _ in range(rng.choice([0, 0, 1])):
        derive(program)
    for _ in range(rng.choice([0, 1, 1, 1, 1, 1, 1, 2, 2, 2])):
        guess(program)
    for _ in range(rng.choice([0, 1, 1, 2]) if program.dependent else 2):
        derive(program)
    for _ in range(rng.choice([0, 1, 1, 2]) if program.dependent else rng.randrange(2)):
        constrain(program)
    for _ in range(rng.choice([0, 0, 1, 1, 2, 3]) if program.dependent else rng.randrange(2)):
        objective(program)
    for _ in range(rng.choice([0, 0, 0, 1, 1, 2])):
        query(program)


def varying(program):
    """A relation that depends on a guess if there is one, and likelier a late one."""
    names = [name for name in program.dependent if name not in program.final]
    return program.rng.choice(names + names[-1:] * 2 if names else program.readable())


def started(program, name=None, deepest=2):
    body = Body(program, program.readable(), deepest)
    body.literals.append(body.atom(name or varying(program)))
    return body


def guess(program):
    rng = program.rng
    body = Body(program, program.readable(guesses=False), deepest=1)
    kind = rng.choice(["subset", "subset", "one", "one", "split", "constants"])
    sorts = rng.choices(DOMAINS, [4, 1, 1], k=rng.choice([0, 1, 1, 1, 1, 1, 2]))
    sorts += rng.choices(DOMAINS, k=kind == "subset" and len(sorts) < 2 and rng.randrange(2))
    key = [body.fresh(sort) for sort in sorts]
    for name, sort in zip(key, sorts):
        body.literals.append(f"{sort}({name})" if body.chance(0.65) else body.binder(name))
    body.extend(rng.choice([0, 0, 0, 1]))

    def rule(head):
        if body.literals and body.chance(0.1):
            return program.add(f"{head} <- {body}, {body.test()} | {body}, mark(1)")
        return program.add(f"{head} <- {body}" if body.literals else f"{head} <- 0 <= k")

    if kind == "subset":
        if body.chance(0.15):
            sorts, key = [*sorts, "number"], [*key, body.number()]
        rule(f"subset {applied(program.define('g', sorts, True), key)}")
    elif kind == "split":
        parts = [program.define("g", sorts, True) for _ in range(rng.choice([2, 2, 3]))]
        rule(" ^ ".join(applied(part, key) for part in parts))
    elif kind == "constants":
        sort = rng.choice(["color", "slot", "weight"])
        name = program.define("g", [*sorts, sort], True, is_declared=True)
        values = ["1", "2", "3"] if program.is_number(sort) else ['"red"', '"blue"', '"green"']
        rule(" ^ ".join(applied(name, [*key, value]) for value in values[: rng.randint(2, 3)]))
    else:
        own = rng.choices(DOMAINS, [1, 3, 2], k=rng.choice([1, 1, 1, 1, 2]))
        chosen = [body.fresh(sort) for sort in own]
        for name, sort in zip(chosen, own):
            body.literals.append(f"{sort}({name})" if body.chance(0.7) else body.binder(name))
        if own[0] == "color" and body.chance(0.15):
            body.literals += [f"price({chosen[0]}, Price)", "Price < 4"]
        elif body.chance(0.2):
            body.literals.append(body.test())
        columns = list(zip(key + chosen, sorts + own))
        columns = rng.sample(columns, len(columns)) if body.chance(0.3) else columns
        name = program.define("g", [sort for _, sort in columns], True)
        rule(f"one[{', '.join(chosen)}] {applied(name, [arg for arg, _ in columns])}")


def derive(program):
    kinds = [plain, bound_aggregate, recursion, closure, best_column, best_recursion]
    program.rng.choices(kinds, [5, 2, 3, 3, 1, 1])[0](program)


def plain(program):
    rng = program.rng
    bodies = [started(program).extend(rng.randrange(3)) for _ in range(rng.choice([1, 1, 2]))]
    sorts = list(bodies[0].variables.values())
    sorts = rng.sample(sorts, min(len(sorts), rng.choice([0, 1, 1, 2, 2, 3])))
    name = program.define("d", sorts, is_declared=True)
    heads = [applied(name, body.head(name)) for body in bodies]
    program.add(*(f"{head} <- {body}" for head, body in zip(heads, bodies)))
    if rng.random() < 0.15:
        program.add(applied(name, [bodies[0].constant(sort) for sort in sorts]))


def bound_aggregate(program):
    body, sort = Body(program, program.readable()), program.rng.choice(DOMAINS)
    key = body.fresh(sort)
    value = body.aggregate(name=varying(program))
    program.add(f"{program.define('d', [sort, 'number'])}({key}, N) <- {sort}({key}), N = {value}")


def recursion(program):
    """Linear, non-linear or mutual, with up to six recursive atoms in a rule."""
    rng, readable = program.rng, program.readable()
    bases = [started(program, deepest=1)]
    sorts = [
        rng.choices(DOMAINS, [6, 1, 1], k=rng.randint(1, 2)) for _ in range(rng.choice([1, 1, 2]))
    ]
    members = [program.define("r", own, is_declared=True) for own in sorts]
    rules = [(members[0], bases[0])]
    for at, name in enumerate(members + members[: rng.randrange(2)]):
        body = Body(program, readable, deepest=1)
        body.literals.append(body.atom(members[(at + 1) % len(members)]))
        body.literals += [
            body.atom(rng.choice(members)) for _ in range(rng.choice([0, 0, 0, 1, 1, 2, 5]))
        ]
        body.literals.append(body.atom(rng.choice(["edge", "link", varying(program)])))
        rules.append((name, body.extend(rng.choice([0, 0, 1]))))
    heads = [applied(name, body.head(name)) for name, body in rules]
    program.add(*(f"{head} <- {body}" for head, (_, body) in zip(heads, rules)))


def arcs(program):
    """An atom from `{0}` to `{1}`, which may depend on a guess."""
    names = [name for name in program.readable() if program.sorts[name] == ("node", "node")]
    ways = [f"{name}({{0}}, {{1}})" for name in names + names[2:] * 2]
    ways += ["length({0}, {1}, _)", "edge({1}, {0})", "(edge({0}, {1}) | link({1}, {0}))"]
    for name in program.dependent:
        if program.sorts[name][:1] == ("node",) and name not in program.final:
            guard = applied(name, ["{1}", *"_" * (len(program.sorts[name]) - 1)])
            ways += [f"edge({{0}}, {{1}}), {guard}", f"edge({{0}}, {{1}}), !{guard}"]
    return program.rng.choice(ways).format


def closure(program):
    """A transitive closure, or something close to one."""
    rng, first, arc = program.rng, arcs(program), arcs(program)
    if rng.random() < 0.25:
        name = program.define("r", ["node", "color", "node"])
        steps = [
            f"{name}(X, C, Z) <- {arc('X', 'Y')}, {name}(Y, C, Z)",
            f"{name}(X, C, Z) <- clash(C, D), {name}(X, D, Z)",
            f"{name}(X, C, Z) <- allowed(X, C), {name}(X, C, Y), {arc('Y', 'Z')}",
            f"{name}(X, C, X) <- {arc('X', 'Y')}, {name}(Y, C, Y)",
        ]
        base = f"{name}(X, C, Y) <- {first('X', 'Y')}, allowed(Y, C)"
        return program.add(base, *rng.sample(steps, rng.randint(1, 2)))
    name = program.define("r", ["node", "node"])
    steps = [
        f"{arc('X', 'Y')}, {name}(Y, Z)",
        f"{name}(X, Y), {arc('Y', 'Z')}",
        f"{name}(X, Y), {name}(Y, Z)",
        f"{name}(Y, Z), {name}(X, Y)",
    ] * 3 + [
        f"{arc('X', 'Y')}, {name}(Z, Y)",
        f"{name}(Y, X), {name}(Y, Z)",
        f"{name}(Z, X)",
        f"{arc('A', 'X')}, {name}(A, B), {arc('B', 'Z')}",
        f"{arc('X', 'X')}, {name}(X, Z)",
        f"mark(X), {name}(_, Z)",
        f"node(X), Y = X + 1, {name}(Y, Z)",
    ]
    extras = [""] * 8 + [", X != Z", ", mark(X)", ", !mark(Z)", ", !start(X)", ", X < 3"]
    chosen = rng.sample(steps, rng.choice([1, 1, 1, 2]))
    rules = [f"{name}(X, Z) <- {step}{rng.choice(extras)}" for step in chosen]
    return program.add(f"{name}(X, Y) <- {first('X', 'Y')}", *rules)


def best_column(program):
    rng = program.rng
    bodies = [started(program).extend(rng.randrange(2)) for _ in range(rng.randint(1, 2))]
    sorts = rng.choices(DOMAINS, k=rng.randint(0, 2)) + [rng.choice(["number", "weight", "color"])]
    name, best = program.define("b", sorts, is_declared=True), rng.choice(["min", "max"])
    for body in bodies:
        *key, value = body.head(name)
        program.add(f"{applied(name, [*key, f'{best} {value}'])} <- {body}")


def best_recursion(program):
    rng, arc = program.rng, arcs(program)
    kind = rng.randrange(4)
    sorts = [["node", "node", "number"]] * 2 + [["node", "number"], ["node", "node"]]
    name = program.define("b", sorts[kind])
    rules = [
        [
            f"{name}(X, Y, min W + 0) <- length(X, Y, W)",
            rng.choice(
                [
                    f"{name}(X, Z, min W + D) <- length(X, Y, W), {name}(Y, Z, D)",
                    f"{name}(X, Z, min D + E) <- {name}(X, Y, D), {name}(Y, Z, E)",
                    f"{name}(X, Z, min D + 1) <- {name}(X, Y, D), {arc('Y', 'Z')}",
                    (
                        f"{name}(X, Z, min (D + E + gap(D, E)) / 2)"
                        f" <- {name}(X, Y, D), {name}(Y, Z, E)"
                    ),
                    f"{name}(X, Z, min D / 2 + 1) <- {name}(X, Y, D), {arc('Y', 'Z')}, Y < Z",
                ]
            ),
        ],
        [
            f"{name}(X, Y, max W + 0) <- length(X, Y, W), X < Y",
            f"{name}(X, Z, max D + W) <- {name}(X, Y, D), {arc('Y', 'Z')}, gain(Z, W), Y < Z",
        ],
        [f"{name}(X, min 0) <- start(X)", f"{name}(Y, min D + 1) <- {name}(X, D), {arc('X', 'Y')}"],
        [f"{name}(X, max X) <- node(X)", f"{name}(Y, max L) <- {name}(X, L), {arc('X', 'Y')}"],
    ]
    program.add(*rules[kind])
    members = [name]
    if kind == 2 and rng.random() < 0.6:
        members.append(near := program.define("r", ["node"]))
        program.add(
            f"{near}(X) <- {name}(X, D), D <= k",
            f"{name}(Y, min 1) <- {near}(X), link(X, Y)",
        )
    program.final += [own for own in members if own in program.dependent]


def constrain(program):
    rng, roll = program.rng, program.rng.random()
    if roll < 0.35:
        return pair_constraint(program, varying(program))
    if roll < 0.6:
        body = Body(program, program.readable())
        if body.chance(0.7):
            sort = rng.choice(DOMAINS)
            body.literals.append(f"{sort}({body.fresh(sort)})")
        demand = body.aggregate_comparison(varying(program))
        if body.literals and body.chance(0.5):
            return program.add(f"{body} => {demand}")
        body.literals.append(demand)
        return program.add(f"<- {body}")
    if roll < 0.8:
        return program.add(f"<- {started(program).extend(rng.randint(1, 3))}")
    body = started(program, rng.choice([None, "node", "edge", "mark"])).extend(rng.randrange(2))
    options = [body.atom(varying(program), binds=False)]
    options += [body.test() for _ in range(rng.randrange(3))]
    return program.add(f"{body} => {rng.choice([' | ', ' | ', ', ']).join(options)}")


def objective(program):
    body, sense = Body(program, program.readable()), program.rng.choice(["min", "max"])
    if body.chance(0.3):
        program.add(f"{sense} |{body.atom(varying(program))}|")
    else:
        program.add(f"{sense} {body.aggregate(name=varying(program))}")


def query(program):
    body = Body(program, program.readable())
    program.add(f"query {body.atom(program.rng.choice(program.defined))}")
