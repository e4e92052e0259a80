"""Parses the statements that the generator writes, apart from the macro's own parser.

A term is a tuple: ("var", name), ("const", text), ("op", operator, left, right),
("call", name, args) or ("aggregate", function, terms, body). A literal is ("atom", name, args),
("not", body), ("group", body), ("compare", operator, left, right), ("range", term, low, high),
("each", term, call) or ("if", call). A body is a list of alternatives, each a list of literals.
"""

import itertools
import re
from dataclasses import dataclass, field

TOKEN = re.compile(r'"[^"]*"|\w+|<-(?= )|=>|\.\.=|\.\.|[<>=!]=|\S')
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=", "=")
FUNCTIONS = ("count", "sum", "min", "max")
RUST_TERMS = ("gap",)


@dataclass
class Statement:
    """`kind` is rule, subset, split, one, constraint, objective or query."""

    kind: str
    heads: list = field(default_factory=list)
    body: list = field(default_factory=lambda: [[]])
    chosen: list = field(default_factory=list)
    # "min" or "max": of a rule's last column, or of an objective.
    best: str | None = None
    aggregate: tuple | None = None


class Parser:
    def __init__(self, text):
        self.tokens = [*TOKEN.findall(text), ";"]
        self.at = 0
        self.wildcards = itertools.count()
        self.best = None

    def peek(self, ahead=0):
        return self.tokens[self.at + ahead]

    def next(self):
        self.at += 1
        return self.tokens[self.at - 1]

    def take(self, *tokens):
        return self.next() if self.peek() in tokens else None

    def expect(self, token):
        assert self.take(token), f"expected {token} at {self.at} of {' '.join(self.tokens)}"

    def separated(self, item, separator):
        items = [item()]
        while self.take(separator):
            items.append(item())
        return items

    def enclosed(self, opening, item, closing):
        self.expect(opening)
        inner = item()
        self.expect(closing)
        return inner

    def statement(self):
        if self.take("query"):
            return Statement("query", [self.atom()])
        if best := self.take("min", "max"):
            if self.take("|"):
                aggregate = ("aggregate", "count", [], [[self.atom()]])
                self.expect("|")
            else:
                aggregate = self.factor()
            return Statement("objective", best=best, aggregate=aggregate)
        if self.take("<-"):
            return Statement("constraint", body=self.body())
        if "=>" in self.tokens:
            condition = self.body()
            self.expect("=>")
            return Statement("constraint", body=[[("group", condition), ("not", self.body())]])
        kind = self.take("subset", "one") or "rule"
        chosen = []
        if kind == "one":
            chosen = self.enclosed("[", lambda: self.separated(self.next, ","), "]")
        heads = self.separated(self.atom, "^")
        body = self.body() if self.take("<-") else [[]]
        return Statement("split" if len(heads) > 1 else kind, heads, body, chosen, self.best)

    def body(self):
        return self.separated(lambda: self.separated(self.literal, ","), "|")

    def literal(self):
        if self.take("!"):
            return ("not", [[self.literal()]])
        if self.take("if"):
            return ("if", self.call())
        if self.peek() == "(" and not self.is_bracketed_term():
            return ("group", self.enclosed("(", self.body, ")"))
        is_name = self.peek()[0].islower() and self.peek() not in FUNCTIONS + RUST_TERMS
        if is_name and self.peek(1) in ("(", ",", "|", ")", "}", ";", "=>"):
            return self.atom()
        left = self.term()
        if not self.take("in"):
            assert self.peek() in COMPARISONS, " ".join(self.tokens)
            return ("compare", self.next(), left, self.term())
        if self.peek() == "{":
            return ("each", left, self.enclosed("{", self.call, "}"))
        low, dots, high = self.term(), self.next(), self.term()
        return ("range", left, low, high if dots == "..=" else ("op", "-", high, ("const", "1")))

    def is_bracketed_term(self):
        depths = itertools.accumulate(
            (token == "(") - (token == ")") for token in self.tokens[self.at :]
        )
        return self.peek(list(depths).index(0) + 1) in (*COMPARISONS, *"+-*/%", "in")

    def atom(self):
        name = self.next()
        return ("atom", name, self.arguments() if self.peek() == "(" else [])

    def call(self):
        return ("call", self.next(), self.arguments())

    def arguments(self):
        return self.enclosed("(", lambda: self.separated(self.argument, ","), ")")

    def argument(self):
        if self.peek() in ("min", "max") and self.peek(1) != "{":
            self.best = self.next()
        return self.term()

    def term(self):
        return self.chain(lambda: self.chain(self.factor, "*/%"), "+-")

    def chain(self, operand, operators):
        left = operand()
        while operator := self.take(*operators):
            left = ("op", operator, left, operand())
        return left

    def factor(self):
        if self.take("-"):
            return ("op", "-", ("const", "0"), self.factor())
        if self.peek() == "(":
            return self.enclosed("(", self.term, ")")
        if self.peek() in RUST_TERMS:
            return self.call()
        token = self.next()
        if token in FUNCTIONS:
            return ("aggregate", token, *self.enclosed("{", self.elements, "}"))
        if token == "_":
            return ("var", f"_W{next(self.wildcards)}")
        return ("var" if token[0].isupper() else "const", token)

    def elements(self):
        ahead = self.tokens[self.at :]
        if next(token for token in ahead if token in ":{}") != ":":
            return [], self.body()
        terms = self.separated(self.term, ",")
        self.expect(":")
        return terms, self.body()


def parse(text):
    parser = Parser(text)
    statement = parser.statement()
    parser.expect(";")
    return statement


def names(node, inside=("aggregate", "not")):
    """The variables of a piece of syntax in order, looking `inside` only those nested kinds."""
    if isinstance(node, tuple) and node[0] == "var":
        return [node[1]]
    if isinstance(node, tuple) and node[0] == "aggregate" and "aggregate" not in inside:
        return []
    if not isinstance(node, (tuple, list)):
        return []
    found = list(dict.fromkeys(name for part in node for name in names(part, inside)))
    if isinstance(node, tuple) and node[0] == "not" and "not" not in inside:
        return [name for name in found if not name.startswith("_")]
    return found


def conjunctions(body):
    """The body with its groups multiplied out."""
    return [
        [literal for part in choice for literal in part]
        for alternative in body
        for choice in itertools.product(
            *(conjunctions(part[1]) if part[0] == "group" else [[part]] for part in alternative)
        )
    ]
