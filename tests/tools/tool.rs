//! Runs a built example.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error} in {}{}", self.out, self.err))
    }
}

pub fn command(example: &str) -> Command {
    let test_binary = std::env::current_exe().unwrap();
    let path: PathBuf = test_binary.ancestors().nth(2).unwrap().join("examples").join(example);
    let mut command = Command::new(path);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Runs the example with `facts` on standard input.
pub fn run(example: &str, facts: &str, args: &[&str]) -> Ran {
    let mut child =
        command(example).arg("-").args(args).spawn().expect("run `cargo build --examples` first");
    // A tool that refuses its arguments exits without reading.
    _ = child.stdin.take().unwrap().write_all(facts.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { code: output.status.code().unwrap(), out: text(output.stdout), err: text(output.stderr) }
}

pub fn json(example: &str, facts: &str, args: &[&str]) -> serde_json::Value {
    run(example, facts, &[args, &["--format", "json"]].concat()).json()
}

/// A cycle of `length` nodes.
pub fn cycle(length: u32, colors: u32) -> String {
    let edges: String =
        (1..=length).map(|node| format!("edge({node},{}).", node % length + 1)).collect();
    format!("node(1..{length}). color(1..{colors}). {edges}")
}
