"""Compares every way to ask with the reference, on one program and one data set."""

from collections import Counter

from reference import relation_of
from subject import assuming, by_goal

MOST_ANSWERS = 120


class Trial:
    def __init__(self, subject, reference, rng, techniques):
        self.subject, self.reference, self.rng = subject, reference, rng
        self.spelling, self.techniques, self.expect = reference.spelling, techniques, subject.expect
        self.options = reference.table("option")
        self.needs = [(number, key) for number, key in reference.table("need")]

    def guesses_of(self, answer):
        return frozenset(row for row in answer.rows if relation_of(row) in self.spelling.guessed)

    def guess_violations(self, guesses):
        """How many rows are no option, and how many choices have not one row, by statement."""
        counts, taken = Counter(), Counter()
        allowed = {row for *_, row in self.options}
        for row in guesses:
            number, key = self.spelling.choice_of(row)
            counts[number] += row not in allowed
            taken[str(number), key] += 1
        counts.update(int(need[0]) for need in self.needs if taken[need] != 1)
        return +counts

    def settings(self):
        """A random seed, number of threads and set of techniques."""
        share = self.rng.choice([0, 0.3, 0.7])
        off = [f"without={name}" for name in self.techniques if self.rng.random() < share]
        return [f"seed={self.rng.randrange(1000)}", f"threads={self.rng.choice([1, 1, 2])}", *off]

    def judge(self, answer, assumed=()):
        """The answer is a model, with the relations and the cost that its guesses give."""
        guesses = self.guesses_of(answer)
        evaluation = self.reference.evaluate(guesses)
        self.expect("rows", answer.rows, evaluation.rows)
        self.expect("own cost", list(answer.cost), evaluation.cost)
        self.expect("violated", evaluation.broken, set())
        self.expect("violated guesses", self.guess_violations(guesses), Counter())
        self.expect(
            "assumed", [row in answer.rows for row, _ in assumed], [own for _, own in assumed]
        )

    def judge_best(self, reply, assumed=()):
        for answer in reply["answer"]:
            self.judge(answer, assumed)
        cost = list(reply["answer"][0].cost) if reply["answer"] else None
        self.expect("optimum", cost, self.reference.optimum(assumed))

    def solve(self):
        """With everything on, then without each technique that fires, and at random."""
        ask = self.subject.ask
        first = ask("solve")
        self.judge_best(first)
        again = self.rng.choice([[], self.settings()]) + ["threads=1"]
        self.expect("repeated", ask("solve", *again)["answer"], ask("solve", *again)["answer"])
        self.judge_best(ask("solve", "threads=2"))
        self.judge_best(ask("solve", *(f"without={name}" for name in self.techniques)))
        for _ in range(3):
            self.judge_best(ask("solve", *self.settings()))
        tried = set()
        while untried := sorted(self.subject.used - tried):
            tried.add(untried[0])
            reply = ask("solve", f"without={untried[0]}", f"seed={len(tried)}")
            self.expect("switched off but used", untried[0] in reply["used"], False)
            self.judge_best(reply)

    def list_answers(self, settings, assumed=()):
        options = [*settings, *assuming(assumed)]
        answers = self.subject.ask("answers", f"most={MOST_ANSWERS}", *options)["answer"]
        shown = [self.reference.shown_of(answer.rows) for answer in answers]
        wanted = self.reference.answers(assumed, MOST_ANSWERS)
        self.expect("repeats", len(shown), len({*shown}))
        if len(wanted) < MOST_ANSWERS:
            self.expect("answers", {*shown}, {*wanted})
        self.expect("number of answers", len(shown), len(wanted))
        for answer in answers:
            self.expect("cost", list(answer.cost), self.reference.optimum(assumed))
        for answer in self.rng.sample(answers, min(2, len(answers))):
            self.judge(answer, assumed)
        for call in ("possible", "certain"):
            found = self.subject.ask(call, *options)["answer"]
            rows = found[0].rows if found else None
            self.expect(call, rows, self.reference.consequences(assumed, call))

    def crossed(self, rows, chance):
        """Maybe a row with the first value of one and the others of another."""
        rows = [row for row in rows if "," in row]
        if not rows or self.rng.random() > chance:
            return []
        one = self.rng.choice(rows)
        other = self.rng.choice([row for row in rows if relation_of(row) == relation_of(one)])
        return [f"{one.partition(',')[0]},{other.partition(',')[2]}"]

    def assumptions(self, most):
        rows = [row for row in self.reference.rows if relation_of(row) not in self.spelling.final]
        rows += [row for row in rows if relation_of(row) in self.spelling.guessed] * 2
        rows = self.rng.sample(rows, min(len(rows), self.rng.randint(1, most))) + self.crossed(
            rows, 0.1
        )
        return tuple((row, self.rng.random() < 0.55) for row in dict.fromkeys(rows))

    def what_if(self):
        always = self.assumptions(1) if self.rng.random() < 0.3 else ()
        questions = [self.assumptions(most) for most in (2, 5, 3)] + [()]
        words = [word for own in questions for word in [*assuming(own, ("no", "yes")), "ask=0"]]
        fields = self.subject.fields("what-if", *self.settings(), *assuming(always), *words)
        for assumed, (_, reply) in zip(questions, by_goal(fields), strict=True):
            self.judge_best(reply, always + assumed)
            blamed = tuple(reply["blamed"])
            self.expect("blamed but not assumed", {*blamed} - {*assumed}, set())
            if reply["answer"]:
                self.expect("blamed with an answer", blamed, ())
                continue
            self.subject.counts["blame"] += 1
            self.expect(f"optimum under {blamed}", self.reference.optimum(always + blamed), None)
            for at, assumption in enumerate(blamed):
                rest = always + blamed[:at] + blamed[at + 1 :]
                self.expect(f"needless {assumption}", self.reference.optimum(rest) is None, False)
