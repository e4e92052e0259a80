"""Checks the OPL of the examples and of seeded random programs. Exits with 1 on any fault.

rhetor solves the linear style, and its solutions are read back. node runs the paper style's
scripts, and solves its constraints by backtracking.
"""

import argparse
import contextlib
import io
import json
import math
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import batch
import data
import opl_subjects
import programs
import pyopl
import scipy.optimize
from subject import Fault

PASSES = (
    "range-restriction",
    "constraint-optimization",
    "array-reduction",
    "variable-deletion",
)
# rhetor tries every combination of a statement's loops, so it gets no more than this many.
MOST_STEPS = 15_000


def with_whole_bounds(linprog):
    """rhetor turns `x + x >= 1` into the bound 0.5, and HiGHS then misses optima of integer `x`."""

    def solve(costs, *, bounds, integrality, **rest):
        def whole(low, high):
            return [low and math.ceil(low - 1e-9), high and math.floor(high + 1e-9)]

        pairs = zip(bounds, integrality, strict=True)
        bounds = [whole(*own) if is_integer else own for own, is_integer in pairs]
        return linprog(costs, bounds=bounds, integrality=integrality, **rest)

    return solve


class Checker:
    def __init__(self, driver, directory, totals):
        self.driver, self.path, self.totals = driver, directory / "model.lp", totals
        pipe = subprocess.PIPE
        command = ["node", batch.HERE / "opl_scripts.js"]
        self.node = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)
        self.number, self.question = 0, ""

    def ask(self, call, *off):
        self.question = " ".join([call, *off]) if call != "read" else self.question
        reply = self.driver.ask([self.number, call, self.path, *off])
        if not reply.startswith("{") or reply.startswith('{"error"'):
            raise Fault(reply)
        return json.loads(reply)

    def text(self, suffix):
        return self.path.with_suffix(suffix).read_text()

    def rhetor(self):
        paths = [str(self.path.with_suffix(suffix)) for suffix in (".mod", ".dat")]
        settings = {"presolve": False, "disp": False, "mip_rel_gap": 0}
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()),
        ):
            result = pyopl.solve(*paths, solver="scipy", solver_settings=settings)
        if result["status"] not in ("OPTIMAL", "INFEASIBLE"):
            raise Fault(f"rhetor: {result['status']} {result.get('message')}")
        return result

    def linear(self, cost, off, is_limited):
        self.ask("linear", *off)
        if is_limited and steps(self.text(".mod"), self.text(".dat")) > MOST_STEPS:
            self.totals["linear models too large for rhetor"] += 1
            return
        result = self.rhetor()
        lines = [f"RESULT {result['status']} {result.get('objective_value')}"]
        lines += [
            f"RESULT {name} {value}" for name, value in (result.get("solution") or {}).items()
        ]
        self.path.with_suffix(".out").write_text("\n".join(lines))
        if (found := self.ask("read")["cost"]) != cost:
            raise Fault(f"rhetor's solution costs {found}, not {cost}")
        if cost and len(cost) == 1 and round(result["objective_value"]) != cost[0]:
            raise Fault(f"rhetor's objective is {result['objective_value']}, not {cost}")
        self.totals["linear models solved"] += 1

    def paper(self, answer, off):
        self.ask("paper", *off)
        model, rows = self.text(".mod"), self.text(".dat")
        codes = {
            json.loads(text): int(code) for code, text in re.findall(r'// (\d+) is (".*")', rows)
        }
        coded = {
            name.replace("_1", "1"): [[codes.get(value, value) for value in row] for row in own]
            for name, own in answer.get("rows", {}).items()
        }
        keys = {name.replace("_1", "1"): key for name, key in answer.get("keys", {}).items()}
        job = {
            "model": model,
            "data": rows,
            "answer": {**answer, "rows": coded, "keys": keys},
        }
        print(json.dumps(job), file=self.node.stdin, flush=True)
        reply = json.loads(self.node.stdout.readline())
        if "error" in reply:
            raise Fault(f"node: {reply['error']}")
        senses = re.findall(r"(?m)^// (min|max) ", model)
        cost = answer["cost"] and [
            value if sense == senses[0] else -value
            for sense, value in zip(senses, answer["cost"], strict=True)
        ]
        if reply["cost"] not in (cost, "gave up"):
            raise Fault(f"the paper model's best cost is {reply['cost']}, not {cost}")
        self.totals[
            "paper models solved" if reply["cost"] == cost else "paper models too hard"
        ] += 1
        for name, wanted in coded.items():
            if name in reply["sets"]:
                if sorted(reply["sets"][name]) != sorted(row or [0] for row in wanted):
                    raise Fault(f"the script's {name} is {reply['sets'][name]}, not {wanted}")
                self.totals["relations that scripts filled"] += 1

    def check(self, program, facts, is_limited):
        self.path.write_text(facts)
        rng = random.Random(program.name + facts)
        some = [name for name in PASSES if rng.random() < 0.4]
        try:
            answer = self.ask("solve")
            self.totals["inputs with no answer"] += answer["cost"] is None
            for off in ((), PASSES, some):
                self.linear(answer["cost"], off, is_limited or off is some)
            for off in ((), some):
                self.paper(answer, off)
        except Fault as fault:
            self.totals["faults"] += 1
            print(f"FAULT in {program.name}: {self.question}\n{fault}")
            print(program.source() + facts, flush=True)
            return False
        self.totals["inputs"] += 1
        return True


def steps(model, rows):
    """About how many combinations the model's statements loop over."""
    sizes = {
        name: body.count("<") or body.count(",") + 1
        for name, body in re.findall(r"(\w+) = \{([^}]*)\}", rows)
    }

    def size(head):
        product = 1
        for name in re.findall(r" in (\w+)", head):
            product *= sizes.get(name, 1)
        return product

    total, outer = 0, 1
    for line in model.splitlines():
        outer = size(line) if "forall(" in line else outer
        total += outer * sum(map(size, re.findall(r"sum\([^):]*", line)), 1)
    return total


def run_batch(subjects, directory, totals):
    """Each subject is a program and its inputs."""
    binary = batch.build([own for own, _ in subjects], directory, batch.HERE / "opl_driver.rs")
    checker = Checker(batch.Driver(binary), directory, totals)
    for checker.number, (program, inputs) in enumerate(subjects):
        # Only the examples have a third input, and that one is solved however long it takes.
        checks = (checker.check(program, facts, at != 2) for at, facts in enumerate(inputs))
        totals["programs"] += all(checks)
    checker.driver.close()
    checker.node.communicate()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("seeds", nargs="*", type=int, help="only the programs of these seeds")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first program")
    parser.add_argument("--programs", type=int, default=30, help="how many random programs")
    parser.add_argument("--no-examples", action="store_true")
    options = parser.parse_args()
    scipy.optimize.linprog = with_whole_bounds(scipy.optimize.linprog)
    examples = [] if options.seeds or options.no_examples else opl_subjects.examples()
    subjects = [(own, [own.facts(number) for number in range(5)]) for own in examples]
    for seed in options.seeds or range(options.first, options.first + options.programs):
        own = programs.generate(seed)
        subjects.append((own, [data.generate(own, number).facts() for number in range(2)]))
    totals = Counter(faults=0)
    with tempfile.TemporaryDirectory() as directory:
        for start in range(0, len(subjects), 70):
            run_batch(subjects[start : start + 70], Path(directory), totals)
    for name, count in sorted(totals.items()):
        print(f"{count:8} {name}")
    return int(totals["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
