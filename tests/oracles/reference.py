"""What clingo says about one program and one data set. A row is text, such as `col(1,"red")`."""

import functools
from collections import defaultdict
from dataclasses import dataclass

import clingo
from clingo_spelling import pack

# clingo spells out each value of a bound sum, and every question grounds again.
MOST_ATOMS = 12_000


class TooHard(Exception):
    """clingo gave up."""


@dataclass
class Evaluation:
    """All that follows from some guessed rows. An instance is a statement's number and bindings."""

    rows: frozenset
    broken: set
    cost: list


def relation_of(row):
    return row.partition("(")[0]


def instance_of(symbol):
    number, bindings = symbol.arguments
    pairs = (pair.arguments for pair in bindings.arguments)
    return number.number, frozenset((name.string, str(value)) for name, value in pairs)


def as_constraints(assumed):
    return "".join(f":- {'not ' * holds}{row}." for row, holds in assumed)


class Reference:
    def __init__(self, spelling, data, conflicts=20_000):
        self.spelling, self.facts, self.conflicts = spelling, data.facts(), conflicts
        self.evaluate = functools.cache(self.evaluate)
        self.optimum = functools.cache(self.optimum)
        self.relaxed = self.ground(["guesses", "broken"])
        self.instances = {instance_of(own.symbol): own.literal for own in self.atoms("broken", 2)}
        self.guess_free = self.given([], [])
        arities = spelling.arities.items()
        # Every row that might hold.
        self.rows = sorted(str(own.symbol) for name in arities for own in self.atoms(*name))
        shown = {str(own.symbol.arguments[0]) for own in self.atoms("shown", 1)}
        self.hidden = {*self.rows} - shown

    def atoms(self, name, arity):
        atoms = self.relaxed.symbolic_atoms.by_signature(name, arity)
        return [atom for atom in atoms if atom.literal]

    def table(self, name):
        """The arguments of a relation that depends on no guess."""
        return [[*map(str, symbol.arguments)] for symbol in self.guess_free[name]]

    def ground(self, sections, extra="", options=(), conflicts=None):
        limit = f"--solve-limit={conflicts or self.conflicts}"
        control = clingo.Control(["--warn=none", limit, *options])
        parts = (self.spelling.sections[section] for section in ["rules", *sections])
        control.add("\n".join([self.facts, *parts, extra]))
        control.ground([("base", [])])
        with control.backend() as backend:
            if backend.add_atom() > MOST_ATOMS:
                raise TooHard
        return control

    def shown_of(self, rows):
        queried = self.spelling.queried
        return frozenset(row for row in rows - self.hidden if relation_of(row) in queried)

    def given(self, guesses, sections):
        """The symbols of the one model with these guesses, by name."""
        control = self.ground(sections, "".join(f"{row}." for row in sorted(guesses)))
        symbols = defaultdict(list)
        with control.solve(yield_=True) as models:
            for symbol in next(iter(models)).symbols(atoms=True):
                symbols[symbol.name].append(symbol)
        return symbols

    def evaluate(self, guesses):
        symbols = self.given(guesses, ["broken", "objectives"])
        cost = [0] * len(self.spelling.signs)
        for level, weight, _ in (symbol.arguments for symbol in symbols["pay"]):
            cost[level.number] += weight.number
        return Evaluation(
            frozenset(str(row) for name in self.spelling.arities for row in symbols[name]),
            {instance_of(symbol) for symbol in symbols["broken"]},
            cost,
        )

    def false_steps(self, guesses, steps):
        """Of steps, each a statement's number, a head and premises, those that are no instance."""
        claims = {
            clingo.parse_term(f"claimed({number},{head},{pack(premises)})")
            for number, head, premises in steps
        }
        true = self.given([*guesses, *map(str, claims)], ["steps"])["step"] if claims else []
        return claims - {clingo.Function("claimed", step.arguments) for step in true}

    def least(self, control):
        """The least cost by priority, or `None` with no model."""
        costs = []
        result = control.solve(on_model=lambda own: costs.append(dict(zip(own.priority, own.cost))))
        if result.unknown or costs and costs[-1] and not result.exhausted:
            raise TooHard
        return costs[-1] if costs else None

    def own_cost(self, least):
        return [sign * least.get(-level, 0) for level, sign in enumerate(self.spelling.signs)]

    def optimum(self, assumed=()):
        control = self.ground(["guesses", "constraints", "objectives"], as_constraints(assumed))
        least = self.least(control)
        return None if least is None else self.own_cost(least)

    def is_easy(self, assumed):
        control = self.ground(["guesses", "constraints"], as_constraints(assumed), conflicts=200)
        return not control.solve().unknown

    def closest(self, assumed=()):
        """The fewest violations, and then the best cost."""
        count = "#minimize { 1@1,N,B : broken(N,B); 1@1,N,K,unmet : unmet(N,K) }."
        control = self.ground(["guesses", "broken", "objectives"], as_constraints(assumed) + count)
        least = self.least(control)
        return None if least is None else (least.get(1, 0), self.own_cost(least))

    def optimal(self, assumed, mode, most=0):
        """The shown rows of optimal models in one of clingo's modes."""
        extra = as_constraints(assumed) + "#show. #show Row : shown(Row). #project shown/1."
        for level, cost in enumerate(self.optimum(assumed)):
            extra += f":- #sum {{ W,M : pay({level},W,M) }} != {cost}."
        options = ["--opt-mode=ignore", f"--models={most}", mode]
        control = self.ground(["guesses", "constraints", "objectives"], extra, options)
        models = []
        result = control.solve(on_model=lambda model: models.append(frozenset(str(model).split())))
        if not result.exhausted and len(models) != most:
            raise TooHard
        return models

    def answers(self, assumed, most):
        if self.optimum(assumed) is None:
            return []
        return self.optimal(assumed, "--project=project", most)

    def consequences(self, assumed, call):
        if self.optimum(assumed) is None:
            return None
        return self.optimal(
            assumed, f"--enum-mode={'brave' if call == 'possible' else 'cautious'}"
        )[-1]

    def can_hold(self, instances, assumed):
        """Whether some guesses meet the assumptions and violate none of the instances."""
        literals = [-self.instances[instance] for instance in instances]
        for row, holds in assumed:
            atom = self.relaxed.symbolic_atoms[clingo.parse_term(row)]
            if atom is not None and atom.literal:
                literals.append(atom.literal if holds else -atom.literal)
            elif holds:
                return False
        result = self.relaxed.solve(literals)
        if result.unknown:
            raise TooHard
        return result.satisfiable
