"""Compares conflicts, checks, derivations and closest answers with the reference."""

from collections import Counter

from data import row_text
from subject import Fault, assuming, by_goal, by_name


class Reasons:
    def __init__(self, trial, program, data):
        self.trial, self.subject, self.reference = trial, trial.subject, trial.reference
        self.rng, self.expect, self.program = trial.rng, trial.expect, program
        self.inputs = {row_text(name, row) for name, rows in data.rows.items() for row in rows}
        self.inputs |= {f"slot({slot + 1})" for slot in range(data.params.get("n", 0))}

    def split(self, instances):
        """Into constraint instances, numbers of guess statements, and assumptions."""
        constraints, guesses, assumed = [], Counter(), []
        for line, rule, bindings, detail in instances:
            if line == 0:
                row = rule.removeprefix("assume ").replace(" ", "")
                assumed.append((row.removeprefix("!"), not row.startswith("!")))
            elif detail:
                guesses[line - self.program.line] += 1
            else:
                values = ((name, row_text("", [value])[1:-1]) for name, value in bindings)
                constraints.append((line - self.program.line, frozenset(values)))
        return constraints, guesses, assumed

    def covered(self, instance, among):
        """The instances that one stands for, since it may leave out a variable bound to a sum."""
        number, bindings = instance
        own = [other for other in among if other[0] == number and bindings <= other[1]]
        own = [other for other in own if all(name[0] in "NL" for name, _ in other[1] - bindings)]
        if not own:
            raise Fault(f"statement {number} has no such instance as {sorted(bindings)}")
        return [instance] if instance in own else own

    def explain(self, assumed=()):
        reply = self.subject.ask("explain", *self.trial.settings(), *assuming(assumed))
        self.expect(
            "conflict", reply["minimal"], [True] * (self.reference.optimum(assumed) is None)
        )
        if not reply["minimal"]:
            return
        self.subject.counts["conflict"] += 1
        constraints, guesses, blamed = self.split(reply["instance"])
        if guesses:
            self.expect("instances beside an unmet choice", len(reply["instance"]), 1)
            unmet = {int(number) for number, _ in self.reference.table("unmet")}
            self.expect("choices that have options", {*guesses} - unmet, set())
            return
        self.expect("blamed but not assumed", {*blamed} - {*assumed}, set())
        parts = [(self.covered(own, self.reference.instances), []) for own in constraints]
        parts += [([], [assumption]) for assumption in blamed]

        def can_hold(kept):
            return self.reference.can_hold(
                *([own for part in kept for own in part[side]] for side in (0, 1))
            )

        self.expect(f"satisfiable {reply['instance']}", can_hold(parts), False)
        for at, part in enumerate(parts):
            self.expect(f"satisfiable without {part}", can_hold(parts[:at] + parts[at + 1 :]), True)

    def judge_checked(self, reply, guesses):
        evaluation = self.reference.evaluate(guesses)
        self.expect("rows", reply["answer"][0].rows, evaluation.rows)
        self.expect("cost", list(reply["answer"][0].cost), evaluation.cost)
        constraints, broken_guesses, _ = self.split(reply["instance"])
        listed = [
            own for instance in constraints for own in self.covered(instance, evaluation.broken)
        ]
        self.expect("violations", {*listed}, evaluation.broken)
        self.expect("number of violations", len(listed), len(evaluation.broken))
        self.expect("violated guesses", broken_guesses, self.trial.guess_violations(guesses))

    def closest(self, assumed=()):
        """Returns the guesses."""
        wanted = self.reference.closest(assumed)
        reply = self.subject.ask("closest", *self.trial.settings(), *assuming(assumed))
        if not reply["answer"]:
            self.expect("closest", None, wanted)
            return frozenset()
        answer = reply["answer"][0]
        self.judge_checked(reply, self.trial.guesses_of(answer))
        self.expect("closest", (len(reply["instance"]), list(answer.cost)), wanted)
        return self.trial.guesses_of(answer)

    def changed(self, guesses):
        """With some options flipped, and maybe a row made of two others, which may be no option."""
        rows = sorted({row for *_, row in self.trial.options})
        flipped = self.rng.sample(rows, min(len(rows), self.rng.choice([1, 2, 6])))
        return guesses ^ {*flipped, *self.trial.crossed(rows, 0.4)}

    def check(self, guesses):
        rows = self.reference.evaluate(guesses).rows
        derived = sorted(rows - guesses)
        goals = self.rng.sample(derived, min(3, len(derived))) + self.reference.rows[:1]
        words = [f"guess={row}" for row in sorted(guesses)] + [f"why={row}" for row in goals]
        fields = self.subject.fields("check", *self.trial.settings(), *words)
        self.judge_checked(by_name(fields), guesses)
        steps = []
        for goal, reply in by_goal(fields):
            found = [(text.replace(" ", ""), *rest) for text, *rest in reply["step"]]
            self.expect("first step", [row for row, *_ in found[:1]], [goal] * (goal in rows))
            steps += self.judge_derivation(found, guesses, rows)
        self.expect("steps that are no instance", self.reference.false_steps(guesses, steps), set())

    def judge_derivation(self, found, guesses, rows):
        """Returns the steps of rules."""
        steps = []
        self.subject.counts["why"] += bool(found)
        for row, origin, premises in found:
            if origin <= 0:
                self.expect(f"origin of {row}", row in (guesses if origin else self.inputs), True)
                continue
            self.expect(f"{row} holds", row in rows, True)
            steps.append((origin - self.program.line, row, [found[at][0] for at in premises]))
        proved = set()
        for _ in found:
            proved |= {at for at, (*_, premises) in enumerate(found) if {*premises} <= proved}
        self.expect("steps that rest on no cycle", len(proved), len(found))
        return steps
