"""Races the examples against tuned clingo and CP-SAT models, and prints Markdown tables.

Peers time themselves, which leaves out Python's start. Each gets the better of two settings.
A run that does not finish counts as the limit. Solvers that finish must agree.
"""

import argparse
import re
import sys
from collections import defaultdict
from pathlib import Path

import instances
import measure
from measure import FLOOR, HERE, Result

# What a peer may take to start Python, on top of the limit.
START_UP = 1.0
NAMES = ["npdatalog", "clingo", "CP-SAT"]


def clingo(problem: str, path: Path, limit: float, threads: int) -> Result:
    model = HERE / "clingo" / f"{problem}.lp"
    best = Result(limit, None)
    for strategy in ["usc", "bb"] if "#m" in model.read_text() else ["bb"]:
        command = [
            sys.executable,
            "-m",
            "clingo",
            "--quiet=2,1",
            f"-t{threads}",
            f"--opt-strategy={strategy}",
        ]
        _, done = measure.run([*command, model, path], best.seconds + START_UP)
        if done is None:
            continue
        found = re.search(
            r"^(\w*SATISFIABLE|OPTIMUM).*^Time\s*: ([\d.]+)s", done.stdout, re.MULTILINE | re.DOTALL
        )
        if found is None:
            raise SystemExit(f"clingo failed on {path}: {done.stderr}")
        cost = re.search(r"^Optimization\s*: -?(\d+)", done.stdout, re.MULTILINE)
        verdict = f"optimal {cost[1]}" if cost else found[1].lower()
        if float(found[2]) < best.seconds:
            best = Result(max(float(found[2]), FLOOR), verdict)
    return best


def cp_sat(problem: str, path: Path, limit: float, threads: int) -> Result:
    best = Result(limit, None)
    # Its whole portfolio needs eight workers, however few cores they share.
    for workers in (8, threads):
        _, done = measure.run(
            [sys.executable, HERE / "cp_sat.py", problem, path, workers], best.seconds + START_UP
        )
        if done is None:
            continue
        if done.returncode != 0:
            raise SystemExit(f"CP-SAT failed on {path}: {done.stderr}")
        seconds, verdict = done.stdout.strip().split(" ", 1)
        if float(seconds) < best.seconds:
            best = Result(max(float(seconds), FLOOR), verdict)
    return best


def summarize(table: dict[str, list[Result]]) -> None:
    families: dict[str, list[list[Result]]] = defaultdict(list)
    for name, results in table.items():
        families[name.split("/")[0]].append(results)
    families["all"] = list(table.values())
    measure.header(
        "Problem",
        "Instances",
        "Solved: ours, clingo, CP-SAT",
        "vs clingo",
        "vs CP-SAT",
        "vs the faster",
    )
    for family, rows in families.items():
        solved = ", ".join(
            str(sum(row[at].verdict is not None for row in rows)) for at in range(len(NAMES))
        )
        ratios = [
            measure.geometric_mean(
                [min(row[at].seconds for at in peers) / row[0].seconds for row in rows]
            )
            for peers in ([1], [2], [1, 2])
        ]
        measure.row(family, len(rows), solved, *(f"{ratio:.1f}×" for ratio in ratios))


def plot(table: dict[str, list[Result]], path: Path) -> None:
    from matplotlib import rcParams
    from matplotlib.figure import Figure

    rcParams["svg.fonttype"] = "none"
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for at, (name, marker) in enumerate(zip(NAMES, "o^s", strict=True)):
        times = sorted(row[at].seconds for row in table.values() if row[at].verdict is not None)
        axes.plot(range(1, len(times) + 1), times, marker=marker, markersize=3, label=name)
    axes.set(xlabel=f"instances solved, of {len(table)}", ylabel="seconds for each", yscale="log")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, metadata={"Date": None})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--instances", type=Path, help="a folder of PROBLEM/NAME.lp, in place of the generated ones"
    )
    parser.add_argument("--only", default="", help="a regular expression over PROBLEM/NAME")
    parser.add_argument("--limit", type=float, default=10, help="seconds")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--plot", type=Path, help="where to write a cactus plot")
    options = parser.parse_args()
    measure.build()
    measure.use_cores(options.threads)
    if options.instances:
        paths = {
            f"{path.parent.name}/{path.stem}": path
            for path in sorted(options.instances.glob("*/*.lp"))
        }
    else:
        paths = measure.write_instances(instances.GENERATED)

    table = {}
    measure.header("Instance", *NAMES, "Result")
    for name, path in paths.items():
        problem = name.split("/")[0]
        if not re.search(options.only, name) or not (HERE / "clingo" / f"{problem}.lp").exists():
            continue
        results = [measure.ours(problem, path, options.limit, "--threads", options.threads)]
        results += [
            peer(problem, path, options.limit, options.threads) for peer in (clingo, cp_sat)
        ]
        measure.require_agreement(name, results)
        table[name] = results
        verdict = next((result.verdict for result in results if result.verdict), "")
        measure.row(name, *map(measure.shown, results), verdict)
    if not table:
        raise SystemExit("no instance matches")
    summarize(table)
    if options.plot:
        plot(table, options.plot)


if __name__ == "__main__":
    main()
