"""The examples, and a program about strings, each with seeded small inputs."""

import itertools
import json
import random
import re

from batch import ROOT

# A parameter's default is far too large for rhetor.
PARAMS = {"side": 2, "capacity": 5, "limit": 12}
STRINGS = ('a"b', "c\\", "d\ne", "*/ // /*", "forall", "1_2", "<é>, };", "")
TEXTS = r"""npdatalog::npdatalog! {
    struct Texts;
    domain subject: String;
    input to(subject, subject);
    both(X, Y) <- (to(X, Y) | to(Y, X)), X != "c\\";
    subset forall(X) <- subject(X), X != "*/ // /*";
    one[Y] sum_1(X, Y) <- subject(X), subject(Y);
    both(X, Y) => forall(X) | forall(Y);
    <- sum_1(X, "a\"b"), !forall(X);
    <- sum_1(X, Y), X != "d\ne", forall(Y);
    seen(Y) <- forall(X), both(X, Y);
    one[X] pick(X) <- subject(X);
    <- pick(X), forall(X), seen(X);
    min |forall(X)|;
}
"""


class Example:
    def __init__(self, text):
        self.text, self.name = text, re.search(r"struct (\w+)", text)[1]

    def source(self):
        return self.text

    def facts(self, number):
        """Data set 0 has no rows. The others run from dense to sparse."""
        rng, lines, domains = random.Random(f"{self.name} {number}"), [], {}
        for name in re.findall(r"param (\w+)", self.text):
            lines.append(f"#const {name} = {PARAMS[name]}.")
        for name, kind, computed in re.findall(r"domain (\w+): (\w+)( =)?", self.text):
            size = 4 if computed else number and rng.choice([2, 3, 3, 4] if domains else [3, 4, 4])
            pool = STRINGS if kind == "String" else range(1, 5 if number % 2 or computed else 9)
            domains[name] = rng.sample(pool, size)
            lines += [row_text(name, [value]) for value in domains[name] if not computed]
        for name, columns in re.findall(r"input (\w+)\((.*)\)", self.text):
            kinds = [column.split(": ")[-1] for column in columns.split(", ")]
            rows = list(itertools.product(*(domains.get(kind, range(1, 5)) for kind in kinds)))
            count = min(len(rows), (0, 10, 1, 6, 3)[number % 5] // (1 if len(kinds) > 1 else 3))
            lines += [row_text(name, row) for row in rng.sample(rows, count)]
        return "\n".join(lines) + "\n"


def row_text(name, values):
    return f"{name}({','.join(json.dumps(value, ensure_ascii=False) for value in values)})."


def examples():
    """Those that are command-line tools. The others have no input but their own Rust."""
    texts = [path.read_text() for path in sorted((ROOT / "examples").glob("*.rs"))]
    tools = [text for text in texts if "npdatalog::main::<" in text]
    calls = [re.search(r"(?ms)^npdatalog::npdatalog! \{.*?^\}\n", text)[0] for text in tools]
    return [Example(text) for text in [*calls, TEXTS]]
