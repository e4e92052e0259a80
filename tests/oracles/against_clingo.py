"""Compares the crate with clingo on seeded random programs. Exits with 1 if they ever disagree."""

import argparse
import json
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import batch
import data
import programs
from clingo_spelling import Spelling
from reasons import Reasons
from reference import Reference, TooHard
from subject import Fault, Subject, TooSlow, assuming, by_name, read_fields
from trial import Trial


def examine(trial, reasons, is_large):
    trial.solve()
    assumed = trial.assumptions(3)
    trial.judge_best(trial.subject.ask("solve", *trial.settings(), *assuming(assumed)), assumed)
    trial.list_answers([])
    for own in ((), assumed):
        # Shrinking a conflict repeats its proof for each instance, so the proof must be short.
        if not is_large or trial.reference.is_easy(own):
            reasons.explain(own)
    if is_large:
        return
    trial.list_answers(trial.settings(), trial.rng.choice([(), assumed]))
    trial.what_if()
    guesses = reasons.closest(trial.rng.choice([(), (), assumed]))
    reasons.check(guesses)
    reasons.check(reasons.changed(guesses))


def run_program(driver, number, program, path, options, totals):
    """Stops at the program's first fault."""
    techniques = by_name(read_fields(driver.ask(["techniques"])))["name"]
    totals.update({f"fired: {name}": 0 for name in techniques})
    spelling = Spelling(program)
    sizes = [False] * options.data_sets + [True] * (options.data_sets if program.large else 0)
    for data_number, is_large in enumerate(sizes):
        rows = data.generate(program, data_number, is_large, options.scale)
        path.write_text(rows.facts())
        subject = Subject(driver, number, path, Counter())
        try:
            reference = Reference(spelling, rows, options.conflicts)
            rng = random.Random(f"{program.seed} {data_number}")
            trial = Trial(subject, reference, rng, techniques)
            examine(trial, Reasons(trial, program, rows), is_large)
            totals["data sets with no answer"] += reference.optimum() is None
        except TooHard:
            totals["data sets on which clingo gave up"] += 1
        except TooSlow:
            totals["data sets too slow with techniques off"] += 1
        except Fault as fault:
            totals["faults"] += 1
            print(f"FAULT in {program.name}: {subject.question}\n{fault}", flush=True)
            print(program.source() + rows.facts(), flush=True)
            return
        finally:
            totals["data sets"] += 1
            totals.update({f"calls: {name}": count for name, count in subject.counts.items()})
            totals.update(f"fired: {name}" for name in subject.used)


def run_batch(seeds, options, directory, totals):
    batched = [programs.generate(seed) for seed in seeds]
    try:
        driver = batch.Driver(batch.build(batched, directory))
    except batch.BuildError as error:
        # Halving finds the programs at fault, even where a message names no line.
        if len(seeds) > 1:
            run_batch(seeds[: len(seeds) // 2], options, directory, totals)
            run_batch(seeds[len(seeds) // 2 :], options, directory, totals)
        else:
            totals["faults"] += 1
            print(f"FAULT in {batched[0].name}: build\n{error}{batched[0].source()}", flush=True)
        return
    for number, program in enumerate(batched):
        totals["programs"] += 1
        run_program(driver, number, program, directory / "data.lp", options, totals)
    driver.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, help="only the programs of these seeds")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first program")
    parser.add_argument("--programs", type=int, default=200)
    parser.add_argument("--batch", type=int, default=50, help="programs in one binary")
    parser.add_argument("--data-sets", type=int, default=2, help="small ones, and as many large")
    parser.add_argument("--scale", type=float, default=1, help="times as many nodes in large data")
    parser.add_argument("--conflicts", type=int, default=20_000, help="when clingo gives up")
    parser.add_argument("--totals", type=Path, help="a file to add the counts to, as a JSON line")
    options = parser.parse_args()
    seeds = options.seeds or range(options.first, options.first + options.programs)
    totals = Counter(faults=0)
    with tempfile.TemporaryDirectory() as directory:
        for start in range(0, len(seeds), options.batch):
            run_batch(seeds[start : start + options.batch], options, Path(directory), totals)
    for name, count in sorted(totals.items()):
        print(f"{count:8} {name}")
    if options.totals:
        with options.totals.open("a") as file:
            print(json.dumps(totals), file=file)
    return int(totals["faults"] > 0)


if __name__ == "__main__":
    sys.exit(main())
