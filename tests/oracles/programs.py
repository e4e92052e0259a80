"""Seeded random programs, and their spelling for the macro. `generate(seed)` makes one."""

import random
import re

import shapes
import statements
from data import INPUTS

INTEGERS = ("u8", "u16", "u32", "u32", "u64", "usize", "i32", "i64")
PARAMS = {"n": "slot", "k": "weight", "room": "number"}


class Program:
    """`statements` are all but the declarations, which follow from them."""

    def __init__(self, seed):
        self.seed, self.name = seed, f"Program{seed}"
        self.rng = rng = random.Random(f"program {seed}")
        self.types = {
            "node": rng.choice(INTEGERS),
            "color": rng.choice(["String", "String", "u16", "u32"]),
            "slot": rng.choice(INTEGERS),
            "weight": rng.choice(["i16", "i32", "i64"]),
            "number": "i64",
        }
        self.statements = []
        self.sorts = dict(INPUTS)
        self.defined, self.dependent, self.declared = [], [], []
        # Relations that no constraint or objective may read.
        self.final = []
        # The ranges of sizes for large data, if that suits the program.
        self.large = {}
        self.shape = "mixed"

    def is_number(self, sort):
        return self.types[sort] != "String"

    def define(self, stem, sorts, is_guessed=False, is_declared=False):
        """Names a new relation."""
        name = f"{stem}{len(self.defined)}" if len(stem) == 1 else stem
        self.sorts[name] = tuple(sorts)
        self.defined.append(name)
        if is_guessed:
            self.dependent.append(name)
        if is_declared or "number" in sorts:
            self.declared.append(name)
        return name

    def add(self, *texts):
        """Adds statements, and notes which of their heads depend on a guess."""
        self.statements += texts
        for text in texts * 2:
            head, *words = re.findall(r"\w+", text)
            if " <- " in text and head in self.defined:
                for marked in (self.dependent, self.final):
                    if head not in marked and {*words} & {*marked}:
                        marked.append(head)

    def readable(self, guesses=True):
        hidden = self.final if guesses else self.dependent
        return [name for name in self.sorts if name not in hidden]

    @property
    def words(self):
        """The names that the statements and their declarations use."""
        words = {*re.findall(r"\w+", " ".join(self.statements))}
        words |= {sort for name in words & {*INPUTS} for sort in INPUTS[name]}
        return words | ({"n"} if "slot" in words else set())

    def declarations(self):
        types, words, lines = self.types, self.words, []
        for name, sort in PARAMS.items():
            lines += [f"param {name}: {types[sort]} = 1"] * (name in words)
        for name, sorts in INPUTS.items():
            if name in words and name in types:
                lines.append(f"domain {name}: {types[name]}" + " = 1..=n" * (name == "slot"))
            elif name in words:
                columns = [types[sort] if sort == "weight" else sort for sort in sorts]
                lines.append(f"input {name}({', '.join(columns)})")
        for name in self.declared:
            if name in words and self.sorts[name]:
                lines.append(f"relation {name}({', '.join(map(types.get, self.sorts[name]))})")
        return lines

    def source(self):
        """The call of the macro, with a line for each statement and the declarations last."""
        lines = "".join(f"    {text};\n" for text in self.statements + self.declarations())
        return f"npdatalog::npdatalog! {{ pub struct {self.name};\n{lines}}}\n"


def generate(seed):
    program = Program(seed)
    if program.rng.random() < 0.4:
        shapes.write(program)
    else:
        statements.write(program)
    return program
