"""Constraints on two matches of one body, in many spellings, and some that only look like one."""

import re

from bodies import Body, applied


def pair_constraint(program, name):
    rng, half = program.rng, Body(program, program.readable(), deepest=0)
    half.literals.append(applied(name, [half.fresh(sort) for sort in program.sorts[name]]))
    half.extend(rng.choice([0, 0, 0, 1]))
    variables = rng.sample(list(half.variables), len(half.variables))
    if not variables:
        return program.add(f"<- {half}")
    shared = variables[1 : rng.choice([1, 2, 2, 2, 3])]
    own = [variable for variable in variables if variable not in shared]

    def side(text, suffix):
        return re.sub(
            r"\b[A-Z]\d+\b", lambda found: found[0] + suffix * (found[0] not in shared), text
        )

    def across(term, operator):
        return f" {operator} ".join(side(term, suffix) for suffix in rng.sample("ab", 2))

    numbers = [variable for variable in own if variable in half.numbers()]
    keys = [across(variable, "==") for variable in own[1:] if half.chance(0.2)]
    if numbers and half.chance(0.4):
        one, other = rng.choice(numbers), rng.choice(half.numbers())
        keys.append(
            rng.choice(
                [
                    across(f"{one} + {other}", "=="),
                    across(f"{one} - {other}", "=="),
                    across(f"{one} / 2", "=="),
                    across(f"{one} % 2", "=="),
                    across(f"2 * {one} + k", "=="),
                    f"{across(one, '-')} == {across(other, '-')}",
                    f"{across(one, '+')} == {across(other, '+')}",
                    f"{across(one, '==')} + 1",
                ]
            )
        )
    differing = own[: rng.choice([1, 1, 1, 2, 3])]
    if numbers and half.chance(0.15):
        differing[0] = f"{numbers[0]} {rng.choice(['/ 2', '% 2', '+ 1'])}"
    operators = ["!="] * 6 + ["<", "<", ">", "<="]
    differences = [across(term, rng.choice(operators)) for term in differing]
    if len(differences) > 1 and half.chance(0.5):
        differences = [f"({' | '.join(differences)})"]

    if half.chance(0.2):
        helper = program.define("h", half.variables.values(), is_declared=True)
        program.add(f"{applied(helper, list(half.variables))} <- {half}")
        half.literals = [applied(helper, list(half.variables))]
    literals = [side(literal, suffix) for literal in half.literals for suffix in "ab"]
    literals = list(dict.fromkeys(literals)) + keys
    if half.chance(0.15):
        literals.append(side(half.test(), "a"))
    if half.chance(0.15):
        same = [across(term, "==") for term in differing]
        rng.shuffle(literals)
        return program.add(f"{', '.join(literals)} => {rng.choice([', ', ' | ']).join(same)}")
    literals += differences
    body = ", ".join(rng.sample(literals, len(literals)))
    if half.chance(0.8):
        return program.add(f"<- {body}")
    kept = rng.sample(variables, rng.randint(0, len(variables)))
    helper = program.define("h", [half.variables[variable] for variable in kept], is_declared=True)
    head = side(applied(helper, kept), "a")
    return program.add(f"{head} <- {body}", f"<- {head}")
