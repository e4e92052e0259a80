"""Asks one compiled program about one data set, and reads the driver's reply."""

import ast
import functools
import re
from collections import defaultdict
from dataclasses import dataclass

# Far above what generated problems need. Reaching it with every technique on is a fault.
SECONDS = 20
RELATION = re.compile(r"(\w+): \{([^}]*)\}")
ROW = re.compile(r"\w*\(([^)]*)\)|([^, ]+)")


class Fault(Exception):
    """The crate disagrees with the reference, or failed."""


class TooSlow(Exception):
    """The crate reached the time limit with some techniques off."""


@dataclass(frozen=True)
class Answer:
    rows: frozenset
    cost: tuple


@functools.lru_cache(maxsize=1 << 12)
def rows_of(name, text):
    values = (several.replace(" ", "") or one for several, one in ROW.findall(text))
    return [f"{name}({own})" if own else name for own in values]


def read_answer(text):
    rows = frozenset(row for relation in RELATION.findall(text) for row in rows_of(*relation))
    return Answer(rows, tuple(map(int, re.findall(r"-?\d+", text.rpartition("cost:")[2]))))


def read_fields(reply):
    """A list of names and values."""
    fields = []
    for name, _, text in (field.partition(" ") for field in reply.split("\t")):
        if name == "answer":
            fields.append((name, read_answer(text)))
        else:
            text = re.sub(r"(?:Integer|Text)\(", "(", text).replace("true", "True")
            fields.append((name, ast.literal_eval(text.replace("false", "False"))))
    return fields


def by_name(fields):
    named = defaultdict(list)
    for name, value in fields:
        named[name].append(value)
    return named


def by_goal(fields):
    """Each goal of a reply with the fields that follow it."""
    starts = [at for at, (name, _) in enumerate(fields) if name == "goal"]
    ends = [*starts[1:], len(fields)]
    return [(fields[start][1], by_name(fields[start:end])) for start, end in zip(starts, ends)]


def assuming(assumed, words=("fails", "holds")):
    return [f"{words[holds]}={row}" for row, holds in assumed]


class Subject:
    def __init__(self, driver, number, path, counts):
        self.driver, self.number, self.path, self.counts = driver, number, path, counts
        self.used = set()
        self.question = ""

    def fields(self, call, *options):
        self.question = " ".join([call, *options])
        reply = self.driver.ask([self.number, call, self.path, f"seconds={SECONDS}", *options])
        if "end 0" not in reply:
            raise Fault(reply)
        fields = read_fields(reply)
        named = by_name(fields)
        errors = named["error"] + ["Stopped at the time limit"] * ("stopped" in named["status"])
        if errors and errors[0].startswith("Stopped") and "without=" in self.question:
            raise TooSlow
        if errors:
            raise Fault(errors[0])
        self.counts[call] += 1
        self.used.update(named["used"])
        return fields

    def ask(self, call, *options):
        return by_name(self.fields(call, *options))

    def expect(self, what, got, wanted):
        if got == wanted:
            return
        if isinstance(got, (set, frozenset)) and isinstance(wanted, (set, frozenset)):
            extra, missing = (sorted(map(str, own))[:5] for own in (got - wanted, wanted - got))
            raise Fault(f"{what}: extra {extra}, missing {missing}")
        raise Fault(f"{what}: got {got}, wanted {wanted}")
