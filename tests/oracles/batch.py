"""Compiles many programs into one binary, with a driver that is generic over them.

A driver is a Rust file with `pub fn serve<P>`, which is taken once for each program, and
`pub fn main(&[Serve])`, which gets those in order. `driver.rs` is the one that `Driver` talks to.
"""

import functools
import json
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
# What the rules of generated programs may call.
FUNCTIONS = """
fn wide(number: impl TryInto<i64>) -> i64 { number.try_into().ok().unwrap() }
fn gap(one: impl TryInto<i64>, other: impl TryInto<i64>) -> i64 { (wide(one) - wide(other)).abs() }
fn is_even(number: impl TryInto<i64>) -> bool { wide(number) % 2 == 0 }
fn around(number: impl TryInto<i64>) -> [i64; 4] { let at = wide(number); [at, at - 1, at + 1, at] }
"""


class BuildError(Exception):
    """The compiler's messages."""


@functools.cache
def libraries():
    """Builds the crate in the dev profile, and returns the compiler's options for using it."""
    command = [
        "cargo",
        "build",
        "--quiet",
        "-p",
        "npdatalog",
        "--message-format=json-render-diagnostics",
    ]
    output = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
    options = []
    for message in map(json.loads, output.splitlines()):
        name = message.get("target", {}).get("name")
        if message["reason"] == "compiler-artifact" and name in ("npdatalog", "npdl_runtime"):
            library = Path(message["filenames"][0])
            options += ["--extern", f"{name}={library}", "-L", f"dependency={library.parent}"]
    return options


def build(programs, directory, driver=HERE / "driver.rs"):
    """Returns the binary's path. Sets each program's `line`, that of its first statement."""
    source = f'#![allow(warnings)]\n#[path = "{driver}"]\nmod driver;\n{FUNCTIONS}'
    for program in programs:
        program.line = source.count("\n") + 2
        source += program.source()
    served = ", ".join(f"driver::serve::<{program.name}>" for program in programs)
    main, binary = Path(directory) / "batch.rs", Path(directory) / "batch"
    main.write_text(f"{source}fn main() {{ driver::main(&[{served}]) }}\n")
    command = ["rustc", "--edition=2024", "-Ccodegen-units=1", "-Cstrip=debuginfo", *libraries()]
    # Less code to generate, which is most of a batch's time.
    command += ["-Cpanic=abort", "-Cdebug-assertions=off", "-Coverflow-checks=on"]
    command += ["--error-format=short", main, "-o", binary]
    result = subprocess.run(command, cwd=ROOT, check=False, stderr=subprocess.PIPE, text=True)
    if result.returncode:
        raise BuildError(result.stderr)
    return binary


class Driver:
    """A running batch, which answers a line with a line. After a crash it starts again."""

    def __init__(self, binary):
        self.binary, self.process = binary, None

    def ask(self, words):
        pipe = subprocess.PIPE
        self.process = self.process or subprocess.Popen(
            [self.binary], stdin=pipe, stdout=pipe, text=True
        )
        print(*words, file=self.process.stdin, flush=True)
        reply = self.process.stdout.readline()
        if not reply:
            self.close()
        return reply.rstrip("\n") or "the process died"

    def close(self):
        if self.process:
            self.process.communicate()
        self.process = None
