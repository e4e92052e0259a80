"""Compares outside SAT and MaxSAT solvers with the built-in search, on every example."""

import json
import subprocess
import tempfile
from pathlib import Path

from batch import ROOT
from opl_subjects import Example
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

SOLVERS = ["cadical -q", "picosat"]
DATA_SETS = 5


def ask(tool, facts, *options):
    command = [ROOT / "target/debug/examples" / tool, "-", "--format", "json", *options]
    done = subprocess.run(command, input=facts, capture_output=True, text=True, check=False)
    assert done.returncode < 2, f"{command} on\n{facts}{done.stderr}"
    return json.loads(done.stdout) if done.stdout else None


def verdict(result):
    return result["status"], result["cost"]


def listing(result):
    return sorted(json.dumps(answer) for answer in result["answers"])


def rc2_output(path):
    with RC2(WCNF(from_file=str(path))) as solver:
        model = solver.compute()
    if model is None:
        return "s UNSATISFIABLE\n"
    return f"s OPTIMUM FOUND\nv {' '.join(map(str, model))} 0\n"


def compare(tool, facts, folder):
    expected = ask(tool, facts, "--all")
    context = f"{tool} on\n{facts}"
    for solver in SOLVERS:
        assert verdict(ask(tool, facts, "--solver", solver)) == verdict(expected), context
    if len(expected["answers"]) <= 30:
        found = ask(tool, facts, "--all", "--solver", SOLVERS[0])
        assert listing(found) == listing(expected), context

    output = folder / "output"
    ask(tool, facts, "--emit", "wcnf", "--output", folder)
    output.write_text(rc2_output(folder / "model.wcnf"))
    assert verdict(ask(tool, facts, "--solution", output)) == verdict(expected), context

    ask(tool, facts, "--emit", "cnf", "--output", folder)
    for solver in SOLVERS:
        with output.open("w") as file:
            subprocess.run([*solver.split(), folder / "model.cnf"], stdout=file, check=False)
        found = ask(tool, facts, "--solution", output)
        assert bool(found["answers"]) == bool(expected["answers"]), context
    return expected["status"]


def main():
    subprocess.run(["cargo", "build", "--quiet", "--examples"], cwd=ROOT, check=True)
    statuses = []
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted((ROOT / "examples").glob("*.rs")):
            if "npdatalog::main::<" in (text := path.read_text()):
                inputs = map(Example(text).facts, range(DATA_SETS))
                statuses += [compare(path.stem, facts, Path(folder)) for facts in inputs]
    assert set(statuses) == {"optimal", "satisfiable", "unsatisfiable"}
    print(f"outside solvers agree on {len(statuses)} inputs")


if __name__ == "__main__":
    main()
