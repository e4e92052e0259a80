"""What things cost, each as a ratio within one run. Prints Markdown tables.

Times are the least of a few runs. Peak memory needs GNU time.
"""

import argparse
import re
import sys
from collections.abc import Callable
from pathlib import Path
from random import Random

import instances
import measure
from measure import RELEASE, Command

REPEATS = 3
LIMIT = 10


def datalog() -> None:
    """Plain Datalog beside other Rust engines, from the edge list in memory to the result."""
    measure.header("Program", "Rows", "Engine", "Seconds", "Peak MB", "Time vs ours")
    for line in measure.output_of([RELEASE / "datalog"])[1].splitlines():
        task, *engines = line.split()
        results = {
            engine: min(
                (
                    measure.output_of([RELEASE / "datalog", task, engine])[1].split()
                    for _ in range(REPEATS)
                ),
                key=lambda words: float(words[0]),
            )
            for engine in engines
        }
        if len({rows for _, rows, _ in results.values()}) > 1:
            raise SystemExit(f"the engines disagree on {task}: {results}")
        for engine, (seconds, rows, kilobytes) in results.items():
            ratio = float(seconds) / float(results["npdatalog"][0])
            measure.row(
                task, rows, engine, f"{float(seconds):.3f}", int(kilobytes) // 1024, f"{ratio:.1f}×"
            )


def spellings() -> None:
    """Each problem in two other natural ways, as the total time over its instances."""
    paths = measure.write_instances(instances.GENERATED)
    measure.header("Problem", "Seconds as in `examples/`", "Second spelling", "Third spelling")
    for problem in dict.fromkeys(name.split("/")[0] for name in paths):
        totals = [0.0, 0.0, 0.0]
        for name in (name for name in paths if name.startswith(f"{problem}/")):
            for seed in range(REPEATS):
                results = [
                    measure.ours(problem, paths[name], LIMIT, "--seed", seed, spelling=way)
                    for way in ("", "2", "3")
                ]
                measure.require_agreement(name, results)
                totals = [
                    total + result.seconds / REPEATS
                    for total, result in zip(totals, results, strict=True)
                ]
        measure.row(
            problem, f"{totals[0]:.2f}", *(f"{total / totals[0]:.1f}×" for total in totals[1:])
        )


def with_memory(command: Command) -> tuple[str, int]:
    _, text = measure.output_of(["time", "-f", "peak %M", *command])
    return text, int(text.rsplit("peak ", 1)[1]) // 1024


def scaling() -> None:
    """Grounding and checking at ten times the size."""

    def coloring(edges: int) -> Callable[[Random], str]:
        return lambda random: instances.planted(edges // 4, edges, 3, random) + instances.colors(6)

    paths = measure.write_instances({
        "queens/316": lambda _: "num(1..316).",
        "queens/1000": lambda _: "num(1..1000).",
        "k_coloring/100000-edges": coloring(100_000),
        "k_coloring/1000000-edges": coloring(1_000_000),
    })  # fmt: skip
    measure.header(
        "Instance", "Variables", "Clauses", "Grounding s", "Search s", "Check s", "Peak MB"
    )
    for name, path in paths.items():
        stats, megabytes = with_memory(
            [RELEASE / "examples" / name.split("/")[0], path, "--count", "--stats"]
        )
        labels = [
            "ground variables",
            "ground clauses",
            "s  grounding",
            "s  searching",
            "s  checking",
        ]
        measure.row(
            name, *(re.findall(rf"([\d.]+) +{label}", stats)[0] for label in labels), megabytes
        )


def threads() -> None:
    """Two threads against one, as the total time over a few seeds."""
    measure.header("Instance", "One thread", "Two threads", "Speed-up")
    ratios = []
    for name, path in measure.write_instances(instances.HARD).items():
        runs = [
            [
                measure.ours(name.split("/")[0], path, LIMIT, "--threads", count, "--seed", seed)
                for seed in range(REPEATS)
            ]
            for count in (1, 2)
        ]
        measure.require_agreement(name, runs[0] + runs[1])
        one, two = (sum(result.seconds for result in results) / REPEATS for results in runs)
        ratios.append(one / two)
        measure.row(name, f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}×")
    measure.row("geometric mean", "", "", f"{measure.geometric_mean(ratios):.2f}×")


def loading() -> None:
    """A million facts, with nothing to derive from them, as the time of the whole process."""

    def million(random: Random) -> str:
        return instances.facts(
            "edge",
            ((random.randrange(10**6), 10**6 + random.randrange(10**6)) for _ in range(10**6)),
        )

    path: Path = measure.write_instances({"loading/million": million})["loading/million"]
    commands: list[Command] = [
        ["env", "SPELLING=edges", RELEASE / "spellings", path, "--count"],
        [sys.executable, "-m", "clingo", "--quiet", path],
    ]
    own, theirs = (
        min(measure.run(command, 600)[0] for _ in range(REPEATS)) for command in commands
    )
    if not re.search(r"^edge: \d{6}", measure.output_of(commands[0])[1], re.MULTILINE):
        raise SystemExit("the facts were not loaded")
    measure.header("Facts", "npdatalog", "clingo", "Speed-up")
    measure.row("1,000,000", f"{own:.2f}", f"{theirs:.2f}", f"{theirs / own:.1f}×")


def what_if() -> None:
    """A hundred questions to an open solver, against a hundred fresh solves."""
    measure.header("Problem", "Fresh solves", "Open solver", "Speed-up")
    for line in measure.output_of([RELEASE / "what_if"])[1].splitlines():
        name, fresh, kept = line.split()
        measure.row(
            name, f"{float(fresh):.2f}", f"{float(kept):.3f}", f"{float(fresh) / float(kept):.0f}×"
        )


def main() -> None:
    sections = {
        section.__name__: section
        for section in (datalog, spellings, scaling, threads, loading, what_if)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; all by default")
    names = parser.parse_args().sections or list(sections)
    if unknown := set(names) - set(sections):
        parser.error(f"there is no section {', '.join(sorted(unknown))}")
    measure.build()
    for name in names:
        print(f"\n{sections[name].__doc__}")
        sections[name]()


if __name__ == "__main__":
    main()
