"""Times the compiler on the same Datalog written for npdatalog and for ascent.

    python benches/build_time.py [--profiles debug release] [--cases NAME ...]

Both libraries are built first. Then rustc compiles and links one program at a time, with the
same flags for both and no incremental cache. Each program is run, and the two must agree.
Ascent is built in a crate of its own under `target/`, so it is no dependency of the workspace.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SCRATCH = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "build-time"
FLAGS = {"debug": ["-Cdebuginfo=2"], "release": ["-Copt-level=3"]}
ASCENT_MANIFEST = """[package]
name = "peer"
version = "0.0.0"
edition = "2021"

[dependencies]
ascent = { version = "0.8", default-features = false }

[workspace]
"""
EDGES = "(0..12).map(|x| (x, (x * 5 + 1) % 13))"

# A head and the atoms of its body. Every relation has two columns, and `edge` is the input.
Rule = tuple[str, list[str]]


def layers(count: int) -> list[Rule]:
    """A relation for every two rules, each recursive and built on the one before."""
    rules = []
    for layer in range(count // 2):
        before = f"r{layer - 1}" if layer else "edge"
        rules.append((f"r{layer}(x, z)", [f"{before}(x, y)", "edge(y, z)"]))
        rules.append((f"r{layer}(x, z)", [f"r{layer}(x, y)", f"{before}(z, y)"]))
    return rules


def web(count: int) -> list[Rule]:
    """Ten relations that all depend on each other, however many the rules."""
    rules = [("r0(x, y)", ["edge(x, y)"])]
    for rule in range(count - 1):
        head, read = (rule + 1) % 10, (rule + rule // 10) % 10
        ends = "x, z" if rule // 100 % 2 else "z, x"
        link = ["edge(y, z)", "edge(z, y)", "edge(x, z)"][rule // 200 % 3]
        rules.append((f"r{head}({ends})", [f"r{read}(x, y)", link]))
    return rules


def long_rule(atoms: int) -> list[Rule]:
    """One rule with this many recursive atoms."""
    body = [f"r0(x{at}, x{at + 1})" for at in range(atoms)]
    return [("r0(x, y)", ["edge(x, y)", "edge(y, x)"]), (f"r0(x0, x{atoms})", body)]


CASES = {
    "layers-50": layers(50),
    "layers-500": layers(500),
    "web-50": web(50),
    "web-500": web(500),
    "ten-atoms": long_rule(10),
}


def derived(rules: list[Rule]) -> list[str]:
    return list(dict.fromkeys(head.split("(")[0] for head, _ in rules))


def written(rules: list[Rule], arrow: str) -> str:
    return "\n".join(f"{head} {arrow} {', '.join(body)};" for head, body in rules)


def npdatalog_source(rules: list[Rule]) -> str:
    return f"""npdatalog::npdatalog! {{
struct Program;
input edge(u32, u32);
{written(rules, "<-")}
}}
fn main() {{
    let mut program = Program::default();
    program.edge.extend({EDGES});
    println!("{{}}", program.solve().unwrap().unwrap().{derived(rules)[-1]}.len());
}}
"""


def ascent_source(rules: list[Rule]) -> str:
    declarations = "\n".join(f"relation {name}(u32, u32);" for name in ["edge", *derived(rules)])
    return f"""ascent::ascent! {{
struct Program;
{declarations}
{written(rules, "<--")}
}}
fn main() {{
    let mut program = Program::default();
    program.edge.extend({EDGES});
    program.run();
    println!("{{}}", program.{derived(rules)[-1]}.len());
}}
"""


SOURCES = {"npdatalog": npdatalog_source, "ascent": ascent_source}


def library(name: str, profile: str) -> list[str]:
    """Builds the library, and returns the flags with which rustc finds it."""
    folder = ROOT
    if name == "ascent":
        folder = SCRATCH / "peer"
        (folder / "src").mkdir(parents=True, exist_ok=True)
        if not (folder / "Cargo.toml").exists():
            (folder / "Cargo.toml").write_text(ASCENT_MANIFEST)
            (folder / "src" / "lib.rs").touch()
    command = ["cargo", "build", "--quiet", "--lib", "--message-format=json"]
    command += ["--release"] if profile == "release" else []
    output = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True)
    messages = map(json.loads, output.stdout.splitlines())
    files = [Path(file) for message in messages for file in message.get("filenames", [])]
    rlib = next(f for f in files if f.suffix == ".rlib" and f.stem.split("-")[0] == f"lib{name}")
    deps = next(file.parent for file in files if file.parent.name == "deps")
    return ["--extern", f"{name}={rlib}", "-L", f"dependency={deps}"]


@dataclass
class Build:
    seconds: float
    # What the program printed, or None if the compiler was stopped at the limit.
    result: str | None

    def __str__(self) -> str:
        return f"{'>' if self.result is None else ''}{self.seconds:.2f}"


def build(source: str, flags: list[str], limit: float) -> Build:
    path = SCRATCH / "case.rs"
    path.write_text(source)
    binary = path.with_suffix("")
    command = ["rustc", "--edition=2021", "--cap-lints=allow", *flags, str(path), "-o", str(binary)]
    start = time.perf_counter()
    with subprocess.Popen(command, start_new_session=True) as compiler:
        try:
            if compiler.wait(limit) != 0:
                sys.exit(f"{path} does not compile")
        except subprocess.TimeoutExpired:
            return Build(limit, None)
        finally:
            if compiler.poll() is None:
                os.killpg(compiler.pid, signal.SIGKILL)
    seconds = time.perf_counter() - start
    return Build(seconds, subprocess.check_output([binary], text=True))


def measure(profile: str, cases: list[str], limit: float, patience: float) -> None:
    flags = {name: FLAGS[profile] + library(name, profile) for name in SOURCES}
    own_seconds = {}
    for case in cases:
        own = build(npdatalog_source(CASES[case]), flags["npdatalog"], limit)
        peer_limit = min(limit, patience * own.seconds)
        peer = build(ascent_source(CASES[case]), flags["ascent"], peer_limit)
        if None not in (own.result, peer.result) and own.result != peer.result:
            sys.exit(f"{case}: the results differ: {own.result!r} and {peer.result!r}")
        own_seconds[case] = own.seconds
        smaller = own_seconds.get(case.replace("-500", "-50")) if "-500" in case else None
        growth = f"{own.seconds / smaller:.1f}" if smaller else ""
        ratio = Build(peer.seconds / own.seconds, peer.result)
        print(f"| {profile} | {case} | {own} | {peer} | {ratio} | {growth} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Times builds beside ascent.")
    parser.add_argument("--profiles", nargs="+", choices=FLAGS, default=list(FLAGS))
    parser.add_argument("--cases", nargs="*", choices=CASES, default=list(CASES))
    parser.add_argument("--limit", type=float, default=600, help="seconds for one build")
    parser.add_argument(
        "--patience", type=float, default=100, help="stop ascent at this many times our time"
    )
    arguments = parser.parse_args()
    SCRATCH.mkdir(parents=True, exist_ok=True)
    print("| Profile | Case | npdatalog, s | ascent, s | ascent / npdatalog | 500 / 50 |")
    print("|---|---|---|---|---|---|")
    for profile in arguments.profiles:
        measure(profile, arguments.cases, arguments.limit, arguments.patience)


if __name__ == "__main__":
    main()
