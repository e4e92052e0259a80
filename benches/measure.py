"""Builds the programs, runs one under a time limit, and prints tables."""

import json
import math
import os
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from random import Random

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
RELEASE = TARGET / "release"
# Shorter times are mostly the start of a process.
FLOOR = 0.01

Command = Sequence[str | int | float | Path]


@dataclass(frozen=True)
class Result:
    seconds: float
    # The status and the cost, which all solvers must agree on. None if the time ran out.
    verdict: str | None


def build() -> None:
    cargo = ["cargo", "build", "--quiet", "--release", "--target-dir", str(TARGET)]
    subprocess.run([*cargo, "--examples"], cwd=ROOT, check=True)
    subprocess.run(cargo, cwd=HERE / "programs", check=True)


def use_cores(count: int) -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:count])


def write_instances(makers: dict[str, Callable[[Random], str]]) -> dict[str, Path]:
    paths = {name: TARGET / "instances" / f"{name}.lp" for name in makers}
    for name, path in paths.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(makers[name](Random(name)))
    return paths


def run(command: Command, limit: float) -> tuple[float, subprocess.CompletedProcess[str] | None]:
    began = time.perf_counter()
    try:
        done = subprocess.run(
            [str(word) for word in command],
            capture_output=True,
            text=True,
            timeout=limit,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return limit, None
    return time.perf_counter() - began, done


def output_of(command: Command) -> tuple[float, str]:
    """For a command that must succeed."""
    seconds, done = run(command, 600)
    if done is None or done.returncode != 0:
        raise SystemExit(f"{command} failed: {done.stderr if done else 'no end'}")
    return seconds, done.stdout + done.stderr


def ours(problem: str, path: Path, limit: float, *options: str | int, spelling: str = "") -> Result:
    """The whole process is timed: reading the file, solving, checking and printing."""
    tool = (
        ["env", f"SPELLING={problem}/{spelling}", RELEASE / "spellings"]
        if spelling
        else [RELEASE / "examples" / problem]
    )
    seconds, done = run([*map(str, tool), path, "--format", "json", *options], limit)
    if done is None:
        return Result(limit, None)
    if done.returncode > 1:
        raise SystemExit(f"{problem} failed on {path}: {done.stderr}")
    result = json.loads(done.stdout)
    return Result(max(seconds, FLOOR), " ".join(map(str, [result["status"], *result["cost"]])))


def require_agreement(name: str, results: Iterable[Result]) -> None:
    verdicts = {result.verdict for result in results} - {None}
    if len(verdicts) > 1:
        raise SystemExit(f"the solvers disagree on {name}: {verdicts}")


def geometric_mean(ratios: Sequence[float]) -> float:
    return math.exp(sum(map(math.log, ratios)) / len(ratios))


def shown(result: Result) -> str:
    return "limit" if result.verdict is None else f"{result.seconds:.2f}"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" + "|--:" * (len(cells) - 1) + "|")
