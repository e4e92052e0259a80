"""Writes random bodies that are safe and well typed."""

import copy

from data import COLORS

LETTERS = {"node": "X", "color": "C", "slot": "T", "weight": "W", "number": "N"}
DOMAINS = ("node", "color", "slot")
ORDERS = ("<", "<=", ">", ">=", "==", "!=")


def applied(name, args):
    return f"{name}({', '.join(args)})" if args else name


class Body:
    """Literals over `relations`, with the sort of each variable that they bind."""

    def __init__(self, program, relations, deepest=2):
        self.program, self.rng = program, program.rng
        self.relations, self.deepest = relations, deepest
        self.literals, self.variables = [], {}
        # Those that atoms bind. They fit their types, so Rust and heads may have them.
        self.stored = set()
        self.depth, self.count = 0, 0

    def __str__(self):
        return ", ".join(self.rng.sample(self.literals, len(self.literals)))

    def chance(self, share):
        return self.rng.random() < share

    def inner(self, is_aggregate=False):
        inner = copy.copy(self)
        inner.literals, inner.variables, inner.stored = [], {**self.variables}, {*self.stored}
        if is_aggregate:
            inner.depth, inner.count = self.depth + 1, 0
        return inner

    def fresh(self, sort, is_stored=True):
        self.count += 1
        name = f"{LETTERS[sort]}{self.depth or ''}{self.count}" + "i" * self.depth
        self.variables[name] = sort
        if is_stored:
            self.stored.add(name)
        return name

    def of_sort(self, sort):
        return [name for name, own in self.variables.items() if own == sort]

    def numbers(self):
        return [name for name, sort in self.variables.items() if self.program.is_number(sort)]

    def constant(self, sort):
        if not self.program.is_number(sort):
            return f'"{self.rng.choice(COLORS[:3])}"'
        return str(self.rng.randint(1, 3) if sort in DOMAINS else self.rng.randint(-1, 4))

    def relation(self):
        """Those that the program defines are likelier than inputs."""
        own = [name for name in self.relations if name in self.program.defined]
        return self.rng.choice(own if own and self.chance(0.55) else self.relations)

    def atom(self, name=None, binds=True):
        name, args, before = name or self.relation(), [], {**self.variables}
        for sort in self.program.sorts[name]:
            known, roll = self.of_sort(sort), self.rng.random()
            earlier = [own for own in known if own in before]
            if roll < 0.05:
                args.append(self.constant(sort))
            elif roll < 0.09 and earlier and self.program.is_number(sort):
                args.append(f"{self.rng.choice(earlier)} {self.rng.choice('+-')} 1")
            elif roll < 0.12 and known:
                args.append(self.rng.choice(known))
            elif roll < (0.6 if binds else 0.85) and {*earlier} - {*args}:
                args.append(self.rng.choice([own for own in earlier if own not in args]))
            else:
                args.append(self.fresh(sort) if binds and self.chance(0.85) else "_")
        return applied(name, args)

    def arithmetic(self, depth=0):
        rng, numbers = self.rng, self.numbers()
        if not numbers or self.chance(0.2):
            return rng.choice(["0", "1", "2", "3", "-1", "k"])
        if depth == 2 or self.chance(0.3 + 0.4 * depth):
            return rng.choice(numbers)
        left, operator = self.arithmetic(depth + 1), rng.choice("++--*/%")
        right = rng.choice(["2", "3", "-2"]) if operator in "/%" else self.arithmetic(depth + 1)
        return f"({left} {operator} {right})" if depth else f"{left} {operator} {right}"

    def number(self):
        """A term of the sort `number`, which a lone variable of another type is not."""
        term = self.arithmetic()
        return f"{term} + 0" if term in self.variables else term

    def comparison(self):
        rng = self.rng
        if self.variables and self.chance(0.55):
            one = rng.choice(list(self.variables))
            others = [own for own in self.of_sort(self.variables[one]) if own != one]
            other = rng.choice(others) if others else self.constant(self.variables[one])
            return f"{one} {rng.choice((*ORDERS, '!=', '!=', '<'))} {other}"
        return f"{self.arithmetic()} {rng.choice(ORDERS)} {self.arithmetic()}"

    def aggregate(self, function=None, name=None):
        """An aggregate whose first atom is of the relation `name`, if one is given."""
        rng, inner = self.rng, self.inner(is_aggregate=True)
        function = function or rng.choice(["count", "count", "sum", "sum", "min", "max"])
        inner.literals.append(inner.atom(name))
        if function != "count" and inner.of_sort("node") and self.chance(0.6):
            node = rng.choice(inner.of_sort("node"))
            inner.literals.append(
                f"{rng.choice(['size', 'gain'])}({node}, {inner.fresh('weight')})"
            )
        inner.extend(rng.choice([0, 0, 0, 1, 1, 2]))
        own = [name for name in inner.variables if name not in self.variables]
        if function == "count":
            terms = (
                rng.sample(own, rng.randint(1, min(2, len(own))))
                if own and self.chance(0.4)
                else []
            )
            return f"count {{ {', '.join(terms)}{' : ' * bool(terms)}{inner} }}"
        weights = [name for name in own if name in inner.numbers()]
        weights = [name for name in weights if name[0] in "WN"] or weights
        weight = rng.choice(weights) if weights and self.chance(0.8) else inner.arithmetic()
        return f"{function} {{ {weight} : {inner} }}"

    def aggregate_comparison(self, name=None):
        rng, left = self.rng, self.aggregate(name=name)
        right = rng.choice(["0", "1", "1", "2", "2", "3", "k", self.arithmetic()])
        if self.chance(0.2):
            right = self.aggregate()
        if self.chance(0.15):
            left = rng.choice(
                [f"2 * {left}", f"{left} - {self.aggregate()}", f"{left} % 2", f"-{left}"]
            )
        return f" {rng.choice(ORDERS)} ".join([left, right] if self.chance(0.75) else [right, left])

    def test(self):
        """A literal that binds nothing."""
        roll = self.rng.random()
        if roll < 0.2 and self.depth < self.deepest:
            return self.aggregate_comparison()
        if roll < 0.24 and self.numbers():
            return self.rebinding()
        if roll < 0.45 and self.variables:
            return self.comparison()
        return ("!" if self.chance(0.5) else "") + self.atom(binds=False)

    def plain_tests(self):
        """Some tests joined by `,` and `|`, for use under `!`."""
        inner = self.inner()
        inner.deepest = self.deepest - 1
        parts = [inner.test() for _ in range(self.rng.randint(2, 3))]
        return parts[0] + "".join(self.rng.choice([", ", " | "]) + part for part in parts[1:])

    def alternatives(self):
        sort = self.rng.choice(DOMAINS)
        shared = self.fresh(sort) if self.chance(0.4) else None
        ways = [self.inner(), self.inner()]
        for way in ways:
            if shared:
                way.literals.append(way.binder(shared))
            else:
                way.literals.append(way.atom() if self.chance(0.6) else way.test())
            if self.chance(0.3):
                way.literals.append(way.test())
        self.count = max(way.count for way in ways)
        return f"({ways[0]} | {ways[1]})"

    def binder(self, variable):
        """An atom that has this variable."""
        sort = self.variables[variable]
        name = self.rng.choice([own for own in self.relations if sort in self.program.sorts[own]])
        sorts = self.program.sorts[name]
        args = [self.rng.choice([*self.of_sort(own), "_"]) for own in sorts]
        args[self.rng.choice([at for at, own in enumerate(sorts) if own == sort])] = variable
        return applied(name, args)

    def division(self, term):
        """A division by a variable, and some guard against zero."""
        rng, divisor = self.rng, self.rng.choice(self.numbers())
        quotient = f"({term}) {rng.choice('/%')} {divisor}"
        guards = [f"{divisor} != 0", f"{divisor} > 0", f"!({divisor} == 0)", f"{divisor} in 1..4"]
        guards += [f"size(_, {divisor})"] * 3 * (self.variables[divisor] == "weight")
        guards += [f"slot({divisor} + 0)", f"{divisor} * {divisor} >= 1"]
        uses = [f"{quotient} < 2", f"!mark({quotient})", f"edge(_, {quotient})"]
        uses += [f"!(mark(1), {quotient} == 1)"] * (self.depth < self.deepest)
        use = (
            rng.choice(uses) if self.chance(0.6) else f"{self.fresh('number', False)} = {quotient}"
        )
        return [rng.choice(guards), use]

    def rebinding(self):
        """A literal that would bind its variable, were that not bound already."""
        rng, variable = self.rng, self.rng.choice(self.numbers())
        values = [f"= {self.arithmetic()}", "in 1..=2", f"in 0..{self.arithmetic()}"]
        values += [f"= {self.aggregate()}"] * 2 if self.depth < self.deepest else []
        return f"{variable} {rng.choice(values)}"

    def computed(self):
        """Literals that compute a value, and mostly bind a new variable to it."""
        rng, roll = self.rng, self.rng.random()
        stored = [name for name in self.numbers() if name in self.stored]
        term = self.arithmetic()
        if roll < 0.25:
            sort = rng.choice(["node", "slot"])
            variable = self.fresh(sort)
            return [f"{variable} = {term}", f"{sort}({variable})"]
        if roll < 0.4 and self.numbers():
            return self.division(term)
        if roll < 0.55:
            low = rng.choice(["0", "1", *stored])
            high = rng.choice(["k", "2", f"{low} + 2"])
            return [f"{self.fresh('number', False)} in {low}{rng.choice(['..', '..='])}{high}"]
        if roll < 0.7 and stored:
            one, other = rng.choice(stored), rng.choice(stored)
            value = rng.choice([f"= gap({one}, {other})", f"in {{ around({one}) }}"])
            return [f"{self.fresh('number', False)} {value}"]
        return [f"{self.fresh('number', False)} = {term}"]

    def extend(self, count):
        for _ in range(count):
            roll = self.rng.random()
            stored = [name for name in self.numbers() if name in self.stored]
            if roll < 0.27:
                self.literals.append(self.atom())
            elif roll < 0.37 and not any("|" in literal for literal in self.literals):
                self.literals.append(self.alternatives())
            elif roll < 0.44:
                self.literals.append(f"!({self.plain_tests()})")
            elif roll < 0.55:
                self.literals += self.computed()
            elif roll < 0.61 and self.depth < self.deepest:
                value = self.aggregate()
                self.literals.append(f"{self.fresh('number', False)} = {value}")
                if self.chance(0.5):
                    self.literals.append(self.comparison())
            elif roll < 0.63 and self.depth < self.deepest:
                inner = self.inner(is_aggregate=True)
                color = inner.argument("color", avoided=self.variables)
                inner.literals.append(inner.atom())
                best = f"{self.rng.choice(['min', 'max'])} {{ {color} : {inner} }}"
                self.literals += [
                    f"{(own := self.fresh('color', False))} = {best}",
                    f"color({own})",
                ]
            elif roll < 0.65 and stored:
                self.literals.append(f"if is_even({self.rng.choice(stored)})")
            else:
                self.literals.append(self.test())
        return self

    def argument(self, sort, avoided=()):
        """A term for a head's column of this sort, binding a variable for it if need be."""
        known = [name for name in self.of_sort(sort) if name not in avoided]
        if sort == "number" and (not known or self.chance(0.2)):
            return self.number()
        if self.chance(0.04):
            return self.constant(sort)
        if not known:
            known = [self.fresh(sort)]
            self.literals.append(self.binder(known[0]))
        return self.rng.choice(known)

    def head(self, name):
        args = []
        for sort in self.program.sorts[name]:
            args.append(self.argument(sort, args if self.chance(0.9) else ()))
        return args
