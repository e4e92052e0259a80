"""Spells a generated program in clingo's language, in sections that a question picks from.

Beside the program's own relations there are, with `N` the number of a statement:
`option(N, Row)` and `need(N, Key)` for a guess, `broken(N, Bindings)` for a constraint instance,
`step(N, Head, Premises)` for a `claimed` rule instance that is one, `pay(Level, Weight, Match)`
and `shown(Row)`.
"""

import itertools
from collections import defaultdict

from syntax import conjunctions, names, parse

# Above any best value of a recursive `min` or `max` column. It makes the candidates finite.
LONGEST = 40
RUST = {"gap": "|({0})-({1})|", "is_even": "({0})\\2 = 0", "around": "({0})-1..({0})+1"}


def pack(items):
    return "(" + "".join(f"{item}," for item in items) + ")"


def rule(head, literals):
    return f"{head} :- {'; '.join(literals) or '#true'}."


def named(pairs):
    return pack(f'("{name}",{value})' for name, value in pairs)


class Spelling:
    """`sections` maps rules, guesses, constraints, broken, objectives and steps to their text."""

    def __init__(self, program):
        self.lines = defaultdict(list)
        self.numbers = itertools.count()
        self.statements = [parse(text) for text in program.statements]
        self.signs = []
        self.arities = {}
        # The number of each guessed relation's statement.
        self.guessed = {}
        self.final = program.final
        if "slot" in program.words:
            self.add("rules", "slot(1..n)", [])
        for number, statement in enumerate(self.statements):
            level = names([statement.heads, statement.body], inside=("not",))
            self.scope = {name: name for name in level}
            if statement.kind in ("subset", "split", "one"):
                self.guess(number, statement)
            else:
                getattr(self, f"spell_{statement.kind}")(number, statement)
        queries = [
            statement.heads[0][1] for statement in self.statements if statement.kind == "query"
        ]
        self.queried = set(queries or self.guessed or self.arities)
        for name in sorted(self.queried) if not queries else []:
            row = self.atom(("atom", name, [("var", f"V{at}") for at in range(self.arities[name])]))
            self.add("rules", f"shown({row})", [row])
        self.sections = defaultdict(str, {key: "\n".join(own) for key, own in self.lines.items()})

    def add(self, section, head, literals):
        self.lines[section].append(rule(head, literals))

    def spell_rule(self, number, statement):
        _, name, args = head = statement.heads[0]
        self.arities[name] = len(args)
        for body in conjunctions(statement.body):
            literals, row = self.conjunction(body, [], set()), self.atom(head)
            premises = pack(self.atom(literal) for literal in body if literal[0] == "atom")
            step = f"{number},{row},{premises}"
            self.add("steps", f"step({step})", [f"claimed({step})", *literals])
            if not statement.best:
                self.add("rules", row, literals)
                continue
            own = [f"any_{text}" if text.startswith(f"{name}(") else text for text in literals]
            bound = [f"|{self.term(args[-1])}| <= {LONGEST}"] if own != literals else []
            self.add("rules", f"any_{row}", own + bound)
        if statement.best:
            key = "".join(f"K{at}," for at in range(len(args) - 1))
            best = f"V = #{statement.best} {{ W : any_{name}({key}W) }}"
            self.add("rules", f"{name}({key}V)", [f"any_{name}({key}_)", best, "#inf < V < #sup"])

    def guess(self, number, statement):
        heads, body = statement.heads, statement.body
        for _, name, args in heads:
            self.guessed[name] = number
            self.arities[name] = len(args)
        key = key_columns(statement)
        group = pack(self.term(heads[0][2][column]) for column in key)
        for conjunction in conjunctions(body):
            literals = self.conjunction(conjunction, [], set())
            for head in heads:
                self.add("rules", f"option({number},{group},{self.atom(head)})", literals)
        for head in heads:
            choice = f"{{ {self.atom(self.general(head))} }}"
            self.add("guesses", choice, [f"option({number},_,{self.atom(self.general(head))})"])
        if statement.kind == "subset":
            return
        free = [[own for own in part if not {*names(own)} & {*statement.chosen}] for part in body]
        for conjunction in conjunctions(free):
            self.add("rules", f"need({number},{group})", self.conjunction(conjunction, [], set()))
        rows = {self.atom(self.general(head)) for head in heads}
        taken = "; ".join(f"{row} : {row}, option({number},K,{row})" for row in sorted(rows))
        self.add("guesses", "", [f"option({number},K,_)", f"#count {{ {taken} }} != 1"])
        self.add("rules", f"unmet({number},K)", [f"need({number},K)", f"not option({number},K,_)"])
        self.add("constraints", "", [f"unmet({number},_)"])

    def choice_of(self, row):
        """The number of a guessed row's statement, and its key as clingo prints it."""
        name, _, values = row.rstrip(")").partition("(")
        number = self.guessed[name]
        key = [values.split(",")[column] for column in key_columns(self.statements[number])]
        return number, f"({','.join(key)}{',' * (len(key) == 1)})"

    def general(self, atom):
        return ("atom", atom[1], [("const", f"V{at}") for at in range(len(atom[2]))])

    def spell_constraint(self, number, statement):
        for body in conjunctions(statement.body):
            literals = self.conjunction(body, [], set())
            own = sorted(name for name in names(body) if name in self.scope and name[0] != "_")
            self.add("constraints", "", literals)
            self.add("broken", f"broken({number},{named(zip(own, own))})", literals)

    def spell_objective(self, _, statement):
        level, function = len(self.signs), statement.aggregate[1]
        self.signs.append(1 if statement.best == "min" else -1)
        if function in ("min", "max"):
            literal = ("compare", "=", ("var", "Best"), statement.aggregate)
            self.add("objectives", f"pay({level},Best,0)", self.conjunction([literal], [], set()))
        else:
            for terms, literals in self.elements(statement.aggregate, [], set(), is_top=True):
                self.add("objectives", f"pay({level},{terms[0]},{terms[1]})", literals)
        weight = f"{self.signs[-1]}*W@{-level},M : pay({level},W,M)"
        self.lines["objectives"].append(f"#minimize {{ {weight} }}.")

    def spell_query(self, _, statement):
        row = self.atom(statement.heads[0])
        self.add("rules", f"shown({row})", [row])

    def atom(self, atom):
        return atom[1] + (f"({','.join(map(self.term, atom[2]))})" if atom[2] else "")

    def term(self, term, aggregates=None):
        """The aggregates in the term are named, and added to `aggregates`."""
        match term:
            case ("var", name):
                return self.scope.get(name, name)
            case ("const", text):
                return text
            case ("op", operator, left, right):
                operator = "\\" if operator == "%" else operator
                return f"({self.term(left, aggregates)}{operator}{self.term(right, aggregates)})"
            case ("call", name, args):
                return RUST[name].format(*map(self.term, args))
        aggregates.append((f"Value{next(self.numbers)}", term))
        return aggregates[-1][0]

    def conjunction(self, body, context, bound, is_top=True):
        """The literals, each after those that bind it. One whose variables stay free is left out.

        clingo nests no aggregates, so below the top each becomes a relation over `context`, the
        literals that bind the variables in `bound`.
        """
        atoms = [literal for literal in body if literal[0] == "atom"]
        bound = bound | {arg[1] for atom in atoms for arg in atom[2] if arg[0] == "var"}
        waiting = [literal for literal in body if literal[0] != "atom"]
        late = [atom for atom in atoms if not {*names(atom)} <= bound]
        done = [self.atom(atom) for atom in atoms if atom not in late]
        while ready := next((own for own in waiting if self.needs(own, bound) <= bound), None):
            waiting.remove(ready)
            done += self.literal(ready, context + done, bound, is_top)
            bound = bound | {*names(ready, inside=())}
            done += [self.atom(atom) for atom in late if {*names(atom)} <= bound]
            late = [atom for atom in late if not {*names(atom)} <= bound]
        return done

    def keys(self, node):
        return [name for name in names(node) if name in self.scope and name[0] != "_"]

    def needs(self, literal, bound):
        match literal:
            case ("compare", "=", ("var", name), other) if name not in bound:
                return {*self.keys(other)}
            case ("range" | "each", ("var", _), *others):
                return {*self.keys(others)}
        return {*self.keys(literal)}

    def literal(self, literal, context, bound, is_top):
        def nested(texts, results):
            if is_top:
                return texts
            values = [self.scope[key] for key in self.keys(literal) if key in bound] + results
            helper = f"nested{next(self.numbers)}({pack(values)})"
            self.add("rules", helper, context + texts)
            return [helper]

        match literal:
            case ("if", call):
                return [self.term(call)]
            case ("each", member, call):
                return [f"{self.term(member)} = {self.term(call)}"]
            case ("range", member, low, high):
                return [f"{self.term(member)} = {self.term(low)}..{self.term(high)}"]
            case ("not", body):
                inner = (self.conjunction(own, context, bound, False) for own in conjunctions(body))
                elements = "; ".join(f"0 : {', '.join(own)}" for own in inner)
                return nested([f"not 1 <= #count {{ {elements} }}"], [])
        _, operator, left, right = literal
        operator, aggregates = "=" if operator == "==" else operator, []
        sides = self.term(left, aggregates), self.term(right, aggregates)
        is_direct = left[0] == "aggregate" and left[1] in ("count", "sum") and len(aggregates) == 1
        if is_direct and {*self.keys(right)} <= bound:
            return nested([f"{self.aggregate(left, context, bound)} {operator} {sides[1]}"], [])
        texts = []
        for value, aggregate in aggregates:
            found = f"{value} = {self.aggregate(aggregate, context, bound)}"
            texts += nested([found, f"{value} != #inf", f"{value} != #sup"], [value])
        return [*texts, f"{sides[0]} {operator} {sides[1]}"]

    def aggregate(self, aggregate, context, bound):
        elements = self.elements(aggregate, context, bound, is_top=False)
        listed = "; ".join(f"{','.join(terms)} : {', '.join(body)}" for terms, body in elements)
        return f"#{'sum' if aggregate[1] == 'count' else aggregate[1]} {{ {listed} }}"

    def elements(self, aggregate, context, bound, is_top):
        """For each alternative, its weight with what tells matches apart, and its literals."""
        _, function, terms, body = aggregate
        outer, number = self.scope, next(self.numbers)
        own = [name for name in names([terms, body], inside=("not",)) if name not in outer]
        self.scope = outer | {name: f"{name}_{number}" for name in own}
        elements = []
        for conjunction in conjunctions(body):
            values = [self.term(term) for term in terms]
            match = sorted(name for name in names(conjunction, inside=()) if name in own)
            match = named((name, self.scope[name]) for name in match)
            if function == "count":
                values = ["1", pack(values) if terms else match]
            elif function == "sum":
                values.append(match)
            elements.append((values, self.conjunction(conjunction, context, bound, is_top)))
        self.scope = outer
        return elements


def key_columns(statement):
    """The columns of a guess that say which choice a row belongs to."""
    args = statement.heads[0][2]
    if statement.kind == "split" and statement.heads[0][1] == statement.heads[1][1]:
        return range(len(args) - 1)
    chosen = [("var", name) for name in statement.chosen]
    return [column for column, arg in enumerate(args) if arg not in chosen]
